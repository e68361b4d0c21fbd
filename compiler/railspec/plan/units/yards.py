"""The depots' plan for a plan of the line: with its entries and exits as they are, or with some set free."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from railspec.backends.engine import Budget
from railspec.lower.types import Type
from railspec.lower.world.plans import as_timetable
from railspec.plan.depots.checking import fleet_findings
from railspec.plan.depots.planner import Leeway, Shunting, plan_shunting
from railspec.plan.units.line import LinePlan
from railspec.plan.units.wording import handover
from railspec.railway.fleet import Gate, gates_of
from railspec.railway.mediation import Handover
from railspec.railway.unit_plan import Rows

_SHARE = 1 / 3

# A late arrival delays one call, but may hold up the trains behind it.
_CALLS_OF_AN_ENTRY = 2


@dataclass
class Yards:
    """`rows` are the last that were planned, from which the next plan begins."""

    solver: str
    rows: Rows | None = None

    def fitted(self, line: LinePlan, budget: Budget) -> Shunting:
        if (
            self.rows is not None
            and not fleet_findings(line.world, line.windows, line.units, self.rows).broken
        ):
            return Shunting(self.rows, {}, 0, ())
        return self._planned(line, {}, budget)

    def freed(self, line: LinePlan, kept: Collection[Handover], budget: Budget) -> Shunting:
        """All but the `kept` gates may be later, each at the cost of the delay that it brings its own train."""
        world = line.world
        timetable, trains = as_timetable(world, line.windows), world.tables[Type.TRAIN]
        free: dict[Gate, Leeway] = {}
        for gate in gates_of(line.units, timetable):
            number = timetable.train_named(gate.train)
            assert number is not None
            event = trains["arr" if gate.kind == "entry" else "dep"][number]
            if handover(gate) not in kept and not world.tables[Type.EVENT]["past"][event]:
                calls = (
                    _CALLS_OF_AN_ENTRY if gate.kind == "entry" else len(timetable.trains[number].calls) - 1
                )
                free[gate] = Leeway(line.latest(event), calls)
        return self._planned(line, free, budget)

    def _planned(self, line: LinePlan, free: dict[Gate, Leeway], budget: Budget) -> Shunting:
        share = budget.at_most(_SHARE * budget.seconds_left)
        found = plan_shunting(line.world, line.windows, line.units, share, free, self.rows, self.solver)
        self.rows = self.rows if found.rows is None else found.rows
        return found


def failure_texts(found: Shunting) -> tuple[str, ...]:
    return tuple(each.why for each in found.failures) or ("no shunting plan was found",)

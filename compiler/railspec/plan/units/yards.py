"""The depots' plan for a plan of the line: with its entries and exits as they are, or with some set free."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from railspec.backends.engine import Budget
from railspec.lower.fleet.record import gate_event
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.plans import as_timetable
from railspec.plan.depots.checking import fleet_findings
from railspec.plan.depots.planner import Leeway, Shunting, plan_shunting
from railspec.plan.units.line import LinePlan
from railspec.plan.units.wording import handover
from railspec.railway.fleet import Gate, gates_of
from railspec.railway.mediation import Handover
from railspec.railway.unit_plan import Rows

_SHARE = 1 / 3
_LATEST = 4 * 3600
_MOST_TAKEN_BACK = 3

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
        return self._planned(line, {}, budget, brief=True)

    def freed(self, line: LinePlan, kept: Collection[Handover], budget: Budget) -> Shunting:
        """All but the `kept` gates may be later, each at the cost of the delay that it brings its own train.

        At first none may be so late as to hold up the next train, since that would cost another round.
        """
        gates = [each for each in _leeways(line) if handover(each[0]) not in kept]
        found = self._planned(line, {gate: near for gate, near, _ in gates}, budget, brief=True)
        if found.rows is None and not budget.spent:
            found = self._planned(line, {gate: far for gate, _, far in gates}, budget, brief=False)
        return self._with_fewer_moved(line, found, {gate: far for gate, _, far in gates}, budget)

    def _with_fewer_moved(
        self, line: LinePlan, found: Shunting, leeways: dict[Gate, Leeway], budget: Budget
    ) -> Shunting:
        """The search is not exact, and from a plan that fits it may find one that moves a gate less."""
        for gate in sorted(found.moved, key=lambda each: found.moved[each] - each.time)[:_MOST_TAKEN_BACK]:
            if gate in found.moved and not budget.spent:
                free = {
                    each: leeways[each]._replace(latest=time)
                    for each, time in found.moved.items()
                    if each != gate
                }
                other = self._planned(line, free, budget, brief=True)
                found = found if other.rows is None else other
        return found

    def _planned(self, line: LinePlan, free: dict[Gate, Leeway], budget: Budget, brief: bool) -> Shunting:
        share = budget.at_most(_SHARE * budget.seconds_left)
        found = plan_shunting(
            line.world, line.windows, line.units, share, free, self.rows, self.solver, brief=brief
        )
        self.rows = self.rows if found.rows is None else found.rows
        return found


def _leeways(line: LinePlan) -> Iterator[tuple[Gate, Leeway, Leeway]]:
    """For each gate that is still to come: up to a headway before the next train, and up to its limit."""
    world, times = line.world, line.windows.earliest
    runs, events, evaluator = world.tables[Type.RUN], world.tables[Type.EVENT], Evaluator(world, line.windows)
    lateness, arrival, departure = (
        evaluator.limit(world.spec.library_limits[name]).value
        for name in ("lateness", "headway arrival", "headway departure")
    )
    for gate in gates_of(line.units, as_timetable(world, line.windows)):
        event = gate_event(gate, world)
        if event is None or events["past"][event]:
            continue
        end, headway = ("arr", arrival) if gate.kind == "entry" else ("dep", departure)
        run = int(np.argmax(runs[end] == event))
        behind = (
            (runs["from"] == runs["from"][run])
            & (runs["to"] == runs["to"][run])
            & (times[runs[end]] > gate.time)
        )
        far = max(gate.time, events["planned"][event] + min(lateness[event], _LATEST))
        near = max(gate.time, (times[runs[end]] - headway)[behind].min(initial=far))
        calls = (
            _CALLS_OF_AN_ENTRY if gate.kind == "entry" else int((runs["train"] == runs["train"][run]).sum())
        )
        yield gate, Leeway(int(near), calls), Leeway(int(far), calls)


def failure_texts(found: Shunting) -> tuple[str, ...]:
    return tuple(each.why for each in found.failures) or (
        "no shunting plan was found in the time that it was given",
    )

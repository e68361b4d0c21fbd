"""Plans the shunting for given trains and units.

A search proposes a few itineraries for each unit. The rules' own text is grounded over them, an engine picks among
them and sets their times, and the checker judges the rows that would be written.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from railspec.backends.choosing import AUTO
from railspec.backends.engine import Budget
from railspec.lower.check.checker import Findings, examine
from railspec.lower.fleet.binding import with_shunting, with_yard
from railspec.lower.fleet.grounding import Give, GroundedYard, ground_yard
from railspec.lower.fleet.itineraries import NO_VISIT, Itinerary, itineraries_in, rows_of
from railspec.lower.fleet.reading import kinds_needed
from railspec.lower.fleet.record import gate_event
from railspec.lower.fleet.unit_tables import in_planned_order
from railspec.lower.types import SHUNTED, Type
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.depots.failures import Failure, failures_of, proved_failures
from railspec.plan.depots.lessons import faults_in, steer_by
from railspec.plan.depots.needs import Leeway as Leeway
from railspec.plan.depots.needs import Yard, needs_of
from railspec.plan.depots.repairing import Repair
from railspec.plan.depots.settling import improved
from railspec.plan.depots.shortlists import offers
from railspec.railway.depots import ShuntingRow
from railspec.railway.fleet import Gate, Unit

# For each round: the steps of the search, and how far the engine may move a time.
_ROUNDS = ((20, 10 * 60), (60, 30 * 60), (120, 90 * 60))
_IMPROVING_STEPS = 2
_LESSONS = 3

# The engine's work in a round: little to save a few changes, and more to place a unit or spare a train.
_LIGHT_WORK, _BRIEF_WORK, _FULL_WORK = 600_000, 6_000_000, 30_000_000


@dataclass(frozen=True)
class Shunting:
    """`rows` have passed the check with the trains of the free gates at their `moved` times.

    `changes` are the moves that are not as planned. Without rows there are `failures`, unless time ran out.
    """

    rows: tuple[ShuntingRow, ...] | None
    moved: Mapping[Gate, int] = field(default_factory=dict)
    changes: int = 0
    failures: tuple[Failure, ...] = ()


def plan_shunting(
    world: World,
    plan: Windows,
    units: Sequence[Unit],
    budget: Budget,
    free: Mapping[Gate, Leeway] | None = None,
    start: Sequence[ShuntingRow] | None = None,
    solver: str = AUTO,
    brief: bool = False,
) -> Shunting:
    """Changes the spec's shunting as little as it can. `start` is another plan to begin from.

    A `brief` search gives up early, for a caller that has something else to try.
    """
    return ShuntingPlanner(world, plan, units, free or {}).run(start, solver, budget, brief)


class ShuntingPlanner:
    def __init__(
        self, world: World, plan: Windows, units: Sequence[Unit], free: Mapping[Gate, Leeway]
    ) -> None:
        self._fleet, self._units = world.spec.fleet, in_planned_order(units, world)
        yard = Yard.of(world, plan, self._units)
        rules = [each for each in yard.world.rules.requirements if not kinds_needed(each).isdisjoint(SHUNTED)]
        judged = replace(
            yard.world,
            rules=replace(yard.world.rules, requirements=tuple(rules)),
            scenario=replace(world.scenario, objectives=world.spec.shunting_objectives),
        )
        self._yard = replace(yard, world=judged)
        self._needs = needs_of(self._yard, self._units, free)
        self._repair = Repair(self._needs, self._fleet.depots, world.scenario.depot_closures)
        self._broken: dict[str, dict[str, None]] = defaultdict(dict)

    def run(
        self, start: Sequence[ShuntingRow] | None, solver: str, budget: Budget, brief: bool = False
    ) -> Shunting:
        repair, has_preferences = self._repair, any(each.cost for each in self._yard.world.rules.requirements)
        planned = self._sound(self._fleet.shunting or ())
        if len(planned) == len(self._needs) and not has_preferences and (kept := self._checked(planned)):
            return kept
        if failures := tuple(proved_failures(self._needs, self._yard.world)):
            return Shunting(None, failures=failures)
        repair.begin(planned, self._sound(start) if start else {})
        for steps, reach in _ROUNDS[:1] if brief else _ROUNDS:
            repair.complete(steps, budget)
            repair.improve(_IMPROVING_STEPS if not repair.unplaced else 0, budget)
            may_gain = self._learn() or any(map(repair.excess, repair.placed))
            if (may_gain or repair.unplaced) and not budget.spent:
                is_pressing = repair.unplaced or self._moved(repair.placed)
                work = _LIGHT_WORK if not is_pressing else _BRIEF_WORK if brief else _FULL_WORK
                self._solve(self._grounded(reach), solver, work, budget)
            if not repair.unplaced and (found := self._checked(repair.placed)):
                return found
            if budget.spent:
                return Shunting(None)
            if any(repair.alone[name] is None for name in repair.unplaced):
                break
        return Shunting(None, failures=self._failures())

    def model(self, start: Sequence[ShuntingRow] | None, budget: Budget) -> GroundedYard:
        """The graph with every unit placed, over the planner's own itineraries and some more for each unit."""
        found = self.run(start, AUTO, budget).rows
        self._repair.begin(self._sound(self._fleet.shunting or ()), self._sound(found or ()))
        self._repair.explore()
        return self._grounded(_ROUNDS[1][1], may_leave_out=False)

    def _grounded(self, reach: int, may_leave_out: bool = True) -> GroundedYard:
        repair, yard = self._repair, self._yard
        late = self._moved(repair.placed)
        gives = {
            self._event(each.gate): Give(
                each.later, each.cost, late.get(each.gate, each.gate.time) - each.gate.time
            )
            for need in self._needs
            for each in need.openings
            if each.later
        }
        return ground_yard(yard.world, yard.plan, yard.tables(), offers(repair), gives, reach, may_leave_out)

    def _solve(self, grounded: GroundedYard, solver: str, work: int, budget: Budget) -> None:
        if (better := improved(grounded.graph, grounded.start, solver, work, budget)) is not None:
            found = grounded.itineraries(better)
            for name in self._repair.needs:
                self._repair.remove(name)
            for name, itinerary in found.items():
                self._repair.put(name, itinerary)

    def _sound(self, rows: Sequence[ShuntingRow]) -> dict[str, Itinerary]:
        """The itineraries in a table that break no rule, or only together with another unit's."""
        read = itineraries_in(rows, self._units, self._yard.trains, self._fleet)
        own = {
            name: read[name]
            for name in self._repair.needs
            if all(each.visit != NO_VISIT for each in read[name])
        }
        faults = faults_in(self._examined(own, {}))
        faulty = {each.units[0] for each in faults if each.is_broken and len(set(each.units)) == 1}
        return {name: each for name, each in own.items() if name not in faulty}

    def _learn(self) -> bool:
        """Takes out the units that cannot be steered clear of breaking a rule. Says if there was any fault."""
        repair, findings = self._repair, self._as_placed()
        had_faults = any(each.standing != "past" for each in findings.breaches)
        for _ in range(_LESSONS):
            if not steer_by(findings, repair, self._yard):
                break
            findings = self._as_placed()
        for fault in faults_in(findings):
            if fault.is_broken and (name := fault.units[-1]) in repair.placed:
                self._broken[name][fault.requirement.rule.name] = None
                repair.remove(name)
        return had_faults

    def _as_placed(self) -> Findings:
        return self._examined(self._repair.placed, self._moved(self._repair.placed))

    def _examined(self, itineraries: Mapping[str, Itinerary], moved: Mapping[Gate, int]) -> Findings:
        tables = self._yard.tables()
        for name, itinerary in itineraries.items():
            tables.add(self._repair.needs[name].unit, itinerary)
        return examine(*with_yard(self._yard.world, self._plan_with(moved), tables))

    def _checked(self, itineraries: Mapping[str, Itinerary]) -> Shunting | None:
        """Judges the rows, not the itineraries, so that what passes is what is written."""
        rows = tuple(
            row
            for each in self._units
            for row in rows_of(each.name, itineraries.get(each.name, ()), self._fleet)
        )
        moved = self._moved(itineraries)
        findings = examine(
            *with_shunting(self._yard.world, self._plan_with(moved), self._units, rows, self._yard.records)
        )
        if findings.broken:
            return None
        moves, times = findings.evaluator.world.tables[Type.MOVE], findings.evaluator.windows.earliest
        return Shunting(
            rows, moved, int(((moves["added"] > 0) | (times[moves["dep"]] != moves["planned_dep"])).sum())
        )

    def _moved(self, itineraries: Mapping[str, Itinerary]) -> dict[Gate, int]:
        moved = {}
        for name, itinerary in itineraries.items():
            periods = self._repair.needs[name].periods
            for (visit, enters), late in self._repair.costs[name].lateness(itinerary).items():
                if (opening := periods[visit].entry if enters else periods[visit].exit) and opening.later:
                    moved[opening.gate] = opening.gate.time + min(late, opening.later)
        return moved

    def _plan_with(self, moved: Mapping[Gate, int]) -> Windows:
        times = np.array(self._yard.plan.earliest)
        for gate, time in moved.items():
            times[self._event(gate)] = time
        return replace(self._yard.plan, earliest=times, latest=times)

    def _event(self, gate: Gate) -> int:
        event = gate_event(gate, self._yard.world)
        assert event is not None
        return event

    def _failures(self) -> tuple[Failure, ...]:
        repair, world = self._repair, self._yard.world
        found = [
            each
            for name in repair.unplaced
            for each in failures_of(name, repair, world, list(self._broken[name]))
        ]
        if found:
            return tuple(found)
        broken = self._as_placed().broken
        rules = ", ".join(dict.fromkeys(each.requirement.rule.name for each in broken)) or "every rule"
        return (Failure("", None, None, f"no shunting was found that keeps {rules}"),)

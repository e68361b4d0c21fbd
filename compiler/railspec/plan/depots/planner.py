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
from railspec.lower.fleet.grounding import Give, GroundedYard, Offer, ground_yard
from railspec.lower.fleet.itineraries import NO_VISIT, Itinerary, itineraries_in, rows_of
from railspec.lower.fleet.reading import kinds_needed
from railspec.lower.fleet.record import gate_event
from railspec.lower.fleet.unit_tables import in_planned_order
from railspec.lower.types import FLEET, SHUNTED, Type
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.depots.failures import Failure, failures_of, impossible_tasks
from railspec.plan.depots.needs import Leeway as Leeway
from railspec.plan.depots.needs import Yard, needs_of
from railspec.plan.depots.repairing import Repair
from railspec.plan.depots.settling import improved
from railspec.railway.depots import ShuntingRow
from railspec.railway.fleet import Gate, Unit

# For each round: the steps of the search, and how far the engine may move a time.
_ROUNDS = ((20, 10 * 60), (60, 30 * 60), (120, 90 * 60))
_IMPROVING_STEPS = 2
_TOLL = 4.0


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
        if failures := impossible_tasks(self._needs, self._yard.world):
            return Shunting(None, failures=failures)
        repair.begin(planned, self._sound(start) if start else {})
        for steps, reach in _ROUNDS[:1] if brief else _ROUNDS:
            repair.complete(steps, budget)
            repair.improve(_IMPROVING_STEPS if not repair.unplaced else 0, budget)
            if has_preferences:
                repair.explore()
            may_gain = (
                self._take_out_the_broken() or has_preferences or any(map(repair.excess, repair.placed))
            )
            if (may_gain or repair.unplaced) and not budget.spent:
                self._solve(self._grounded(reach), solver, budget)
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
        offers = [
            Offer(each.unit, repair.shortlist(each.unit.name), each.unit.name in repair.placed)
            for each in self._needs
        ]
        late = self._moved(repair.placed)
        gives = {
            self._event(each.gate): Give(
                each.later, each.cost, late.get(each.gate, each.gate.time) - each.gate.time
            )
            for need in self._needs
            for each in need.openings
            if each.later
        }
        return ground_yard(yard.world, yard.plan, yard.tables(), offers, gives, reach, may_leave_out)

    def _solve(self, grounded: GroundedYard, solver: str, budget: Budget) -> None:
        if (better := improved(grounded.graph, grounded.start, solver, budget)) is not None:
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
        faulty = self._culprits(self._examined(own, {}), in_pairs=False)
        return {name: each for name, each in own.items() if name not in faulty}

    def _take_out_the_broken(self) -> bool:
        """The search knows only the library's rules. A unit that breaks another is steered off those tracks."""
        repair = self._repair
        findings = self._examined(repair.placed, self._moved(repair.placed))
        for name, breaches in self._culprits(findings, in_pairs=True).items():
            for rule, tracks in breaches if name in repair.placed else ():
                self._broken[name][rule] = None
                for depot, track in tracks:
                    repair.avoid(name, depot, self._fleet.depots[depot].track_named(track) or 0, _TOLL)
            if name in repair.placed:
                repair.remove(name)
        return bool(findings.broken)

    def _culprits(
        self, findings: Findings, in_pairs: bool
    ) -> dict[str, list[tuple[str, list[tuple[int, str]]]]]:
        """For each unit, the rules that it breaks and on which tracks. Of a pair, the second is blamed."""
        tables, found = findings.evaluator.world.tables, defaultdict(list)
        for breach in findings.broken:
            members = [
                (each.type, own) for each, own in breach.instances.members.items() if each.type in FLEET
            ]
            for row in range(len(breach.instances)) if members else ():
                units = [tables[kind]["unit"][own[row]] for kind, own in members]
                if in_pairs or len(set(units)) == 1:
                    table, member = tables[members[-1][0]], members[-1][1][row]
                    own_stay = [member] if members[-1][0] is Type.DEPOT_STAY else []
                    stays = [
                        table[each][member] for each in ("stay", "leaves", "reaches") if each in table
                    ] + own_stay
                    places = [
                        [tables[Type.DEPOT_STAY][each][stay] for each in ("depot", "track")]
                        for stay in stays
                        if stay >= 0
                    ]
                    tracks = [(int(depot), self._fleet.track_names[track]) for depot, track in places]
                    found[self._units[units[-1]].name].append((breach.requirement.rule.name, tracks))
        return found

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
        broken = self._examined(repair.placed, self._moved(repair.placed)).broken
        rules = ", ".join(dict.fromkeys(each.requirement.rule.name for each in broken)) or "every rule"
        return (Failure("", None, None, f"no shunting was found that keeps {rules}"),)

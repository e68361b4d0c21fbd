"""The line's plan: the trains' times, and the units that work them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from railspec.backends.engine import Budget
from railspec.lower.check.violations import violations
from railspec.lower.fleet.binding import bound_by_units
from railspec.lower.types import Type
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.depots.checking import fleet_findings
from railspec.plan.mediation.network import Request, Times
from railspec.plan.mediation.sides import Refusal
from railspec.plan.units.circulation import DAWN, DUSK, Circulation, Terms
from railspec.plan.units.costing import FAULT, Costing
from railspec.plan.units.reading import as_unit
from railspec.plan.units.swapping import Paths, Search, following_turnbacks
from railspec.plan.units.train_worlds import SolveTrains, held, minimises_delay
from railspec.plan.units.turnbacks import NO_TRAIN, relinked
from railspec.plan.units.wording import broken_texts, handovers
from railspec.railway.depots import Depot
from railspec.railway.fleet import Unit, gates_of, running
from railspec.railway.results import Result

# Prices at which only a fault is worth a change.
_FEWEST_CHANGES = 1e6

# Once the depots have answered, other work for the units may cost another round. So it has to save this much
# delay, and four times as much each time after.
_GAIN_IN_A_REWORK = 300.0

_SHARE = 1 / 4
_MOST_SOLVES = 6

_NO_TIMES = "no times for the trains keep the rules with these units"
_NOT_IN_TIME = "no times for the trains were found in the time that they were given"


@dataclass(frozen=True)
class LinePlan:
    """It keeps every rule but the depots'. `world` has its turnbacks, and `result` is from solving its trains."""

    world: World
    windows: Windows
    units: tuple[Unit, ...]
    paths: Paths
    objectives: tuple[float, ...]
    result: Result

    @cached_property
    def times(self) -> Times:
        return handovers(gates_of(self.units, as_timetable(self.world, self.windows)))


@dataclass
class Line:
    """Where solving the trains shows it, no plan goes below the `floor`, or has better objectives than the `least`."""

    world: World
    problem: Circulation
    solve: SolveTrains
    terms: Terms = field(default_factory=Terms)
    floor: float = -math.inf
    least: tuple[float, ...] | None = None
    last: LinePlan | None = None
    _gain_needed: float = _GAIN_IN_A_REWORK

    def plan(self, fixed: Request, budget: Budget) -> LinePlan | Refusal:
        """The best of a few ways to work the trains, each judged with its trains solved."""
        best, refusal, tried = None, None, set[tuple[Unit, ...]]()
        for costing, paths in self._candidates(fixed, budget.at_most(_SHARE * budget.seconds_left)):
            units = self._units(costing, paths)
            is_worse = best is not None and self._cannot_gain(best, costing.trouble(paths))
            if units in tried or is_worse or (tried and budget.spent):
                continue
            tried.add(units)
            found = self._solved(costing, paths, fixed, budget.at_most(_SHARE * budget.seconds_left))
            if isinstance(found, Refusal):
                refusal = refusal or found
            elif best is None or found.objectives <= best.objectives:
                best = found
        self.last = best or self.last
        answer = best or refusal
        assert answer is not None
        return answer

    def _candidates(self, fixed: Request, budget: Budget) -> Iterator[tuple[Costing, Paths]]:
        """Those with fewer changes come later, and win a tie."""
        units = {each.name: number for number, each in enumerate(self.problem.units)}
        trips = {each.name: number for number, each in enumerate(self.problem.trips)}
        gates = {(units[each.resource], each.kind, trips[each.task]): time for each, time in fixed.items()}
        costing = Costing(self.problem, replace(self.terms, gates=gates))
        if not self.world.scenario.unit_changes:
            yield costing, self.problem.planned
            return
        start = self.last.paths if self.last else following_turnbacks(costing, self.problem.planned)
        found = Search(costing).improved(start, budget)
        if self.last is None:
            yield costing, found
            frugal = Costing(self.problem, replace(costing.terms, join=_FEWEST_CHANGES))
            yield frugal, Search(frugal).improved(start, budget)
            return
        if costing.trouble(start) - costing.trouble(found) > self._gain_needed:
            self._gain_needed = min(4 * self._gain_needed, FAULT / 2)
            yield costing, found
        yield costing, start

    def _units(self, costing: Costing, paths: Paths) -> tuple[Unit, ...]:
        if not self.world.scenario.unit_changes:
            return kept_units(self.world, self.problem)
        own = enumerate(zip(self.world.spec.fleet.units, paths, strict=True))
        return tuple(as_unit(self.world, unit, path, costing.day(at, path).ways) for at, (unit, path) in own)

    def _cannot_gain(self, best: LinePlan, trouble: float) -> bool:
        """Whether the estimate has a fault, or more delay from waiting for units than the best plan has in all."""
        return trouble >= FAULT or (minimises_delay(self.world) and trouble > best.objectives[0])

    def _solved(self, costing: Costing, paths: Paths, fixed: Request, budget: Budget) -> LinePlan | Refusal:
        units, world = self._units(costing, paths), self.world
        if world.scenario.unit_changes:
            world = relinked(world, _turnbacks(costing, paths))
        holds = self._asked_for(units, fixed)
        if isinstance(holds, Refusal):
            return holds
        bound = bound_by_units(world, units)
        # No other work for the units, and no depot, could let the trains do better than they do here.
        is_least = not holds and (not world.scenario.unit_changes or world.scenario.revised is not None)
        solves = 0
        while True:
            solves += 1
            result, found = self.solve(held(bound, holds), budget)
            if is_least and result.status == "infeasible" and not world.scenario.unit_changes:
                self.floor = math.inf
            elif is_least and result.bound is not None:
                self.floor = result.bound
            if found is None:
                return Refusal(_NO_TIMES if result.status == "infeasible" else _NOT_IN_TIME)
            more = self._not_ready(costing, paths, found) if world.scenario.revised is None else {}
            if not more or budget.spent or solves == _MOST_SOLVES:
                findings = fleet_findings(world, found, units, None)
                if findings.broken:
                    return Refusal(
                        "no work was found for the units that keeps the rules",
                        broken_texts(violations(findings)),
                    )
                if is_least and result.status == "optimal" and not world.scenario.unit_changes:
                    self.least = findings.objectives
                return LinePlan(world, found, units, paths, findings.objectives, result)
            holds, is_least = holds | more, False

    def _asked_for(self, units: tuple[Unit, ...], fixed: Request) -> dict[int, int] | Refusal:
        """The earliest time of each train's event. What a depot has planned around is not made earlier either."""
        world, holds = self.world, dict[int, int]()
        trains, planned = world.tables[Type.TRAIN], world.tables[Type.EVENT]["planned"]
        asked = {**(self.last.times if self.last and self.last.units == units else {}), **fixed}
        for each in handovers(gates_of(units, world.timetable)).keys() & asked.keys():
            event = int(
                trains["arr" if each.kind == "entry" else "dep"][world.timetable.train_named(each.task)]
            )
            if (time := asked[each]) is None:
                return Refusal(f"{each.resource} cannot do without its {each.kind} with {each.task}")
            if time > planned[event]:
                holds[event] = time
        return dict(sorted(holds.items()))

    def _not_ready(self, costing: Costing, paths: Paths, plan: Windows) -> dict[int, int]:
        """The departures that leave a unit too little time for its tasks, or for coming out from now."""
        trains, found = self.world.tables[Type.TRAIN], {}
        for unit, path in enumerate(paths):
            day, left, visits = costing.day(unit, path), self.problem.units[unit].tasks, []
            for (last, trip), way, meant in zip(
                pairwise((DAWN, *path.trips, DUSK)), day.ways, day.tasks, strict=True
            ):
                if isinstance(way, Depot):
                    entry = 0 if last == DAWN else int(plan.earliest[trains["arr"][last]])
                    leaves = None if trip == DUSK else int(plan.earliest[trains["dep"][trip]])
                    fitted = costing.visit(unit, way, last, trip, entry, left, leaves)[0]
                    left = tuple(each for each in left if each not in fitted)
                    if leaves is not None and not self.problem.trips[trip].committed:
                        visits.append((way, last, trip, entry, leaves, meant))
            # No train waits for a task that these times leave room for in another visit.
            for way, last, trip, entry, leaves, meant in visits:
                tasks = meant if any(each in left for each in meant) else ()
                if (ready := costing.visit(unit, way, last, trip, entry, tasks, None)[1]) > leaves:
                    found[int(trains["dep"][trip])] = ready
        return found


def kept_units(world: World, problem: Circulation) -> tuple[Unit, ...]:
    """Each unit with its planned work, but for the trains that do not run."""
    return tuple(
        replace(unit, works=running(unit, world.timetable) or as_unit(world, unit, path, ("stand",)).works)
        for unit, path in zip(world.spec.fleet.units, problem.planned, strict=True)
    )


def _turnbacks(costing: Costing, paths: Paths) -> Mapping[int, int]:
    return {
        trip: other if way == "turnback" else NO_TRAIN
        for unit, path in enumerate(paths)
        for (trip, other), way in zip(
            pairwise((*path.trips, DUSK)), costing.day(unit, path).ways[1:], strict=True
        )
    }

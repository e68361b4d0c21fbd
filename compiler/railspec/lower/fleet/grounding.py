"""Lowers the rules on shunting to a constraint graph: a choice for each itinerary, and an event for each moment.

As with a train's variants, the members of an itinerary count only where its choice is true.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.graph.model import CLOCK, FIRST, TRUE, EventKind, Graph, Label
from railspec.graph.solution import Solution
from railspec.lower.fleet.binding import with_yard
from railspec.lower.fleet.itineraries import Itinerary
from railspec.lower.fleet.reading import kinds_needed
from railspec.lower.fleet.yard_tables import YardTables
from railspec.lower.ground.draft import Draft
from railspec.lower.ground.grounding import Grounder
from railspec.lower.ground.legend import citation
from railspec.lower.ground.linear import Linear
from railspec.lower.spec import Requirement
from railspec.lower.types import FLEET, SHUNTED, Type
from railspec.lower.world.allowed import Allowed, Switches
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.ties import Ties
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.railway.depots import END_OF_DAY
from railspec.railway.fleet import Unit

# The cost of leaving a unit out, which no saving can outweigh.
LEFT_OUT = 1e6


class Offer(NamedTuple):
    """The itineraries that a unit may take. If it is `placed`, the starting plan has the first."""

    unit: Unit
    itineraries: Sequence[Itinerary]
    placed: bool


class Give(NamedTuple):
    """A train's event may be so many seconds `later`, at a `cost` for each. The starting plan has `used` some."""

    later: int
    cost: float
    used: int = 0


@dataclass(frozen=True)
class GroundedYard:
    """`moments` has, for each unit, each itinerary's literal and the itinerary with positions for its times."""

    graph: Graph
    start: Solution
    node: Ints
    fixed: Ints
    moments: Mapping[str, Sequence[tuple[int, Itinerary]]]

    def times(self, solution: Solution) -> Ints:
        """Of the world's events, and then of the moments."""
        return np.asarray(solution.times[self.node] + self.fixed)

    def itineraries(self, solution: Solution) -> dict[str, Itinerary]:
        times = self.times(solution).tolist()
        return {
            unit: tuple(
                each._replace(
                    arr=times[each.arr],
                    dep=times[each.dep],
                    jobs=tuple(job._replace(start=times[job.start]) for job in each.jobs),
                )
                for each in itinerary
            )
            for unit, own in self.moments.items()
            for literal, itinerary in own
            if solution.holds(np.array(literal))
        }


def ground_yard(
    world: World,
    plan: Windows,
    tables: YardTables,
    offers: Sequence[Offer],
    gives: Mapping[int, Give],
    reach: int,
    may_leave_out: bool = True,
) -> GroundedYard:
    """`world` has its units, and `gives` go by its events. Each moment may move by up to `reach` either way."""
    switches, moments, placed = Switches(), {}, np.full(world.count(Type.UNIT), TRUE)
    numbers = {each.name: at for at, each in enumerate(world.spec.fleet.units)}
    labels = [Label(each.name, "") for each in world.spec.fleet.units]
    for unit, itineraries, is_placed in offers:
        number = numbers[unit.name]
        literals = [switches.new(is_placed and at == 0, -1, number) for at in range(len(itineraries))]
        if may_leave_out:
            placed[number] = switches.new(is_placed, -1, number)
        switches.exactly_one([*literals, placed[number] ^ 1])
        moments[unit.name] = [
            (literal, tables.add(unit, each, literal))
            for literal, each in zip(literals, itineraries, strict=True)
        ]
    world, start = with_yard(world, plan, tables)
    world = _with_choices(world, switches, placed)
    start = replace(start, switches=np.array(switches.planned))
    possible = _windows(world, start, gives, reach)
    for event, give in gives.items():
        start.earliest[event] += give.used
    certain = Evaluator(world, possible)
    draft = _YardDraft(
        certain, certain, [Evaluator(world, start, Ties(world, start.earliest, np.zeros(0, np.int64)))]
    )
    grounder = _YardGrounder(draft, labels)
    for requirement in world.rules.requirements:
        if not kinds_needed(requirement).isdisjoint(SHUNTED):
            grounder.add(requirement)
    grounder.keep_moving([each for own in moments.values() for _, each in own], start.earliest)
    graph = grounder.yard_graph(placed, gives, plan.earliest)
    return GroundedYard(graph, draft.last_example(), draft.node, draft.fixed, moments)


def _with_choices(world: World, switches: Switches, placed: Ints) -> World:
    nothing = np.zeros(0, np.int64)
    allowed = Allowed(
        switches, nothing, nothing, np.zeros(0), nothing, (), nothing, nothing, nothing, nothing, (), True
    )
    tables = {
        kind: world.tables[kind] | {"presence": world.tables[kind]["literal"][:, None]} for kind in SHUNTED
    }
    tables[Type.UNIT] = world.tables[Type.UNIT] | {"presence": placed[:, None]}
    return replace(world, allowed=allowed, tables=world.tables | tables)


def _windows(world: World, start: Windows, gives: Mapping[int, Give], reach: int) -> Windows:
    """The past is fixed, and so are the beginning and the end of the day."""
    assert world.moments is not None
    count, times = world.count(Type.EVENT), world.moments.times
    margin = np.where(world.moments.past | (times == 0) | (times == END_OF_DAY), 0, reach)
    earliest, latest = start.earliest.copy(), start.earliest.copy()
    earliest[count:], latest[count:] = np.maximum(times - margin, np.minimum(times, 1)), times + margin
    for event, give in gives.items():
        latest[event] += min(give.later, give.used + reach)
    return Windows(earliest, latest, start.platforms)


class _YardDraft(Draft):
    """Nearly all the trains' events are fixed, so a fixed time is no event of the graph but a constant."""

    def _add_nodes(self) -> tuple[Ints, Floats]:
        windows, world = self.certain.windows, self.world
        moving = windows.earliest < windows.latest
        self.fixed: Ints = np.where(moving, 0, windows.earliest).astype(np.int64)
        kind = np.full(len(moving), EventKind.ARRIVAL)
        kind[: world.count(Type.EVENT)][world.tables[Type.EVENT]["departs"]] = EventKind.DEPARTURE
        stays, gates, tasks = (world.tables[each] for each in (Type.DEPOT_STAY, Type.GATE, Type.TASK))
        kind[stays["dep"]] = EventKind.DEPARTURE
        origin = np.full((len(moving), 4), -1, np.int32)
        done = tasks["stay"] >= 0
        origin[gates["event"], FIRST] = gates["unit"]
        origin[tasks["start"][done], FIRST] = world.count(Type.UNIT) + tasks["stay"][done]
        origin[stays["arr"], FIRST] = origin[stays["dep"], FIRST] = world.count(Type.UNIT) + stays["identity"]
        values = self.examples[0].windows.earliest[None, moving]
        self.add_events(
            windows.earliest[moving], windows.latest[moving], values, kind[moving], origin[moving]
        )
        return np.where(moving, np.cumsum(moving), CLOCK), np.concatenate([[0.0], windows.latest[moving]])

    def times(self, events: Ints) -> Linear:
        nodes = self.node[events]
        moving = Linear.of_events(nodes).scaled((nodes != CLOCK).astype(np.float64)).merged()
        return moving + Linear(self.fixed[events].astype(np.float64))

    def within_limits(self) -> Evaluator:
        return self.certain


class _YardGrounder(Grounder):
    """Items are labelled with a unit or, after those, with a stay: its unit and its track."""

    def __init__(self, draft: _YardDraft, unit_labels: Sequence[Label]) -> None:
        super().__init__(draft)
        fleet, stays = draft.world.spec.fleet, draft.world.tables[Type.DEPOT_STAY]
        places = zip(stays["unit"].tolist(), stays["track"].tolist(), strict=True)
        self._all_labels = [
            *unit_labels,
            *(Label(fleet.units[unit].name, fleet.track_names[track]) for unit, track in places),
        ]

    def keep_moving(self, itineraries: Sequence[Itinerary], times: Floats) -> None:
        """The rules let a move be slow. A plan never makes one slower, since the unit would stand on no track."""
        moves = [
            (one.dep, other.arr)
            for each in itineraries
            for one, other in pairwise(each)
            if one.visit == other.visit
        ]
        dep, arr = np.array(moves, np.int64).reshape(-1, 2).T
        spare = Linear(times[arr] - times[dep]) + self._draft.times(dep) - self._draft.times(arr)
        rule = next(each for each in self._draft.world.rules.requirements if each.rule.name == "move_time")
        self._draft.add_inequality(spare, self._site(Frame.of(len(dep)), citation(rule.span, rule.rule.name)))

    def yard_graph(self, placed: Ints, gives: Mapping[int, Give], now_due: Floats) -> Graph:
        events, costs = np.array(list(gives), np.int64), np.array([each.cost for each in gives.values()])
        lateness = (self._draft.times(events) - Linear(now_due[events])).scaled(costs)
        left_out = Linear.of_literals(placed ^ 1).scaled(LEFT_OUT)
        self._penalties += [each.gathered(np.zeros(len(each), np.int64), 1) for each in (lateness, left_out)]
        return self._graph(self._forms(self._draft.world.spec.shunting_objectives), self._all_labels)

    def _labels(self, requirement: Requirement, frame: Frame) -> list[Ints]:
        world, labels = self._draft.world, []
        for variable, members in frame.members.items():
            if variable.type in FLEET:
                table = world.tables[variable.type]
                column = {Type.DEPOT_STAY: "identity", Type.MOVE: "leaves"}.get(variable.type, "stay")
                stay = table[column][members] if column in table else np.full(len(members), -1)
                labels.append(np.where(stay >= 0, world.count(Type.UNIT) + stay, table["unit"][members]))
        return labels

"""The run with nothing done: units keep their work, and each depot its tracks and the order of its moves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from railspec.lower.fleet.binding import bound_by_units
from railspec.lower.types import Type
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.baseline import nothing_done
from railspec.plan.units.train_worlds import held
from railspec.railway.depots import END_OF_DAY, Depot, ShuntingRow
from railspec.railway.fleet import Unit, Visit, visits_of
from railspec_dsl.diagnostics import name_key

# Trains and moves that still wait for each other after so many turns are in a deadlock.
_MOST_TURNS = 30


class Unaided(NamedTuple):
    """`world` is the one in which the trains run so. `plan` is None if they deadlock, `rows` if none are planned."""

    world: World
    plan: Windows | None
    rows: tuple[ShuntingRow, ...] | None


def unaided(plain: World, units: tuple[Unit, ...], checkpoint: Callable[[], None] = lambda: None) -> Unaided:
    """Trains and moves take turns to wait for each other, until neither has to."""
    bound, holds = bound_by_units(plain, units), dict[int, int]()
    moves = None if plain.spec.fleet.shunting is None else _Moves(plain)
    for _ in range(_MOST_TURNS):
        world = held(bound, holds)
        plan = nothing_done(world, checkpoint).plan
        if plan is None or moves is None or not (more := moves.follow(plan)):
            break
        holds |= more
    return Unaided(world, plan, moves.rows() if moves else None)


class _Use(NamedTuple):
    """Of a track or an area. At one second, the unit that has been there `since` earlier comes first."""

    start: int
    since: int
    moment: int
    end: int


@dataclass
class _Moves:
    """A moment is a move, an entry or an exit. Each has a lateness, and each row one moment at either end."""

    world: World
    _late: list[int] = field(default_factory=list)
    _planned: list[int] = field(default_factory=list)
    _rows: list[tuple[ShuntingRow, int, int]] = field(default_factory=list)
    # The later moment, the earlier one, and the slack between them.
    _waits: list[tuple[int, int, int]] = field(default_factory=list)
    _closed: list[tuple[int, int, int]] = field(default_factory=list)
    _stays: set[tuple[int, int]] = field(default_factory=set)
    _gates: dict[int, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        spec = self.world.spec
        uses: defaultdict[tuple[str, str, str], list[_Use]] = defaultdict(list)
        for unit in spec.fleet.units:
            rows = [row for row in spec.fleet.shunting or () if row.unit == unit.name]
            for visit in visits_of(unit, spec.timetable):
                leaves = visit.exit.time if visit.exit else END_OF_DAY
                own, rows = (
                    [row for row in rows if (row.start or 0) <= leaves],
                    [row for row in rows if (row.start or 0) > leaves],
                )
                if own and (depot := spec.fleet.depot_named(visit.depot)):
                    for place, use in self._add_visit(visit, depot, own):
                        uses[depot.name, *place].append(use)
        for each in uses.values():
            self._waits += ((b.moment, a.moment, max(b.start - a.end, 0)) for a, b in pairwise(sorted(each)))
        self._waits.sort(key=lambda each: self._planned[each[0]])

    def follow(self, plan: Windows) -> dict[int, int]:
        """Lets the moves wait for these trains, and returns the events that must wait for the moves in turn."""
        late, planned = self._late, self.world.tables[Type.EVENT]["planned"]
        departs = self.world.tables[Type.EVENT]["departs"]
        gates = {
            moment: event
            for moment, event in self._gates.items()
            if self._is_open(moment) or not departs[event]
        }
        for moment, event in gates.items():
            late[moment] = max(late[moment], int(plan.earliest[event] - planned[event]))
        for _ in range(_MOST_TURNS):
            before = list(late)
            for moment, start, end in self._closed:
                if start <= late[moment] < end and self._is_open(moment):
                    late[moment] = end
            for moment, earlier, slack in self._waits:
                # What was planned for the past has happened, unless the unit came in too late for it.
                if self._is_open(moment) or (moment, earlier) in self._stays:
                    late[moment] = max(late[moment], late[earlier] - slack)
            if late == before:
                break
        wanted = {event: int(planned[event]) + late[moment] for moment, event in gates.items()}
        past = self.world.tables[Type.EVENT]["past"]
        return {
            event: time for event, time in wanted.items() if time > plan.earliest[event] and not past[event]
        }

    def rows(self) -> tuple[ShuntingRow, ...]:
        def shifted(time: int | None, moment: int) -> int | None:
            return None if time is None else time + self._late[moment]

        return tuple(
            replace(row, start=shifted(row.start, begins), end=shifted(row.end, ends))
            for row, begins, ends in self._rows
        )

    def _is_open(self, moment: int) -> bool:
        return self._planned[moment] >= self.world.now or self._late[moment] > 0

    def _moment(self, time: int | None) -> int:
        self._planned.append(-1 if time is None else time)
        self._late.append(0)
        return len(self._late) - 1

    def _add_visit(
        self, visit: Visit, depot: Depot, rows: list[ShuntingRow]
    ) -> Iterator[tuple[tuple[str, str], _Use]]:
        """Yields each use of a track or an area."""
        world = self.world
        moments = [self._moment(rows[0].start), *(self._moment(row.end) for row in rows)]
        for gate, moment, end in ((visit.entry, moments[0], "arr"), (visit.exit, moments[-1], "dep")):
            if gate and (train := world.timetable.train_named(gate.train)) is not None:
                self._gates[moment] = int(world.tables[Type.TRAIN][end][train])
        closures = [
            each for each in world.scenario.depot_closures if world.spec.fleet.depots[each.depot] is depot
        ]
        lengths = {
            name_key(each.name): each.duration for each in world.spec.fleet.tasks if each.unit == visit.unit
        }
        for before, row, (begins, ends) in zip((None, *rows), rows, pairwise(moments), strict=False):
            self._rows.append((replace(row, depot=depot.name), begins, ends))
            track = depot.track_named(row.track)
            if row.end is not None:
                self._stays.add((ends, begins))
                needed = lengths.get(name_key(row.task or ""), 0)
                self._waits.append((ends, begins, max(row.end - (row.start or 0) - needed, 0)))
                yield ("track", row.track), _Use(row.end, row.start or 0, ends, row.end)
            if row.start is None:
                continue
            yield ("track", row.track), _Use(row.start, row.start, begins, row.start)
            # A unit that does not stop still needs the track for that second.
            yield ("arrival", row.track), _Use(row.start, row.start, begins, row.start + 1)
            origin = depot.track_named(before.track) if before else None
            route = None if origin is None or track is None else depot.route(origin, track)
            if route and route.area and before and before.end is not None:
                yield ("area", route.area), _Use(before.end, before.end, begins, row.start)
            for each in closures:
                if each.other is None and each.track == track:
                    self._closed.append(
                        (begins, each.start - (row.end or END_OF_DAY) + 1, each.end - row.start)
                    )
                elif before and before.end is not None and {each.track, each.other} == {origin, track}:
                    self._closed.append((begins, each.start - row.start + 1, each.end - before.end))

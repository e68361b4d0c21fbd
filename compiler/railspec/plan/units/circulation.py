"""What the unit planner knows: trips, units, and the places where the day must end.

A unit's day is a `Path`. Its times are estimates, which leave out the other trains.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from railspec.railway.depots import Depot
from railspec.railway.fleet import Task

# In place of a trip: before a unit's first, and after its last.
DAWN = DUSK = -1

# How a unit gets from one trip to the next: at the platform, off it, or through a depot.
Way = Literal["turnback", "stand"] | Depot


class Spot(NamedTuple):
    """A station, or a depot at it."""

    station: int
    depot: Depot | None = None


class Trip(NamedTuple):
    """A train. `departure` and `arrival` are its earliest with any unit, and `turnback` the least after it.

    For each later call, `kinks` has the latest departure that costs it nothing. The last is for the arrival.
    It is `committed` once it has left, or its unit has left the depot for it.
    """

    name: str
    origin: int
    destination: int
    departure: int
    arrival: int
    kinks: tuple[int, ...]
    latest: float
    turnback: int
    classes: frozenset[str]
    committed: bool
    arrived: bool


class Stock(NamedTuple):
    """A unit, with the `tasks` that it has not begun, by due time. Those begun keep it in until `busy`.

    In the intervals of `shared`, the planned shunting has another unit on its track, which may be in its way.
    """

    name: str
    unit_class: str
    start: Spot
    tasks: tuple[Task, ...] = ()
    busy: int = 0
    shared: tuple[tuple[int, int], ...] = ()


class Need(NamedTuple):
    """A unit of that class has to end the day there."""

    spot: Spot
    unit_class: str


class Path(NamedTuple):
    trips: tuple[int, ...]
    need: int


class Passage(NamedTuple):
    """Least seconds in a depot: from the arrival until the tasks are `done`, and from then to the departure.

    A unit that is called out of the stabling tracks needs the time `to_fetch`.
    """

    done: int
    out: int
    to_fetch: int


@dataclass(frozen=True)
class Circulation:
    """`planned` has each unit's path, and `ways` the way between each two trips that follow each other in one.

    `turnbacks` has those that the trains have now, and `locked` the trips whose turnback, or lack of one, must
    stay. A new turnback lasts at most the station's `longest_wait`. `passage` is None where a depot cannot do
    those tasks. A task that has not begun starts at `tasks_from` or later, which is 0 if no table has the past.
    """

    trips: tuple[Trip, ...]
    units: tuple[Stock, ...]
    needs: tuple[Need, ...]
    planned: tuple[Path, ...]
    ways: Mapping[tuple[int, int], Way]
    turnbacks: Mapping[int, int]
    locked: frozenset[int]
    longest_wait: Mapping[int, int]
    depots: Mapping[int, Depot]
    passage: Callable[[Depot, tuple[Task, ...]], Passage | None]
    now: int
    tasks_from: int
    may_change: bool


@dataclass(frozen=True)
class Terms:
    """What a change costs, in seconds of delay, and what the depots have asked for.

    `gates` has the earliest time of a unit's entry or exit with a trip, or None where it is refused.
    """

    join: float = 10.0
    trip: float = 0.25
    gate: float = 4.0
    gates: Mapping[tuple[int, str, int], int | None] = field(default_factory=dict)

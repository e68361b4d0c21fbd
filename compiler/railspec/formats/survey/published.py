"""What a published timetable says: stations, and trips that call at them. It says little or nothing of track."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from railspec.formats.survey.geometry import Course, Point

MOST_CALLS = 2_000_000  # in one day; a few lines of frequencies.txt can ask for billions


class Site(NamedTuple):
    """A station. No two have one name. `main_platforms` are those that a train has unless someone chose another."""

    name: str
    point: Point | None = None
    platforms: tuple[str, ...] = ()
    main_platforms: frozenset[str] = frozenset()


class Halt(NamedTuple):
    """A trip at a station. A time of None is unknown; a pass has two equal times, or none.

    `distance` is in metres along the trip, from any origin. `ids` are GTFS's stop_id and stop_sequence.
    """

    station: int
    arrival: int | None
    departure: int | None
    stops: bool = True
    distance: float | None = None
    platform: str | None = None
    ids: tuple[str, int] | None = None


@dataclass(frozen=True)
class Trip:
    """A train with a name of its own and two halts or more, each at another station than the last.

    The first and last halts have both times, and times never fall.
    Trips of different `mode`, such as trams and main-line trains, never pass each other's stations.
    `course` is the way on the ground, where that is known. `id` is GTFS's trip_id.
    """

    name: str
    service: str
    halts: tuple[Halt, ...]
    turns_into: str | None = None
    mode: str = ""
    course: Course | None = None
    id: str = ""


@dataclass(frozen=True)
class Published:
    """Some trip calls at every station. `name` is the railway's, if it has one.

    A source with `sections`, each in the down direction, gives a trip a halt at every station on its way.
    """

    stations: tuple[Site, ...]
    trips: tuple[Trip, ...]
    name: str = ""
    sections: tuple[tuple[int, int], ...] = ()
    timezone: str = ""

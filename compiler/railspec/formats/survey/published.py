"""What a published timetable says: stations, and trips that call at them. It says nothing of track."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from railspec.formats.survey.geometry import Course, Point


class Site(NamedTuple):
    """A station. No two have one name."""

    name: str
    point: Point | None = None


class Halt(NamedTuple):
    """A trip at a station. A time of None is unknown; a pass has two equal times, or none.

    `distance` is in metres along the trip, from any origin.
    """

    station: int
    arrival: int | None
    departure: int | None
    stops: bool = True
    distance: float | None = None


@dataclass(frozen=True)
class Trip:
    """A train with a name of its own and two halts or more, each at another station than the last.

    The first and last halts have both times, and times never fall.
    Trips of different `mode`, such as trams and main-line trains, never pass each other's stations.
    `course` is the way on the ground, where that is known.
    """

    name: str
    service: str
    halts: tuple[Halt, ...]
    turns_into: str | None = None
    mode: str = ""
    course: Course | None = None


@dataclass(frozen=True)
class Published:
    """Some trip calls at every station. `name` is the railway's, if it has one."""

    stations: tuple[Site, ...]
    trips: tuple[Trip, ...]
    name: str = ""

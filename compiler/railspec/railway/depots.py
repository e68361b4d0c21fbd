"""A depot's tracks and routes, and the rows of a shunting plan."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from railspec_dsl.diagnostics import Place, Span, name_key

TrackKind = Literal["access", "stabling", "work", "headshunt"]

# When a unit that ends the day in a depot leaves its last track, and when a task with no due time is due.
END_OF_DAY = 100 * 3600


class DepotTrack(NamedTuple):
    """`run` is the time between an access track and the station. `tasks` are the keys of those it is `for`."""

    name: str
    kind: TrackKind
    holds: int = 1
    run: int = 0
    tasks: frozenset[str] = frozenset()

    def serves(self, task: str) -> bool:
        """A work track that lists no tasks takes any."""
        return name_key(task) in self.tasks if self.tasks else self.kind == "work"


class Route(NamedTuple):
    """One way between two tracks, which are positions in the depot. A statement makes both ways."""

    origin: int
    destination: int
    takes: int
    area: str | None
    span: Span


@dataclass(frozen=True, eq=False)
class Depot:
    name: str
    station: int
    tracks: tuple[DepotTrack, ...]
    routes: tuple[Route, ...]

    def track_named(self, name: str) -> int | None:
        return self._track_by_key.get(name_key(name))

    def route(self, origin: int, destination: int) -> Route | None:
        return self._route_by_ends.get((origin, destination))

    @cached_property
    def _track_by_key(self) -> dict[str, int]:
        return {name_key(track.name): position for position, track in enumerate(self.tracks)}

    @cached_property
    def _route_by_ends(self) -> dict[tuple[int, int], Route]:
        return {(each.origin, each.destination): each for each in self.routes}


class DepotClosure(NamedTuple):
    """A closed track or, with `other`, the closed route between two tracks, both ways. All are positions."""

    depot: int
    track: int
    other: int | None
    start: int
    end: int
    span: Span


@dataclass(frozen=True)
class ShuntingRow:
    """A unit stands on a track. `start` is None from the start of the day, and `end` None until its end.

    A `task` begins at `start`. `depot` is known in a plan that was made here; a table does not name it.
    """

    unit: str
    track: str
    start: int | None
    end: int | None
    task: str | None = None
    depot: str | None = field(default=None, compare=False)
    place: Place | None = field(default=None, compare=False)

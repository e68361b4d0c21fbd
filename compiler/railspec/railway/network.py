"""Stations, sections, lines and services. They refer to each other by position."""

from __future__ import annotations

import heapq
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from railspec_dsl.diagnostics import name_key

DOWN, UP = 0, 1
DIRECTIONS = ("down", "up")
Layout = Literal["single", "double", "quadruple"]


@dataclass(frozen=True)
class Station:
    """`platforms[direction]` names those that a train may use. With none, there is one track each way."""

    name: str
    platforms: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())

    @cached_property
    def all_platforms(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.platforms[DOWN] + self.platforms[UP]))


@dataclass(frozen=True)
class Section:
    """Down is from `start` to `end`, as on the first line that declares it. The length is in metres."""

    start: int
    end: int
    length: float
    layout: Layout = "double"


@dataclass(frozen=True)
class Line:
    """Stations in down order, each with its position in metres."""

    name: str
    stations: tuple[int, ...]
    positions: tuple[float, ...]
    circular: bool = False


@dataclass(frozen=True)
class Service:
    """A greater rank is a higher one."""

    name: str
    rank: int


@dataclass(frozen=True)
class Network:
    stations: tuple[Station, ...]
    sections: tuple[Section, ...]
    lines: tuple[Line, ...]
    services: tuple[Service, ...]
    _ways: dict[tuple[int, int], tuple[int, ...] | None] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def station_named(self, name: str) -> int | None:
        return self._station_by_key.get(name_key(name))

    def service_named(self, name: str) -> int | None:
        return self._service_by_key.get(name_key(name))

    def link(self, origin: int, destination: int) -> tuple[int, int] | None:
        """The section and direction from a station to its neighbour."""
        return self._links[origin].get(destination)

    def way(self, origin: int, destination: int) -> tuple[int, ...] | None:
        """The stations on the shortest way, both ends included. Neighbours use their own section."""
        if self.link(origin, destination) is not None:
            return origin, destination
        if (origin, destination) not in self._ways:
            self._ways[origin, destination] = self._shortest_way(origin, destination)
        return self._ways[origin, destination]

    def _shortest_way(self, origin: int, destination: int) -> tuple[int, ...] | None:
        queue: list[tuple[float, tuple[int, ...]]] = [(0.0, (origin,))]
        reached: set[int] = set()
        while queue:
            distance, way = heapq.heappop(queue)
            if way[-1] == destination:
                return way
            if way[-1] not in reached:
                reached.add(way[-1])
                for neighbour, (section, _) in self._links[way[-1]].items():
                    heapq.heappush(queue, (distance + self.sections[section].length, (*way, neighbour)))
        return None

    @cached_property
    def _links(self) -> tuple[dict[int, tuple[int, int]], ...]:
        links: tuple[dict[int, tuple[int, int]], ...] = tuple({} for _ in self.stations)
        for index, section in enumerate(self.sections):
            links[section.start][section.end] = index, DOWN
            links[section.end][section.start] = index, UP
        return links

    @cached_property
    def _station_by_key(self) -> dict[str, int]:
        return {name_key(station.name): index for index, station in enumerate(self.stations)}

    @cached_property
    def _service_by_key(self) -> dict[str, int]:
        return {name_key(service.name): index for index, service in enumerate(self.services)}

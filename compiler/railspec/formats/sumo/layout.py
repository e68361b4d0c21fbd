"""The track plan that a spec implies: platforms, section tracks, and a link from each to each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from railspec.formats.sumo.markup import identifier
from railspec.railway.network import DIRECTIONS, DOWN, UP, Network
from railspec.railway.timetable import TRACKS

# In metres. A spec has no such lengths.
TRAIN_LENGTH = 100.0
PLATFORM_LENGTH = 110.0
LINK_LENGTH = 20.0
_TRACK_SPACING = 8.0
_LINE_SPACING = 400.0

Point = tuple[float, float]


class Node(NamedTuple):
    id: str
    point: Point


class Edge(NamedTuple):
    """A track in one direction. `track` is the same for both directions, and a signal ends all but links."""

    id: str
    track: str
    start: Node
    end: Node
    length: float
    name: str | None = None

    @property
    def is_link(self) -> bool:
        return self.name is None


@dataclass
class Layout:
    """Holds what the network declares, and adds what trains ask for, such as the crossover of a turnback."""

    network: Network

    def __post_init__(self) -> None:
        self.edges: dict[str, Edge] = {}
        self.platforms: dict[str, Edge] = {}
        self.connections: dict[tuple[str, str], None] = {}
        self._points = _station_points(self.network)
        for index, section in enumerate(self.network.sections):
            for direction, ends in ((DOWN, (section.start, section.end)), (UP, (section.end, section.start))):
                for track in TRACKS if section.layout == "quadruple" else (None,):
                    edge = self.section(index, direction, track)
                    for platform in self._declared(ends[0], direction):
                        self.link(platform, edge)
                    for platform in self._declared(ends[1], direction):
                        self.link(edge, platform)

    def platform(self, station: int, name: str | None, arriving: int, direction: int) -> Edge:
        """At a station without platforms, a train stands on the track of the direction that it is `arriving` in."""
        declared, (x, y) = self.network.stations[station], self._points[station]
        names = declared.all_platforms or DIRECTIONS
        name = DIRECTIONS[arriving] if name is None else name
        y += ((len(names) - 1) / 2 - names.index(name)) * _TRACK_SPACING
        ends = (x - PLATFORM_LENGTH / 2, y), (x + PLATFORM_LENGTH / 2, y)
        track = identifier("platform", declared.name, name)
        edge = self._edge(track, direction, ends, PLATFORM_LENGTH, f"{declared.name} {name}")
        return self.platforms.setdefault(edge.id, edge)

    def section(self, index: int, direction: int, track: str | None) -> Edge:
        section = self.network.sections[index]
        names = [self.network.stations[end].name for end in (section.start, section.end)]
        which = ["single"] if section.layout == "single" else [DIRECTIONS[direction], *filter(None, [track])]
        aside = 0 if section.layout == "single" else (1.5 if track == "slow" else 0.5) * _TRACK_SPACING
        aside *= 1 if direction == DOWN else -1
        (x0, y0), (x1, y1) = self._points[section.start], self._points[section.end]
        if x1 < x0 and y0 == y1:
            # The section that closes a ring is drawn below the rest.
            aside -= _LINE_SPACING / 4
        margin = PLATFORM_LENGTH / 2 + LINK_LENGTH
        ends = (x0 + margin, y0 + aside), (x1 - margin, y1 + aside)
        name = f"{names[0]} - {names[1]} {' '.join(which)}"
        length = _between_stations(section.length) - 2 * margin
        return self._edge(identifier("section", *names, *which), direction, ends, length, name)

    def link(self, before: Edge, after: Edge) -> Edge:
        track = "link." + "+".join(sorted((before.end.id, after.start.id)))
        edge = Edge(f"link.{before.end.id}+{after.start.id}", track, before.end, after.start, LINK_LENGTH)
        self.edges[edge.id] = edge
        self.connections[before.id, edge.id] = self.connections[edge.id, after.id] = None
        return edge

    def reverse(self, before: Edge, after: Edge) -> None:
        self.connections[before.id, after.id] = None

    def _declared(self, station: int, direction: int) -> list[Edge]:
        declared = self.network.stations[station]
        names = declared.platforms[direction] if declared.all_platforms else (None,)
        return [self.platform(station, name, direction, direction) for name in names]

    def _edge(self, track: str, direction: int, ends: tuple[Point, Point], length: float, name: str) -> Edge:
        key = f"{track}.{DIRECTIONS[direction]}"
        if key not in self.edges:
            nodes = Node(f"{track}.a", ends[0]), Node(f"{track}.b", ends[1])
            self.edges[key] = Edge(key, track, nodes[direction], nodes[1 - direction], length, name)
        return self.edges[key]


def _between_stations(length: float) -> float:
    """A train has to fit on a section, or it would hold two stations at once."""
    return max(length, 2 * (PLATFORM_LENGTH + LINK_LENGTH))


def _station_points(network: Network) -> dict[int, Point]:
    """A schematic: down is to the right, and each line's own stations have a row."""
    points: dict[int, Point] = {}
    for row, line in enumerate(network.lines):
        along = [0.0]
        for before, after in zip(line.positions, line.positions[1:], strict=False):
            along.append(along[-1] + _between_stations(abs(after - before)))
        placed = [(each, x) for each, x in zip(line.stations, along, strict=False) if each in points]
        shift = points[placed[0][0]][0] - placed[0][1] if placed else 0.0
        for station, x in zip(line.stations, along, strict=False):
            points.setdefault(station, (x + shift, row * _LINE_SPACING))
    return points

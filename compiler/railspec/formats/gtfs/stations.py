"""Merges a feed's stops, which are often platforms, into stations."""

from __future__ import annotations

import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from railspec.formats.cells import CellError, shown
from railspec.formats.gtfs.archive import Archive
from railspec.formats.gtfs.names import shortened, without_platform
from railspec.formats.gtfs.tables import decimal, first_rows, read_rows
from railspec.formats.survey.geometry import Point, distance
from railspec.formats.survey.names import tidy, unique
from railspec.formats.survey.published import Site
from railspec_dsl.diagnostics import Diagnostics, name_key

SAME_STATION = 400.0  # metres between two stops of one name


class Stop(NamedTuple):
    id: str
    name: str
    point: Point | None


def read_parents(archive: Archive) -> dict[str, str]:
    """Every stop_id, with its parent_station or an empty text."""
    table = read_rows(archive, "stops", ("stop_id",), ("parent_station",))
    return dict(zip(table.texts("stop_id"), table.texts("parent_station"), strict=True))


def find_stations(
    archive: Archive, used: Sequence[str], parents: dict[str, str], diagnostics: Diagnostics
) -> tuple[tuple[Site, ...], dict[str, int]]:
    """The stations, and the one that each used stop belongs to."""
    tops = {stop: _topmost(stop, parents) for stop in used}
    stops = _read_stops(archive, {*used, *tops.values()}, diagnostics)
    families: dict[str, list[Stop]] = defaultdict(list)
    for stop in used:
        families[tops[stop]].append(stops[stop])
    # A parent that stops.txt lacks still says which platforms belong together.
    heads = [
        Stop(top, stops.get(top, own[0]).name, _middle(own) or stops.get(top, own[0]).point)
        for top, own in families.items()
    ]
    declared = {top for stop, top in tops.items() if stop != top}
    groups = _near_namesakes(heads, declared)
    names = shortened([group[0].name for group in groups], [stops[stop].name for stop in used])
    names = unique(
        names, [f"{name} ({tidy(group[0].id)})" for name, group in zip(names, groups, strict=True)]
    )
    station_of = {head.id: index for index, group in enumerate(groups) for head in group}
    sites = tuple(Site(name, _middle(group)) for name, group in zip(names, groups, strict=True))
    return sites, {stop: station_of[top] for stop, top in tops.items()}


def _topmost(stop: str, parents: dict[str, str]) -> str:
    """A boarding area has a platform for its parent, and the platform a station."""
    for _ in range(2):
        stop = parents.get(stop) or stop
    return stop


def _read_stops(archive: Archive, wanted: set[str], diagnostics: Diagnostics) -> dict[str, Stop]:
    table = read_rows(archive, "stops", ("stop_id", "stop_name"), ("stop_lat", "stop_lon"), only=wanted)
    names = table.texts("stop_name")
    latitudes = table.values("stop_lat", lambda cell: _degrees(cell, 90, "latitude"))
    longitudes = table.values("stop_lon", lambda cell: _degrees(cell, 180, "longitude"))
    stops = {}
    for key, row in first_rows(table, "stop_id", ("stop_name", "stop_lat", "stop_lon")).items():
        north, east = latitudes[row], longitudes[row]
        # 0, 0 is in the ocean, and stands for "unknown".
        point = Point(north, east) if north is not None and east is not None and (north or east) else None
        stops[key] = Stop(key, without_platform(tidy(names[row])) or tidy(key), point)
    table.report(diagnostics)
    return stops


def _degrees(cell: str, most: int, what: str) -> float | None:
    value = decimal(cell)
    if value is not None and abs(value) > most:
        raise CellError(f"{shown(cell)} is not a {what}", f"write degrees from -{most} to {most}")
    return value


def _middle(stops: Iterable[Stop]) -> Point | None:
    points = [stop.point for stop in stops if stop.point]
    return Point(*map(statistics.median, zip(*points, strict=True))) if points else None


def _near_namesakes(heads: Sequence[Stop], declared: set[str]) -> list[list[Stop]]:
    """Joins stops of one name that lie close together, but never two that the feed declares as stations."""
    groups: list[list[Stop]] = []
    by_name: dict[str, list[list[Stop]]] = defaultdict(list)
    for head in sorted(heads, key=lambda head: head.id not in declared):
        namesakes = by_name[name_key(head.name).casefold()]
        near = (group for group in namesakes if any(_near(head, other) for other in group))
        group = None if head.id in declared else next(near, None)
        if group is None:
            namesakes.append(group := [])
            groups.append(group)
        group.append(head)
    return groups


def _near(a: Stop, b: Stop) -> bool:
    return not (a.point and b.point) or distance(a.point, b.point) <= SAME_STATION

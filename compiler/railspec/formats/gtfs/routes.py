"""Routes: which are railways, which the user chose, and the trips of each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from railspec.formats.cells import shown
from railspec.formats.gtfs.archive import Archive
from railspec.formats.gtfs.tables import first_rows, read_rows, whole_number
from railspec.formats.survey.names import tidy
from railspec.formats.survey.wording import listed
from railspec_dsl.diagnostics import Cell, Diagnostics, closest, name_key

# Each kind's route_type values: the basic ones, then the extended ones.
_KINDS = {
    "tram": (0, *range(900, 1000)),
    "metro": (1, *range(400, 405), *range(500, 700)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "monorail": (12, 405),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "cable car": (5, 6, *range(1300, 1400)),
    "funicular": (7, *range(1400, 1500)),
}
_KIND_OF = {number: kind for kind, numbers in _KINDS.items() for number in numbers}
_RAILWAYS = ("tram", "metro", "rail", "monorail")


class Route(NamedTuple):
    id: str
    short_name: str
    long_name: str
    kind: str
    agency: str

    @property
    def name(self) -> str:
        return self.short_name or self.long_name or tidy(self.id)

    @property
    def is_railway(self) -> bool:
        return self.kind in _RAILWAYS


class TripRow(NamedTuple):
    id: str
    route: Route
    calendar: str
    short_name: str
    block: str
    shape: str
    place: Cell


def read_routes(archive: Archive, diagnostics: Diagnostics) -> dict[str, Route]:
    optional = ("route_short_name", "route_long_name", "agency_id")
    table = read_rows(archive, "routes", ("route_id", "route_type"), optional)
    types = table.values("route_type", whole_number)
    short_names, long_names, agencies = map(table.texts, optional)
    kinds = ["other" if number is None else _KIND_OF.get(number, "other") for number in types]
    routes = {
        key: Route(key, tidy(short_names[row]), tidy(long_names[row]), kinds[row], agencies[row])
        for key, row in first_rows(table, "route_id", ("route_type", *optional)).items()
    }
    table.report(diagnostics)
    return routes


def read_trip_rows(archive: Archive, routes: dict[str, Route], diagnostics: Diagnostics) -> list[TripRow]:
    required, optional = ("trip_id", "route_id", "service_id"), ("trip_short_name", "block_id", "shape_id")
    table = read_rows(archive, "trips", required, optional)
    _, route_ids, calendars, short_names, blocks, shapes = map(table.texts, required + optional)
    trips = []
    for key, row in first_rows(table, "trip_id", required + optional).items():
        if route := routes.get(route_ids[row]):
            # A data frame saves a column of numbers with gaps as 201.0.
            name = re.sub(r"^([0-9]+)\.0$", r"\1", tidy(short_names[row]))
            trips.append(TripRow(key, route, calendars[row], name, blocks[row], shapes[row], table.cell(row)))
        else:
            message = f"no route {shown(route_ids[row])}" if route_ids[row] else "the route_id is missing"
            table.fault(row, "route_id", message, "write a route_id that routes.txt has")
    table.report(diagnostics)
    return trips


def choose_routes(
    routes: Sequence[Route], wanted: Sequence[str], place: Cell, diagnostics: Diagnostics
) -> set[Route]:
    """The railway routes, or those of them that `wanted` names by id or else by name."""
    railways = [route for route in routes if route.is_railway]
    if not railways:
        kinds = listed(sorted({route.kind for route in routes}))
        message = (
            f"the feed has no railway: its routes are of the kind {kinds}" if kinds else "there are no routes"
        )
        diagnostics.error(
            message, place, "a railway has route_type 0, 1, 2 or 12, or an extended type for one"
        )
    if not wanted or not railways:
        return set(railways)
    chosen: set[Route] = set()
    for word in wanted:
        found = _named(word, railways)
        chosen.update(found)
        if found:
            continue
        names = list(dict.fromkeys(route.name for route in railways))
        known = f"the railway routes are {listed(names, most=12)}"
        if other := _named(word, routes):
            diagnostics.error(f"route {word} is no railway, but of the kind {other[0].kind}", None, known)
        else:
            slip = closest(word, (each for route in railways for each in route[:3] if each))
            slip = slip or next((name for name in names if _key(word) in _key(name)), None)
            diagnostics.error(f"no route {word}", None, f"did you mean {slip}?" if slip else known)
    return chosen


def railway_name(archive: Archive, routes: set[Route]) -> str:
    """That of the routes, if they share one, or else of their agency."""
    if len({route.name for route in routes}) == 1:
        return next(iter(routes)).name
    table = read_rows(archive, "agency", ("agency_name",), ("agency_id",))
    names = dict(zip(table.texts("agency_id"), table.texts("agency_name"), strict=True))
    agencies = set(names) if len(names) == 1 else {route.agency for route in routes}
    return tidy(names.get(agencies.pop(), "")) if len(agencies) == 1 else ""


def time_zone(archive: Archive) -> str:
    """GTFS gives all the agencies of a feed the same one."""
    return next(
        filter(None, map(tidy, read_rows(archive, "agency", ("agency_timezone",)).texts("agency_timezone"))),
        "",
    )


def _named(word: str, routes: Sequence[Route]) -> list[Route]:
    return [route for route in routes if route.id == word] or [
        route for route in routes if _key(word) in (_key(each) for each in route[:3] if each)
    ]


def _key(name: str) -> str:
    return name_key(tidy(name)).casefold()

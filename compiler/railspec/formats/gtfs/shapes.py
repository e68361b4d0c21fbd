"""What a feed says of the ground between stations: courses, and distances along them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from railspec.formats.gtfs.archive import Archive
from railspec.formats.gtfs.tables import decimal, read_rows, whole_number
from railspec.formats.survey.geometry import Course, Point, distance
from railspec.formats.survey.published import Halt, Site
from railspec_dsl.diagnostics import Diagnostics, InputError

UNITS = (1.0, 1000.0, 1609.344, 0.3048)  # metres, kilometres, miles and feet
WINDING = (0.95, 1.5)  # track is this much longer than straight lines between its stations


def read_courses(archive: Archive, wanted: set[str], diagnostics: Diagnostics) -> dict[str, Course]:
    """Shapes only help to tell routes apart, so a fault in them is a warning and they go unused."""
    columns = ("shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")
    faults = Diagnostics()
    try:
        table = read_rows(archive, "shapes", columns, only=wanted)
        order = table.values("shape_pt_sequence", whole_number)
        latitudes, longitudes = table.values("shape_pt_lat", decimal), table.values("shape_pt_lon", decimal)
        table.report(faults)
        faults.raise_errors()
    except InputError as error:
        first = error.diagnostics[0]
        diagnostics.warning(f"the shapes are not used: {first.message}", first.place, first.hint)
        return {}
    points: dict[str, list[tuple[int, Point]]] = defaultdict(list)
    for shape, position, north, east in zip(
        table.texts("shape_id"), order, latitudes, longitudes, strict=True
    ):
        if north is not None and east is not None:
            points[shape].append((position or 0, Point(north, east)))
    return {shape: Course([point for _, point in sorted(each)]) for shape, each in points.items() if each[1:]}


def distance_unit(trips: Iterable[Sequence[Halt]], stations: Sequence[Site]) -> float | None:
    """The metres in one unit of shape_dist_traveled, which GTFS leaves open. None if no unit fits the map."""
    hops = {
        (a.station, b.station): b.distance - a.distance
        for halts in trips
        for a, b in pairwise(halts)
        if a.distance is not None and b.distance is not None and b.distance > a.distance
    }
    given = straight = 0.0
    for (a, b), length in hops.items():
        if (here := stations[a].point) and (there := stations[b].point):
            given, straight = given + length, straight + distance(here, there)
    return next(
        (unit for unit in UNITS if WINDING[0] * straight < given * unit < WINDING[1] * straight), None
    )

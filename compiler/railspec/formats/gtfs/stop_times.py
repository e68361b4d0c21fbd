"""The calls of each trip, and the departures of trips that repeat."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from railspec.formats.cells import CellError, read_time, shown
from railspec.formats.gtfs.archive import Archive
from railspec.formats.gtfs.tables import decimal, read_rows, whole_number
from railspec.formats.table import Table
from railspec.railway.clock import clock_time
from railspec.railway.days import DAY, HALF_DAY, on_day_of
from railspec_dsl.diagnostics import Diagnostics

NO_PASSENGERS = 1  # as a pickup_type or a drop_off_type
_CALL = ("stop_id", "arrival_time", "departure_time")


class StopTime(NamedTuple):
    """Both times, or neither. `distance` is in the feed's own unit."""

    stop: str
    arrival: int | None
    departure: int | None
    passengers: bool
    distance: float | None
    sequence: int


def read_stop_times(
    archive: Archive, trips: Container[str], stops: Container[str], diagnostics: Diagnostics
) -> dict[str, list[StopTime]]:
    required = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
    optional = ("pickup_type", "drop_off_type", "shape_dist_traveled")
    table = read_rows(archive, "stop_times", required, optional, only=trips)

    def known_stop(cell: str) -> str:
        if cell not in stops:
            message = f"no stop {shown(cell)}" if cell else "the stop_id is missing"
            raise CellError(message, "write a stop_id that stops.txt has")
        return cell

    time, sequence = cache(read_time), table.values("stop_sequence", whole_number)
    pickups, drop_offs = (table.values(each, lambda cell: whole_number(cell or "0")) for each in optional[:2])
    calls = [
        StopTime(
            stop or "", arrival, departure, not pickup == drop_off == NO_PASSENGERS, distance, number or 0
        )
        for stop, arrival, departure, pickup, drop_off, distance, number in zip(
            table.values("stop_id", known_stop),
            table.values("arrival_time", time),
            table.values("departure_time", time),
            pickups,
            drop_offs,
            table.values("shape_dist_traveled", _distance),
            sequence,
            strict=True,
        )
    ]
    found = {
        trip: _in_time_order(table, trip, rows, calls)
        for trip, rows in _rows_by_trip(table, sequence).items()
        if table.faulty_rows.isdisjoint(rows)
    }
    table.report(diagnostics)
    return found


def read_frequencies(
    archive: Archive, trips: Container[str], diagnostics: Diagnostics
) -> dict[str, list[range]]:
    """Departures from start_time, up to but not at end_time."""
    table = read_rows(
        archive, "frequencies", ("trip_id", "start_time", "end_time", "headway_secs"), only=trips
    )
    starts, ends = table.values("start_time", _given_time), table.values("end_time", _given_time)
    headways = table.values("headway_secs", whole_number)
    departures: dict[str, list[range]] = defaultdict(list)
    for row, (trip, start, end, step) in enumerate(
        zip(table.texts("trip_id"), starts, ends, headways, strict=True)
    ):
        if start is None or end is None or step is None:
            continue
        if end < start - HALF_DAY or (end < start and end < 6 * 3600):
            end += DAY
        if end < start:
            table.fault(row, "end_time", "the period ends before it starts", "after midnight, write 25:10:00")
        elif end > start and not step:
            table.fault(row, "headway_secs", "trains cannot run every 0 seconds", "write the interval")
        else:
            # A period of no length is how some feeds write a single departure.
            departures[trip].append(range(start, max(end, start + 1), step or 1))
    table.report(diagnostics)
    return dict(departures)


def _rows_by_trip(table: Table, sequence: list[int | None]) -> dict[str, list[int]]:
    """In running order, and once each where a row is repeated."""
    by_trip: dict[str, list[int]] = defaultdict(list)
    for row, trip in enumerate(table.texts("trip_id")):
        by_trip[trip].append(row)
    for trip, rows in by_trip.items():
        rows.sort(key=lambda row: sequence[row] or 0)
        for first, row in list(pairwise(rows)):
            if sequence[row] is None or sequence[row] != sequence[first]:
                continue
            if all(table.texts(each)[first] == table.texts(each)[row] for each in _CALL):
                rows.remove(row)
            else:
                message = f"trip {shown(trip)} has this stop_sequence in row {table.numbers[first]} too"
                table.fault(row, "stop_sequence", message, "number a trip's rows in running order")
    return by_trip


def _in_time_order(table: Table, trip: str, rows: list[int], calls: list[StopTime]) -> list[StopTime]:
    """Fills in a lone time's partner, and counts on past midnight where the feed starts again at 0."""
    ordered: list[StopTime] = []
    previous = 0
    for row in rows:
        call = calls[row]
        times = []
        for column, time in (("arrival_time", call.arrival), ("departure_time", call.departure)):
            if time is None:
                continue
            time = on_day_of(time, previous)
            if time < previous:
                message = (
                    f"trip {shown(trip)} goes back in time, to {clock_time(time)} from {clock_time(previous)}"
                )
                table.fault(row, column, message, "check both times, and the stop_sequence")
            times.append(previous := time)
        if not times and row in (rows[0], rows[-1]):
            message = f"trip {shown(trip)} {'starts' if row == rows[0] else 'ends'} here, and has no time"
            table.fault(row, "departure_time", message, "only times between its ends may be left out")
        ordered.append(call._replace(arrival=times[0], departure=times[-1]) if times else call)
    return ordered


def _given_time(cell: str) -> int:
    if (time := read_time(cell)) is None:
        raise CellError("the time is missing", "write one such as 07:05:00")
    return time


def _distance(cell: str) -> float | None:
    """Coordinates give the distance as well, so a cell that cannot be read costs nothing."""
    try:
        return decimal(cell)
    except CellError:
        return None

"""The ids that a GTFS feed has for the timetable's trains and calls: three more columns of its table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from railspec.formats.call_rows import COLUMNS
from railspec.formats.gtfs.tables import whole_number
from railspec.formats.table import Column, read_table
from railspec.railway.network import Network
from railspec.railway.timetable import Timetable, Train
from railspec_dsl.diagnostics import Diagnostics, name_key

_COLUMNS = (*COLUMNS, *(Column(each, required=False) for each in ("trip_id", "stop_id", "stop_sequence")))


@dataclass
class TripIds:
    """`stops` and `sequences` are by the position of the call. A call that the feed lacks is in neither."""

    train: Train
    trip: str
    stops: dict[int, str] = field(default_factory=dict)
    sequences: dict[int, int] = field(default_factory=dict)


@dataclass(frozen=True)
class FeedIds:
    """Several trains share a trip_id where frequencies.txt repeats it."""

    by_train: dict[str, TripIds]
    by_trip: dict[str, list[TripIds]]
    stations: dict[str, int]


def read_ids(tables: Sequence[Path], timetable: Timetable, network: Network) -> FeedIds:
    """If no train has a trip_id, the names of trains and stations serve as ids."""
    diagnostics = Diagnostics()
    trips = [each for path in tables for each in _in_table(path, timetable, network, diagnostics)]
    diagnostics.raise_errors()
    trips = trips or [TripIds(train, train.name) for train in timetable.trains]
    if not any(each.stops or each.sequences for each in trips):
        for each in trips:
            calls = enumerate(each.train.calls)
            each.stops = {index: network.stations[call.station].name for index, call in calls if call.stops}
    by_trip: dict[str, list[TripIds]] = defaultdict(list)
    for each in trips:
        by_trip[each.trip].append(each)
    stations = {stop: each.train.calls[call].station for each in trips for call, stop in each.stops.items()}
    return FeedIds({each.train.name: each for each in trips}, dict(by_trip), stations)


def _in_table(path: Path, timetable: Timetable, network: Network, diagnostics: Diagnostics) -> list[TripIds]:
    table = read_table(path, _COLUMNS, diagnostics)
    if table is None:
        return []
    sequences = table.values("stop_sequence", lambda cell: whole_number(cell) if cell else None)
    trip_ids, stop_ids, stations = map(table.texts, ("trip_id", "stop_id", "station"))
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(table.texts("train")):
        rows_of[name_key(name)].append(row)
    found = []
    for name, rows in rows_of.items():
        position, trip = timetable.train_named(name), next(filter(None, (trip_ids[row] for row in rows)), "")
        if position is None or not trip:
            continue
        found.append(ids := TripIds(timetable.trains[position], trip))
        # The table need not have a row for each station that is passed.
        calls = enumerate(ids.train.calls)
        for row in rows:
            station = network.station_named(stations[row])
            call = next((index for index, each in calls if each.station == station), None)
            if trip_ids[row] not in ("", trip):
                table.fault(
                    row, "trip_id", f"{name} already has the trip_id {trip}", "give a train one trip_id"
                )
            if call is not None and stop_ids[row]:
                ids.stops[call] = stop_ids[row]
            if call is not None and (sequence := sequences[row]) is not None:
                ids.sequences[call] = sequence
                if sequence >= 2**32:
                    table.fault(
                        row, "stop_sequence", "this number is too large", "copy it from stop_times.txt"
                    )
    table.report(diagnostics)
    return found

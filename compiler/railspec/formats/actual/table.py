"""Reads a log of actual times, in the timetable's columns. It may have any of the calls, in any order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from railspec.formats.call_rows import COLUMNS, CallRows
from railspec.formats.cells import shown
from railspec.formats.table import Column, read_table
from railspec.railway.actual import Actual, Sighting
from railspec.railway.clock import clock_time
from railspec.railway.days import DAY
from railspec.railway.naming import suggestion
from railspec.railway.network import Network
from railspec.railway.timetable import Timetable, Train
from railspec_dsl.diagnostics import Cell, Diagnostics, Place

_ACTUAL = {
    "arrival": Column("actual arrival", ("実着", "実績着", "着実績", "実績着時刻"), required=False),
    "departure": Column("actual departure", ("実発", "実績発", "発実績", "実績発時刻"), required=False),
}
_READ = ("train", "station", "arrival", "departure", "platform", "activity")
_COLUMNS = (
    *(replace(each, required=each.name in ("train", "station")) for each in COLUMNS if each.name in _READ),
    *_ACTUAL.values(),
)

# A time in a row, as (row, sighting).
_Timed = tuple[int, Sighting]


def read_log(
    path: Path, timetable: Timetable, network: Network, diagnostics: Diagnostics, named_at: Place
) -> Actual | None:
    """None after reporting an error."""
    table = read_table(path, _COLUMNS, diagnostics, named_at)
    if table is None:
        return None
    # Beside the actual times, the plain columns are the planned ones.
    has_both = any(table.has(name) and table.has(each.name) for name, each in _ACTUAL.items())
    for name, each in _ACTUAL.items():
        if has_both or table.has(each.name):
            table.read_as(name, each.name)
    if not (table.has("arrival") or table.has("departure")):
        diagnostics.error("the table has no column arrival or departure", Cell(table.path), "add one or both")
        return None
    cells = CallRows(table, network)
    sightings: list[Sighting] = []
    standing, skipped = [], []
    for key, rows in cells.trains.items():
        position = timetable.train_named(key)
        if position is None:
            name, names = cells.names[rows[0]], [each.name for each in timetable.trains]
            hint = suggestion(name, names, "trains", "add it to the timetable, or remove its rows")
            for row in rows:
                table.fault(row, "train", f"no train {shown(name)}", hint)
            continue
        train = timetable.trains[position]
        timed = _of_train(cells, rows, train, network, diagnostics)
        sightings += (each for _, each in timed)
        skipped += [
            (train.name, each.call)
            for row, each in timed
            if table.texts("activity")[row] and not cells.stops[row] and train.calls[each.call].stops
        ]
        for _, last in timed[-1:] if table.has("departure") else ():
            if not last.departs and train.calls[last.call].stops and last.call < len(train.calls) - 1:
                standing.append((train.name, last.call))
    table.report(diagnostics)
    if table.faulty_rows:
        return None
    as_of = max((each.time + 1 for each in sightings), default=None)
    return Actual(tuple(sightings), as_of, standing=tuple(standing), skipped=tuple(dict.fromkeys(skipped)))


def _of_train(
    cells: CallRows, rows: Sequence[int], train: Train, network: Network, diagnostics: Diagnostics
) -> list[_Timed]:
    table = cells.table
    visits: dict[int, list[int]] = defaultdict(list)
    for index, call in enumerate(train.calls):
        visits[call.station].append(index)
    middle = (train.calls[0].departure + train.calls[-1].arrival) // 2
    written: dict[tuple[int, bool], dict[int, int]] = defaultdict(dict)
    for row in rows:
        station = cells.stations[row]
        if station is None or row in table.faulty_rows:
            continue
        if station not in visits:
            message = f"{train.name} does not come to {network.stations[station].name}"
            table.fault(row, "station", message, "check the train and the station")
            continue
        times = {False: cells.arrivals[row], True: cells.departures[row]}
        if visits[station] == [len(train.calls) - 1]:
            times = {False: times[True] if times[False] is None else times[False]}
        elif visits[station] == [0] and times.pop(False) is not None and times[True] is None:
            message = f"{train.name} starts here, so its arrival is not used"
            diagnostics.warning(message, table.cell(row, "arrival"), "record it for the train that came in")
        for departs, time in times.items():
            if time is not None:
                # A log's clock starts again at midnight.
                written[station, departs].setdefault(time + max(round((middle - time) / DAY), 0) * DAY, row)
    timed = [
        each
        for (station, departs), own in written.items()
        for each in _at_calls(cells, train, visits[station], departs, own)
    ]
    timed.sort(key=lambda each: each[1][1:3])
    for (_, before), (row, after) in pairwise(timed):
        if after.time < before.time:
            message = (
                f"{train.name} goes back in time, to {clock_time(after.time)} from {clock_time(before.time)}"
            )
            table.fault(row, _column(after.departs), message, "check both times")
    return timed


def _at_calls(
    cells: CallRows, train: Train, calls: Sequence[int], departs: bool, rows: dict[int, int]
) -> Iterator[_Timed]:
    """Where a train comes to a station twice, each time goes to the nearest call that keeps their order."""
    usable = [each for each in calls if each != (len(train.calls) - 1 if departs else 0)]
    times = sorted(rows)
    if len(usable) < len(times) <= len(calls):
        # A ring's first arrival or last departure, which is no event.
        times = times[:-1] if departs else times[1:]
    for index, time in enumerate(times):
        row, later = rows[time], len(times) - index - 1
        if len(usable) <= later:
            message = f"{train.name} has another {_column(departs)} here, in row {cells.table.numbers[rows[times[-1]]]}"
            cells.table.fault(row, _column(departs), message, "keep the right one")
            return
        call = min(usable[: len(usable) - later], key=lambda each: abs(train.calls[each].departure - time))
        usable = usable[usable.index(call) + 1 :]
        yield row, Sighting(train.name, call, departs, time, cells.platforms[row])


def _column(departs: bool) -> str:
    return "departure" if departs else "arrival"

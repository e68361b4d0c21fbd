"""Reads a plan: new times and platforms for the trains of a timetable.

What rules judge is read as it is written, however wrong, so that `check` can name the rule that it breaks.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from railspec.formats.call_rows import COLUMNS, CallRows
from railspec.formats.cells import shown
from railspec.formats.table import bulk_reading, read_table
from railspec.railway.days import on_day_of
from railspec.railway.network import Network
from railspec.railway.timetable import Call, Timetable, Train
from railspec.railway.tracks import with_tracks
from railspec_dsl.diagnostics import Cell, Diagnostics, closest, name_key
from railspec_dsl.lexer import written_name

_SCENARIO_HINT = "if a scenario cancels or turns trains, name the one that the plan is for with --scenario"


@dataclass(frozen=True)
class Outline:
    """What a plan's table says of a train, besides times and platforms. An empty or unreadable cell is None.

    `tracks` are settled as in a timetable, so a run on four tracks has one unless the table lacks the column.
    """

    name: str
    stations: tuple[int | None, ...]
    services: tuple[int | None, ...]
    tracks: tuple[str | None, ...]
    turns_into: str | None
    has_turns_into: bool


@bulk_reading()
def plan_outline(path: Path, network: Network) -> dict[str, Outline]:
    """Each train of the table, under its `name_key`. Errors are left to `read_plan`."""
    table = read_table(path, COLUMNS, Diagnostics())
    if table is None:
        return {}
    cells = CallRows(table, network)
    return {
        key: Outline(
            cells.names[rows[0]],
            tuple(cells.stations[row] for row in rows),
            tuple(cells.services[row] for row in rows),
            _settled_tracks(rows, cells, network),
            cells.turns_into[rows[-1]],
            table.has("turns_into"),
        )
        for key, rows in cells.trains.items()
    }


def _settled_tracks(rows: list[int], cells: CallRows, network: Network) -> tuple[str | None, ...]:
    stations = [station for row in rows if (station := cells.stations[row]) is not None]
    if cells.table.has("track") and len(stations) == len(rows):
        calls = [
            Call(station, 0, 0, track=cells.tracks[row]) for station, row in zip(stations, rows, strict=True)
        ]
        # Raised where no section joins two rows.
        with suppress(ValueError):
            return tuple(call.track for call in with_tracks(calls, network))
    return tuple(cells.tracks[row] for row in rows)


def _unless_allowed(mend: str, allow: str) -> str:
    return f"{mend}, or name with --scenario one that permits the change: `allow {allow}`"


@bulk_reading()
def read_plan(path: Path, planned: Timetable, network: Network, diagnostics: Diagnostics) -> Timetable | None:
    """The trains and calls of `planned`, as the table has them. None after reporting an error."""
    table = read_table(path, COLUMNS, diagnostics)
    if table is None:
        return None
    cells = CallRows(table, network)
    missing = [train.name for train in planned.trains if name_key(train.name) not in cells.trains]
    for rows in cells.trains.values():
        name = cells.names[rows[0]]
        if planned.train_named(name) is None:
            hint = partial(_extra_train_hint, name, missing)
            table.fault(rows[0], "train", f"no train {shown(name)} is planned to run", hint)
    trains = [
        _train(train, cells.trains[key], cells, network)
        for train in planned.trains
        if (key := name_key(train.name)) in cells.trains
    ]
    table.report(diagnostics)
    if missing:
        names = ", ".join(missing[:10]) + (f" and {len(missing) - 10:,} more" if len(missing) > 10 else "")
        mend = (
            "add them, or name with --scenario one that cancels them, or whose `allow cancel` covers "
            "each together with the train that it turns into"
        )
        diagnostics.error(f"the plan has no rows for {names}", Cell(table.path), mend)
    return None if missing or table.faulty_rows else Timetable(tuple(trains))


def _extra_train_hint(name: str, missing: list[str]) -> str:
    match = closest(name, missing)
    return f"did you mean {match}?" if match else f"remove its rows; {_SCENARIO_HINT}"


def _train(planned: Train, rows: list[int], cells: CallRows, network: Network) -> Train:
    if not _has_planned_stations(planned, rows, cells, network):
        return planned
    as_planned = _has_planned_services(planned, rows, cells, network)
    _check_turnback(planned, rows, cells, network)
    _check_tracks(planned, rows, cells, network)
    calls = []
    previous = planned.calls[0].departure
    for call, row in zip(planned.calls, rows, strict=True):
        unreadable = row in cells.table.faulty_rows
        arrival, departure = _written_times(call, row, rows, cells)
        if arrival is None or departure is None:
            if not unreadable:
                column = "arrival" if arrival is None and row != rows[0] else "departure"
                cells.table.fault(row, column, f"the {column} is missing", "a plan gives every time")
            continue
        arrival = on_day_of(arrival, previous)
        previous = departure = on_day_of(departure, arrival)
        platform = cells.platforms[row]
        if platform is None and network.stations[call.station].all_platforms and not unreadable:
            hint = "a plan gives the platform at every station that has platforms"
            cells.table.fault(row, "platform", "the platform is missing", hint)
        if cells.table.has("activity") and cells.stops[row] not in (None, call.stops) and as_planned:
            activity = "stop at" if call.stops else "pass"
            message = f"{planned.name} is planned to {activity} {network.stations[call.station].name}"
            hint = f"write {activity.split()[0]}: stops change only with the service, as `allow rapid -> local` permits"
            cells.table.fault(row, "activity", message, hint)
        place = cells.table.cell(row)
        calls.append(
            call._replace(
                arrival=arrival, departure=departure, platform=platform, estimated=False, place=place
            )
        )
    return replace(planned, calls=tuple(calls))


def _written_times(call: Call, row: int, rows: list[int], cells: CallRows) -> tuple[int | None, int | None]:
    """One time is enough at a first call, at a last call and at a pass."""
    arrival, departure = cells.arrivals[row], cells.departures[row]
    if row == rows[0] and departure is not None:
        return departure, departure
    if row == rows[-1] and arrival is not None:
        return arrival, arrival
    if row in (rows[0], rows[-1]) or not call.stops:
        return departure if arrival is None else arrival, arrival if departure is None else departure
    return arrival, departure


def _has_planned_stations(planned: Train, rows: list[int], cells: CallRows, network: Network) -> bool:
    written = [cells.stations[row] for row in rows]
    expected = [call.station for call in planned.calls]
    if None in written or written == expected:
        return written == expected
    pairs = enumerate(zip(written, expected, strict=False))
    index = next((index for index, (one, other) in pairs if one != other), min(len(written), len(expected)))
    if index == len(expected):
        message = f"{planned.name} is planned to end at {network.stations[expected[-1]].name}"
    elif index == len(written):
        message = f"{planned.name} is planned to go on to {network.stations[expected[index]].name}"
    else:
        verb = "come next to" if index else "start at"
        message = f"{planned.name} is planned to {verb} {network.stations[expected[index]].name}"
    same_ends = written[0] == expected[0] and written[-1] == expected[-1]
    hint = "a plan has a row for every station, passed ones too" if same_ends else _SCENARIO_HINT
    cells.table.fault(rows[min(index, len(rows) - 1)], "station", message, hint)
    return False


def _has_planned_services(planned: Train, rows: list[int], cells: CallRows, network: Network) -> bool:
    """Another service has other stops, which are then no errors of their own."""
    same = True
    for row, call, expected in zip(rows, planned.calls, planned.services, strict=True):
        written = cells.services[row]
        if written is not None and written != expected:
            service, other = network.services[expected].name, network.services[written].name
            station = written_name(network.stations[call.station].name)
            hint = _unless_allowed(
                f"write {service}", f"{written_name(service)} -> {written_name(other)} at {station}"
            )
            cells.table.fault(row, "service", f"{planned.name} is planned as {service}", hint)
            same = False
    return same


def _check_turnback(planned: Train, rows: list[int], cells: CallRows, network: Network) -> None:
    written = cells.next_train(rows)
    if cells.table.has("turns_into") and name_key(written or "") != name_key(planned.turns_into or ""):
        message = f"{planned.name} is planned to turn into {planned.turns_into or 'no train'}"
        mend = f"write {planned.turns_into}" if planned.turns_into else "leave the cell empty"
        station = written_name(network.stations[planned.calls[-1].station].name)
        hint = (
            _unless_allowed(mend, f"swaps at {station}")
            + ", `allow cancel`, or a `turn` or `cancel` of its own"
        )
        cells.table.fault(rows[-1], "turns_into", message, hint)


def _check_tracks(planned: Train, rows: list[int], cells: CallRows, network: Network) -> None:
    if not cells.table.has("track"):
        return
    written = [call._replace(track=cells.tracks[row]) for call, row in zip(planned.calls, rows, strict=True)]
    for call, read, row in zip(planned.calls, with_tracks(written, network), rows, strict=True):
        if read.track != call.track and row not in cells.table.faulty_rows:
            station = network.stations[call.station].name
            message = f"{planned.name} is planned to leave {station} on the {call.track} track"
            cells.table.fault(row, "track", message, _unless_allowed(f"write {call.track}", "track changes"))

"""Reads a timetable's trains from a table, and writes a timetable or a plan as one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from railspec.formats.call_rows import COLUMNS, CallRows
from railspec.formats.small_hours import note_trains_after_midnight
from railspec.formats.table import Table, bulk_reading, read_table, table_text
from railspec.formats.train_rows import TrainReader
from railspec.railway.clock import clock_time
from railspec.railway.days import DAY
from railspec.railway.network import Network
from railspec.railway.timetable import Timetable, Train
from railspec.railway.tracks import has_four_tracks
from railspec_dsl.diagnostics import Cell, Diagnostics, Place, name_key

_PLAINLY_OTHER = re.compile(
    r"trip_id|stop_id|stop_sequence|(?:note|remark|comment)s?|備考|記事|メモ", re.IGNORECASE
)


@bulk_reading()
def read_timetable(
    path: Path,
    network: Network,
    diagnostics: Diagnostics,
    named_at: Place | None = None,
    unread_words: frozenset[str] = frozenset(),
) -> tuple[Train, ...]:
    """The trains that have no error. `join_trains` then settles their turnbacks and first platforms."""
    table = read_table(path, COLUMNS, diagnostics, named_at)
    if table is None:
        return ()
    if not table.numbers:
        diagnostics.error(
            "the table has no trains", Cell(table.path), "add a row for each call of each train"
        )
        return ()
    _note_unread_columns(table, diagnostics)
    cells = CallRows(table, network, unread_words)
    reader = TrainReader(cells, network, diagnostics)
    trains = {key: reader.train(rows) for key, rows in cells.trains.items()}
    table.report(diagnostics)
    sound = tuple(_without_turnbacks_of_faulty(trains, cells))
    if max(filter(None, {*cells.arrivals, *cells.departures}), default=0) < DAY:
        note_trains_after_midnight(sound, diagnostics)
    return sound


def service_names(path: Path) -> list[str]:
    """The services that a table names, for `with_services`. Errors are left to `read_timetable`."""
    return _names(path, "service")


def train_names(path: Path) -> list[str]:
    """The trains that a table names, those with errors too."""
    return _names(path, "train")


def timetable_csv(
    timetable: Timetable, network: Network, more: Mapping[str, Sequence[str]] | None = None
) -> str:
    """A row for each call. Estimated times stay empty, so that they are read back as estimates.

    `more` are further columns, with a cell for each call in order.
    """
    width = len(COLUMNS) if has_four_tracks(network) else len(COLUMNS) - 1
    rows = (row[:width] for train in timetable.trains for row in _rows(train, network))
    if more:
        rows = ((*row, *cells) for row, *cells in zip(rows, *more.values(), strict=True))
    return table_text([*(column.name for column in COLUMNS[:width]), *(more or ())], rows)


def _rows(train: Train, network: Network) -> Iterator[tuple[str, ...]]:
    last = len(train.calls) - 1
    for index, (call, service) in enumerate(zip(train.calls, train.services, strict=True)):
        timed = not call.estimated or index in (0, last)
        yield (
            train.name,
            network.services[service].name,
            network.stations[call.station].name,
            clock_time(call.arrival) if timed and index > 0 else "",
            clock_time(call.departure) if timed and index < last else "",
            call.platform or "",
            "stop" if call.stops else "pass",
            (train.turns_into or "") if index == last else "",
            call.track or "",
        )


def _note_unread_columns(table: Table, diagnostics: Diagnostics) -> None:
    """Under a heading of the user's own, the platforms, passes or turnbacks would be lost in silence."""
    lacking = [each for each in ("platform", "activity", "turns_into") if not table.has(each)]
    reported = {each.place for each in diagnostics.found}
    for place in table.unread if lacking else ():
        if place not in reported and not _PLAINLY_OTHER.fullmatch(place.column or ""):
            hint = f"if it gives the {' or '.join(lacking)}, head it so"
            diagnostics.note(f"the column {place.column} is not read", place, hint)


def _names(path: Path, column: str) -> list[str]:
    table = read_table(path, COLUMNS, Diagnostics())
    return [name for name in dict.fromkeys(table.texts(column)) if name] if table else []


def _without_turnbacks_of_faulty(trains: dict[str, Train | None], cells: CallRows) -> Iterator[Train]:
    """A train that is left out must not cause errors in those that it shares a unit with."""
    faulty = {key for key, train in trains.items() if train is None}
    orphans = {name_key(cells.turns_into[row] or "") for key in faulty for row in cells.trains[key]}
    for key, train in trains.items():
        if train is None:
            continue
        if name_key(train.turns_into or "") in faulty:
            train = replace(train, turns_into=None)
        if key in orphans:
            train = replace(train, calls=(train.calls[0]._replace(platform=None), *train.calls[1:]))
        yield train

"""Reads a list of journeys: a row for each origin and destination, with or without a time."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from railspec.formats.cells import CellError, read_time
from railspec.formats.demand.codes import StationCodes
from railspec.formats.demand.counts import CountReader
from railspec.formats.demand.labels import is_total
from railspec.formats.table import Column, Table, read_table
from railspec_dsl.diagnostics import Diagnostics, Place

ORIGIN = Column("origin", ("from", "origin station", "entry station", "発駅", "出発駅", "乗車駅", "入場駅"))
DESTINATION = Column(
    "destination", ("to", "destination station", "exit station", "着駅", "到着駅", "降車駅", "出場駅")
)
COLUMNS = (
    ORIGIN,
    DESTINATION,
    Column("time", ("departure time", "時刻", "出発時刻", "入場時刻", "出現時刻"), required=False),
    Column(
        "passengers",
        ("count", "trips", "journeys", "pax", "人数", "人員", "旅客数", "乗客数", "利用者数"),
        summed=True,
    ),
    Column("kind", ("passenger kind", "旅客種別", "種別", "属性", "区分"), required=False),
)


class Journey(NamedTuple):
    """Passengers as a table gives them. With no time, they are still to be spread over an interval."""

    origin: int
    destination: int
    time: int | None
    passengers: float
    kind: str = ""


def read_journeys(
    path: Path,
    separator: str,
    codes: StationCodes,
    needs_times: bool,
    diagnostics: Diagnostics,
    named_at: Place,
) -> list[Journey] | None:
    """The rows that have passengers, or None after an error."""
    table = read_table(path, COLUMNS, diagnostics, named_at)
    if table is None:
        return None
    counts = table.values(
        "passengers", CountReader(table.texts("passengers"), separator, table.path, diagnostics)
    )
    _drop_totals(table, counts, codes)
    times = table.values("time", read_time)
    for row, (cell, time) in enumerate(zip(table.texts("passengers"), times, strict=True)):
        if not cell and table.has("time") and time is not None:
            table.fault(row, "passengers", "the number of passengers is missing", "write 0 if there are none")
        elif (
            needs_times
            and table.has("time")
            and time is None
            and counts[row]
            and row not in table.faulty_rows
        ):
            hint = (
                "write one, or spread such rows over an interval: add `during 07:00..09:00` to `demand from`"
            )
            table.fault(row, "time", "the time is missing", hint)
    origins, destinations = (_stations(table, column, counts, codes) for column in ("origin", "destination"))
    table.report(diagnostics)
    rows = zip(origins, destinations, times, counts, table.texts("kind"), strict=True)
    journeys = [
        Journey(origin, destination, time, count, kind)
        for origin, destination, time, count, kind in rows
        if count and origin is not None and destination is not None
    ]
    return None if table.faulty_rows else journeys


def _drop_totals(table: Table, counts: list[float | None], codes: StationCodes) -> None:
    """A row of totals repeats the passengers of other rows."""
    for cells in map(table.texts, ("origin", "destination")):
        totals = {cell for cell in set(cells) if codes.get(cell) is None and is_total(cell)}
        for row, cell in enumerate(cells):
            if cell in totals:
                counts[row] = 0.0


def _stations(table: Table, column: str, counts: list[float | None], codes: StationCodes) -> list[int | None]:
    """A station that nobody uses need not be known."""
    cells = table.texts(column)
    known = {cell: codes.get(cell) for cell in set(cells)}
    for row, cell in enumerate(cells):
        if known[cell] is None and counts[row] != 0:
            try:
                codes.station(cell)
            except CellError as error:
                table.fault(row, column, error.message, error.hint)
    return [known[cell] for cell in cells]

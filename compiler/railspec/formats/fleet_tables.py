"""Reads and writes the tables of units, tasks and shunting."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

from railspec.formats.cells import DASHES, CellError, read_time, shown
from railspec.formats.small_hours import DepotClock
from railspec.formats.table import Column, Table, read_table, table_text
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.depots import END_OF_DAY, ShuntingRow
from railspec.railway.fleet import Fleet, Task, Unit, Working
from railspec.railway.naming import suggestion
from railspec.railway.network import Network
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import Cell, Diagnostics, Place, name_key

UNITS_FILE, SHUNTING_FILE = "units.csv", "shunting.csv"

_UNIT = Column(
    "unit", ("unit id", "unit number", "unit name", "trainset", "編成", "編成番号", "編成名", "車両")
)
_TASK_ALIASES = ("task name", "work", "job", "作業", "作業名", "作業内容", "検査", "検査種別")

UNIT_COLUMNS = (
    _UNIT,
    Column("class", ("unit class", "type", "series", "形式", "車種", "系列"), required=False),
    Column("works", ("working", "work", "train", "train or depot", "列車", "列車番号", "列番", "充当列車")),
)
TASK_COLUMNS = (
    _UNIT,
    Column("task", _TASK_ALIASES),
    Column("duration", ("takes", "length", "minutes", "所要時間", "所要時分", "作業時間")),
    Column("due", ("due by", "due time", "deadline", "期限", "完了期限"), required=False),
)
SHUNTING_COLUMNS = (
    _UNIT,
    Column("track", ("siding", "road", "番線", "線路", "留置線")),
    Column("from", ("start", "arrival", "開始", "開始時刻", "入線", "入線時刻")),
    Column("to", ("end", "until", "departure", "終了", "終了時刻", "出線", "出線時刻")),
    Column("task", _TASK_ALIASES, required=False),
)

_DURATION = re.compile(
    r"(?:([0-9]{1,3}(?:\.[0-9]{1,6})?)(?:h|hrs?|hours?|時間))?"
    r"(?:([0-9]{1,5}(?:\.[0-9]{1,6})?)(?:min|mins|minutes?|分))?(?:([0-9]{1,6})(?:s|secs?|seconds?|秒))?"
)
_DAY = 24 * 3600


def units_csv(units: Iterable[Unit]) -> str:
    rows = ((unit.name, unit.unit_class, each.name) for unit in units for each in unit.works)
    return table_text([column.name for column in UNIT_COLUMNS], rows)


def shunting_csv(rows: Iterable[ShuntingRow]) -> str:
    def cells(row: ShuntingRow) -> tuple[str, ...]:
        times = ("" if time is None else clock_time(time) for time in (row.start, row.end))
        return row.unit, row.track, *times, row.task or ""

    return table_text([column.name for column in SHUNTING_COLUMNS], map(cells, rows))


def read_units(
    path: Path,
    timetable: Timetable,
    network: Network,
    fleet: Fleet,
    diagnostics: Diagnostics,
    named_at: Place | None = None,
) -> tuple[Unit, ...]:
    """If the `fleet` has units already, the table may name only those. A unit with a faulty row is left out."""
    table = read_table(path, UNIT_COLUMNS, diagnostics, named_at)
    if table is None:
        return ()
    if not table.numbers:
        diagnostics.error("the table has no units", Cell(table.path), "add a row for each train of each unit")
    planned = {each.name: each.unit_class for each in fleet.units}
    names = table.values("unit", _one_of(planned or None, "unit"))
    classes = table.values("class", _one_of(fleet.classes or None, "class", "classes", optional=True))
    works = table.values("works", partial(_working, timetable, network, fleet))
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        if name:
            rows_of.setdefault(name, []).append(row)
    units = []
    for name, rows in rows_of.items():
        unit_class = _class_of(table, name, rows, classes, planned.get(name), bool(fleet.classes))
        own = _in_sequence(table, [(row, each) for row in rows if (each := works[row])])
        if not table.faulty_rows.intersection(rows):
            units.append(Unit(name, unit_class, own))
    table.report(diagnostics)
    return tuple(units)


def read_tasks(
    path: Path, timetable: Timetable, fleet: Fleet, diagnostics: Diagnostics, named_at: Place | None = None
) -> tuple[Task, ...]:
    table = read_table(path, TASK_COLUMNS, diagnostics, named_at)
    if table is None:
        return ()
    heading = name_key(table.cell(0, "duration").column or "").casefold() if table.numbers else ""
    columns = zip(
        table.values("unit", _one_of([each.name for each in fleet.units], "unit")),
        table.values("task", _one_of(None, "task")),
        table.values("duration", partial(_duration, in_minutes=bool(re.search(r"\bmin|\(分\)", heading)))),
        table.values("due", read_time),
        strict=True,
    )
    clock = DepotClock(timetable, fleet)
    tasks = tuple(
        Task(unit, name, duration, END_OF_DAY if due is None else clock.time(unit, due), table.cell(row))
        for row, (unit, name, duration, due) in enumerate(columns)
        if unit and name and duration is not None and row not in table.faulty_rows
    )
    table.report(diagnostics)
    return tasks


def read_shunting(
    path: Path, timetable: Timetable, fleet: Fleet, diagnostics: Diagnostics, named_at: Place | None = None
) -> tuple[ShuntingRow, ...]:
    table = read_table(path, SHUNTING_COLUMNS, diagnostics, named_at)
    if table is None:
        return ()
    columns = zip(
        table.values("unit", _one_of([each.name for each in fleet.units], "unit")),
        table.values(
            "track", _one_of([each.name for depot in fleet.depots for each in depot.tracks], "track")
        ),
        table.values("from", read_time),
        table.values("to", read_time),
        table.values("task", _one_of(None, "task", optional=True)),
        strict=True,
    )
    rows, clock = [], DepotClock(timetable, fleet)
    # Only where each unit's rows stand together does their order say which day a small hour is on.
    blocks = [unit for unit, _ in groupby(table.texts("unit"))]
    read = clock.next_time if len(blocks) == len(set(blocks)) else clock.time
    for row, (unit, track, start, end, task) in enumerate(columns):
        start, end = (read(unit, each) if each is not None else None for each in (start, end))
        if start is not None and end is not None and end < start:
            hint = f"after midnight the hours count on, as in {clock_time(end + _DAY)}"
            table.fault(row, "to", "this stay ends before it begins", hint)
        if unit and task:
            own = {name_key(each.name): each.name for each in fleet.tasks if each.unit == unit}
            if name_key(task) not in own:
                hint = suggestion(task, own.values(), "tasks", "list it in the table of `tasks from`")
                diagnostics.warning(
                    f"{unit} has no task {shown(task)}, so none is counted here",
                    table.cell(row, "task"),
                    hint,
                )
            task = own.get(name_key(task))
        if unit and track and row not in table.faulty_rows:
            rows.append(ShuntingRow(unit, track, start, end, task, place=table.cell(row)))
    table.report(diagnostics)
    return tuple(rows)


def _one_of(
    known: Iterable[str] | None, what: str, plural: str | None = None, optional: bool = False
) -> Callable[[str], str | None]:
    """Reads a name, spelled as it is known. With None for `known` any name will do, in one spelling."""
    spellings = {name_key(name): name for name in known or ()}

    def read(cell: str) -> str | None:
        key = name_key(cell)
        if key in spellings:
            return spellings[key]
        if not key or key in DASHES:
            if optional:
                return None
            raise CellError(f"the {what} is missing", f"write the {what} in every row")
        if known is None:
            return key
        otherwise = f"write a {what} that the spec has"
        hint = partial(suggestion, cell, spellings.values(), plural or f"{what}s", otherwise)
        raise CellError(f"no {what} {shown(cell)}", hint)

    return read


def _working(timetable: Timetable, network: Network, fleet: Fleet, cell: str) -> Working:
    if (train := timetable.train_named(cell)) is not None:
        return Working("train", timetable.trains[train].name, origin=timetable.trains[train].calls[0].station)
    if depot := fleet.depot_named(cell):
        return Working("depot", depot.name, origin=depot.station)
    if (station := network.station_named(cell)) is not None:
        return Working("station", network.stations[station].name)
    if not cell or name_key(cell) in DASHES:
        raise CellError(
            "the train or depot is missing", "for a spare unit, write the depot that it stands in"
        )
    names = [*(each.name for each in timetable.trains), *(each.name for each in fleet.depots)]
    hint = partial(suggestion, cell, names, "trains and depots", "write a train of the timetable, or a depot")
    if padded := [name for name in names if name.lstrip("0") == cell]:
        hint = partial(
            str, f"did you mean {padded[0]}? A spreadsheet drops leading zeros unless the column is text"
        )
    raise CellError(f"no train or depot {shown(cell)}", hint)


def _class_of(
    table: Table,
    unit: str,
    rows: Sequence[int],
    classes: Sequence[str | None],
    planned: str | None,
    needed: bool,
) -> str:
    """It is enough for one of a unit's rows to give its class."""
    own = planned if planned is not None else next(filter(None, (classes[row] for row in rows)), "")
    for row in rows:
        if classes[row] not in (None, own):
            was = f"is of class {own}" if own else "has no class"
            table.fault(row, "class", f"{unit} {was}", "a unit has one class all day")
    if needed and not own and not table.faulty_rows.intersection(rows):
        table.fault(rows[0], "class", "the class is missing", "write one that `unit class` declares")
    return own


def _in_sequence(table: Table, rows: Sequence[tuple[int, Working]]) -> tuple[Working, ...]:
    works: list[Working] = []
    for row, each in rows:
        if each.kind == "station" and len(rows) > 1:
            hint = "write only trains and depots; a station stands alone, for a unit that is there all day"
            table.fault(row, "works", f"{each.name} is a station", hint)
        elif each.kind == "depot" and works and works[-1].kind == "depot":
            if works[-1] != each:
                hint = "put the train that takes it there between the two rows"
                table.fault(row, "works", f"the unit cannot get from {works[-1].name} to {each.name}", hint)
        else:
            works.append(replace(each, place=table.cell(row)))
    return tuple(works)


def _duration(cell: str, in_minutes: bool) -> int:
    text = re.sub(r"(?<![0-9])\s+|\s+(?![0-9])", "", name_key(cell).casefold())
    if not text or text in DASHES:
        raise CellError("the duration is missing", "write one such as 45min or 1h30min")
    if re.fullmatch(r"[0-9]{1,5}(\.[0-9]{1,6})?", text):
        if not in_minutes:
            raise CellError(
                f"{text} has no unit", f"write {text}min or {text}s, or head the column `duration (min)`"
            )
        text += "min"
    if match := _DURATION.fullmatch(text):
        return round(
            sum(float(amount) * unit for amount, unit in zip(match.groups("0"), (3600, 60, 1), strict=True))
        )
    if re.fullmatch(r"[0-9]{1,2}(:[0-5][0-9]){1,2}", text) and (seconds := read_time(text)) is not None:
        if seconds < _DAY:
            return seconds
        raise CellError(f"{text} reads as {duration_text(seconds)}", "write it with a unit, as in 45min")
    raise CellError(f"{shown(cell)} is not a duration", "write one such as 45min, 1h30min or 00:45:00")

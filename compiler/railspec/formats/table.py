"""Reads and writes CSV tables, as people and spreadsheets save them."""

from __future__ import annotations

import csv
import gc
import io
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TypeVar

from railspec.formats.cells import (
    FAILED_FORMULAS,
    NOT_CALCULATED,
    CellError,
    Hint,
    protected,
    shown,
    unprotected,
)
from railspec.formats.header import Column, Header, find_header, place_columns
from railspec.formats.table_sources import table_source
from railspec_dsl.diagnostics import Cell, Diagnostic, Diagnostics, InputError, Place

__all__ = [
    "Column",
    "Table",
    "bulk_reading",
    "column_letters",
    "read_table",
    "split_rows",
    "table_text",
    "trimmed",
]

Value = TypeVar("Value")

_MESSAGES_PER_COLUMN = 50
MOST_CELLS = 100_000_000


class Table:
    """The cells under a header, by column. Rows are counted from 0, and `numbers` has a spreadsheet's.

    Faults are gathered until `report`, so that one slip in 300 rows makes one message.
    """

    def __init__(
        self, path: str, numbers: Sequence[int], cells: Mapping[str, list[str]], headings: Mapping[str, str]
    ) -> None:
        self.path = path
        self.numbers = numbers
        self.faulty_rows: set[int] = set()
        self.code_page: str | None = None
        # The headings that name no known column, where their cells hold anything.
        self.unread: list[Cell] = []
        self._cells = dict(cells)
        self._spoilt: set[tuple[int, str | None]] = set()
        self._headings = dict(headings)
        self._faults: dict[str | None, dict[str, tuple[Hint, list[int]]]] = {}

    def has(self, column: str) -> bool:
        return column in self._cells

    def read_as(self, column: str, source: str) -> None:
        """From now on `column` has the cells of `source`, or none if the table lacks that."""
        self._cells.pop(column, None)
        self._faults.pop(column, None)
        if self.has(source):
            self._cells[column], self._headings[column] = self._cells[source], self._headings[source]
        self._spoilt = {(row, column if own == source else own) for row, own in self._spoilt if own != column}
        self.faulty_rows = {row for own in self._faults.values() for _, rows in own.values() for row in rows}

    def texts(self, column: str) -> list[str]:
        """A column that the table lacks is empty."""
        return self._cells[column] if self.has(column) else [""] * len(self.numbers)

    def values(self, column: str, read: Callable[[str], Value]) -> list[Value | None]:
        """Each cell as `read` gives it. Where that raises CellError, None, and the row is faulty."""
        texts = self.texts(column)
        values: dict[str, Value] = {}
        errors: dict[str, CellError] = {}
        for text in set(texts):
            try:
                values[text] = read(text)
            except CellError as error:
                errors[text] = error
        if errors:
            for row, text in enumerate(texts):
                if text in errors:
                    self.fault(row, column, errors[text].message, errors[text].hint)
        return list(map(values.get, texts))

    def cell(self, row: int, column: str | None = None) -> Cell:
        return Cell(self.path, self.numbers[row], self._headings.get(column, column) if column else None)

    def fault(self, row: int, column: str | None, message: str, hint: Hint) -> None:
        self.faulty_rows.add(row)
        if message and (row, column) not in self._spoilt:
            self._faults.setdefault(column, {}).setdefault(message, (hint, []))[1].append(row)

    def spoil(self, row: int, column: str, error: str) -> None:
        """The cell holds a spreadsheet's error. Whatever else seems wrong with it follows from that."""
        if error == NOT_CALCULATED:
            message, hint = (
                "this formula has no saved result",
                "open the workbook in a spreadsheet, and save it",
            )
        else:
            message, hint = f"this cell holds the spreadsheet's error {error}", "mend its formula"
        self.fault(row, column, message, hint)
        self._spoilt.add((row, column))

    def report(self, diagnostics: Diagnostics) -> None:
        """Hands over the faults found so far, in the order of their rows."""
        found: list[tuple[int, Diagnostic]] = []
        for column, by_message in self._faults.items():
            faults = sorted(by_message.items(), key=lambda fault: min(fault[1][1]))
            for message, (hint, rows) in faults[:_MESSAGES_PER_COLUMN]:
                found.append(self._diagnostic(rows, column, message, hint))
            if rest := [row for _, (_, rows) in faults[_MESSAGES_PER_COLUMN:] for row in rows]:
                hint = "mend the errors above first: these may have the same cause"
                found.append(self._diagnostic(rest, column, "there are more errors here", hint))
        diagnostics.add(*(diagnostic for _, diagnostic in sorted(found, key=lambda each: each[0])))
        self._faults.clear()

    def _diagnostic(
        self, rows: list[int], column: str | None, message: str, hint: Hint
    ) -> tuple[int, Diagnostic]:
        first, *others = sorted(set(rows))
        listed = ", ".join(str(self.numbers[row]) for row in others[:3])
        if len(others) > 3:
            message += f" (also in {len(others):,} other rows: {listed}, …)"
        elif others:
            message += f" (also in row{'s' if len(others) > 1 else ''} {listed})"
        advice = hint if isinstance(hint, str) else hint()
        if self.code_page and column and not self.texts(column)[first].isascii():
            advice += f" (the file was read as {self.code_page}; if this looks garbled, save it as UTF-8)"
        return first, Diagnostic(message, self.cell(first, column), advice)


@contextmanager
def bulk_reading() -> Iterator[None]:
    """Pauses the garbage collector, which would search a long table's rows for cycles again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@bulk_reading()
def read_table(
    path: Path, columns: Sequence[Column], diagnostics: Diagnostics, named_at: Place | None = None
) -> Table | None:
    """None after reporting why there is no table. Otherwise call its `report` once the cells are read."""
    try:
        text, name, code_page = table_source(path, columns, diagnostics, named_at)
        header = find_header(text, columns)
        if header is None:
            problem = "the table has no header row" if text.strip() else "the file is empty"
            names = ",".join(column.name for column in columns)
            hint = f"begin it with the row {names}, and put commas, semicolons or tabs between cells"
            raise InputError([Diagnostic(problem, Cell(name), hint)])
        positions = place_columns(header, columns, name, diagnostics)
        rows = split_rows(text, header, name)
    except InputError as error:
        diagnostics.add(*error.diagnostics)
        return None
    if positions is None:
        return None
    _warn_of_unread_cells(rows, header, len(positions), name, diagnostics)
    table = _table(rows, header, positions, name)
    table.code_page = code_page
    table.unread = [
        Cell(name, header.row, shown(heading))
        for position, heading in enumerate(header.headings)
        if heading
        and position not in positions.values()
        and any(row[position].strip() for row in rows[header.row :] if position < len(row))
    ]
    return table


def table_text(headings: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    """CSV with no string that a spreadsheet runs, and that `read_table` reads back unchanged."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(headings)
    safe = cache(protected)
    writer.writerows([safe(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    text = buffer.getvalue()
    # Without the mark, Excel reads the file in the computer's own code page.
    return text if text.isascii() else "\ufeff" + text


def split_rows(text: str, header: Header, path: str) -> list[list[str]]:
    """All rows. A stray quote would swallow the rows after it, so a cell of several lines must look meant."""
    text = text.removesuffix("\n") + "\n"
    rows, well_formed = _csv_rows(text, header.separator, strict=True)
    complete = True
    if not well_formed:
        rows, complete = _csv_rows(text, header.separator, strict=False)
    if len(rows) * max(map(len, rows), default=0) > MOST_CELLS:
        message = f"the table's rows times its columns come to more than {MOST_CELLS:,} cells"
        raise InputError(
            [Diagnostic(message, Cell(path), "remove the empty ones, and any that are not needed")]
        )
    hint = 'close the quote, or write a quote inside a quoted cell as ""'
    if len(rows) < text.count("\n") or not well_formed:
        for number, row in enumerate(rows[header.row :], header.row + 1):
            for position, cell in enumerate(row):
                holds_a_row = cell.count(header.separator) >= len(header.headings) - 1
                if "\n" in cell and (holds_a_row or not well_formed):
                    place = Cell(path, number, _column_label(header, position))
                    raise InputError([Diagnostic("a quote opens this cell and is not closed", place, hint)])
    if not complete:
        message = "a cell in this row is too long, or its quote is not closed"
        raise InputError([Diagnostic(message, Cell(path, len(rows) + 1), hint)])
    return rows


def _csv_rows(text: str, separator: str, *, strict: bool) -> tuple[list[list[str]], bool]:
    """The rows up to the first that cannot be split, and whether that is all of them."""
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict))
    except csv.Error:
        return rows, False
    return rows, True


def _table(rows: list[list[str]], header: Header, positions: Mapping[str, int], path: str) -> Table:
    width = len(header.headings)
    first, needed = min(positions.values()), max(positions.values()) + 1
    body: list[list[str]] = []
    numbers, overlong = [], []
    for number, row in enumerate(rows[header.row :], header.row + 1):
        if not row:
            continue
        if len(row) < needed:
            row += [""] * (needed - len(row))
        lead = row[first].strip()
        if (not lead or lead == header.headings[first] or lead[0] == "#") and _is_filler(
            row, header, positions
        ):
            continue
        if len(row) > width and "".join(row[width:]).strip():
            overlong.append(len(body))
        numbers.append(number)
        body.append(row)
    trim = cache(trimmed)
    written = list(zip(*body, strict=False)) or [()] * width
    cells = {name: list(map(trim, written[position])) for name, position in positions.items()}
    headings = {name: shown(header.headings[position]) for name, position in positions.items()}
    table = Table(path, numbers, cells, headings)
    for name, position in positions.items():
        if not FAILED_FORMULAS.isdisjoint(written[position]):
            for index, cell in enumerate(written[position]):
                if cell in FAILED_FORMULAS:
                    table.spoil(index, name, cell)
    for index in overlong:
        hint = "put a cell that holds the separator in double quotes, or give the last column a heading"
        table.fault(index, None, f"this row has more cells than the header's {width}", hint)
    return table


def _is_filler(row: list[str], header: Header, positions: Mapping[str, int]) -> bool:
    """An empty row, a remark, or the header again, as where two files were joined."""
    cells = [row[position].strip() for position in positions.values()]
    if not any(cells):
        return not "".join(row[len(header.headings) :]).strip()
    if cells[0].startswith("#") and cells[0] not in FAILED_FORMULAS and not any(cells[1:]):
        return True
    return cells == [header.headings[position] for position in positions.values()]


def trimmed(cell: str) -> str:
    return unprotected(cell.strip().strip("\u200b").strip())


def _warn_of_unread_cells(
    rows: list[list[str]], header: Header, columns_read: int, path: str, diagnostics: Diagnostics
) -> None:
    for number, row in enumerate(rows[: header.row - 1], 1):
        if sum(bool(cell.strip()) for cell in row) > max(columns_read // 2, 2):
            hint = f"if it is not a title, move it below row {header.row}"
            diagnostics.warning("this row is above the header, and is not read", Cell(path, number), hint)
    unheaded = [position for position, heading in enumerate(header.headings) if not heading]
    filled = {
        position
        for row in (rows[header.row :] if unheaded else ())
        for position in unheaded[: bisect_left(unheaded, len(row))]
        if row[position].strip()
    }
    for position in sorted(filled):
        place = Cell(path, header.row, _column_label(header, position))
        diagnostics.warning("this column has no heading, and is not read", place, "give it a heading")


def _column_label(header: Header, position: int) -> str:
    """A column's heading, or else its letters in a spreadsheet."""
    if position < len(header.headings) and header.headings[position]:
        return shown(header.headings[position])
    return column_letters(position)


def column_letters(position: int) -> str:
    letters = ""
    while position >= 0:
        letters = chr(ord("A") + position % 26) + letters
        position = position // 26 - 1
    return letters

"""Reads the rows of a feed's table that matter. A large feed is mostly buses and other days."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Container, Iterator, Sequence

from railspec.formats.cells import CellError, shown
from railspec.formats.gtfs.archive import Archive
from railspec.formats.header import Column, Header, find_header
from railspec.formats.table import Table
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError, closest, name_key


def read_rows(
    archive: Archive,
    name: str,
    required: Sequence[str],
    optional: Sequence[str] = (),
    only: Container[str] | None = None,
) -> Table:
    """`only` chooses rows by the first required column. A file that is absent or empty has no rows."""
    path = archive.label(name)
    text = archive.text(name) if archive.has(name) else ""
    text = re.sub(r'\A"?sep=."?\n', "", text, flags=re.IGNORECASE)
    if not text or text.isspace():
        return Table(path, [], {}, {})
    header = find_header(text, [Column(each) for each in (*required, *optional)])
    if header is None:
        hint = f"begin it with a row of headings, such as {','.join(required)}"
        raise InputError([Diagnostic("the table has no header row", Cell(path), hint)])
    positions = _positions(header, required, optional, path)
    key, width = positions[required[0]], len(header.headings)
    numbers, rows = [], []
    for number, row in _body(text, header, path):
        lead = row[key].strip() if key < len(row) else ""
        if only is not None and lead and lead not in only:
            continue
        if "".join(row).strip() and [cell.strip() for cell in row] != list(header.headings):
            numbers.append(number)
            rows.append(row + [""] * (width - len(row)))
    cells = {column: [row[position].strip() for row in rows] for column, position in positions.items()}
    table = Table(path, numbers, cells, {})
    for index, row in enumerate(rows):
        if "".join(row[width:]).strip():
            hint = "put a cell that holds the separator in double quotes"
            table.fault(index, None, f"this row has more cells than the header's {width}", hint)
        elif not cells[required[0]][index]:
            table.fault(index, required[0], f"the {required[0]} is missing", "write it, or remove the row")
    return table


def first_rows(table: Table, column: str, details: Sequence[str]) -> dict[str, int]:
    """The row of each id. A second row for an id is at fault if it differs in the columns `details`."""
    rows: dict[str, int] = {}
    columns = [table.texts(each) for each in details]
    for row, key in enumerate(table.texts(column)):
        first = rows.setdefault(key, row)
        if key and first != row and any(cells[first] != cells[row] for cells in columns):
            message = f"{shown(key)} is the {column} of row {table.numbers[first]} too"
            table.fault(row, column, message, "give each row an id of its own")
    rows.pop("", None)
    return rows


def whole_number(cell: str) -> int:
    """`2.0` is how a data frame saves 2."""
    if match := re.fullmatch(r"([0-9]{1,18})(?:[.,]0|\.00)?", name_key(cell)):
        return int(match[1])
    raise CellError(
        f"{shown(cell)} is not a whole number" if cell else "the number is missing", "write digits"
    )


def decimal(cell: str) -> float | None:
    if not cell:
        return None
    try:
        value = float(name_key(cell).replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise CellError(f"{shown(cell)} is not a number", "write one such as 35.681")
    return value


def _positions(header: Header, required: Sequence[str], optional: Sequence[str], path: str) -> dict[str, int]:
    headings = [_heading_key(each) for each in header.headings]
    wanted = {column: _heading_key(column) for column in (*required, *optional)}
    others = [each for each in header.headings if _heading_key(each) not in wanted.values()]
    errors = []
    for column, key in wanted.items():
        if headings.count(key) > 1:
            errors.append((f"the table has two columns {column}", "remove one"))
        elif key not in headings and column in required:
            slip = closest(column, others)
            errors.append(
                (f"the table has no column {column}", f"is it {shown(slip)}?" if slip else "add it")
            )
    if errors:
        raise InputError([Diagnostic(message, Cell(path, header.row), hint) for message, hint in errors])
    return {column: headings.index(key) for column, key in wanted.items() if key in headings}


def _heading_key(heading: str) -> str:
    return re.sub(r"[\W_]", "", name_key(heading).casefold())


def _body(text: str, header: Header, path: str) -> Iterator[tuple[int, list[str]]]:
    """The rows under the header. A quote that is never closed would swallow rows, and is refused."""
    # StringIO would hold four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True)
    number = lines_read = 0
    try:
        for row in reader:
            if reader.line_num > lines_read + 1 and any(_holds_a_row(cell, header) for cell in row):
                raise csv.Error
            number, lines_read = number + 1, reader.line_num
            if number > header.row:
                yield number, row
    except csv.Error:
        message = "a quote opens a cell in this row and is not closed"
        hint = 'close the quote, or write a quote inside a quoted cell as ""'
        raise InputError([Diagnostic(message, Cell(path, number + 1), hint)]) from None


def _holds_a_row(cell: str, header: Header) -> bool:
    return "\n" in cell and cell.count(header.separator) >= len(header.headings) - 1

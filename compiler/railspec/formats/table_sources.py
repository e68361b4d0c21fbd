"""Finds a table's rows: in a text file, or in the right sheet of a workbook."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from railspec.formats.header import ROWS_SEARCHED, Column, columns_named, find_header
from railspec.formats.text import decode, encoding_of, read_bytes
from railspec.formats.workbook import Workbook, file_of, is_workbook, sheet_of
from railspec_dsl.diagnostics import Cell, Diagnostic, Diagnostics, InputError, Place, name_key

# Excel obeys this line and does not show it, so it is no row.
_SEPARATOR_LINE = re.compile(r'"?sep=."?\n', re.IGNORECASE)
_CODE_PAGES = {"cp932": "Shift_JIS", "cp1252": "Windows-1252"}
# One command may read a table several times, and several tables from one workbook.
_workbook = lru_cache(maxsize=1)(Workbook)


class TableSource(NamedTuple):
    """The rows as CSV, and how messages name them. A `code_page` was guessed."""

    text: str
    name: str
    code_page: str | None = None


def table_source(
    path: Path, columns: Sequence[Column], diagnostics: Diagnostics, named_at: Place | None = None
) -> TableSource:
    """Raises InputError. The `columns` tell which sheet is meant, where the path names none."""
    file, wanted = file_of(path), sheet_of(path)
    data = read_bytes(file, named_at)
    if not is_workbook(data):
        text = decode(data, str(file))
        if wanted is not None:
            raise InputError(
                [Diagnostic(f"{file} is text, and has no sheets", named_at, f"remove #{wanted}")]
            )
        rows = text[line.end() :] if (line := _SEPARATOR_LINE.match(text)) else text
        return TableSource(
            rows, str(path), None if text.isascii() else _CODE_PAGES.get(encoding_of(data, str(file)))
        )
    book, place = _workbook(data, str(file)), named_at or Cell(str(file))
    if wanted is None:
        sheet = _sheet_with(book, columns, file, place, diagnostics)
    else:
        sheet = _sheet_named(book, wanted, file, place)
    text = book.text(sheet, not any(column.summed for column in columns))
    return TableSource(text, f"{file}#{sheet}" if len(book.sheets) > 1 else str(file))


def _sheet_named(book: Workbook, wanted: str, file: Path, place: Place) -> str:
    for same in (str, lambda name: name_key(name).strip().casefold()):
        if found := [each for each in book.sheets if same(each) == same(wanted)]:
            return found[0]
    raise InputError(
        [Diagnostic(f"{file.name} has no sheet {wanted}", place, f"it has {', '.join(book.sheets)}")]
    )


def _sheet_with(
    book: Workbook, columns: Sequence[Column], file: Path, place: Place, diagnostics: Diagnostics
) -> str:
    """The only visible sheet that has the columns, or else the only one that has anything."""
    required = [column for column in columns if column.required]
    named = {}
    for sheet in book.visible:
        if (top := book.top(sheet, ROWS_SEARCHED)).strip():
            named[sheet] = columns_named(header, required) if (header := find_header(top, columns)) else 0
    fitting = [sheet for sheet, count in named.items() if count == len(required)]
    near = [sheet for sheet, count in named.items() if count == len(required) - 1 > 1]
    first, *others = fitting or list(named) or book.sheets[:1]
    if others:
        problem = (
            "could each be the table"
            if fitting
            else f"lack the columns {', '.join(each.name for each in required)}"
        )
        message = f"the sheets {', '.join((first, *others))} of {file.name} {problem}"
        example = (fitting or near or [first])[0]
        hint = f'name the sheet, as in "{file.name}#{example}"; each one needs its own statement'
        raise InputError([Diagnostic(message, place, hint)])
    for sheet in near if fitting else ():
        message = f"the sheet {first} of {file.name} is read, and not {sheet}, which lacks one of the columns"
        diagnostics.warning(message, place, f'if that is meant, write "{file.name}#{first}"')
    return first

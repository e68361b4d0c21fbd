"""Finds a table's separator and header row, and which column is which."""

from __future__ import annotations

import csv
import difflib
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from railspec.formats.cells import shown
from railspec_dsl.diagnostics import Cell, Diagnostics, name_key

SEPARATORS = ",;\t|"
ROWS_SEARCHED = 100
_HEADINGS_COMPARED = 200
_UNLIKE, _SIMILAR, _SLIP = range(3)


@dataclass(frozen=True)
class Column:
    """`aliases` are its other headings. Case, spaces, punctuation and a note in brackets never matter."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    # Its numbers add up, so a merged cell must not count twice.
    summed: bool = False


@dataclass(frozen=True)
class Header:
    separator: str
    row: int
    headings: tuple[str, ...]


def find_header(text: str, columns: Sequence[Column]) -> Header | None:
    """The first of the rows that name the most columns. What stands above it is a title."""
    known = _by_heading(columns)
    best, most = None, 0
    for separator in SEPARATORS:
        rows = csv.reader(io.StringIO(text[:100_000]), delimiter=separator, skipinitialspace=True)
        with suppress(csv.Error):
            for number, row in enumerate(islice(rows, ROWS_SEARCHED), 1):
                named = len({known[key] for key in map(_heading_key, row) if key in known})
                if named > most:
                    best, most = Header(separator, number, tuple(cell.strip() for cell in row)), named
                if named == len(columns):
                    return best
    return best


def columns_named(header: Header, columns: Sequence[Column]) -> int:
    known = _by_heading(columns)
    return len({known[key] for key in map(_heading_key, header.headings) if key in known})


def place_columns(
    header: Header, columns: Sequence[Column], path: str, diagnostics: Diagnostics
) -> dict[str, int] | None:
    """The position of each column that the table has, or None after reporting why that is unclear."""
    known = _by_heading(columns)
    positions: dict[str, int] = {}
    others = []
    found = Diagnostics()
    for position, heading in enumerate(header.headings):
        column = known.get(_heading_key(heading))
        if column is None:
            others.append(heading)
        elif (first := positions.setdefault(column.name, position)) != position:
            found.error(
                f"{shown(header.headings[first])} and {shown(heading)} both give the {column.name}",
                Cell(path, header.row, shown(heading)),
                "remove one, or give it another heading",
            )
    others = list(dict.fromkeys(others))[:_HEADINGS_COMPARED]
    for column in columns:
        _report_likeness(column, column.name in positions, others, Cell(path, header.row), found)
    diagnostics.add(*found.found)
    return None if found.errors else positions


def _report_likeness(
    column: Column, present: bool, others: Sequence[str], header: Cell, diagnostics: Diagnostics
) -> None:
    """A misspelt heading must not pass for an extra column, or its cells would be lost."""
    likeness, heading = max(
        ((_likeness(each, column), shown(each)) for each in others), default=(_UNLIKE, "")
    )
    place = Cell(header.path, header.row, heading)
    if present:
        if likeness == _SLIP:
            hint = (
                f"only one column gives the {column.name}: move its cells there, or give it another heading"
            )
            diagnostics.warning(f"the column {heading} is not read", place, hint)
    elif likeness == _SLIP or (likeness and column.required):
        hint = f"did you mean {column.name}?"
        if not column.required:
            hint += " If not, give it a heading less like that"
        diagnostics.error(f"{heading} is not a known column", place, hint)
    elif column.required:
        diagnostics.error(f"the table has no column {column.name}", header, "add it to the header row")
    elif likeness:
        hint = f"if it gives the {column.name}, head it {column.name}"
        diagnostics.warning(f"the column {heading} is not read", place, hint)


def _likeness(heading: str, column: Column) -> int:
    key = _heading_key(heading)
    likeness = _UNLIKE
    for known in map(_heading_key, (column.name, *column.aliases)):
        ratio = difflib.SequenceMatcher(None, key, known).ratio()
        if ratio >= 0.8 and abs(len(key) - len(known)) <= 1:
            return _SLIP
        if ratio >= 0.75 or (len(known) > 1 and known in key) or (len(key) > 3 and key in known):
            likeness = _SIMILAR
    return likeness


def _by_heading(columns: Sequence[Column]) -> dict[str, Column]:
    return {_heading_key(heading): column for column in columns for heading in (column.name, *column.aliases)}


def _heading_key(heading: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name_key(heading[:200]).casefold())

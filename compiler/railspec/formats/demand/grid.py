"""Finds a matrix among the cells of a file: its header row, and the column that labels its rows."""

from __future__ import annotations

import csv
import io
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from railspec.formats.demand.codes import StationCodes
from railspec.formats.header import SEPARATORS, Header
from railspec.formats.table import split_rows, trimmed
from railspec_dsl.diagnostics import name_key

_ROWS_SEARCHED = 30
_COLUMNS_SEARCHED = 4
_SAMPLE = 500_000


@dataclass(frozen=True)
class Grid:
    """All the cells, in rows of one length. `header` and `label_column` count from 0."""

    rows: list[list[str]]
    separator: str
    header: int
    label_column: int


def find_grid(text: str, codes: StationCodes, path: str) -> Grid | None:
    """The row and the column that name the most stations. A name that both have counts, known or not."""
    best, most = None, 2
    for separator in SEPARATORS:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(csv.reader(io.StringIO(text[:_SAMPLE]), delimiter=separator, skipinitialspace=True))
        for column in range(_COLUMNS_SEARCHED):
            labels = [_key(row[column]) if column < len(row) else "" for row in rows]
            for number, row in enumerate(rows[:_ROWS_SEARCHED]):
                if number < len(rows) - 1 and codes.get(labels[number]) is None:
                    score = _score(set(map(_key, row[column + 1 :])), set(labels[number + 1 :]), codes)
                    if score > most:
                        best, most = (Header(separator, number + 1, tuple(row)), column), score
    if best is None:
        return None
    header, column = best
    rows = split_rows(text, header, path)
    width, trim = max(map(len, rows)), cache(trimmed)
    cells = [[*map(trim, row), *[""] * (width - len(row))] for row in rows]
    return Grid(cells, header.separator, header.row - 1, column)


def _score(across: set[str], down: set[str], codes: StationCodes) -> int:
    """Counts that happen to be equal must not pass for labels, so an unknown number is worth nothing."""
    shared = {name for name in across & down if any(map(str.isalpha, name))}
    found = [sum(name in shared or codes.get(name) is not None for name in names) for names in (across, down)]
    return sum(found) if all(found) else 0


def _key(cell: str) -> str:
    return name_key(trimmed(cell))

"""Reads an origin-destination matrix as a spreadsheet exports it, and checks it against its own totals."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec.formats.cells import CellError, shown
from railspec.formats.demand.codes import StationCodes
from railspec.formats.demand.counts import CountReader, count_text
from railspec.formats.demand.grid import Grid
from railspec.formats.demand.journeys import Journey
from railspec.formats.demand.labels import OTHER_SIDE, Side, is_total, row_sides, side_named
from railspec.formats.table import Table, column_letters
from railspec_dsl.diagnostics import Cell, Diagnostics, name_key

_MOST_ERRORS = 50
# A letter at the start or two in a row: `12人` and `1E+02` have neither.
_WORD = re.compile(r"^[^\W\d]|[^\W\d]{2}")


class _Label(NamedTuple):
    text: str
    place: Cell
    total: bool


def read_matrix(
    grid: Grid, path: str, codes: StationCodes, stated: Side | None, diagnostics: Diagnostics
) -> list[Journey] | None:
    """The cells that have passengers, or None after an error. `stated` is what the spec says the rows are."""
    head = grid.rows[grid.header]
    # A header comes again where a long table was printed in pages.
    body = [n for n in range(grid.header + 1, len(grid.rows)) if grid.rows[n] != head]
    positions = [
        position
        for position in range(grid.label_column + 1, len(head))
        if codes.get(head[position]) is not None or not _is_remarks([grid.rows[n][position] for n in body])
    ] or [grid.label_column + 1]

    def label(row: int, position: int) -> _Label:
        text = grid.rows[row][position]
        place = Cell(path, row + 1, column_letters(position))
        return _Label(text, place, codes.get(text) is None and is_total(text))

    rows = [label(number, grid.label_column) for number in body]
    columns = [label(grid.header, position) for position in positions]
    found = Diagnostics()
    cells = {column_letters(p): [grid.rows[number][p] for number in body] for p in positions}
    table = Table(path, [number + 1 for number in body], cells, {})
    read = CountReader((cell for column in cells.values() for cell in column), grid.separator, path, found)
    counts = np.nan_to_num(np.array([table.values(name, read) for name in cells], dtype=np.float64).T)
    _report_some(table, found)
    if not found.errors:
        rows, columns = _with_bare_totals(rows, columns, counts), _with_bare_totals(columns, rows, counts.T)
        _check_totals(rows, columns, counts, "row", found)
        _check_totals(columns, rows, counts.T, "column", found)
    side = _rows_are(list(_clues(grid, rows, columns, counts)), stated, Cell(path), found)
    counts *= np.outer([not each.total for each in rows], [not each.total for each in columns])
    down, across = _stations(rows, counts, codes, found), _stations(columns, counts.T, codes, found)
    if side == "destinations":
        down, across, counts = across, down, counts.T
    _add_some(found, diagnostics)
    pairs = [(down[one], across[other], float(counts[one, other])) for one, other in np.argwhere(counts)]
    journeys = [Journey(a, b, None, count) for a, b, count in pairs if a is not None and b is not None]
    return None if found.errors or len(journeys) < len(pairs) else journeys


def _is_remarks(cells: list[str]) -> bool:
    """A column of words alone, such as the stations' names beside their codes."""
    written = [cell for cell in cells if cell]
    return bool(written) and all(_WORD.search(cell) for cell in written)


def _report_some(table: Table, diagnostics: Diagnostics) -> None:
    """A table groups its faults by column, and a matrix has many columns."""
    found = Diagnostics()
    table.report(found)
    _add_some(found, diagnostics)


def _add_some(found: Diagnostics, diagnostics: Diagnostics) -> None:
    kept = [each for each in found.found if each.severity != "error"]
    diagnostics.add(*kept, *found.errors[:_MOST_ERRORS])
    if rest := found.errors[_MOST_ERRORS:]:
        hint = "mend the errors above first: these may have the same cause"
        diagnostics.error("there are more errors from here on", rest[0].place, hint)


def _stations(
    labels: list[_Label], counts: NDArray[np.float64], codes: StationCodes, diagnostics: Diagnostics
) -> list[int | None]:
    """A label with no passengers need not be a station: it may be a closed one, or a footnote."""
    stations: list[int | None] = [None] * len(labels)
    seen: dict[str, _Label] = {}
    for index in np.flatnonzero(counts.any(axis=1)):
        label = labels[index]
        try:
            stations[index] = codes.station(label.text)
        except CellError as error:
            if error.message:
                hint = error.hint if isinstance(error.hint, str) else error.hint()
                diagnostics.error(error.message, label.place, hint)
            continue
        if (first := seen.setdefault(name_key(label.text), label)) is not label:
            message = f"{shown(label.text)} is already in row {first.place.row}, column {first.place.column}"
            diagnostics.error(message, label.place, "name each station once, and keep one matrix in a file")
    return stations


def _with_bare_totals(lines: list[_Label], across: list[_Label], counts: NDArray[np.float64]) -> list[_Label]:
    """A last line with no label holds totals if it adds up those before it."""
    used = np.flatnonzero(counts.any(axis=1))
    if len(used) < 2 or lines[used[-1]].text:
        return lines
    parts = counts[[index for index in used[:-1] if not lines[index].total]]
    named = [bool(each.text) and not each.total for each in across]
    if _differ(parts.T, counts[used[-1]])[named].any():
        return lines
    return [each._replace(total=True) if index == used[-1] else each for index, each in enumerate(lines)]


def _differ(parts: NDArray[np.float64], totals: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Published cells are often rounded averages, so each may be off by a half."""
    differing: NDArray[np.bool_] = np.abs(parts.sum(axis=1) - totals) > (parts.shape[1] + 1) / 2
    return differing


def _check_totals(
    lines: list[_Label],
    across: list[_Label],
    counts: NDArray[np.float64],
    word: str,
    diagnostics: Diagnostics,
) -> None:
    parts = counts[:, [not each.total for each in across]]
    for position in (index for index, each in enumerate(across) if each.total and counts[:, index].any()):
        totals = counts[:, position]
        wrong = np.flatnonzero(_differ(parts, totals) & (totals > 0))
        if len(wrong):
            line, others = lines[wrong[0]], len(wrong) - 1
            message = (
                f"this {word} adds up to {count_text(parts[wrong[0]].sum())}, "
                f"but its total is given as {count_text(totals[wrong[0]])}"
            ) + (f" ({others:,} more {word}{'s differ' if others > 1 else ' differs'})" if others else "")
            hint = "the cells are used, not the totals: check that none is missing or mistyped"
            diagnostics.warning(message, line.place, hint)


def _clues(
    grid: Grid, rows: list[_Label], columns: list[_Label], counts: NDArray[np.float64]
) -> Iterator[tuple[Side, str]]:
    """What the rows are, by each label that says so. A column of exits adds up rows that are exits."""
    above = [*grid.rows[: grid.header], grid.rows[grid.header][: grid.label_column + 1]]
    if rows[0].total and (side := side_named(rows[0].text)) and not counts[0].any():
        # A pivot table names its rows on a line of their own, under the name of its columns.
        yield side, rows[0].text
        return
    yield from row_sides(above, grid.label_column)
    for label, column in zip(columns, counts.T, strict=True):
        if label.total and (side := side_named(label.text)) and column.any():
            yield side, label.text
    for label, row in zip(rows, counts, strict=True):
        if label.total and (side := side_named(label.text)) and row.any():
            yield OTHER_SIDE[side], label.text


def _rows_are(
    clues: list[tuple[Side, str]], stated: Side | None, file: Cell, diagnostics: Diagnostics
) -> Side:
    said = {side: shown(label) for side, label in reversed(clues)}
    if stated:
        if list(said) == [OTHER_SIDE[stated]]:
            message = (
                f"the spec says that rows are {stated}, but the label `{said[OTHER_SIDE[stated]]}` does not"
            )
            diagnostics.warning(message, file, "the spec is followed: check that it is right")
        return stated
    if len(said) > 1:
        message = f"by `{said['origins']}` the rows are origins, but by `{said['destinations']}` destinations"
        diagnostics.error(message, file, "add `rows are origins` or `rows are destinations` to `demand from`")
        return "origins"
    side: Side = next(iter(said), "origins")
    reason = f"from the label `{said[side]}`" if said else "as no label says which they are"
    hint = f"add `rows are {side}` to `demand from` to confirm it, or else `rows are {OTHER_SIDE[side]}`"
    diagnostics.note(f"the rows are taken to be {side}, {reason}", file, hint)
    return side

"""What any table holds, whatever its layout."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path

from railspec.formats.cells import CellError, read_time
from railspec.formats.header import SEPARATORS, Column, Header
from railspec.formats.table import split_rows, trimmed
from railspec.formats.table_sources import table_source
from railspec.formats.text import read_bytes
from railspec.formats.workbook import file_of
from railspec_dsl.diagnostics import Diagnostics, InputError, name_key

# The rows of one train, crew or unit stand in order. Other rows may stand anywhere.
_OWNERS = ("crew", "unit", "train")


def fingerprint(path: Path) -> str:
    """Equal for tables that differ only in encoding, separators, spaces, or the order of columns and owners."""
    if path.is_dir():
        content = repr([(each.name, fingerprint(each)) for each in sorted(path.glob("*.csv"))]).encode()
    elif not file_of(path).is_file():
        return "missing"
    else:
        try:
            content = repr(_records(path)).encode()
        except InputError:
            content = read_bytes(file_of(path))
    return hashlib.sha256(content).hexdigest()


def _records(path: Path) -> list[list[tuple[str, int, str]]]:
    text = table_source(path, [Column(each, required=False) for each in _OWNERS], Diagnostics()).text
    separator = max(SEPARATORS, key=text.partition("\n")[0].count)
    headings, *rows = split_rows(
        text, Header(separator, 1, tuple(text.partition("\n")[0].split(separator))), str(path)
    )
    names = [name_key(trimmed(each)).casefold() for each in headings]
    names += [""] * (max(map(len, rows), default=0) - len(names))
    # Equal headings are told apart by their order.
    columns = [(name, names[:position].count(name)) for position, name in enumerate(names)]
    records = [
        sorted((*column, value) for column, value in zip(columns, map(_value, row), strict=False) if value)
        for row in rows
    ]
    owner = next((each for each in _OWNERS if each in names), None)
    records.sort(key=lambda record: [cell for cell in record if cell[0] == owner])
    return list(filter(None, records)) or [[(*each, "") for each in sorted(columns)]]


def _value(cell: str) -> str:
    cell = name_key(trimmed(cell))
    with suppress(CellError):
        if ":" in cell:
            return f"{read_time(cell)}s"
    return cell

"""Reads the sheets of an Excel workbook."""

from __future__ import annotations

import re
from pathlib import Path

_WITH_SHEET = re.compile(r"(.*\.xls[xm])#(.+)", re.IGNORECASE)


def file_of(path: Path) -> Path:
    """`book.xlsx#Down` is a sheet of the file `book.xlsx`."""
    named = _WITH_SHEET.fullmatch(path.name)
    return path.with_name(named[1]) if named else path

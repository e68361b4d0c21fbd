"""Reads the sheets of an Excel workbook as CSV, so that one reader serves for both."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from railspec.formats.cells import NOT_CALCULATED
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError

LARGEST_UNPACKED = 256 * 2**20
# Real sheets unpack to about ten times their size.
_MOST_SWELLING, _NEVER_SWOLLEN = 200, 16 * 2**20
MOST_CELLS = 20_000_000
_MOST_ROWS = 2**20

_WITH_SHEET = re.compile(r"(.*\.xls[xm])#(.+)", re.IGNORECASE)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def file_of(path: Path) -> Path:
    """`book.xlsx#Down` is a sheet of the file `book.xlsx`."""
    named = _WITH_SHEET.fullmatch(path.name)
    return path.with_name(named[1]) if named else path


def sheet_of(path: Path) -> str | None:
    named = _WITH_SHEET.fullmatch(path.name)
    return named[2] if named else None


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


class Workbook:
    """Nothing in it is run: a formula counts as the result that was saved with it. `name` is for messages."""

    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._name = data, name
        with self._reading():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
            # zipfile stops at the size that the zip declares, so a false one cannot get round this.
            unpacked = sum(each.file_size for each in self._zip.infolist())
            if unpacked > max(_MOST_SWELLING * len(data), _NEVER_SWOLLEN):
                raise self._too_large(f"this workbook unpacks to more than {_MOST_SWELLING} times its size")
            if unpacked > LARGEST_UNPACKED:
                raise self._too_large(
                    f"unpacked, this workbook is larger than {LARGEST_UNPACKED // 2**20} MB"
                )
            self._book = self._opened(results=True)
            self.sheets: list[str] = [each.title for each in self._book.worksheets]
            self.visible = [each.title for each in self._book.worksheets if each.sheet_state == "visible"]
            if not self.sheets:
                raise ValueError("it has no sheet of a kind that can be read")
        self.text = cache(self._text)

    def top(self, sheet: str, rows: int) -> str:
        with self._reading():
            return _csv([self._texts(row) for row in islice(self._rows(self._book, sheet), rows)])

    def _text(self, sheet: str, repeat_numbers: bool) -> str:
        """A cell that is merged downwards counts in each of its rows; a number does if `repeat_numbers`."""
        from openpyxl.utils import column_index_from_string

        with self._reading():
            source = self._zip.read(self._book[sheet]._worksheet_path)
            cells = list(self._rows(self._book, sheet))
            rows = list(map(self._texts, cells))
            if _FORMULA.search(source):
                self._mark_uncalculated(sheet, cells, rows)
            filled = 0
            for letters, first, last in _MERGED.findall(source):
                column, top = column_index_from_string(letters.decode()) - 1, int(first) - 1
                if top >= len(rows) or column >= len(rows[top]):
                    continue
                if repeat_numbers or not isinstance(cells[top][column].value, int | float):
                    for row in rows[top + 1 : int(last)]:
                        filled += max(column + 1 - len(row), 1)
                        self._count(filled)
                        row += [""] * (column + 1 - len(row))
                        row[column] = rows[top][column]
            return _csv(rows)

    def _mark_uncalculated(self, sheet: str, cells: list[tuple[Any, ...]], rows: list[list[str]]) -> None:
        """Programs that write workbooks leave a formula's result out, or save 0 and ask for it to be worked out."""
        unknown = (None, 0) if _TO_CALCULATE.search(self._zip.read("xl/workbook.xml")) else (None,)
        for written, results, row in zip(self._rows(self._formulas, sheet), cells, rows, strict=True):
            for position, (formula, result) in enumerate(zip(written, results, strict=True)):
                if formula.data_type == "f" and result.data_type in "nd":
                    is_midnight = row[position] == "00:00:00"
                    if (0 if is_midnight else result.value) in unknown:
                        row[position] = NOT_CALCULATED

    @cached_property
    def _formulas(self) -> Any:
        return self._opened(results=False)

    def _opened(self, *, results: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(io.BytesIO(self._data), read_only=True, data_only=results, keep_links=False)

    def _rows(self, book: Any, sheet: str) -> Iterator[tuple[Any, ...]]:
        # Some programs declare too small a sheet, and the rest would be lost.
        book[sheet].reset_dimensions()
        cells = 0
        for number, row in enumerate(book[sheet].iter_rows(), 1):
            if number > _MOST_ROWS:
                raise ValueError("it has more rows than a sheet can")
            self._count(cells := cells + len(row))
            yield row

    def _count(self, cells: int) -> None:
        if cells > MOST_CELLS:
            raise self._too_large(f"a sheet of this workbook has more than {MOST_CELLS:,} cells")

    def _texts(self, row: tuple[Any, ...]) -> list[str]:
        from railspec.formats.sheet_cells import cell_text

        epoch = self._book.epoch
        return [
            "" if each.value is None else cell_text(each.value, each.number_format, epoch) for each in row
        ]

    def _too_large(self, message: str) -> InputError:
        return InputError([Diagnostic(message, Cell(self._name), 'save the sheet as "CSV UTF-8"')])

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """openpyxl warns of features that do not matter here, and has no one error for a damaged file."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except (InputError, ImportError):
            raise
        except Exception as error:
            cause = str(error.__cause__ or error).partition("\n")[0] or type(error).__name__
            hint = 'open it in the spreadsheet, and save it as "Excel Workbook (.xlsx)" or "CSV UTF-8"'
            raise InputError(
                [Diagnostic(f"cannot read this workbook: {cause}", Cell(self._name), hint)]
            ) from None


def _csv(rows: list[list[str]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in rows:
        while row and not row[-1]:
            row.pop()
        writer.writerow(row)
    return buffer.getvalue()

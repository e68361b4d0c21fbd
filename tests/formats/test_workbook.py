"""The workbooks are written by XlsxWriter, which shares no code with the reader."""

import csv
import io
import re
import zipfile
from datetime import datetime

import pytest

import railspec
from railspec.formats import workbook
from railspec.formats.output import write_files
from railspec.formats.table import Column, read_table
from railspec.formats.timetable_table import timetable_csv
from railspec_dsl.diagnostics import Diagnostics, InputError
from tests.small_line import LINE, TIMETABLE, errors, load

xlsxwriter = pytest.importorskip("xlsxwriter")

ROWS = list(csv.reader(io.StringIO(TIMETABLE)))
COLUMNS = (Column("a"), Column("b"))


def fill(book, name, rows, top=0):
    """Times and numbers become what a spreadsheet makes of them when they are typed."""
    sheet, clock = book.add_worksheet(name), book.add_format({"num_format": "h:mm"})
    for number, row in enumerate(rows, top):
        for column, cell in enumerate(row):
            if re.fullmatch(r"\d+:[\d:]+", cell):
                parts = zip(cell.split(":"), (24, 1440, 86400), strict=False)
                sheet.write_number(number, column, sum(int(part) / unit for part, unit in parts), clock)
            else:
                sheet.write(number, column, int(cell) if cell.isdigit() else cell)
    return sheet


def line(*names):
    return LINE.replace(
        'timetable from "timetable.csv"', "\n".join(f'timetable from "{each}"' for each in names)
    )


def trains(spec):
    return timetable_csv(spec._resolved.timetable, spec._resolved.network)


def cell_read(tmp_path, write, **options):
    """The text of the cell A2, or else the errors."""
    with xlsxwriter.Workbook(tmp_path / "t.xlsx", options) as book:
        write(fill(book, "S", [["a", "b"], ["", "x"]]), lambda text: book.add_format({"num_format": text}))
    diagnostics = Diagnostics()
    table = read_table(tmp_path / "t.xlsx", COLUMNS, diagnostics)
    table.report(diagnostics)
    return [each.message for each in diagnostics.found] or table.texts("a")[0]


def repacked(path, part, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, data in parts.items():
            new.writestr(name, data)


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize(
    ("value", "shape", "text"),
    [
        (425 / 1440, "h:mm AM/PM", "07:05:00"),
        (25530 / 86400, "h:mm", "07:05:30"),
        (425 / 1440 - 1e-12, 'h"時"mm"分"', "07:05:00"),
        (25530.5 / 86400, "h:mm:ss", "07:05:30.500"),
        (0, "h:mm", "00:00:00"),
        (1, "h:mm", "24:00:00"),
        (1510 / 1440, "h:mm", "25:10:00"),
        (1510 / 1440, "[h]:mm:ss", "25:10:00"),
        (datetime(2026, 4, 1, 7, 5), "yyyy/m/d h:mm", "2026-04-01 07:05:00"),
        (705, '0":"00', "7:05"),
        (170530, r"0\:00\:00", "17:05:30"),
        (7, "000", "007"),
        (1023, '0"M"', "1023M"),
        (1023, "#,##0", "1023"),
        (2, "0_);[Red](0)", "2"),
        (0.1 + 0.2, "0", "0.3"),
    ],
)
def test_a_number_reads_as_what_it_stands_for(tmp_path, value, shape, text, from_1904):
    assert (
        cell_read(tmp_path, lambda sheet, style: sheet.write("A2", value, style(shape)), date_1904=from_1904)
        == text
    )


@pytest.mark.parametrize(
    ("result", "shape", "read"),
    [
        (425 / 1440, "h:mm", "07:05:00"),
        ("L1", "General", "L1"),
        ("#REF!", "General", ["this cell holds the spreadsheet's error #REF!"]),
        ("", "General", ["this formula has no saved result"]),
        (0, "General", ["this formula has no saved result"]),
        (0, "h:mm", ["this formula has no saved result"]),
    ],
)
def test_a_formula_counts_as_its_saved_result(tmp_path, result, shape, read):
    assert (
        cell_read(tmp_path, lambda sheet, style: sheet.write_formula("A2", "=C9", style(shape), result))
        == read
    )


def test_a_zero_or_an_empty_text_that_a_spreadsheet_worked_out_is_a_result(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "t.xlsx") as book:
        fill(book, "S", [["a", "b"], ["=1-1", '=""']])
    repacked(path, "xl/workbook.xml", lambda xml: xml.replace(b' fullCalcOnLoad="1"', b""))
    empty = (b'<c r="B2"><f>""</f><v>0</v>', b'<c r="B2" t="str"><f>""</f><v></v>')
    repacked(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(*empty))
    table = read_table(path, COLUMNS, Diagnostics())
    assert (table.texts("a"), table.texts("b"), table.faulty_rows) == (["0"], [""], set())


def test_each_statement_finds_its_sheet(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        fill(book, "表紙", [["Spring timetable"]])
        fill(book, "old", ROWS[:5]).hide()
        fill(book, "需要", [["発駅", "着駅", "時刻", "人数"], ["Aoba", "Daiba", "7:00", "40"]])
        sheet = fill(book, "時刻表", ROWS, top=2)
        sheet.merge_range("A1:H1", "Weekdays")
        sheet.merge_range("A4:A7", "L1")
    repacked(
        tmp_path / "b.xlsx", "xl/worksheets/sheet4.xml", lambda xml: xml.replace(b'"A1:H19"', b'"A1:B4"')
    )
    spec = load(tmp_path, 'demand from "b.xlsx"', line=line("b.xlsx"))
    assert trains(spec) == trains(load(tmp_path))
    assert railspec.solve(spec).passengers.chosen.flows[0].passengers == 40
    assert [each for each in spec._resolved.diagnostics if each.severity == "warning"] == []


def test_of_two_sheets_that_fit_neither_is_dropped(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        fill(book, "Early", ROWS[:13])
        fill(book, "Late", [ROWS[0], *ROWS[13:]])
    (message,) = errors(tmp_path, line=line("b.xlsx"))
    assert 'Early, Late of b.xlsx could each be the table; name the sheet, as in "b.xlsx#Early"' in message
    assert "has no sheet Last; it has Early, Late" in errors(tmp_path, line=line("b.xlsx#Last"))[0]
    spec = load(tmp_path, line=line("b.xlsx#Early", "b.xlsx#late"))
    assert trains(spec) == trains(load(tmp_path))
    with pytest.raises(InputError, match="is an input"):
        write_files({tmp_path / "b.xlsx": ""}, spec.files)


def test_a_sheet_that_nearly_fits_gets_a_warning(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        fill(book, "Early", ROWS[:13])
        fill(book, "Late", [["trian", *ROWS[0][1:]], *ROWS[13:]])
    found = load(tmp_path, line=line("b.xlsx"))._resolved.diagnostics
    assert "is read, and not Late" in found[0].message


def test_an_error_names_the_sheet_the_row_and_the_column(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        book.add_worksheet("empty")
        fill(book, "Down", ROWS, top=3).write("E6", "#N/A")
    with pytest.raises(InputError) as raised:
        load(tmp_path, line=line("b.xlsx"))
    assert [str(each.place) for each in raised.value.diagnostics] == [
        f"{tmp_path}/b.xlsx#Down, row 6, column departure"
    ]


def test_a_merged_count_of_passengers_counts_once(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        sheet = fill(book, "S", [["from", "to", "count"], ["", "Benten"], ["", "Daiba"]])
        sheet.merge_range("A2:A3", "Aoba")
        sheet.merge_range("C2:C3", 40)
    result = railspec.solve(load(tmp_path, 'demand from "b.xlsx" during 06:50..07:00'))
    assert sum(each.passengers for each in result.passengers.chosen.flows) == pytest.approx(40)


LAUGHS = b"".join(b'<!ENTITY e%d "%s">' % (level + 1, b"&e%d;" % level * 10) for level in range(12))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml[: len(xml) // 2], "cannot read this workbook"),
        (lambda xml: xml + b" " * 2**21, "unpacked, this workbook is larger than 1 MB"),
        (lambda xml: xml + b" " * 2**25, "more than 200 times its size"),
        (lambda xml: xml.replace(b'<row r="2"', b'<row r="99999999999"'), "more rows than a sheet can"),
        (lambda xml: xml.replace(b'r="B2"', b'r="XFD2"'), "more than 1,000 cells"),
        (
            lambda xml: (
                b'<!DOCTYPE w [<!ENTITY e0 "ha">%s]>' % LAUGHS
                + xml.partition(b"?>")[2].replace(b"<v>1<", b"<v>&e12;<")
            ),
            "cannot read this workbook",
        ),
    ],
)
def test_a_damaged_or_swollen_workbook_is_refused(tmp_path, monkeypatch, change, message):
    monkeypatch.setattr(workbook, "LARGEST_UNPACKED", 2**20)
    monkeypatch.setattr(workbook, "MOST_CELLS", 1000)
    monkeypatch.setattr(workbook, "_MOST_ROWS", 1000)
    with xlsxwriter.Workbook(path := tmp_path / "t.xlsx") as book:
        fill(book, "S", [["a", "b"], ["1", "2"]])
    repacked(path, "xl/worksheets/sheet1.xml", change)
    diagnostics = Diagnostics()
    assert read_table(path, COLUMNS, diagnostics) is None
    assert message in diagnostics.errors[0].message

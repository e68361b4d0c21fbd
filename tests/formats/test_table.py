import gc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railspec.formats.cells import CellError, read_time
from railspec.formats.table import Column, read_table, table_text
from railspec_dsl.diagnostics import Diagnostics
from tests.railway.building import only

COLUMNS = (Column("origin", ("発駅",)), Column("start_time", ("時刻",)), Column("passengers", required=False))


def read(folder, text):
    path = folder / "demand.csv"
    path.write_bytes(text.encode())
    diagnostics = Diagnostics()
    table = read_table(path, COLUMNS, diagnostics)
    if table:
        table.values("start_time", read_time)
        table.report(diagnostics)
    assert gc.isenabled()
    return table, diagnostics


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("origin,start_time\nAoba,7:05", 2),
        ("Start Time (h:mm) ; ORIGIN\n 7:05\u3000; Aoba \n", 2),
        ("発駅\t時刻\t備考\nAoba\t7:05\ta, b; c\n", 2),
        ('Demand, by origin\n\norigin,start_time\n,\n# early\n"Aoba" , "7:05",,\n\n', 6),
        ("sep=;\norigin;start_time\nAoba;7:05\n", 2),
        ("origin,start_time,passengers\norigin,start_time,passengers\nAoba,7:05\n", 3),
        ('origin,start_time,note\n,,"two\nlines"\nAoba,7:05,\n', 3),
    ],
)
def test_forms_of_one_table(tmp_path, text, row):
    table, diagnostics = read(tmp_path, text)
    assert [table.texts(column.name) for column in COLUMNS] == [["Aoba"], ["7:05"], [""]]
    assert table.numbers == [row]
    assert not diagnostics.found


@pytest.mark.parametrize(
    ("text", "severity", "row", "column", "message"),
    [
        ("", "error", None, None, "empty"),
        ("Aoba,7:05\n", "error", None, None, "no header row"),
        ("origin,passengers\n", "error", 1, None, "no column start_time"),
        ("origin,start_time,pasengers\n", "error", 1, "pasengers", "did you mean passengers?"),
        ("origin,start_time,発駅\n", "error", 1, "発駅", "both give the origin"),
        ("origin,start_time\nQuay, North,7:05\n,,x", "error", 2, None, "more cells"),
        ('origin,start_time,note\nA,7:05,"x\nB,7:06,\n', "error", 2, "note", "not closed"),
        ('origin,start_time,note\nA,7:05,"\nB,7:06,"\n', "error", 2, "note", "not closed"),
        ("origin,start_time\nA,7:05\n" + "x" * 200_000, "error", 3, None, "too long"),
        ("origin,時刻\n\nA,soon\n", "error", 3, "時刻", "soon is not a time"),
        ("origin,start_time,passengers in all\n", "warning", 1, "passengers in all", "not read"),
        ("origin,start_time,orign\n", "warning", 1, "orign", "not read"),
        ("origin,,start_time\nA,9,7:05\n", "warning", 1, "B", "no heading"),
        ("A,7:05,3\norigin,start_time,passengers\n", "warning", 1, None, "above the header"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_nothing_is_dropped_in_silence(tmp_path, text, severity, row, column, message):
    found = read(tmp_path, text)[1].found[0]
    assert (found.severity, found.place.row, found.place.column) == (severity, row, column)
    assert message in f"{found.message}; {found.hint}"


def test_one_slip_in_many_rows_is_one_error(tmp_path):
    diagnostics = read(tmp_path, "origin,start_time\n" + "A,soon\n" * 300)[1]
    assert only(diagnostics).message == "soon is not a time (also in 299 other rows: 3, 4, 5, …)"


def test_a_column_of_different_slips_is_cut_short_and_counted(tmp_path):
    errors = read(tmp_path, "origin,start_time\n" + "".join(f"A,x{n}\n" for n in range(300)))[1].errors
    assert len(errors) == 51
    assert "249 other rows" in errors[-1].message


@pytest.mark.parametrize(
    ("cell", "clock"),
    [
        ("7:05", (7, 5, 0)),
        ("07:05:09", (7, 5, 9)),
        ("07:05:09.000", (7, 5, 9)),
        ("０７：０５", (7, 5, 0)),
        ("25:10", (25, 10, 0)),
        ("7:05 PM", (19, 5, 0)),
        ("7:05:30\u202fp.m.", (19, 5, 30)),
        ("12:10 AM", (0, 10, 0)),
        ("12:10pm", (12, 10, 0)),
        ("午後0時5分", (12, 5, 0)),
        ("7時05分30秒", (7, 5, 30)),
    ],
)
def test_times(cell, clock):
    assert read_time(cell) == clock[0] * 3600 + clock[1] * 60 + clock[2]


@pytest.mark.parametrize(
    ("cell", "hint"),
    [
        ("705", "07:05"),
        ("7.05", "07:05"),
        ("7:5", "such as"),
        ("7:0 5", "such as"),
        ("-0:05", "such as"),
        ("7:60", "59"),
        ("19:05 AM", "19:05 alone"),
        ("0.295138", "fraction of a day"),
        ("1900/1/1 1:10:00", "leave out the date"),
        ("07:05:09.5", "whole seconds"),
        ("レ", "activity"),
    ],
)
def test_what_could_be_misread_is_no_time(cell, hint):
    with pytest.raises(CellError) as raised:
        read_time(cell)
    assert hint in raised.value.hint


def test_written_cells_are_never_formulas():
    assert table_text(["a"], [["=1+1"], ["@x"], ["-"], ["+1"], ["A-2"]]) == "a\n'=1+1\n'@x\n'-\n'+1\nA-2\n"


def test_only_text_beyond_ascii_is_marked():
    assert table_text(["a"], [["青葉"]]) == "\ufeffa\n青葉\n"


@settings(max_examples=150, derandomize=True, database=None, deadline=None)
@given(
    st.lists(st.text("=+-@'\",;\t #a青＝", min_size=1).filter(lambda name: name == name.strip()), max_size=4)
)
def test_written_cells_read_back_unchanged(tmp_path_factory, names):
    text = table_text(["origin", "start_time"], [[name, "7:05"] for name in names])
    assert read(tmp_path_factory.getbasetemp(), text)[0].texts("origin") == names

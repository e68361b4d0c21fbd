"""Each form in which people save a table, tried on every kind of table at once."""

import csv
import io
import re
from datetime import timedelta

import openpyxl
import pytest

import railspec
from railspec.formats.table import Column, read_table, table_text
from railspec_dsl.diagnostics import Diagnostics
from tests import small_line
from tests.formats.every_table import SPEC, TABLES, meaning, with_times, write

WIDE = str.maketrans("0123456789:", "０１２３４５６７８９：")
JAPANESE = {
    "timetable": "列車番号,種別,駅,着,発,番線,駅扱い,折返し",
    "plan": "列番,列車種別,駅名,到着時刻,発車時刻,着発番線,停車区分,折り返し",
    "codes": "駅コード,駅名",
    "demand": "発駅,着駅,時刻,人数",
    "duties": "行路,列車,乗車駅,降車駅,区分",
    "units": "編成,形式,充当列車",
    "tasks": "編成,作業,所要時間,期限",
    "shunting": "編成,番線,入線,出線,作業",
    "actual": "列車,駅,実着,実発",
}


def by_row(change):
    return lambda text: "".join(",".join(change(row.split(","))) + "\n" for row in text.splitlines())


def headed(change):
    """A matrix is headed by names, whose case matters."""
    return lambda text: text if text[0] == "," else re.sub("^.*", lambda row: change(row[0]), text, count=1)


def twelve_hours(form):
    def written(hour, minute):
        return form.format((hour - 1) % 12 + 1, minute, *(("AM", "午前"), ("PM", "午後"))[hour % 24 // 12])

    return lambda text: with_times(text, written)


FORMS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "Excel's separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "capitals": headed(str.upper),
    "spaced headings": headed(lambda row: row.title().replace("_", " ")),
    "another order": lambda text: text if text[0] == "," else by_row(reversed)(text),
    "a title": lambda text: f"Night line, from April\n\n{text}",
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n,,\n"),
    "empty columns": by_row(lambda row: ["", *row, "", ""]),
    "spaces": by_row(lambda row: [f" {cell}\u3000" for cell in row]),
    "quotes": by_row(lambda row: [f'"{cell}"' for cell in row]),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").rstrip(),
    "full-width digits": lambda text: re.sub(
        r"(?<![A-Za-z0-9])[0-9:]+", lambda it: it[0].translate(WIDE), text
    ),
    "seconds": lambda text: with_times(text, "{}:{}:00".format),
    "kanji times": lambda text: with_times(text, "{}時{}分".format),
    "00:05": lambda text: with_times(text, lambda hour, minute: f"{hour % 24:02}:{minute}"),
    "0:05": lambda text: with_times(text, lambda hour, minute: f"{hour % 24}:{minute}"),
    "7:05 PM": twelve_hours("{}:{} {}"),
    "7:05:00 PM, with a narrow space": twelve_hours("{}:{}:00\u202f{}"),
    "午後7:05": twelve_hours("{3}{0}:{1}"),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    write(folder := tmp_path_factory.mktemp("clean"))
    read, warnings = meaning(folder)
    assert warnings == []
    return read, warnings


def save(folder, change, names=TABLES):
    write(folder)
    for name in names:
        (folder / f"{name}.csv").write_bytes(change(TABLES[name]).encode())


@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_like_the_clean_table(tmp_path, clean, form):
    save(tmp_path, FORMS[form])
    assert meaning(tmp_path) == clean


@pytest.mark.parametrize("name", TABLES)
def test_the_comparison_sees_each_table(tmp_path, clean, name):
    old, new = {
        "codes": ("Aoba", "Benten"),
        "duties": ("D2", "D3"),
        "units": ("U1,E8,East", "U1,E8,East\nU2,E8,East"),
    }.get(name, ("2", "3") if name == "matrix" else ("", ""))
    later = lambda text: with_times(text, lambda hour, minute: f"{hour}:{minute}:30")  # noqa: E731
    save(tmp_path, lambda text: later(text.replace(old, new)), [name])
    assert meaning(tmp_path)[0] != clean[0]


def test_japanese_headings(tmp_path, clean):
    write(tmp_path)
    for name, headings in JAPANESE.items():
        body = (
            TABLES[name]
            .partition("\n")[2]
            .replace("stop", "停車")
            .replace("pass", "通過")
            .replace("drive", "運転")
        )
        (tmp_path / f"{name}.csv").write_text(f"{headings}\n{body}", encoding="cp932")
    assert meaning(tmp_path) == clean


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "台場"),
        ("utf-16", "台場"),
        ("utf-16-be", "台場"),
        ("cp932", "表参道"),
        ("cp1252", "Zürich"),
    ],
)
def test_the_spec_and_the_tables_in_an_encoding(tmp_path, encoding, name):
    write(tmp_path, lambda text: text.replace("Daiba", name))
    expected = meaning(tmp_path)
    for path in tmp_path.iterdir():
        path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert meaning(tmp_path) == expected


def test_a_spec_typed_in_full_width(tmp_path, clean):
    write(tmp_path)
    wide = re.sub(r"(?<![A-Za-z0-9:])[0-9:]+(?=km|min|\.\.| rows)", lambda it: it[0].translate(WIDE), SPEC)
    (tmp_path / "line.rail").write_text(wide.replace(" ", "\u3000"), encoding="utf-8")
    assert meaning(tmp_path) == clean


def test_one_workbook_holds_every_table(tmp_path, clean):
    def typed(cell):
        if re.fullmatch(r"\d\d:\d\d", cell):
            return timedelta(hours=int(cell[:2]), minutes=int(cell[3:]))
        return int(cell) if cell.isdigit() else cell or None

    book = openpyxl.Workbook()
    for name, text in TABLES.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append(list(map(typed, row)))
    book.save(tmp_path / "all.xlsx")
    (tmp_path / "line.rail").write_text(re.sub(r'"(\w+)\.csv"', r'"all.xlsx#\1"', SPEC))
    (tmp_path / "plan.csv").write_text(TABLES["plan"])
    assert meaning(tmp_path) == clean
    verdict = railspec.check(railspec.load(tmp_path), plan=tmp_path / "all.xlsx#plan")
    assert (
        verdict.violations == railspec.check(railspec.load(tmp_path), plan=tmp_path / "plan.csv").violations
    )


FORMULAS = ["=1+1", "+A1", "-1", "@SUM(A1)", "＝1", "#N/A", "''=1"]
OTHER_NAMES = [
    *("101", "007", "００７", "1E05", "1.10", "123456789012", "(1)", "101-2", "3/4", "MAR1", "true", "1023M"),
    *("07:05:00", "O'Hare", "'t Harde", "'007", 'a,"b"', "#1"),
]


def test_only_a_formula_is_guarded_and_every_name_reads_back_unchanged(tmp_path):
    names = FORMULAS + OTHER_NAMES
    text = table_text(["name", "number"], [[name, -1] for name in names])
    written = [f"'{name}" for name in FORMULAS] + OTHER_NAMES
    assert list(csv.reader(io.StringIO(text)))[1:] == [[name, "-1"] for name in written]
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    table = read_table(tmp_path / "t.csv", [Column("name"), Column("number")], Diagnostics())
    assert (table.texts("name"), table.faulty_rows) == (names, set())


def test_a_data_frames_column_of_train_numbers_with_gaps(tmp_path, clean):
    save(tmp_path, lambda text: re.sub(r"stop,(\d+)", r"stop,\1.0", text), ["timetable"])
    assert meaning(tmp_path) == clean


def test_an_error_in_a_garbled_name_says_which_code_page_was_taken(tmp_path):
    write(tmp_path, lambda text: text.replace("Daiba", "Plzeň"))
    (tmp_path / "timetable.csv").write_text(TABLES["timetable"].replace("Daiba", "Plzeň"), encoding="cp1250")
    with pytest.raises(railspec.InputError, match=r"no station Plzeò.*read as Windows-1252"):
        railspec.load(tmp_path)


def test_a_train_that_may_start_after_midnight_is_noted(tmp_path):
    table = TABLES["timetable"].replace("2,stop,103", "2,stop,")
    (tmp_path / "line.rail").write_text(SPEC.partition("codes from")[0])
    for text, notes in (
        (table, []),
        (FORMS["00:05"](table), ["if it runs after the evening's trains, write 24:12:00"]),
    ):
        (tmp_path / "timetable.csv").write_text(text)
        assert [each.hint for each in railspec.check(railspec.load(tmp_path)).diagnostics] == notes


@pytest.mark.parametrize(
    ("heading", "notes"), [("Next train", ["the column Next train is not read"]), ("Remarks", [])]
)
def test_a_column_that_may_be_one_the_timetable_lacks_is_noted(heading, notes, tmp_path):
    table = small_line.changed(("turns_into", heading), ("arrival,departure", "到着時間,発時間"))
    found = railspec.check(small_line.load(tmp_path, table=table)).diagnostics
    assert [each.message for each in found if "column" in each.message] == notes

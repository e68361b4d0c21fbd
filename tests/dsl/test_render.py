import pytest

from railspec_dsl.diagnostics import Cell, Diagnostic, Source, Span
from railspec_dsl.render import render
from tests.dsl.reading import read


def rendered(text, marked):
    start = text.index(marked)
    return render(Diagnostic("wrong", Span(Source("a.rail", text), start, start + len(marked)))).split("\n")


def test_an_error_with_its_line_and_hint():
    _, (error,) = read("# limits\nheadway departure >= 90 s\n")
    assert render(error) == (
        "a.rail:2:22: error: cannot read `90 s` as one value\n"
        "  2 | headway departure >= 90 s\n"
        "    |                      ^^^^\n"
        "  hint: write `90s`"
    )


@pytest.mark.parametrize(
    ("text", "marked", "line", "underline"),
    [
        ("雲雀ヶ丘 東京 x", "東京", "雲雀ヶ丘 東京 x", " " * 9 + "^^^^"),
        ("か\u3099\u3000x", "x", "か\u3099\u3000x", "    ^"),
        ("\ta\tb", "b", "    a    b", " " * 9 + "^"),
        ("\x1b[2J x", "x", "<U+001B>[2J x", " " * 12 + "^"),
        ("a {\n}", "{\n}", "a {", "  ^"),
        ("\ufeffa", "a", "a", "^"),
    ],
)
def test_underline_is_aligned(text, marked, line, underline):
    assert rendered(text, marked)[1:] == [f"  1 | {line}", f"    | {underline}"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_line_end_counts(line_end):
    assert rendered(line_end.join(["a", "b", "c d", "e"]), "d")[:2] == [
        "a.rail:3:3: error: wrong",
        "  3 | c d",
    ]


def test_a_long_line_is_cut_around_the_place():
    heading, line, underline = rendered("a" * 5000 + "X" + "b" * 5000, "X")
    assert heading == "a.rail:1:5001: error: wrong"
    assert len(line) < 200
    assert line.index("X") == underline.index("^")


def test_cells_and_no_place():
    cell = Cell("t.csv", 7, "arrival")
    assert (
        render(Diagnostic("late", cell, severity="warning")) == "t.csv, row 7, column arrival: warning: late"
    )
    assert render(Diagnostic("no plan", hint="wait")) == "error: no plan\n  hint: wait"


def test_control_characters_are_shown_by_code():
    diagnostic = Diagnostic("no station A\nB\x9b", Cell("\x07.csv"), "\u202eC")
    assert render(diagnostic) == "<U+0007>.csv: error: no station A<U+000A>B<U+009B>\n  hint: <U+202E>C"

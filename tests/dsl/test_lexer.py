import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railspec_dsl.grammar import table
from railspec_dsl.lexer import quoted, tokenize, written_name
from railspec_dsl.literals import count_names
from tests.dsl.reading import expression, inside, statements


@pytest.mark.parametrize("name", ["Daiba", "雲雀ヶ丘", "1023M", "222", "800m", "stationX", "Ａ１"])
def test_bare_names(name):
    assert written_name(name) == name


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("North Quay", '"North Quay"'),
        ("up", '"up"'),
        ("ｕｐ", '"ｕｐ"'),
        ("2.5", '"2.5"'),
        ("A ", '"A "'),
        ("A#1", '"A#1"'),
        ('a"b\\', r'"a\"b\\"'),
        ("a\r\nb", '"a b"'),
    ],
)
def test_quoted_names(name, written):
    assert written_name(name) == written


NAMES = (
    st.text(st.characters(exclude_characters="\r\n"), min_size=1)
    | st.text('01.:%smhkA_"\\＂ ・\u3099', min_size=1, max_size=5)
    | st.sampled_from(sorted(table().literals))
).filter(str.strip)


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(NAMES)
def test_written_names_read_back(name):
    written = written_name(name)
    (line,) = statements(inside("line", f"station {written} platforms {written}, {written}"))
    (transfer,) = statements(f"transfer {written} -> {written} at {written}")
    (station,) = line.body
    names = [station.name, *station.up_platforms, transfer.feeder, transfer.onward, transfer.station]
    assert [each.text for each in names] == [name] * 6
    assert expression(quoted(name)).text == name


def test_comments_are_tokens():
    assert [(each.kind, each.text) for each in tokenize('a "#" # why\n')] == [
        ("word", "a"),
        ("string", "#"),
        ("comment", "# why"),
        ("newline", "\n"),
    ]


@pytest.mark.parametrize(
    ("first", "last", "names"),
    [
        ("S9", "S11", ["S9", "S10", "S11"]),
        ("099", "100", ["099", "100"]),
        ("1A1", "1A1", ["1A1"]),
        ("留置９", "留置１０", ["留置９", "留置１０"]),
    ],
)
def test_ranges(first, last, names):
    assert count_names(first, last) == names


@pytest.mark.parametrize(("first", "last"), [("S01", "S5"), ("S1", "S05")])
def test_uneven_padding_is_refused(first, last):
    assert count_names(first, last).hint == "pad both numbers with zeros alike, as in `S01..S16`"

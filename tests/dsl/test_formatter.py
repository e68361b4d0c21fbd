import random
from pathlib import Path

import pytest

from railspec_dsl import formatter
from railspec_dsl.diagnostics import Diagnostics, InputError, Source
from railspec_dsl.formatter import MeaningChanged, meaning
from railspec_dsl.lexer import tokenize
from railspec_dsl.parser import parse

ROOT = Path(__file__).parents[2]
# Real files hold every kind of statement, whichever the grammar gains.
CORPUS = [
    path.read_text(encoding="utf-8")
    for top in ("specs", "stdlib")
    for path in sorted((ROOT / top).rglob("*.rail"))
]


def formatted(text):
    return formatter.formatted(Source("a.rail", text))


def parses(text):
    diagnostics = Diagnostics()
    parse(Source("a.rail", text), diagnostics)
    return not diagnostics.errors


def words(text):
    return [each.text.rstrip() for each in tokenize(text) if each.kind != "newline" and not each.spells(";")]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", ""),
        ("\n\n;\n", ""),
        ("#only  a comment  ", "#only  a comment\n"),
        (
            "\n\n  dwell>=30s   at A ,B\n\n\n\nrun>=planned-10s\n\n",
            "dwell >= 30s at A, B\n\nrun >= planned - 10s\n",
        ),
        ("dwell >= 30s; run >= 1min;", "dwell >= 30s\nrun >= 1min\n"),
        ("scenario s{cancel A;;cancel B;}# why", "scenario s { cancel A; cancel B }  # why\n"),
        ("scenario s{ }", "scenario s {}\n"),
        ("scenario s\n{\n\n\tcancel A;cancel B}", "scenario s {\n  cancel A\n  cancel B\n}\n"),
        ("scenario s # one\n{ # two\n\n# three\n\n}", "scenario s  # one\n{  # two\n  # three\n}\n"),
        ("let a=- b- -( c )*abs ( - d )", "let a = -b - -(c) * abs(-d)\n"),
        ("let a = - - b", "let a = - -b\n"),
        (
            "let a=not(b)and c in(1,2)or L1 . at(A) . dep in 07:00 .. 08:00",
            "let a = not (b) and c in (1, 2) or L1.at(A).dep in 07:00..08:00\n",
        ),
        ('let a = "not"(b)', 'let a = "not"(b)\n'),
        ("use std . crew . eu", "use std.crew.eu\n"),
        ("cancel_all at A,\n\n      B", "cancel_all at A,\n  B\n"),
        (
            "rule r {\nfor c in calls\nwhere c.stops\n# why\n"
            "require any(\nmax(\n1,\n# two\n2) > 1\nfor o in calls\n)\n}",
            "rule r {\n  for c in calls\n    where c.stops\n  # why\n  require any(\n    max(\n      1,\n      # two\n"
            "      2) > 1\n    for o in calls\n  )\n}\n",
        ),
        (
            "ｄｗｅｌｌ　＞＝　３０ｓ　ａｔ　東１、＂𠮷　田＂　＃　注",
            "ｄｗｅｌｌ >= 30s at 東１, ＂𠮷　田＂  #　注\n",
        ),
        ('timetable from "a\\b  # c.csv"', 'timetable from "a\\b  # c.csv"\n'),
    ],
)
def test_the_style(before, after):
    assert formatted(before) == after
    assert formatted(after) == after


def test_a_syntax_error_is_reported_with_its_place():
    with pytest.raises(InputError, match=r"a\.rail:2:"):
        formatted("dwell >= 30s\nrun >= (\n")


def test_a_long_sum_is_not_too_deep():
    assert formatted("let a=" + "+".join("1" * 3000)) == "let a = " + " + ".join("1" * 3000) + "\n"


@pytest.mark.parametrize(
    "wrong", ["dwell >= 31s  # c\n", "dwell >= 30s\n", "dwell <= 30s  # c\n", "dwell >= (  # c\n"]
)
def test_a_layout_that_says_something_else_is_never_returned(wrong, monkeypatch):
    monkeypatch.setattr(formatter._Page, "text", lambda _: wrong)
    with pytest.raises(MeaningChanged):
        formatted("dwell>=30s # c")


def respaced(text, gaps):
    """The text with `gaps(old, token)` before each token."""
    parts, end = [], 0
    for token in tokenize(text):
        parts += gaps(text[end : token.start], token), text[token.start : token.end]
        end = token.end
    return "".join(parts)


def test_spacing_and_indentation_make_no_difference():
    choose = random.Random(1).choice
    for text in CORPUS:
        messy = respaced(text, lambda old, _: choose([" ", "\t", "\u3000", "   ", old]))
        assert formatted(messy) == formatted(text)


@pytest.mark.parametrize("seed", range(2))
def test_any_layout_keeps_its_meaning_and_comments_and_is_formatted_once(seed):
    chance = random.Random(seed)
    pieces = [piece for text in CORPUS for piece in text.split("\n\n") if len(piece) < 700 and parses(piece)]

    def gap(old, token):
        if token.kind == "newline" or token.spells("}"):
            return chance.choice([old, old, ";", "\n\n", " # end\n", "\n# own\n"])
        if chance.random() < 0.04:
            return chance.choice(["", "\n", "\n\n", " # inside\n", "\n  # own\n", "\r\n"])
        return old

    tried = 0
    for _ in range(250):
        text = chance.choice(pieces)
        if chance.random() < 0.3:
            text = text.replace("\n", chance.choice([";", " ; "]), chance.randrange(9))
        if not parses(text := respaced(text, gap)):
            continue
        tried += 1
        once = formatted(text)
        assert formatted(once) == once, text
        assert words(once) == words(text), text
        assert meaning(Source("b.rail", once)) == meaning(Source("a.rail", text))
    assert tried > 60


def test_any_expression_is_formatted_once():
    chance = random.Random(2)

    def expression(depth):
        if depth == 0:
            return chance.choice(["1", "2.5km", "07:00", "a", "1023M", "駅", '"not"', "at", "cost"])
        form = chance.choice(
            ["- {}", "{} - {}", "( {} )", "( not {} )", "L1 . at ( {} )", "( {} in a .. {} )",
             "( {} not in ( {} , ) )", "f ( )",
             "sum ( {} \n for x in calls where {} )", "( {} if {} \n else {} )", "( {} => {} )"]
        )  # fmt: skip
        return form.format(*(expression(chance.randrange(depth)) for _ in range(3)))

    for _ in range(300):
        text = f"let x = {expression(4)}"
        once = formatted(text)
        assert words(once) == words(text)
        assert formatted(once) == once

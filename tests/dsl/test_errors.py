"""`errors.txt` gives each faulty text after its block's name, with ⏎ for a line end, and then its errors."""

import random
import re
from pathlib import Path

import pytest

from railspec_dsl.grammar import table
from railspec_dsl.render import render
from tests.dsl.reading import inside, read, read_expression, shown

ENTRIES = Path(__file__).with_name("errors.txt").read_text(encoding="utf-8").strip().split("\n\n")


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.partition("\n")[0])
def test_message(entry):
    heading, *expected = entry.split("\n")
    block, _, text = heading.partition(": ")
    _, errors = read(inside(block, text.replace("⏎", "\n")))
    found = [line for each in errors for line in (f"  [{each.place.text}] {each.message}", f"  {each.hint}")]
    assert found == expected


def test_one_run_reports_every_error_and_keeps_the_rest():
    file, errors = read(
        """line Bay {
          station Aoba at 0km
          station North Quay at 1km platforms P1..P3
        }
        headway departure > 90s
        rule broken {
          for c in calls
          require (c.last
          require c.stops && c.first
        }
        dwell >= 30s
        scenario incident {
          now 7:5
          cancel Ｌ１
          cancel Ｌ２ Ｌ３
        }"""
    )
    assert [each.place.line for each in errors] == [3, 5, 8, 9, 13, 15]
    assert shown(file.statements) == (
        "[Line(Bay, False, _, [Station(Aoba, 0m, [], [])]) Setting([dwell], '>=', 30s, []) "
        "Scenario(incident, _, [Cancel([Ｌ１])])]"
    )
    assert {"North Quay", "P2", "headway", "broken", "calls", "L2"} <= file.unread_words
    assert not {"Bay", "Aoba", "dwell", "incident", "L1"} & file.unread_words


@pytest.mark.parametrize(
    "faulty",
    [
        "line A {\n  station B",
        "line A\n  station B\n}",
        "line A\n  station B",
        "rule r {\n  require a\n    and b",
        "scenario s {\n  rule r {\n    require a\n}",
        'rule r "why {\n  require a\n}',
        "depot D at A {\n  access In1",
        "let a = max(1,\n  2",
        'let a = max("b, 2)',
        "}",
    ],
)
def test_one_missing_bracket_is_one_error(faulty):
    file, errors = read(faulty + "\ndwell >= 30s\nscenario last {\n  now 07:00\n}\n")
    assert len(errors) == 1
    assert shown(file.statements[-2:]) == "[Setting([dwell], '>=', 30s, []) Scenario(last, _, [Now(25200t)])]"


def test_mangled_specs_never_raise():
    rng = random.Random(2)
    cases = Path(__file__).parents[1] / "cases"
    specs = [(cases / name / "line.rail").read_text(encoding="utf-8") for name in ("rules-1", "works-1")]
    specs += [inside(*entry.partition("\n")[0].split(": ", 1)).replace("⏎", "\n") for entry in ENTRIES]
    pieces = [
        *sorted(table().literals),
        *"\"\\\n\r\t;{}()#'“”＂\0\x1b\u200b\u3000\u3099\ud800駅²㎞%:",
        "7:5",
        "1h",
        "3",
    ]
    refused = 0
    for _ in range(2500):
        parts = re.findall(r"\w+|.", rng.choice(specs), re.DOTALL)
        for _ in range(rng.randint(1, 4)):
            at = rng.randint(0, len(parts))
            parts[at : at + rng.randint(0, 2)] = rng.choices(pieces, k=rng.randint(0, 2))
        text = "".join(parts)
        file, errors = read(text)
        node, expression_errors = read_expression(text[rng.randint(0, len(text)) :])
        assert (node is None) == bool(expression_errors)
        assert errors or not file.unread_words
        refused += bool(errors)
        for error in (*errors, *expression_errors):
            assert 0 <= error.place.start <= error.place.end <= len(error.place.source.text)
            assert error.hint
            assert not re.search("[\0-\t\v-\x1f]", render(error).encode().decode())
    assert refused > 1000

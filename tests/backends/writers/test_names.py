import re

import pytest

from railspec.backends.writers.names import Names
from railspec.backends.writers.stand_ins import stand_ins
from railspec.graph.model import ChoiceKind, EventKind
from tests.backends.sketches import Sketch, two_trains

RULE = ("running", "/std/times.rail", 4)


def test_a_row_cites_its_statement_or_else_its_rule():
    sketch = Sketch()
    sketch.arc(0, 0, 0, rule=RULE, first=("L1", "Aoba"), second=("L1", "Benten"))
    sketch.arc(0, 0, 0, rule=RULE, statement=("run >= planned", "C:\\bay\\line.rail", 9), first=("L1", ""))
    sketch.row(0, statement=("delay L1 at Aoba by 1min", "/other/line.rail", 2), first=("", "Aoba"))
    sketch.clause([])
    sketch.clause([])
    assert Names(sketch.graph()).constraints.tolist() == [
        "running.times_L4.L1.Aoba.Benten",
        "running.line_L9.L1",
        "row.line_2_L2.Aoba",
        "clause~1",
        "clause~2",
    ]


def test_events_and_choices():
    sketch, call = Sketch(), ("L1", "Aoba")
    for kind in (EventKind.ARRIVAL, EventKind.ARRIVAL, EventKind.PASS, EventKind.HELPER):
        sketch.event(0, 1, kind=kind, rule=RULE, first=call)
    for kind in (ChoiceKind.PLATFORM, ChoiceKind.MATCH, ChoiceKind.ALTERNATIVE):
        sketch.choice(kind=kind, rule=RULE, first=call)
    names = Names(sketch.graph())
    assert (
        " ".join(names.events)
        == "clock arr.L1.Aoba arr.L1.Aoba~2 pass.L1.Aoba value.running.times_L4.L1.Aoba"
    )
    assert (
        " ".join(names.choices)
        == "always platform.L1.Aoba same_platform.L1.Aoba option.running.times_L4.L1.Aoba"
    )


def test_long_names_are_cut_and_stay_distinct():
    names = Names(two_trains("a" * 32, "b" * 32, "c" * 32, "r" * 32, "p" * 32)).constraints
    assert len(set(names)) == 2
    assert max(map(len, names)) <= 100


@pytest.mark.parametrize("rule", ["1st", "e5", "Infill", "nanbu"])
def test_no_name_starts_like_a_number(rule):
    assert Names(two_trains(rule=rule)).constraints[0].startswith(f"_{rule}.")


def test_stand_ins_are_readable_where_they_can_be():
    names = ["1023M", "North Quay", "Zürich HB", "Ｌ１０１", "St. Mary's"]
    assert [stand_ins(names)[name] for name in names] == [
        "1023M",
        "North_Quay",
        "Zurich_HB",
        "L101",
        "St_Mary_s",
    ]


def test_a_stand_in_does_not_depend_on_other_names():
    word = stand_ins(["雲雀ヶ丘"])["雲雀ヶ丘"]
    assert word == stand_ins(["池袋", "雲雀ヶ丘", "A"])["雲雀ヶ丘"]
    assert re.fullmatch("u[0-9a-f]{6}", word)
    assert stand_ins(["快速12"])["快速12"].startswith("12_u")


def test_different_names_never_share_a_stand_in():
    names = ["A_B", "A B", "A-B", "A.B", "-", "+", "駅", stand_ins(["駅"])["駅"], "x" * 50, "x" * 51]
    words = stand_ins(names)
    assert len(set(words.values())) == len(names)
    assert all(re.fullmatch("[A-Za-z0-9_]{1,32}", word) for word in words.values())
    assert words["A_B"] == "A_B"

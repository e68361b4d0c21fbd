import pytest

from railspec.railway.results import Verdict
from railspec.report.terminal import DECISIONS_SHOWN, result_text, verdict_text
from railspec.report.wording import amount_text, printable, share_text
from tests.report.railways import DWELL, network, overtaken, result, violation


def test_a_violation_gives_its_rule_sources_trains_place_time_and_shortfall():
    assert verdict_text(Verdict((violation(),))).splitlines() == [
        "error: headway is broken",
        "  Trains keep apart",
        "  set by line.rail:2: headway departure >= 90s",
        "  rule   std/headway.rail:2: require b.dep >= a.dep + gap",
        "    07:05:00  L1, R3 at Daiba: missed by 20s",
        "",
        "Failed: 1 violation of 1 rule.",
    ]


@pytest.mark.parametrize(
    ("changes", "line"),
    [
        ({"place": "A -> B", "shortfall": 90}, "07:05:00  L1, R3 on A -> B: missed by 1min30s"),
        ({"shortfall": 2, "in_seconds": False}, "07:05:00  L1, R3 at Daiba: missed by 2"),
        ({"shortfall": None, "time": None}, "L1, R3 at Daiba"),
        ({"shortfall": float("inf"), "place": None}, "07:05:00  L1, R3"),
        ({"shortfall": None, "time": None, "place": None, "trains": ()}, "the plan as a whole"),
    ],
)
def test_a_violation_leaves_out_what_it_lacks(changes, line):
    assert f"\n    {line}\n" in verdict_text(Verdict((violation(**changes),)))


def test_repeats_are_grouped_by_statement_with_the_worst_first():
    verdict = Verdict((*(violation(shortfall=n) for n in range(1, 10)), violation(statement=DWELL)))
    text = verdict_text(verdict)
    shortfalls = [line.split()[-1] for line in text.splitlines() if "missed by" in line]
    assert shortfalls == ["20s", "9s", "8s", "7s", "6s", "5s"]
    assert "headway is broken 9 times" in text
    assert "    and 4 more" in text
    assert verdict_text(verdict, everything=True).count("missed by") == 10


def test_warnings_and_notes_do_not_fail_the_check():
    verdict = Verdict(
        tuple(violation(standing=each) for each in ("costed", "trusted", "past")), objective=600.0
    )
    paragraphs = verdict_text(verdict).split("\n\n")
    assert [each.split(":")[0] for each in paragraphs[:-1]] == ["warning", "warning", "note"]
    assert paragraphs[-1] == "Passed, with 2 warnings and 1 note. The objective is 600."
    assert verdict_text(Verdict(())) == "Passed: every rule holds."


def test_a_result_gives_its_status_decisions_and_figures():
    assert result_text(overtaken()).splitlines() == [
        "Proved optimal. No plan that keeps the rules is better.",
        "",
        "2 decisions:",
        "  07:04:00  Hold L1 at B until 07:07:00 (4min late)",
        "  07:06:00  R3 overtakes L1 at B instead of C",
        "",
        "Objective     delay = 22,100 s (6h8min20s)",
        "Nothing done  30,000 s (8h20min)",
        "Saving        7,900 s (2h11min40s), 26.3%",
        "Engine        search, 0.25 s: every rule is a time between two events",
    ]


NO_PLAN = {"plan": None, "objective": None, "bound": None}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"status": "feasible", "bound": 11050}, "the bound is 11,050 s (3h4min10s), a gap of 50%."),
        ({"status": "feasible", "bound": float("-inf")}, "It keeps the rules, but is not proved optimal."),
        ({"status": "feasible", "objective": 0, "bound": -5}, "the bound is -5 s."),
        ({"status": "feasible", "interrupted": True}, "Interrupted; best plan found so far."),
        ({"status": "infeasible", **NO_PLAN}, "No plan exists."),
        ({"status": "unknown", **NO_PLAN}, "No plan found in time."),
        ({"status": "unknown", "interrupted": True, **NO_PLAN}, "Interrupted. No plan had been found yet."),
        (
            {"baseline": None, "baseline_breaks": ("lateness", "narrow")},
            "Nothing done  breaks lateness, narrow",
        ),
        ({"objective": 0, "baseline": 0, "plan": overtaken().planned}, "Every train keeps its planned times"),
    ],
)
def test_each_outcome_has_its_words(changes, words):
    assert words in result_text(overtaken(**changes))


def test_a_long_list_of_decisions_points_to_the_report():
    planned, plan = ([f"L{n}: A {n} #{platform}, B {n + 1}" for n in range(50)] for platform in "12")
    text = result_text(result(network("A B"), planned, plan))
    assert text.count("takes platform") == DECISIONS_SHOWN
    assert f"and {50 - DECISIONS_SHOWN} more, which report.html lists" in text


def test_names_cannot_act_on_the_terminal():
    name = "L\x1b[2J\x9b\r\n\u202e1"
    verdict = Verdict((violation(trains=(name,), place=name, description=name, rule=name),))
    for text in verdict_text(verdict), result_text(overtaken(baseline=None, baseline_breaks=(name,))):
        assert r"L\x1b[2J\x9b\r\n\u202e1" in text
        assert text.replace("\n", "").isprintable()
    assert printable("雲雀ヶ丘　Zürich\\") == "雲雀ヶ丘　Zürich\\"


def test_numbers_are_not_rounded_into_something_untrue():
    assert amount_text(45, True) == "45 s"
    assert amount_text(1200.5, False) == "1,200.5"
    assert amount_text(0.0001, False) == "0.0001"
    assert amount_text(-0.0, False) == "0"
    assert [share_text(part, 100_000) for part in (1, 99_999, 100_000)] == [
        "under 0.1%",
        "over 99.9%",
        "100%",
    ]

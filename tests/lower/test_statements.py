import pytest

import railspec
from tests.small_line import broken, errors, load, solve

R1_STOP = ("dwell_time", "R1")


def violations(folder, text, **options):
    return broken(railspec.check(load(folder, text, **options)))


@pytest.mark.parametrize(
    ("statements", "needed"),
    [
        (["dwell >= 50s", "dwell >= 40s"], 50),
        (["dwell >= 50s", "dwell >= 40s for rapid"], 40),
        (["dwell >= 40s for rapid", "dwell >= 45s at Benten"], 45),
        (["dwell >= 50s for rapid", "dwell >= 45s at Benten", "dwell >= 35s at Benten for rapid"], 35),
        (["dwell >= 50s for rapid", "dwell >= 35s for R1"], 35),
        (["dwell >= 50s at Benten", "dwell >= 35s for R1"], 50),
        (["dwell >= 50s", "dwell >= 35s during 07:05:30..07:06"], 35),
        (["dwell >= 50s", "dwell >= 35s during 07:00..07:05:30"], 50),
        (["dwell >= planned + 7s for rapid"], 37),
    ],
)
def test_the_most_specific_limits_stand_and_the_strictest_of_them_holds(tmp_path, statements, needed):
    for order in (statements, statements[::-1]):
        assert violations(tmp_path, "\n".join(order)) == [(*R1_STOP, needed - 30)]


def test_a_limit_in_the_scenario_replaces_more_specific_ones_outside(tmp_path):
    spec = load(tmp_path, "dwell >= 50s at Benten for R1\nscenario s { dwell >= 35s }")
    assert broken(railspec.check(spec)) == [(*R1_STOP, 20)]
    assert broken(railspec.check(spec, scenario="s")) == [(*R1_STOP, 5)]


def test_between_holds_either_way(tmp_path):
    assert violations(tmp_path, "run >= 181s between Benten and Aoba for local") == [
        ("running_time", train, 1) for train in ("L1", "L2", "L3")
    ]


def test_a_violation_cites_the_rule_and_the_statement(tmp_path):
    (violation,) = railspec.check(load(tmp_path, "dwell >= 50s\ndwell >= 40s for rapid")).violations
    assert (violation.source.path, violation.place) == ("std/core/running.rail", "Benten")
    assert (violation.statement.text, violation.statement.line) == ("dwell >= 40s for rapid", 11)


@pytest.mark.parametrize(
    ("qualifiers", "waived"),
    [
        ("", True),
        ("for R1", True),
        ("for local", False),
        ("at Benten for rapid", True),
        ("at Chidori", False),
    ],
)
def test_a_waiver_exempts_only_its_subjects(tmp_path, qualifiers, waived):
    text = f'dwell >= 40s\nwaive dwell_time {qualifiers} "signed off"'
    assert violations(tmp_path, text) == ([] if waived else [(*R1_STOP, 10)])


@pytest.mark.parametrize("train", ["L1", "R1"])
def test_either_member_waives_a_pair(tmp_path, train):
    assert violations(tmp_path, f"headway departure >= 121s\nwaive departure_headway for {train}") == []


def test_trust_loosens_only_what_the_timetable_falls_short_of(tmp_path):
    text = "dwell >= 40s\ntrust timetable\nscenario s { delay R1 at Aoba by 10s }"
    verdict = railspec.check(load(tmp_path, text))
    assert verdict.passed
    assert [(each.rule, each.standing, each.shortfall) for each in verdict.violations] == [
        ("dwell_time", "trusted", 10)
    ]
    # R1 stops for 30s, no more and no less, so it is 10s late three times. L1 waits for nothing.
    assert solve(tmp_path, text).objective == 30


def test_trust_does_not_cover_a_rule_without_a_limit(tmp_path):
    assert violations(tmp_path, "trust timetable\nrule early { require L3.arr <= 07:24 }")[0][::2] == (
        "early",
        60,
    )


def test_use_reads_each_file_once_and_beside_the_file_that_names_it(tmp_path):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/company.rail").write_text('use "values.rail"\ndwell >= stop')
    (tmp_path / "rules/values.rail").write_text("let stop = 45s")
    assert violations(tmp_path, 'use "rules/company.rail"\nuse "rules/values.rail"') == [(*R1_STOP, 15)]


def test_set_replaces_a_let_wherever_it_is_used(tmp_path):
    text = "let stop = 15s\nlet twice = 2 * stop\ndwell >= twice"
    assert violations(tmp_path, text) == []
    assert violations(tmp_path, text, overrides={"stop": "20s"}) == [(*R1_STOP, 10)]
    assert errors(tmp_path, text, overrides={"stpo": "20s"}) == [
        "[] --set names stpo, and the spec has no such `let`; did you mean stop?"
    ]


def test_a_limit_of_the_users_own_takes_qualifiers_like_any_other(tmp_path):
    text = """
        limit longest stop <= duration on calls "At a platform"
        rule short_stops {
          for c in calls where given(c.limit.longest_stop)
          require c.dep - c.arr <= c.limit.longest_stop
        }
    """
    assert violations(tmp_path, text) == []
    text += "longest stop <= 4min\n"
    assert violations(tmp_path, text) == [("short_stops", "L1", 60)]
    assert violations(tmp_path, text + "longest stop <= 5min at Benten") == []


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("count(c for c in calls where exists(c.next))", 12),
        ("count(t for t in trains where t.turns_into.service == local)", 1),
        ("count(t for t in trains where not t.turns_into.service == local)", 3),
        ("count(c for c in calls where c.station in (Aoba, Daiba))", 8),
        ("count(e in 07:00..07:03 for e in events)", 1),
        ("count(s for s in stays)", 15),
        ("count(a before b for a, b in runs where a.from == Aoba and b.from == Aoba)", 3),
        ("sum(2 if t.service == rapid else 1 for t in trains)", 5),
        ("sum(r.length for r in runs where r.single) / 1km", 8),
        ("max(c.arr.delay for c in calls where false)", 0),
        ("abs(R1.at(Benten).dep.planned - L1.at(Benten).dep.planned)", 120),
        ("rapid.rank - local.rank", 1),
    ],
)
def test_an_expression_has_its_value_on_the_timetable(tmp_path, expression, value):
    spec = load(tmp_path, f"scenario s {{ minimize {expression} }}")
    assert railspec.check(spec, scenario="s").objective == value


def test_a_requirement_on_a_missing_member_is_skipped(tmp_path):
    text = "rule rest {\nfor t in trains\nrequire t.turns_into.dep >= t.arr + 6min\n}"
    assert violations(tmp_path, text) == [("rest", "L1", 60)]


def test_a_transfer_where_a_service_never_stops_is_a_warning(tmp_path):
    found = railspec.check(load(tmp_path, "transfer local -> rapid at Chidori")).diagnostics
    assert [(each.severity, each.message) for each in found] == [
        ("warning", "no rapid train stops at Chidori, so this transfer holds no train")
    ]

"""Rules of one's own under `allow`, and scenarios that allow more than the model holds."""

from dataclasses import replace
from pathlib import Path

import pytest

import railspec
from railspec.formats.timetable_table import timetable_csv
from railspec.lower.world import turnbacks

EXAMPLES = Path(__file__).parents[1] / "properties/allow"


def load(folder, name, text="", *edits):
    """An example with more statements, and with each (old, new) piece of its text replaced."""
    spec = (EXAMPLES / name / "line.rail").read_text()
    for old, new in edits:
        assert old in spec
        spec = spec.replace(old, new)
    (folder / "line.rail").write_text(spec + text)
    (folder / "timetable.csv").write_text((EXAMPLES / name / "timetable.csv").read_text())
    return railspec.load(folder)


def minutes(spec):
    result = railspec.solve(spec)
    assert result.status == "optimal"
    return result.objective / 60


@pytest.mark.parametrize(
    "rule",
    [
        "require count(c for c in cancellations) <= 1",
        "require count(t for t in trains) >= 3",
        "require exists(L3)",
        "for t in trains where not exists(L3)\nrequire false",
    ],
)
def test_the_past_does_not_excuse_a_rule_that_a_cancellation_breaks(tmp_path, rule):
    late = ("delay L1 at A by 5min", "delay L1 at A by 5min; now 07:06")
    result = railspec.solve(load(tmp_path, "cancel", "", late))
    assert [each.name for each in result.plan.trains] == ["L1", "L4"]
    (tmp_path / "plan.csv").write_text(timetable_csv(result.plan, result.network))
    spec = load(tmp_path, "cancel", f"rule own {{\n{rule}\n}}", late)
    verdict = railspec.check(spec, scenario="incident", plan=tmp_path / "plan.csv")
    assert {each.rule for each in verdict.broken} == {"own"}
    assert minutes(spec) == 20


def test_each_cancelled_train_has_its_cost(tmp_path):
    result = railspec.solve(load(tmp_path, "cancel"))
    assert [each.rule for each in result.violations] == ["cancelled_train"] * 2
    assert result.objective == 300 + 2 * 240


def test_a_min_ignores_cancelled_trains_however_large_its_terms(tmp_path):
    goal = ("minimize delay", "minimize min(100000 * t.arr.delay for t in trains where t == L1 or t == L2)")
    assert minutes(load(tmp_path, "cancel", "", goal)) == 500_000


def test_a_call_is_the_same_call_whatever_its_service(tmp_path):
    rule = "rule own {\nfor c in calls where c == L1.at(B)\nrequire c.stops\n}"
    assert minutes(load(tmp_path, "service", rule)) == 8


def test_a_limit_on_a_departure_goes_by_the_planned_service(tmp_path):
    text = """limit hold >= duration on calls at dep
    hold >= 5min at A for rapid during 07:00..07:05
    rule own { for c in calls; require c.dep.delay >= c.limit.hold }"""
    assert minutes(load(tmp_path, "service", text)) == 4


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("service", "for c in calls where c.dep.service == rapid; require c.dep.delay <= 1min"),
        ("service", "for r in runs; require r.dep.call.stops or r.dep.delay <= 9min"),
        ("cancel", "require delay / count(t for t in trains) <= 9min"),
        ("swaps", "for t in trains; require t.turns_into.dep.delay <= 9min"),
    ],
)
def test_what_a_change_makes_ambiguous_is_refused(tmp_path, name, rule):
    with pytest.raises(railspec.InputError, match="`allow` makes this depend on the plan"):
        railspec.solve(load(tmp_path, name, f"rule own {{ {rule} }}"))


@pytest.mark.parametrize(
    ("late", "expected"),
    [("5min", ("feasible", 600, 300)), ("0s", ("optimal", 0, 0)), ("1min", ("optimal", 120, 120))],
)
def test_with_swaps_left_out_the_bound_is_true(tmp_path, monkeypatch, late, expected):
    monkeypatch.setattr(turnbacks, "MOST_SWAPPED_FREELY", 0)
    monkeypatch.setattr(turnbacks, "NEAREST_SWAPS", 0)
    result = railspec.solve(load(tmp_path, "swaps", "", ("by 5min", f"by {late}")))
    assert (result.status, result.objective, result.bound) == expected


def test_trying_near_changes_first_keeps_the_optimum(tmp_path, monkeypatch):
    from railspec.plan import allowing, near_changes, solving

    tried = []

    def watched(*arguments):
        tried.append(near_changes.with_near_changes_only(*arguments))
        return tried[-1]

    monkeypatch.setattr(near_changes, "_FEW_SWITCHES", 0)
    monkeypatch.setattr(solving, "with_near_changes_only", watched)
    all_changes = allowing.allowed_changes
    monkeypatch.setattr(
        allowing, "allowed_changes", lambda *a, **k: replace(all_changes(*a, **k), complete=False)
    )
    both = ("allow local -> rapid at A", "allow local -> rapid at A; allow rapid -> local")
    assert railspec.solve(load(tmp_path, "service", "", both)).objective == 240
    assert tried[0] is not None

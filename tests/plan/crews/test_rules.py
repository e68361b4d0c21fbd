import pytest

import railspec
from railspec.plan.result_files import write_result
from tests.plan.crews.shuttle import DUTIES, load, revise


def broken(verdict):
    return [(each.rule, " ".join(each.crews + each.trains), each.shortfall) for each in verdict.broken]


@pytest.mark.parametrize(
    ("statement", "value", "step", "violation"),
    [
        ("crew changeover >= {}s", 240, 1, ("changeover", "D1 T2", 1)),
        (
            "crew break >= 24min\ncrew continuous driving <= {}s",
            56 * 60,
            -1,
            ("continuous_driving", "D2 T4", 1),
        ),
        ("crew continuous driving <= 56min\ncrew break >= {}s", 24 * 60, 1, None),
        ("crew driving <= {}s", 3600, -1, ("total_driving", "D1 T5", 1)),
        ("crew duty <= {}s", 91 * 60, -1, ("duty_length", "D1 T5", 1)),
    ],
)
def test_a_limit_holds_to_the_second(tmp_path, statement, value, step, violation):
    assert broken(railspec.check(load(tmp_path, statement.format(value)))) == []
    found = broken(railspec.check(load(tmp_path, statement.format(value + step))))
    assert found == [violation] if violation else {rule for rule, _, _ in found} == {"continuous_driving"}


def test_standing_with_the_train_is_no_break_but_riding_is(tmp_path):
    rules = "crew break >= 1min\ncrew continuous driving <= 20min"
    assert ("continuous_driving", "D1 T1", 60) in broken(railspec.check(load(tmp_path, rules)))
    trains = {"T1": ("ABC", 0), "T2": ("CBA", 21)}
    duties = "D1,T1,A,B,drive\nD1,T1,B,C,ride\nD1,T2,C,B,drive\n"
    duties += "D2,T1,A,B,ride\nD2,T1,B,C,drive\nD2,T2,C,B,ride\nD2,T2,B,A,drive"
    assert broken(railspec.check(load(tmp_path, rules, duties, trains))) == []


@pytest.mark.parametrize(
    ("duties", "violation"),
    [
        (DUTIES.replace("D1,T5,A,C", "D1,T5,A,B"), ("has_driver", "T5", None)),
        (DUTIES + "D3,T5,B,C,drive", ("one_driver", "T5", None)),
        (DUTIES.replace("D1,T2,C,A", "D3,T2,C,A"), ("duty_continuity", "D1 T5", None)),
    ],
)
def test_a_faulty_roster(tmp_path, duties, violation):
    assert broken(railspec.check(load(tmp_path, "", duties))) == [violation]


def test_a_train_waits_for_its_driver(tmp_path):
    result = railspec.solve(load(tmp_path, "crew changeover >= 4min\nscenario s { delay T1 at A by 3min }"))
    # Both arrivals of T1 and of T2 are 3 minutes late. T5 has time to spare.
    assert (result.status, result.objective) == ("optimal", 4 * 180)
    assert [duty.changed for duty in result.crews[0].duties] == [False, False]


def test_overtime_binds_the_trains(tmp_path):
    text = "crew overtime <= {}\nscenario s {{ delay T5 at A by 3min }}"
    assert railspec.solve(load(tmp_path, text.format("3min"))).status == "optimal"
    assert railspec.solve(load(tmp_path, text.format("179s"))).status == "infeasible"
    write_result(railspec.solve(load(tmp_path, text.format("3min"))), tmp_path / "out", ())
    verdict = railspec.check(load(tmp_path, text.format("179s")), scenario="s", plan=tmp_path / "out")
    assert broken(verdict) == [("duty_overtime", "D1 T5", 1)]


def test_a_cancellation_that_breaks_a_duty_suggests_crew_changes(tmp_path):
    with pytest.raises(railspec.InputError, match=r"row 3.*breaks the duty of D1; add `allow crew changes`"):
        railspec.solve(load(tmp_path, "scenario s { cancel T2 }"))


def test_a_crew_changes_only_at_a_relief_station(tmp_path):
    load(tmp_path, "", DUTIES.replace("D1,T5,A,C", "D1,T5,A,B"))
    spec = tmp_path / "line.rail"
    spec.write_text(spec.read_text().replace("crew relief at B", ""))
    with pytest.raises(railspec.InputError, match="cannot join or leave T5 at B; add `crew relief at B`"):
        railspec.load(spec)


@pytest.mark.parametrize(
    ("table", "old", "new", "rule"),
    [
        ("duties.csv", "D1,T1,A,C,drive", "D1,T1,A,C,drive\nX1,T1,A,B,ride", "kept_crew"),
        ("duties.csv", "D2,T4,C,A,drive", "X1,T4,C,A,drive", "duty_start"),
        ("plan.csv", "08:31:00", "08:31:01", "revised_time"),
        ("plan.csv", "08:31:00,,1", "08:31:00,,3", "revised_platform"),
    ],
)
def test_check_judges_a_folder_with_its_duties(tmp_path, table, old, new, rule):
    revise(tmp_path)
    scenario = 'scenario s { now 07:05; revised from "revised.csv"; allow crew changes }'
    spec = load(tmp_path, f"crew reserve X1 at A during 06:00..09:00\n{scenario}")
    write_result(railspec.solve(spec), tmp_path / "out", ())
    assert railspec.check(spec, scenario="s", plan=tmp_path / "out").objective == 0
    path = tmp_path / "out" / table
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    assert rule in {each.rule for each in railspec.check(spec, scenario="s", plan=tmp_path / "out").broken}


def test_a_field_of_your_own(tmp_path):
    field = "let layover of l in legs = l.dep - l.previous.arr\n"
    rule = "rule short { for l in legs; require l.layover <= 20min }"
    assert broken(railspec.check(load(tmp_path, field + rule))) == [("short", "D1 T5", 240)]
    with pytest.raises(railspec.InputError, match="x is defined by itself"):
        load(tmp_path, "let x of l in legs = l.x + 1s")

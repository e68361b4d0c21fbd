"""`check` on units and shunting, with the shuttle of the library's tests."""

import random
import shutil
from dataclasses import replace

import pytest

import railspec
from railspec.plan.depots.checking import fleet_violations
from railspec.report.findings import instance_text
from tests.plan.depots.yards import Case, shuttle, write_yard


def broken(verdict):
    return sorted((each.rule, instance_text(each)) for each in verdict.broken)


def checked(folder, *edits, text="", table="shunting.csv", scenario=None):
    """Of a result's folder, which has the spec's own tables but for the edits."""
    spec, result = (
        railspec.load(shuttle(folder / "spec", text=text)),
        shuttle(folder / "result", (table, edits)),
    )
    shutil.copy(result / "timetable.csv", result / "plan.csv")
    return railspec.check(spec, scenario=scenario, plan=result)


def test_the_planned_tables_pass(tmp_path):
    assert checked(tmp_path).violations == ()


def test_a_unit_that_is_blocked_in(tmp_path):
    late = (
        ("U1,H1,08:42,08:43,\nU1,S1,08:45", "U1,H1,09:06,09:07,\nU1,S1,09:09"),
        ("08:03,08:40", "08:03,09:04"),
    )
    verdict = checked(
        tmp_path,
        *late,
        ("09:00,inspection", "08:56,inspection"),
        ("U2,H1,09:02,09:03,\nU2,S1,09:05", "U2,H1,08:58,08:58,\nU2,S1,09:00"),
    )
    assert broken(verdict) == [("last_in_first_out", "09:09:00  U2, U1 at East S1: missed by 1h1s")]


def test_units_that_begin_the_day_on_one_track_keep_their_planned_order(tmp_path):
    verdict = checked(
        tmp_path, ("U1,S1,,06:53", "U1,S1,,07:04"), ("U1,In1,06:56,06:56", "U1,In1,07:07,07:07")
    )
    assert "last_in_first_out" in dict(broken(verdict))


def test_two_moves_in_one_area(tmp_path):
    verdict = checked(tmp_path, ("U3,S3,,,", "U3,S3,,09:55,\nU3,In2,09:58,09:58,\nU3,S3,10:01,,"))
    assert broken(verdict) == [
        ("one_move_in_area", "09:55:00  U2, U3 on East S1 -> In1, East S3 -> In2: missed by 1min")
    ]


def test_an_overfull_track(tmp_path):
    verdict = checked(tmp_path, ("U2,S2,11:00", "U2,S3,11:00"))
    assert broken(verdict) == [("track_capacity", "11:00:00  U2 at East S3: missed by 1")]


def test_a_missed_task(tmp_path):
    verdict = checked(tmp_path, ("08:40,cleaning", "08:40,"))
    assert broken(verdict) == [("task_done", "09:00:00  cleaning on U1")]
    assert (verdict.broken[0].units, verdict.broken[0].tasks) == (("U1",), ("cleaning",))


def test_a_train_that_leaves_before_its_unit_is_out(tmp_path):
    verdict = checked(tmp_path, ("U1,In2,10:56,10:56", "U1,In2,10:56,10:58"))
    assert broken(verdict) == [("unit_out", "10:58:00  U1 on T7 at East In2: missed by 2min")]


def test_the_units_of_a_result_are_read_too(tmp_path):
    verdict = checked(tmp_path, ("U1,E8,T7\n", ""), table="units.csv")
    assert ("has_unit", "11:00:00  T7") in broken(verdict)


def test_plain_check_judges_the_specs_own_tables(tmp_path):
    spec = railspec.load(shuttle(tmp_path, ("shunting.csv", [("U3,S3,,,", "U3,S1,,,")])))
    assert "track_capacity" in dict(broken(railspec.check(spec)))


def test_with_no_shunting_table_the_units_are_checked_and_a_note_says_what_is_not(tmp_path):
    edits = ("line.rail", [('shunting from "shunting.csv"\n', "")]), ("units.csv", [("U1,E8,T7", "U2,E6,T7")])
    verdict = railspec.check(railspec.load(shuttle(tmp_path, *edits)))
    assert "unit_class" in dict(broken(verdict))
    assert "nothing inside a depot was checked" in verdict.diagnostics[-1].message


@pytest.mark.parametrize(
    ("qualifiers", "passes"),
    [
        ("", True),
        ("for U2", True),
        ("for E6", True),
        ("for U1", False),
        ("at A", True),
        ("at B", False),
        ("during 11:00..12:00", True),
        ("during 09:00..11:00", False),
    ],
)
def test_a_waiver_takes_units_and_classes(tmp_path, qualifiers, passes):
    verdict = checked(tmp_path, ("U2,S2,11:00", "U2,S3,11:00"), text=f"waive track_capacity {qualifiers}")
    assert verdict.passed == passes


def test_rules_and_limits_of_ones_own(tmp_path):
    text = """
    limit reversing >= duration on depot_stays default 0s
    reversing >= 2min during 09:00..10:00
    rule reverses { for s in depot_stays where s.headshunt; require s.dep >= s.arr + s.limit.reversing }
    rule short_track { for s in depot_stays where s.unit.class == E8; require s.track != S3 }
    rule quiet { for m in moves where m.area == South and m.unit == U1; require m.dep < 08:41 }
    rule busy { require count(w for w in workings where w.unit == U2) < 4 or U2.spare }
    """
    assert [rule for rule, _ in broken(checked(tmp_path, text=text))] == [
        "busy",
        "quiet",
        "reverses",
        "short_track",
    ]


def test_an_objective_counts_units_and_moves(tmp_path):
    text = "scenario s { minimize 100 * shunting_moves + changed_moves + changed_units }"
    verdict = checked(
        tmp_path, ("10:54,10:57,\nU2,S2,11:00", "10:54,10:54,\nU2,S2,10:57"), text=text, scenario="s"
    )
    assert verdict.objective == 1501


def test_what_only_the_past_breaks_is_excused(tmp_path):
    edits = "shunting.csv", [("U2,S2,08:07", "U2,S3,08:07")]
    spec = railspec.load(
        shuttle(tmp_path, edits, text="scenario after { now 09:00 }\nscenario before { now 08:00 }")
    )
    assert [each.standing for each in railspec.check(spec, scenario="after").violations] == ["past"]
    assert [each.standing for each in railspec.check(spec, scenario="before").violations] == ["broken"]


def test_the_rules_agree_with_a_plain_replay(tmp_path):
    """On plans in which a stay is moved to another track or a move to another time."""
    write_yard(tmp_path, seed=1, units=7, stabling=4)
    case, chance, seen = Case(tmp_path), random.Random(0), set()
    planned = case.shunted().rows
    rules = {
        "move_route": "move",
        "one_move_in_area": "area",
        "track_capacity": "capacity",
        "last_in_first_out": "blocked",
    }
    stabled = [at for at, row in enumerate(planned) if row.track[0] == "S" and row.start != row.end]
    for _ in range(25):
        rows, at = list(planned), chance.choice(stabled)
        rows[at] = replace(rows[at], track=f"S{chance.randint(1, 4)}")
        if (
            rows[at].end
            and rows[at + 1].track.startswith("In")
            and rows[at].end - (rows[at].start or 0) > 3600
        ):
            earlier = chance.choice((0, 61, 301, 1801))
            rows[at] = replace(rows[at], end=rows[at].end - earlier)
            rows[at + 1] = replace(rows[at + 1], start=rows[at + 1].start - earlier)
        found = {rules[each.rule] for each in fleet_violations(case.world, case.plan, case.fleet.units, rows)}
        expected = case.faults(rows)
        # On an overfull track for one, the replay may also find a unit blocked in.
        assert found == expected or (found == expected - {"blocked"} and "capacity" in found)
        seen |= found or {"none"}
    assert seen >= {"none", "capacity", "blocked"}


CLEANING = "U1,W1,08:03,08:40,cleaning"


@pytest.mark.parametrize(
    ("rows", "rules"),
    [
        ("U1,W1,08:03,08:10,cleaning\nU1,W1,08:10,08:40,", ["task_duration"]),
        ("U1,W1,08:03,08:10,cleaning\nU1,W1,08:35,08:40,", ["task_duration"]),
        ("U1,W1,08:03,08:33,cleaning\nU1,W1,08:33,08:40,", []),
        ("U1,W1,08:03,08:10,cleaning\nU1,W1,08:10,08:40,cleaning", []),
        ("U1,W1,08:03,08:40,\nU1,W1,08:05,08:35,cleaning", []),
        ("U1,W1,08:03,09:30,cleaning\nU1,W1,08:35,08:40,", ["move_time"]),
    ],
)
def test_several_rows_on_one_track(tmp_path, rows, rules):
    assert [rule for rule, _ in broken(checked(tmp_path, (CLEANING, rows)))] == rules


def test_a_past_task_is_not_cut_short_afterwards(tmp_path):
    edit = CLEANING, "U1,W1,08:03,08:10,cleaning\nU1,W1,08:10,08:40,"
    verdict = checked(tmp_path, edit, text="scenario s { now 09:30 }", scenario="s")
    assert list(dict(broken(verdict))) == ["task_duration"]


def without_planned_shunting(folder, *edits, text=""):
    return shuttle(folder, ("line.rail", [('shunting from "shunting.csv"\n', ""), *edits]), text=text)


def written(folder, *edits):
    shutil.copy(shuttle(folder, *edits) / "timetable.csv", folder / "plan.csv")
    return folder


def test_an_entry_does_not_move_into_the_past(tmp_path):
    later = "shunting.csv", [("U2,In1,10:54,10:57", "U2,In1,10:56,10:57")]
    spec = railspec.load(shuttle(tmp_path / "spec", later, text="scenario s { now 10:55 }"))
    verdict = railspec.check(spec, scenario="s", plan=written(tmp_path / "result"))
    assert list(dict(broken(verdict))) == ["future_shunting"]


@pytest.mark.parametrize(("now", "rules"), [("07:45", []), ("09:00", ["kept_unit"])])
def test_a_unit_that_went_in_has_been_in_though_no_table_says_where(tmp_path, now, rules):
    text = f"waive task_done\nscenario s {{ now {now}; allow unit changes }}"
    spec = railspec.load(without_planned_shunting(tmp_path / "spec", text=text))
    rows = (tmp_path / "spec/shunting.csv").read_text()
    visit = rows[rows.index("U1,In1,07:54") : rows.index("U2,S1,,")]
    edits = ("units.csv", [("T2\nU1,E8,East", "T2")]), ("shunting.csv", [(visit, "")])
    verdict = railspec.check(spec, scenario="s", plan=written(tmp_path / "result", *edits))
    assert list(dict(broken(verdict))) == rules


def test_a_result_without_its_shunting_does_not_pass(tmp_path):
    spec, result = railspec.load(without_planned_shunting(tmp_path / "spec")), written(tmp_path / "result")
    (result / "shunting.csv").unlink()
    with pytest.raises(railspec.InputError, match="the folder has no shunting"):
        railspec.check(spec, plan=result)
    assert railspec.check(spec, plan=result / "plan.csv").passed


def test_two_moves_that_meet_head_on_where_there_is_no_area(tmp_path):
    edits = (
        ("line.rail", [("S1..S3 takes 3min via North", "S1..S3 takes 3min")]),
        ("shunting.csv", [("U3,S3,,,", "U3,S3,,10:50,\nU3,In1,10:53,10:53,\nU3,S3,10:56,,")]),
    )
    assert railspec.check(railspec.load(shuttle(tmp_path, *edits))).passed
    meeting = "U3,S3,,10:40,\nU3,H1,10:42,10:42,\nU3,S2,10:44,10:58,\nU3,In1,11:01,,"
    spec = railspec.load(shuttle(tmp_path, edits[0], ("shunting.csv", [("U3,S3,,,", meeting)])))
    assert list(dict(broken(railspec.check(spec)))) == ["opposing_moves"]


def test_units_that_may_stand_in_any_order_do_not_leave_a_dead_end_together(tmp_path):
    spec = railspec.load(without_planned_shunting(tmp_path / "spec", (" via North", "")))
    early = "U2,S1,,07:03,\nU2,In1,07:06,07:06,", "U2,S1,,06:53,\nU2,In2,06:56,07:06,"
    verdict = railspec.check(spec, plan=written(tmp_path / "result", ("shunting.csv", [early])))
    assert list(dict(broken(verdict))) == ["last_in_first_out"]


def test_a_task_that_no_track_is_for_gets_a_warning(tmp_path):
    folder = without_planned_shunting(tmp_path, ("W1 for cleaning", "W1 for cleanings"))
    warning = railspec.check(railspec.load(folder)).diagnostics[0]
    assert (warning.message, warning.hint) == (
        "no track is for cleaning, so it cannot be done",
        "did you mean cleanings?",
    )


@pytest.mark.parametrize(
    ("limits", "passes"),
    [
        ("depot wait <= 2min for U1", True),
        ("depot wait <= 2min for U2", False),
        ("depot wait <= 2min for E8", True),
        ("depot wait <= 1min for E8\ndepot wait <= 2min for U1", True),
    ],
)
def test_a_limit_takes_units_and_classes(tmp_path, limits, passes):
    early = "08:45,10:53,\nU1,In2,10:56,10:56", "08:45,10:51,\nU1,In2,10:54,10:54"
    assert checked(tmp_path, early, text=limits).passed == passes

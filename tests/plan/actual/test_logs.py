"""`actual from` a table."""

import csv
import random
import re
import shutil
from pathlib import Path

import pytest

import railspec
from railspec.plan.result_files import write_result
from railspec.railway.clock import clock_time
from tests.small_line import TIMETABLE, call, errors, load

HEAD = "train,station,arrival,departure,platform\n"
CASES = Path(__file__).parents[2] / "cases"


def scenario(folder, rows, more="", head=HEAD):
    (folder / "log.csv").write_text(head + rows, encoding="utf-8")
    return f'scenario s {{ actual from "log.csv"; {more} }}'


def solved(folder, rows, more="", head=HEAD, table=TIMETABLE):
    return railspec.solve(load(folder, scenario(folder, rows, more, head), table))


def messages(result):
    return [each.message for each in result.diagnostics if "log.csv" in str(each.place)]


def test_records_are_the_past_and_the_last_one_is_now(tmp_path):
    result = solved(tmp_path, "L1,Aoba,,07:01,\nL1,Benten,07:04:30,07:10,\n")
    assert clock_time(result.now) == "07:10:01"
    assert call(result, "L1", "Benten") == ("07:04:30", "07:10:00", "1")
    assert call(result, "L1", "Chidori")[:2] == ("07:13:00", "07:14:00")
    assert [each.text for each in result.incidents] == ["L1 left Aoba 1min late", "L1 left Benten 2min late"]


def test_a_time_from_now_on_is_a_known_delay(tmp_path):
    result = solved(tmp_path, "R1,Daiba,07:13,,\n", "now 07:04")
    assert call(result, "R1", "Daiba")[0] == "07:13:00"
    assert call(result, "R1", "Aoba")[1] == "07:03:00"
    assert result.incidents[0].text == "R1 is to reach Daiba 3min late"


def test_a_train_with_no_record_was_held_by_one_that_has(tmp_path):
    result = solved(tmp_path, "L1,Aoba,,07:05,\n", "now 07:07; headway departure >= 1min")
    assert call(result, "R1", "Aoba")[1] == "07:06:00"
    assert result.violations == ()


def test_a_train_that_is_expected_on_time_was_not_held(tmp_path):
    result = solved(tmp_path, "L1,Aoba,,07:12,\nR1,Daiba,07:10,,\n", "now 07:09")
    assert [call(result, "R1", "Aoba")[1], call(result, "R1", "Daiba")[0]] == ["07:03:00", "07:10:00"]
    assert (result.violations, result.baseline >= result.objective) == ((), True)


def test_a_recorded_overtake_stands_and_doing_nothing_goes_on_from_it(tmp_path):
    result = solved(tmp_path, "R1,Aoba,,07:03,\nL1,Aoba,,07:06,\n")
    assert call(result, "R1", "Daiba")[0] == "07:10:00"
    assert call(result, "L1", "Benten")[0] == "07:09:00"
    assert result.baseline >= result.objective


def test_a_rule_that_the_records_break_is_a_warning(tmp_path):
    result = solved(tmp_path, "L1,Aoba,,07:02,\nL1,Benten,07:04,07:08,\n")
    assert result.status == "optimal"
    assert {(each.rule, each.standing) for each in result.violations} == {
        ("running_time", "past"),
        ("dwell_time", "past"),
    }
    assert call(result, "L1", "Daiba")[0] == "07:15:00"


def test_an_early_time_counts_as_on_time(tmp_path):
    result = solved(tmp_path, "L1,Benten,07:02:40,07:08,\n")
    assert call(result, "L1", "Benten")[0] == "07:03:00"
    assert messages(result) == ["1 time before the timetable's, and taken as on time: L1 at Benten"]


@pytest.mark.parametrize("more", ["", "allow swaps at Daiba"])
def test_a_train_that_left_early_is_gone_though_its_planned_time_is_still_to_come(more, tmp_path):
    result = solved(
        tmp_path, "L1,Benten,07:03,07:07:30,\n", f"block Benten -> Chidori during 07:07:40..07:30; {more}"
    )
    assert call(result, "L1", "Benten")[1] == "07:08:00"
    assert {each.standing for each in result.violations} == {"past"}


@pytest.mark.parametrize(
    ("head", "rows"),
    [
        (
            "arrival,departure,actual arrival,actual departure",
            "L1,Aoba,,07:00,,07:02\nL1,Benten,#N/A,07:08,,\n",
        ),
        ("着,発,実発", "L1,Aoba,,07:00,07:02\nL1,Benten,07:03,07:08,\n"),
        ("arrival,actual departure", "L1,Aoba,,07:02\n"),
    ],
)
def test_planned_times_may_stand_beside_the_actual_ones(head, rows, tmp_path):
    result = solved(tmp_path, rows, head=f"train,station,{head}\n")
    assert (clock_time(result.now), call(result, "L1", "Benten")[0], messages(result)) == (
        "07:02:01",
        "07:05:00",
        [],
    )


def test_a_train_that_has_arrived_and_not_left_still_stands(tmp_path):
    assert call(solved(tmp_path, "L1,Benten,07:03,,\n", "now 07:12"), "L1", "Benten")[1] == "07:12:00"
    arrivals_only = solved(tmp_path, "L1,Benten,07:03\n", "now 07:12", "train,station,arrival\n")
    assert call(arrivals_only, "L1", "Benten")[1] == "07:08:00"


def test_a_recorded_platform_is_kept(tmp_path):
    result = solved(tmp_path, "L1,Benten,07:03,,2\nL1,Aoba,,07:00,\n")
    assert [call(result, train, "Benten")[2] for train in ("L1", "R1")] == ["2", "1"]
    result = solved(tmp_path, "L1,Benten,07:03,,3\n")
    assert call(result, "L1", "Benten")[2] == "1"
    assert "1 platform not used, being none for the train's direction: L1 at Benten" in messages(result)


def test_a_pass_has_one_time(tmp_path):
    assert call(solved(tmp_path, "R1,Chidori,07:09,,\n"), "R1", "Chidori")[:2] == ("07:09:00",) * 2
    result = solved(tmp_path, "R1,Chidori,07:09,07:10,\n")
    assert call(result, "R1", "Chidori")[:2] == ("07:10:00",) * 2
    assert "where the timetable has a pass" in messages(result)[0]


def test_a_unit_that_has_left_had_arrived(tmp_path):
    result = solved(tmp_path, "L1,Benten,07:03,07:15,\nL2,Daiba,,07:21,\n")
    assert call(result, "L1", "Daiba")[0] <= "07:21:00"


def test_the_clock_of_a_log_starts_again_at_midnight(tmp_path):
    table = "train,service,station,arrival,departure\nN,local,Aoba,,23:58\n"
    table += "N,local,Benten,24:01,24:02\nN,local,Chidori,24:05,\n"
    result = solved(
        tmp_path, "N,Benten,0:03,0:04\nN,Aoba,,0:00\n", head="列車番号,駅,実着,実発\n", table=table
    )
    assert call(result, "N", "Chidori")[0] == "24:07:00"


def test_a_station_twice(tmp_path):
    table = "train,service,station,arrival,departure\n" + "".join(
        f"N,local,{each},07:{index}0,07:{index}0\n"
        for index, each in enumerate(["Aoba", "Benten"] * 2 + ["Aoba"])
    )
    calls = solved(tmp_path, "N,Benten,07:32,07:32,\n", table=table).plan.trains[0].calls
    assert [clock_time(each.arrival)[:5] for each in calls[1:]] == ["07:10", "07:20", "07:32", "07:42"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("L11,Aoba,,07:01,\n", "no train L11; did you mean L1?"),
        ("L1,Aobba,,07:01,\n", "did you mean Aoba?"),
        ("L1,Aoba,,07:09,\nL1,Benten,07:04,,\n", "L1 goes back in time, to 07:04:00 from 07:09:00"),
        ("L1,Aoba,,07:01,\nL1,Aoba,,07:02,\n", "L1 has another departure here, in row 3"),
        ("L1,Aoba,,soon,\n", "soon is not a time"),
    ],
)
def test_faults(rows, message, tmp_path):
    (found,) = errors(tmp_path, scenario(tmp_path, rows))
    assert message in found


def test_the_file_is_an_input_and_must_exist(tmp_path):
    assert "there is no file log.csv" in errors(tmp_path, 'scenario s { actual from "log.csv" }')[0]
    assert tmp_path / "log.csv" in load(tmp_path, scenario(tmp_path, "L1,Aoba,,07:01,\n")).files


def test_times_of_a_cancelled_train_are_reported(tmp_path):
    result = solved(tmp_path, "L3,Aoba,,07:15,\n", "cancel L3")
    assert messages(result) == ["1 time not used, as the scenario cancels or turns the train: L3 at Aoba"]


def test_check_holds_a_plan_to_the_records(tmp_path):
    spec = load(tmp_path, scenario(tmp_path, "L1,Aoba,,07:01,\n", "allow cancel for local cost 1h"))
    write_result(railspec.solve(spec), tmp_path / "out", ())
    assert railspec.check(spec, scenario="s", plan=tmp_path / "out").passed
    assert "past_time" in {each.rule for each in railspec.check(spec, scenario="s").broken}


def test_a_later_round_takes_records_over_the_earlier_plan(tmp_path):
    first = "scenario one { delay L1 at Aoba by 6min }\n"
    write_result(railspec.solve(load(tmp_path, first)), tmp_path / "one", ())
    text = first + scenario(tmp_path, "L1,Aoba,,07:07,\n", 'after one from "one"; now 07:08')
    result = railspec.solve(load(tmp_path, text), scenario="s")
    assert [call(result, train, "Aoba")[1] for train in ("R1", "L1")] == ["07:03:00", "07:07:00"]


def replay(case, seed, folder):
    """The optimal plan of a case is logged up to some moment: wholly, or with rows missing."""
    chance, share = random.Random(seed), (1, 0.6, 0.2)[seed % 3]
    shutil.copytree(CASES / case, folder, dirs_exist_ok=True)
    text = (folder / "line.rail").read_text(encoding="utf-8")
    now = f"07:{chance.randrange(10, 50)}"
    with (folder / "optimal.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if chance.random() < share]
    past = [
        (
            row["train"],
            row["station"],
            *(row[key] * (row[key] < now) for key in ("arrival", "departure")),
            row["platform"],
        )
        for row in rows
    ]
    scenario(folder, "".join(",".join(row) + "\n" for row in past))
    text = re.sub(r"\n *now .*", "", text).replace(
        "scenario incident {", f'scenario incident {{\nnow {now}\nactual from "log.csv"'
    )
    (folder / "line.rail").write_text(text, encoding="utf-8")
    result = railspec.solve(railspec.load(folder))
    assert result.status == "optimal"
    for train, station, *recorded, _ in past:
        assert all(
            time in ("", found) for time, found in zip(recorded, call(result, train, station), strict=False)
        )
    return result, share == 1


@pytest.mark.parametrize("case", ["drivers-1", "single-1"])
@pytest.mark.parametrize("seed", range(3))
def test_a_log_of_the_best_plan_so_far_is_kept_and_costs_nothing(case, seed, tmp_path):
    result, is_whole = replay(case, seed, tmp_path)
    if is_whole:
        assert result.objective == railspec.solve(railspec.load(CASES / case)).objective
        assert (result.violations, result.deadlock) == ((), ())


def test_two_trains_that_stood_together_were_on_two_platforms(tmp_path):
    result = solved(tmp_path, "L1,Benten,07:03,07:19,\nL3,Benten,07:17,07:18,\n", "cancel L2")
    assert [call(result, train, "Benten")[2] for train in ("L1", "L3")] == ["1", "2"]
    assert result.violations == ()
    assert result.baseline is not None


def test_a_train_whose_records_end_is_said_to_run_on(tmp_path):
    result = solved(tmp_path, "L1,Aoba,,07:00,\n", "now 07:10")
    assert (result.objective, messages(result)) == (
        0,
        ["1 train taken to have run on after the last record: L1 at Aoba"],
    )


def test_a_train_that_left_before_its_unit_came(tmp_path):
    result = solved(tmp_path, "L1,Daiba,07:30,,\nL2,Daiba,,07:20,\n", "now 07:21")
    assert messages(result) == ["1 turnback given up, as another unit must have worked on: L1 into L2"]
    assert (call(result, "L1", "Daiba")[0], call(result, "L2", "Aoba")[0] < "07:45") == ("07:30:00", True)
    write_result(result, tmp_path / "out", ())
    assert railspec.check(railspec.load(tmp_path), scenario="s", plan=tmp_path / "out").passed


def test_in_a_log_of_everything_what_has_no_record_has_not_happened(tmp_path):
    rows = "L1,Aoba,,07:00,\nL1,Benten,07:03,07:08,\nR1,Aoba,,07:03,\nR1,Benten,07:05:30,07:06,\nR1,Daiba,07:10,,\n"
    result = solved(tmp_path, rows, "now 07:15")
    assert (call(result, "L1", "Chidori")[0], call(result, "L3", "Aoba")[1]) == ("07:15:00",) * 2
    assert messages(result)[0].endswith("this log has every other time: L1 at Chidori and L3 at Aoba")
    assert solved(tmp_path, rows.replace("07:05:30", ""), "now 07:15").objective == 0

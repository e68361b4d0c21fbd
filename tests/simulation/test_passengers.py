import pytest

import railspec
from railspec.simulation.passengers import compiling, crowd
from tests.simulation.small import (
    LOCALS,
    OVERTAKE,
    departures,
    loads,
    scenario,
    simulate,
    total,
    write,
    write_meetings,
)

WALK = "transfer walk >= 30s\n"
FLAT = "passengers crowding = 0% -> 0, 100% -> 0\n"


def test_a_journey_costs_its_wait_its_ride_and_its_changes(tmp_path):
    result = simulate(tmp_path, WALK + "passengers wait weight = 2", ["A C 07:02 10"], OVERTAKE)
    assert loads(result) == {"L1": [0, 10, 0], "R1": [10, 0, 0], "L2": [0, 0, 0]}
    assert total(result) == total(result, "planned") == 10 * (2 * 60 + 120 + 60 + 2 * 120 + 180)


def test_nobody_changes_without_a_walk(tmp_path):
    assert loads(simulate(tmp_path, "", ["A C 07:02 10"], OVERTAKE))["L2"] == [10, 10, 0]


def test_a_kind_has_its_own_penalty(tmp_path):
    text = WALK + "passengers transfer penalty = 20min for elderly"
    result = simulate(tmp_path, text, ["A C 07:02 10", "A C 07:02 3 elderly"], OVERTAKE)
    assert loads(result) == {"L1": [0, 10, 0], "R1": [10, 0, 0], "L2": [3, 3, 0]}


def test_nobody_rides_the_wrong_way_to_keep_out_of_the_cold(tmp_path):
    back = "U1,local,B,,07:04:30,2,,\nU1,local,A,07:07:30,,1,,L2\n"
    result = simulate(tmp_path, WALK + "passengers wait weight = 3", ["B D 07:04 5"], LOCALS + back)
    assert loads(result) == {"L1": [0, 0, 0], "L2": [0, 5, 5], "U1": [0]}


@pytest.mark.parametrize(("people", "extra"), [(50, 0.015), (150, 0.095), (300, 0.84)])
def test_crowding_lengthens_the_time_aboard(tmp_path, people, extra):
    result = simulate(tmp_path, "capacity train = 100", [f"A B 07:10 {people}"])
    assert total(result) == pytest.approx(people * 180 * (1 + extra))


def test_those_who_mind_crowding_let_a_crowded_train_go(tmp_path):
    text = "capacity train = 100\n" + FLAT + "passengers crowding = 0% -> 0, 200% -> 5 for elderly"
    result = simulate(tmp_path, text, ["A D 06:55 200", "A D 06:56 4 elderly"])
    assert loads(result) == {"L1": [200] * 3, "L2": [4] * 3}


def test_a_full_train_takes_the_first_comers_and_splits_a_group(tmp_path):
    text = FLAT + "capacity train = 100\nload <= 150%"
    result = simulate(tmp_path, text, ["A B 06:58 120", "A D 06:59 50", "A C 07:00 5"])
    assert loads(result) == {"L1": [150, 30, 30], "L2": [25, 25, 20]}
    assert loads(result, "left_behind") == {"L1": [25, 0, 0], "L2": [0, 0, 0]}


def test_those_whom_the_last_train_leaves_behind_are_stranded(tmp_path):
    text = FLAT + "capacity train = 100\nload <= 100%" + scenario("cancel L2")
    result = simulate(tmp_path, text, ["A B 07:00 130"])
    assert total(result, "stranded") == 30
    assert total(result) == pytest.approx(100 * 180 + 30 * (7200 + (100 * 180 + 30 * 780) / 130))


def test_boarding_and_alighting_lengthen_a_stop_and_gather_more_people(tmp_path):
    text = "boarding time = 15s + 0.5s per passenger at B"
    demand = ["A B 07:00 40", "B D 07:00 60", "B D 07:04 20", "B D 07:04:16 1"]
    result = simulate(tmp_path, text, demand)
    assert departures(result, "L1") == ["07:00:00", "07:04:15", "07:07:45"]
    assert loads(result) == {"L1": [40, 80, 80], "L2": [0, 1, 1]}


SLOW_BOARDING = "boarding time = 1s per passenger\n"


@pytest.mark.parametrize(
    ("text", "train", "times"),
    [
        ("headway departure >= 9min", "L2", ["07:10:00", "07:15:00", "07:18:30"]),
        (
            "rule apart { require L2.at(A).dep >= L1.at(B).dep + 6min }",
            "L2",
            ["07:12:00", "07:15:30", "07:19:00"],
        ),
        (
            scenario("now 07:00", "block C -> D during 07:08..07:12"),
            "L1",
            ["07:00:00", "07:06:00", "07:12:00"],
        ),
        (
            scenario("now 07:00", "slow B -> C by 2min during 07:05..07:10"),
            "L1",
            ["07:00:00", "07:06:00", "07:11:30"],
        ),
    ],
)
def test_the_rules_pass_a_longer_stop_on(tmp_path, text, train, times):
    result = simulate(tmp_path, SLOW_BOARDING + text, ["B D 07:00 180"])
    assert (result.status, departures(result, train)) == ("feasible", times)


def test_a_train_waits_for_one_that_boarding_has_delayed(tmp_path):
    branch = "R1,rapid,C,,07:08,2,,\nR1,rapid,B,07:11,,2,,\n"
    text = SLOW_BOARDING + WALK + "transfer L1 -> R1 at C wait <= 1min"
    assert departures(simulate(tmp_path, text, ["B D 07:00 120"], LOCALS + branch), "R1") == ["07:08:30"]


def test_the_past_does_not_change(tmp_path):
    result = simulate(tmp_path, SLOW_BOARDING + scenario("now 07:05"), ["B D 07:00 180"])
    assert (result.status, result.objective, total(result)) == ("feasible", 0, total(result, "planned"))


def test_a_rule_that_leaves_no_time_to_board_comes_first(tmp_path):
    text = SLOW_BOARDING + "rule brisk { require L1.at(B).dep <= L1.at(B).arr + 1min }"
    result = simulate(tmp_path, text, ["B D 07:00 180"])
    assert (result.status, departures(result, "L1")[1]) == ("feasible", "07:03:30")
    assert "less time than boarding needs at the stop of L1 at B" in result.diagnostics[0].message


def test_boarding_that_makes_a_train_too_late_breaks_the_rule(tmp_path):
    result = simulate(tmp_path, SLOW_BOARDING + "lateness <= 2min", ["B D 07:00 180"])
    assert (result.status, result.baseline_breaks) == ("infeasible", ("lateness",))


# A faster train, which no headway ties to the locals.
EXPRESS = "R1,rapid,A,,07:01,2,,\nR1,rapid,B,07:02,07:02,2,pass,\nR1,rapid,C,07:03,07:04,2,,\nR1,rapid,D,07:05,,2,,\n"
APART = "waive arrival_headway\nwaive departure_headway\n"


@pytest.mark.parametrize(
    ("told", "aboard"),
    [("at once", 10), ("after 1min", 10), ("after 61s", 0), ("never", 0), ("never at B", 10)],
)
def test_only_those_who_are_told_in_time_take_the_slower_train(tmp_path, told, aboard):
    text = f"{APART}passengers informed {told}" + scenario("close platform 2 at C during 06:59..07:30")
    result = simulate(tmp_path, text, ["A D 06:55 10"], LOCALS + EXPRESS)
    assert loads(result)["L1"] == [aboard] * 3


def test_people_who_are_never_told_give_a_cancelled_train_up(tmp_path):
    text = APART + "passengers informed never" + scenario("cancel R1")
    assert loads(simulate(tmp_path, text, ["A D 06:55 10"], LOCALS + EXPRESS)) == {
        "L1": [0] * 3,
        "L2": [10] * 3,
    }


def test_people_leave_a_train_that_is_held(tmp_path):
    text = APART + WALK + scenario("delay R1 at C by 30min")
    result = simulate(tmp_path, text, ["A D 06:55 10"], LOCALS + EXPRESS)
    assert loads(result) == {"L1": [0, 0, 10], "L2": [0, 0, 0], "R1": [10, 10, 0]}
    assert total(result) == 10 * (15 * 60 + 60)


def test_people_whom_a_short_turn_sets_down_take_the_next_train(tmp_path):
    back = "U1,local,D,,07:12,2,,\nU1,local,C,07:15,07:15:30,2,,\nU1,local,B,07:18:30,,2,,\n"
    text = "passengers informed never" + scenario("turn L1 into U1 at C")
    result = simulate(tmp_path, text, ["A D 06:55 10"], LOCALS + back)
    assert loads(result) == {"L1": [10, 10], "L2": [0, 0, 10], "U1": [0]}


def test_the_compiled_kernel_agrees_with_python(tmp_path, monkeypatch):
    text = "capacity train = 60\nload <= 150%\nboarding time = 10s + 0.6s per passenger"
    spec = railspec.load(write_meetings(tmp_path, 1, text + scenario("delay R2 at C by 4min")))
    results = []
    for kernel in (compiling.INTERPRETED, compiling.compiled(lambda: None, print)):
        monkeypatch.setattr(crowd.Crowd, "_kernel", lambda *_, kernel=kernel: kernel)
        results.append(railspec.simulate(spec))
    assert results[0].plan == results[1].plan and results[0].simulation == results[1].simulation
    assert any(map(any, loads(results[0], "left_behind").values()))


def test_the_measures_are_what_their_names_say(tmp_path):
    measures = ["disutility", "unfairness", "relative_disutility", "key_station_disutility"]
    measures += [
        "distance_weighted_disutility",
        "sum(p.disutility for p in passengers where p.kind == elderly)",
    ]
    text = "key station at B\n" + "".join(
        f"scenario s{number} {{ delay L1 at B by 1min; minimize {measure} }}\n"
        for number, measure in enumerate(measures)
    )
    spec = railspec.load(write(tmp_path, text, ["A B 07:00 30", "B D 07:03 10 elderly"]))
    found = [railspec.simulate(spec, scenario=name).objective for name in spec.scenarios]
    variance = (30 * 15**2 + 10 * 45**2) / 40
    expected = [30 * 180 + 4800, variance, 30 + 10 * 480 / 420, 4800, 2 * 30 * 180 + 4 * 4800, 480]
    assert found == pytest.approx(expected)


def test_those_left_behind_settle_for_a_slower_train(tmp_path):
    rapid = "R{0},rapid,A,,07:{1}0,2,,\nR{0},rapid,B,07:{1}2,07:{1}2,2,pass,\n"
    rapid += "R{0},rapid,C,07:{1}4,07:{1}4,2,pass,\nR{0},rapid,D,07:{1}6,,2,,\n"
    local = "L1,local,A,,07:05,1,,\nL1,local,B,07:08,07:14,1,,\nL1,local,C,07:17,07:17:30,1,,\nL1,local,D,07:20,,1,,\n"
    rules = "capacity train = 100\nload <= 100%\npassengers crowding = 0% -> 0, 100% -> 0\npassengers wait weight = 1"
    trains = rapid.format(1, 0) + local + rapid.format(2, 1)
    result = simulate(tmp_path, rules, ["A D 07:00 150", "A D 07:04 10"], trains)
    # At 07:05 the local costs 900 s and R2 660 s, or 960 s to those who have already lost 300 s.
    assert {name: runs[0] for name, runs in loads(result).items()} == {"R1": 100, "L1": 50, "R2": 10}
    assert total(result) == pytest.approx(100 * 360 + 50 * 1200 + 10 * 720)


def test_a_second_incident_lengthens_no_stop_in_the_past(tmp_path):
    delays = scenario("delay L2 at A by 1min", "delay L2 at C by 3min")
    result = simulate(tmp_path, "boarding time = 35s at B" + delays, ["A D 07:00 500"])
    assert result.plan.trains[0] == result.planned.trains[0]

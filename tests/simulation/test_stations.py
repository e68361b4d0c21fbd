"""The crowds in stations, on cases that are worked out by hand."""

import numpy as np
import pytest

import railspec
from railspec.railway.clock import clock_time
from railspec.simulation.passengers.crowd import Crowd
from tests.simulation.small import loads, scenario, simulate, write, write_meetings

A, B, C, D = range(4)


def at(crowds, station, time, which="inside"):
    hour, minute = map(int, time.split(":"))
    return getattr(crowds, which)[station, 60 * hour + minute - crowds.start // 60]


def test_a_full_station_keeps_people_outside_until_a_train_makes_room(tmp_path):
    result = simulate(tmp_path, "capacity station = 100 at A", ["A D 06:50 150"])
    crowds = result.simulation.crowds
    assert loads(result) == {"L1": [100] * 3, "L2": [50] * 3}
    assert (crowds.queue_outside[A], crowds.overflow.sum(), crowds.peak[A]) == (500, 0, 100)
    assert [at(crowds, A, time) for time in ("06:59", "07:01", "07:10")] == [100, 50, 0]
    assert (clock_time(crowds.last_arrival), crowds.journey_time) == (
        "07:20:00",
        (100 * 20 + 50 * 30) * 60 / 150,
    )


def test_those_aboard_a_standing_train_push_a_station_over(tmp_path):
    demand = ["A D 06:50 100", "B D 06:55 100"]
    crowds = simulate(tmp_path, "capacity station = 120 at B", demand).simulation.crowds
    assert [at(crowds, B, time) for time in ("07:02", "07:03", "07:04")] == [100, 200, 0]
    assert (crowds.overflow.tolist(), crowds.minutes_over.tolist()) == ([0, 80, 0, 0], [0, 1, 0, 0])


@pytest.mark.parametrize(("walk", "overflow", "queue"), [("", 40, 0), ("exit walk >= 8min", 320, 70)])
def test_those_just_set_down_fill_a_station_until_they_have_walked_out(tmp_path, walk, overflow, queue):
    text, demand = f"capacity station = 60 at B\n{walk}", ["A B 06:50 100", "B D 07:04 10"]
    crowds = simulate(tmp_path, text, demand).simulation.crowds
    assert (crowds.overflow[B], crowds.queue_outside[B]) == (overflow, queue)


@pytest.mark.parametrize(
    ("statements", "capacities"),
    [
        ("capacity station = normal peak", [100, 130, 130, 130]),
        ("capacity station = normal peak * 150%\ncapacity station = 400 at B", [150, 400, 195, 195]),
        ("capacity station = normal peak at C", [np.inf, np.inf, 130, np.inf]),
    ],
)
def test_a_normal_peak_is_that_of_the_undisrupted_day(tmp_path, statements, capacities):
    text, demand = (
        statements + scenario("delay L1 at A by 9min"),
        ["A D 06:50 100", "B D 07:00 30", "B D 07:05 30"],
    )
    assert simulate(tmp_path, text, demand).simulation.crowds.capacity.tolist() == capacities


def test_a_suspended_train_sets_everybody_down_at_its_next_stop(tmp_path):
    text = "capacity train = 100\nload <= 100%\ncapacity station = 150" + scenario(
        "suspend during 07:01..07:30"
    )
    result = simulate(tmp_path, text, ["A D 06:50 100", "B C 06:55 60"])
    assert [clock_time(each) for each in result.plan.trains[0].calls[1][1:3]] == ["07:03:00", "07:30:00"]
    # Those who were at B first board first.
    assert loads(result)["L1"] == [100, 100, 40]
    assert result.simulation.crowds.overflow[B] == 10 * 27


def test_those_with_no_train_at_all_block_no_station(tmp_path):
    result = simulate(tmp_path, "capacity station = 100", ["B A 06:00 100", "B D 06:55 50"])
    assert (loads(result)["L1"], result.simulation.crowds.stranded) == ([0, 50, 50], 0)


def test_a_peak_can_be_minimised_where_no_station_has_a_capacity(tmp_path):
    text = scenario("delay L1 at A by 1min", "minimize max(s.peak for s in stations where s != A)")
    assert simulate(tmp_path, text, ["A B 06:50 70", "B D 06:55 50"]).objective == 120


@pytest.mark.parametrize("seed", range(3))
def test_nobody_is_lost_and_sharing_the_morning_between_plans_changes_nothing(tmp_path, seed, monkeypatch):
    text = "capacity station = 70\ncapacity train = 90\nload <= 100%\nboarding time = 0.2s per passenger"
    spec = railspec.load(write_meetings(tmp_path, seed, text + scenario("suspend during 07:12..07:25")))
    result = railspec.simulate(spec)
    crowds, journeys = result.simulation.crowds, result.simulation.journeys
    assert crowds.queue_outside.sum() > 0 and crowds.overflow.sum() > 0
    assert crowds.stranded == pytest.approx(sum(each.stranded for each in journeys))
    run = Crowd._run
    monkeypatch.setattr(Crowd, "_run", lambda self, *arguments, resumes=False: run(self, *arguments))
    whole = railspec.simulate(spec).simulation
    assert whole.journeys == journeys
    assert np.array_equal(whole.crowds.inside, crowds.inside)
    assert np.array_equal(whole.crowds.outside, crowds.outside)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "capacity station = 100 during 07:00..08:00",
            "`capacity station` is about a whole station, all day",
        ),
        ("capacity station = 100 for local", "`capacity station` is about a whole station, all day"),
        (
            "rule calm { require overflow <= 0 }",
            "a rule cannot use `overflow`, since only the simulator knows it",
        ),
    ],
)
def test_what_a_station_cannot_take_is_refused(tmp_path, text, message):
    with pytest.raises(railspec.InputError) as raised:
        railspec.load(write(tmp_path, text, ["A B 06:50 1"]))
    assert [each.message for each in raised.value.diagnostics] == [message]


def test_an_overflow_with_no_capacity_gets_a_warning(tmp_path):
    result = simulate(tmp_path, scenario("suspend during 07:01..07:30", "minimize overflow"), ["A B 06:50 1"])
    assert [each.message for each in result.diagnostics] == [
        "no station has a capacity, so none is ever full"
    ]

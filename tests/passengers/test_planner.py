"""Passengers as a user meets them: the cases, the example, and the errors."""

import json
import shutil
import threading
from itertools import pairwise
from pathlib import Path

import pytest

import railspec
from railspec.backends.engine import Budget
from railspec.lower.passengers import paths
from railspec.plan.passengers import annealing, minimising
from railspec.simulation.annealing import compiling
from railspec_dsl.diagnostics import InputError

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests/cases"
GOAL = "minimize inconvenience"


def variant(folder, *changes, case="passengers-2"):
    shutil.copytree(CASES / case, folder, dirs_exist_ok=True)
    text = (folder / "line.rail").read_text(encoding="utf-8")
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    (folder / "line.rail").write_text(text, encoding="utf-8")
    return railspec.load(folder)


def best_known(case):
    return json.loads((CASES / case / "expected.json").read_text(encoding="utf-8"))["objective"]


@pytest.fixture
def short_search(monkeypatch):
    """One short round of annealing, and no exact step after it."""
    compiling.CODE.load()
    monkeypatch.setattr(compiling.CODE, "is_compiled", lambda: True)
    for name, value in {"_FIRST_MOVES": 5, "_MOST_MOVES": 5, "_PATIENCE": 1, "_HEATS": (0.0, 0.001)}.items():
        monkeypatch.setattr(minimising, name, value)
    monkeypatch.setattr(minimising, "LARGEST", 0)
    monkeypatch.setattr(minimising, "MOST_GROUPS", 0)


@pytest.mark.parametrize("case", ["passengers-1", "passengers-2"])
def test_the_cases_are_proved_with_no_annealing(case, monkeypatch):
    monkeypatch.delattr(annealing, "prepare")
    result = railspec.solve(railspec.load(CASES / case))
    assert (result.status, result.objective) == ("optimal", best_known(case))
    chosen = result.passengers.chosen
    assert sum(flow.loss for flow in chosen.flows) == chosen.inconvenience == result.objective
    assert chosen.delay >= result.passengers.least_delay.delay


def test_the_checker_costs_the_best_known_plan_of_the_crowd():
    spec = railspec.load(CASES / "crowd-1")
    verdict = railspec.check(spec, scenario="incident", plan=CASES / "crowd-1/best.csv")
    assert verdict.objective == best_known("crowd-1")


def test_annealing_beats_the_best_known_plan_of_the_crowd(short_search):
    result = railspec.solve(railspec.load(CASES / "crowd-1"), time_limit=None)
    assert result.status == "feasible"
    assert 0 < result.bound < result.objective < best_known("crowd-1")
    assert result.objective < result.passengers.least_delay.inconvenience < result.baseline


def unevenness(plan):
    """The sum of the squared intervals between the trains that stop, at each station and each way."""
    departures = {}
    for call, following in (pair for train in plan.trains for pair in pairwise(train.calls)):
        if call.stops:
            departures.setdefault((call.station, following.station), []).append(call.departure)
    return sum((b - a) ** 2 for times in departures.values() for a, b in pairwise(sorted(times)))


def test_on_the_bay_line_passengers_space_the_trains_more_evenly(short_search):
    spec = railspec.load(ROOT / "specs/bay/passengers.rail")
    result, again = (railspec.solve(spec, scenario="spacing", time_limit=None) for _ in range(2))
    chosen, least_delay = result.passengers.chosen, result.passengers.least_delay
    assert chosen.inconvenience < least_delay.inconvenience
    assert unevenness(result.timetable) < unevenness(chosen.plan) < unevenness(least_delay.plan)
    assert chosen.delay > least_delay.delay
    for ours, theirs in zip(chosen.plan.trains, least_delay.plan.trains, strict=True):
        assert all(a.departure <= b.departure + 300 for a, b in zip(ours.calls, theirs.calls, strict=True))
    assert again.plan == result.plan
    assert not result.diagnostics


def test_a_second_objective_settles_what_the_first_leaves_open(tmp_path):
    result = railspec.solve(variant(tmp_path, GOAL, f"{GOAL} then delay"))
    least_delay = result.passengers.least_delay
    # In this case the plan of least delay is as good for passengers as any.
    assert least_delay.inconvenience == best_known("passengers-2")
    assert (result.status, result.objective) == ("optimal", least_delay.inconvenience)
    assert result.passengers.chosen.delay == least_delay.delay


def test_passengers_are_measured_under_any_objective(tmp_path):
    passengers = railspec.solve(variant(tmp_path, GOAL, "minimize delay")).passengers
    assert (passengers.chosen.inconvenience, passengers.least_delay) == (best_known("passengers-2"), None)


def test_with_no_disruption_no_train_is_held(tmp_path):
    result = railspec.solve(variant(tmp_path, "delay L101 at Chidori by 6min", ""))
    assert (result.status, result.objective, result.passengers.chosen.delay) == ("optimal", 0, 0)


def test_a_stopped_search_returns_its_best_plan():
    stop = threading.Event()

    def stop_once_passengers_are_costed(progress):
        if progress.bound is not None:
            stop.set()

    spec = railspec.load(CASES / "crowd-1")
    result = railspec.solve(spec, time_limit=None, stop=stop, progress=stop_once_passengers_are_costed)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.objective <= result.passengers.least_delay.inconvenience


def test_first_use_says_that_it_compiles_and_waits_only_within_the_limit(monkeypatch, tmp_path):
    messages = []
    budget = Budget(notify=messages.append)
    monkeypatch.setattr(compiling.CODE, "folder", tmp_path)
    monkeypatch.setattr(compiling.CODE, "start_compiling", budget.stop.set)
    annealing.prepare(budget)
    assert not annealing.is_ready(budget)
    assert ["done once" in each for each in messages] == [True]


def test_a_group_with_no_train_is_left_out_with_a_warning(tmp_path):
    variant(tmp_path)
    with (tmp_path / "demand.csv").open("a", encoding="utf-8") as file:
        file.write("Aoba,Enoki,23:00,7\n")
    spec = railspec.load(tmp_path)
    result = railspec.solve(spec)
    assert result.objective == best_known("passengers-2")
    for found in (result, railspec.check(spec)):
        assert [each.message for each in found.diagnostics] == [
            "the group from Aoba to Enoki at 23:00:00 has no route in the timetable,"
            " so 7 of the passengers are left out"
        ]


def test_a_broken_rule_names_the_group(tmp_path):
    members = "p in passengers where p.distance == 7.9km and p.origin == Aoba"
    spec = variant(tmp_path, GOAL, f"rule fair {{ for {members}; require p.inconvenience <= 0s }}")
    verdict = railspec.check(spec, scenario="incident", plan=tmp_path / "optimal.csv")
    assert {(each.rule, each.place) for each in verdict.broken} == {("fair", "Aoba -> Enoki")}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('demand from "demand.csv"', "", "the spec has no demand"),
        ("weight = 2", "weight = 2 for rapid", "is about passengers, not trains"),
        ("weight = 2", "weight = 1.2345678", "too finely divided"),
        (GOAL, "minimize -inconvenience", "may ask for it to be high"),
        (GOAL, "rule r { require inconvenience >= 1h }", "may ask for it to be high"),
        (
            GOAL,
            "minimize sum(p.count for p in passengers where p.inconvenience > 0s)",
            "known before solving",
        ),
    ],
)
def test_what_cannot_be_done_is_a_clear_error(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        railspec.solve(variant(tmp_path, old, new))


def test_a_network_with_too_many_ways_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(paths, "MOST_PATHS", 10)
    with pytest.raises(InputError, match="more than 10 ways"):
        railspec.solve(railspec.load(CASES / "passengers-1"))

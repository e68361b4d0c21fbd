"""The benchmarks compare like with like. Nothing here is timed."""

import pytest

import railspec
from tests.bench import specs
from tests.bench.runner import SMALL, TOLERANCE, optimum, verified
from tests.bench.textbook import textbook_model
from tests.bench.timing import Failure, Sample, Timing, run_module


def baseline(*arguments):
    return run_module("tests.bench.baselines", *arguments).answer


def needs(library):
    pytest.importorskip(library, reason=f"{library} comes with the `bench` extra")


def assert_optimal(answer):
    assert answer["status"] == "optimal"
    assert answer["objective"] == pytest.approx(optimum(SMALL), abs=TOLERANCE)


def test_textbook_model_on_highs():
    assert_optimal(baseline("highs", SMALL))


def test_textbook_model_on_cpsat():
    needs("ortools")
    assert_optimal(baseline("cpsat", SMALL))


def test_textbook_model_written_by_pyomo(tmp_path):
    needs("pyomo")
    path = tmp_path / "textbook.mps"
    baseline("pyomo", SMALL, path)
    assert_optimal(baseline("solve-mps", path))
    assert baseline("count-mps", path)["binaries"] == len(textbook_model(SMALL).binaries)


@pytest.mark.parametrize("kind", ["scopes", "single", "works", "cuts", "transfers", "rules", "worst"])
def test_textbook_model_refuses_rules_that_it_lacks(kind):
    with pytest.raises(ValueError, match="does not cover"):
        textbook_model(specs.CASES / f"{kind}-1")


@pytest.mark.parametrize(
    ("status", "objective", "bound"),
    [("optimal", 1, 0), ("optimal", -1, -1), ("feasible", -1, -9), ("feasible", 9, 1), ("infeasible", 0, 0)],
)
def test_an_answer_that_contradicts_the_optimum_is_a_failure(status, objective, bound):
    answer = {"status": status, "objective": optimum(SMALL) + objective, "bound": optimum(SMALL) + bound}
    with pytest.raises(Failure, match="has the optimum"):
        verified(Timing((Sample(1.0, 1.0, answer),)), SMALL)


def test_repeated_days_keep_the_rules(tmp_path):
    spec = railspec.load(specs.ten_days(tmp_path, days=2))
    assert len(spec._resolved.timetable.trains) == 560
    assert railspec.check(spec).passed


def test_five_different_trains_are_delayed(tmp_path):
    scenario = railspec.load(specs.five_delays(tmp_path))._resolved.scenarios["incident"]
    assert len({delay.train for delay in scenario.delays}) == 5

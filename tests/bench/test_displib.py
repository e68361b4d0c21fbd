import math
import time

import pytest

from railspec.formats.displib.verifier import first_fault, objective_of
from tests.bench import displib, displib_cpsat
from tests.bench.tables import Findings
from tests.displib.problems import optimum, random_problem


def test_the_baseline_has_the_optimum_that_brute_force_finds():
    pytest.importorskip("ortools")
    for seed in range(30):
        problem = random_problem(seed)
        status, events, _ = displib_cpsat.solve(problem, time.monotonic() + 60, 1)
        if status == "infeasible":
            assert optimum(problem) == math.inf
        else:
            assert (first_fault(problem, events), objective_of(problem, events)) == (None, optimum(problem))


def test_a_miss_and_a_false_bound_are_reported():
    known = {"a": {"name": "a", "trains": 2, "operations": 9, "best_known": "100", "proved_optimal": "no"}}
    run = {"name": "a", "program": "railspec", "limit": 5, "seconds": 5, "megabytes": 1, "status": "feasible"}
    displib.report(findings := Findings("displib"), known, [run | {"objective": 106, "bound": 101}])
    assert findings.rows[0]["gap"] == "+6.0%"
    assert [each["result"] for each in findings.targets] == ["met", "met", "met", "missed", "missed"]
    assert findings.failures == ["a: railspec rules out the best known value"]

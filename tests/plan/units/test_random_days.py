"""Seeded disruptions of the tiny yard: whatever `solve` writes passes `check`, and its claims hold."""

import random

import pytest

import railspec
from railspec.report.page import report_html
from railspec.report.terminal import result_text
from tests.plan.units.tiny_yard import SHUNTING, TRAINS, checked, clock, load


def random_day(seed):
    chance = random.Random(seed)

    def during():
        start = 7 * 3600 + 60 * chance.randint(0, 100)
        return f"during {clock(start)}..{clock(start + 60 * chance.randint(5, 40))}"

    train = chance.choice(list(TRAINS))
    statements = [f"delay {train} at {TRAINS[train][0]} by {chance.randint(1, 40)}min"]
    others = [
        f"block {chance.choice(['A -> C', 'C -> A', 'A -- C'])} {during()}",
        f"close track {chance.choice(['In', 'S1', 'S3', 'W1'])} at Y {during()}",
        f"close route In -- S1..S4 at Y {during()}",
        f"now {clock(7 * 3600 + 60 * chance.randint(-30, 70))}",
        "priority depot",
        "allow cancel for local cost 15min",
        "allow swaps at C",
    ]
    statements += chance.sample(others, chance.randint(0, 3))
    if chance.random() < 0.7:
        statements.append("allow unit changes")
        statements += [f"cancel {chance.choice(list(TRAINS))}"] * (chance.random() < 0.2)
    due = clock(8 * 3600 + 60 * chance.randint(30, 120))
    tasks = f"U{chance.randint(1, 4)},cleaning,15min,{due}" if chance.random() < 0.4 else ""
    return "; ".join(statements), {"tasks": tasks, "shunting": SHUNTING if chance.random() < 0.85 else ""}


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_passes_check(seed, tmp_path):
    scenario, tables = random_day(seed)
    spec = load(tmp_path, scenario, **tables)
    result = railspec.solve(spec)
    assert result_text(result) and report_html(result)
    if result.plan is None:
        assert result.mediation.failure
        assert railspec.simulate(spec).status == "infeasible" or not tables["shunting"]
        return
    verdict = checked(spec, result, tmp_path / "out")
    assert verdict.passed and verdict.objective == result.objective
    assert result.bound is None or result.bound <= result.objective
    assert result.baseline is None or not tables["shunting"] or result.objective <= result.baseline

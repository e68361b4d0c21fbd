"""Claims about cases that are too large to enumerate, where the product leaves far pairs out of its models."""

from collections import Counter
from dataclasses import replace
from random import Random
from unittest.mock import patch

import highspy

import railspec
from railspec.lower.world import joins
from tests.properties.claims import changes, near, shaken
from tests.properties.formulas import Writer
from tests.properties.model import SEVEN, table
from tests.properties.oracle import Oracle
from tests.properties.railways import Inventor

MINUTE = 60


def with_long_delays(seed):
    """Nothing has happened yet, and no transfer has a `wait`, so the judge needs no search through times."""
    case = Inventor(Random(seed), trains=(6, 8), stations=(3, 3), tick=MINUTE).incident(longest=30)
    transfers = [each for each in case.transfers if each.wait is None]
    return replace(case, now=SEVEN - MINUTE, transfers=transfers)


def with_long_delays_and_a_rule(seed):
    random = Random(seed)
    case = Inventor(random, trains=(3, 5), tick=4 * MINUTE).incident(longest=6)
    rule = Writer(random, case, 4 * MINUTE).rule(
        "own", random.randint(1, 2), random.choice([None, 300, 3000])
    )
    transfers = [each for each in case.transfers if each.wait is None]
    return replace(case, now=SEVEN - 4 * MINUTE, transfers=transfers, rules=[rule])


def _proved(spec, solver):
    result = railspec.solve(spec, solver=solver, time_limit=None)
    assert result.status in ("optimal", "infeasible")
    return result


def engines_agree(case, folder):
    """The exported model has no passes and every pair, so it is a witness that `solve` left out too few."""
    oracle, spec = Oracle(case), railspec.load(case.written_to(folder))
    results = [_proved(spec, solver) for solver in ("search", "highs")]
    (folder / "model.mps").write_text(railspec.compile(spec, "mps", passes=False))
    highs = highspy.Highs()
    for option, value in (
        ("output_flag", False),
        ("mip_max_nodes", 20),
        ("mip_feasibility_tolerance", 1e-9),
    ):
        highs.setOptionValue(option, value)
    highs.readModel(str(folder / "model.mps"))
    highs.run()
    found = highs.getInfo().objective_function_value if highs.getSolution().value_valid else float("inf")
    if not any(each.plan for each in results):
        assert found == float("inf")
        return {"no plan"}
    for result in results:
        plan = oracle.layout.plan_of(result.plan.trains)
        assert result.objective == near(oracle.judge(plan)[0])
        assert result.objective == near(results[0].objective)
        assert result.objective <= found + 1e-3
    return {"order" if isinstance(each, tuple) else "platform" for each in changes(oracle.layout, plan)}


def far_pairs_do_not_matter(case, folder):
    oracle, random = Oracle(case), Random(0)
    plan = oracle.layout.timetable()
    for _ in range(4):
        plan = shaken(
            oracle.layout, plan, random, tick=(max(e.planned for e in oracle.events) - SEVEN) // 10 + 1
        )
    (folder / "plan.csv").write_text(table(oracle.layout.journeys_in(plan)))
    case.written_to(folder)

    def answers(few):
        with patch.object(joins, "FEW_COMBINATIONS", few):
            spec = railspec.load(folder)
            verdicts = (
                railspec.check(spec),
                railspec.check(spec, scenario="incident", plan=folder / "plan.csv"),
            )
            result = _proved(spec, "auto")
        found = Counter(
            (v.rule, v.standing, frozenset(v.trains), v.time, v.shortfall)
            for each in verdicts
            for v in each.violations
        )
        return found, verdicts[1].objective, result.objective

    every_pair = answers(10**9)
    assert answers(0) == every_pair
    return {"broken"} if every_pair[0] else set()

"""A solve that goes on when it finds no plan: to say why, or to break the rules least."""

from __future__ import annotations

import time
from dataclasses import replace

from railspec.backends.choosing import Engine
from railspec.backends.engine import Budget
from railspec.lower.spec import Scenario
from railspec.plan.explaining.probing import StopWhen
from railspec.plan.explaining.statements import Case
from railspec.plan.minimising import Watcher
from railspec.plan.planners import solve_scenario
from railspec.plan.timetabling import Railway
from railspec.railway.results import Result

# The answer is known by then, so nobody wants to wait long for the reason.
_MOST_SECONDS_TO_EXPLAIN = 30.0


def solve_or_explain(
    railway: Railway,
    scenario: Scenario,
    solver: str,
    budget: Budget,
    watch: Watcher,
    *,
    explain: bool,
    relax: bool,
) -> Result:
    began, case = time.monotonic(), Case(railway, scenario)
    if relax:
        result = _leaving_time_to_relax(case, solver, budget, watch)
    else:
        result = solve_scenario(railway, scenario, solver, budget, watch)
    if result.status not in ("infeasible", "unknown"):
        return result
    if relax and not budget.spent:
        from railspec.plan.explaining.relaxing import relaxed

        explains = explain and result.status == "infeasible"
        share = budget.at_most(budget.seconds_left * 3 / 4) if explains else budget
        result = relaxed(result, case, solver.strip() if ":" in solver else solver.strip().lower(), share)
    if explain and result.status == "infeasible":
        from railspec.plan.explaining.conflict import conflict_in

        result = replace(result, conflict=conflict_in(case, budget.at_most(_MOST_SECONDS_TO_EXPLAIN)))
    return replace(result, seconds=time.monotonic() - began, interrupted=budget.stop.is_set())


def _leaving_time_to_relax(case: Case, solver: str, budget: Budget, watch: Watcher) -> Result:
    """Gives up at half time if there is no plan by then."""
    half_time, has_plan = budget.at_most(budget.seconds_left / 2), False

    def watching(engine: Engine | None, cost: float | None, bound: float | None) -> None:
        nonlocal has_plan
        has_plan |= cost is not None
        watch(engine, cost, bound)

    stop = StopWhen(lambda: budget.stop.is_set() or (half_time.spent and not has_plan))
    result = solve_scenario(case.railway, case.scenario, solver, replace(budget, stop=stop), watching)
    return replace(result, interrupted=budget.stop.is_set())

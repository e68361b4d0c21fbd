"""Hands a scenario to the planner for its kind."""

from __future__ import annotations

from railspec.backends.engine import Budget
from railspec.lower.spec import Scenario
from railspec.plan import solving
from railspec.plan.minimising import Watcher
from railspec.plan.timetabling import Railway
from railspec.railway.results import Result


def solve_scenario(
    railway: Railway, scenario: Scenario, solver: str, budget: Budget, watch: Watcher
) -> Result:
    if railway.spec.fleet.units:
        from railspec.plan.units.solving import solve_with_units

        return solve_with_units(railway, scenario, solver, budget, watch)
    if scenario.crew_changes or scenario.revised:
        from railspec.plan.crews.solving import solve_with_crews

        return solve_with_crews(railway, scenario, solver, budget, watch)
    return solving.solve(railway, scenario, solver, budget, watch)

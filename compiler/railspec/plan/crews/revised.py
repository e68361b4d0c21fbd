"""The trains of a scenario with `revised from`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.lower.check.checker import examine
from railspec.lower.check.violations import violations
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import World
from railspec.plan.crews.rosters import crew_plan
from railspec.plan.given_plans import empty_result
from railspec.railway.results import Result


def as_revised(world: World) -> tuple[Result, Evaluator | None]:
    """The revised timetable is the only plan, if it keeps the rules."""
    scenario = world.scenario
    times = world.tables[Type.EVENT]["happened"].astype(np.float64)
    findings = examine(world, windows.Windows(times, times, windows.planned_platforms(world)))
    value = None if findings.broken else findings.objectives[0]
    result = replace(
        empty_result(world, "none", "the trains run as revised"),
        status="infeasible" if findings.broken else "optimal",
        objective=value,
        bound=value,
        baseline=value,
        planned=world.timetable,
        plan=None if findings.broken else as_timetable(world, findings.evaluator.windows),
        revised=True,
        violations=violations(findings),
    )
    if not findings.broken and world.spec.roster.duties and not scenario.crew_changes:
        result = replace(result, crews=(crew_plan(findings),))
    return result, None if findings.broken else findings.evaluator

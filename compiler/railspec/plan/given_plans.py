"""A result for a plan that came from elsewhere than the planners."""

from __future__ import annotations

from dataclasses import replace

from railspec.lower.check.violations import violations
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import World
from railspec.plan.crews.rosters import crew_plan
from railspec.plan.judging import Judged
from railspec.plan.passengers.comparison import comparison
from railspec.plan.transfer_orders import transfer_orders
from railspec.railway.results import Result


def empty_result(world: World, engine: str, reason: str) -> Result:
    plain, scenario = world.plain or world, world.scenario
    return Result(
        status="unknown",
        objective=None,
        bound=None,
        baseline=None,
        objective_text=scenario.objectives[0].span.text,
        objective_in_seconds=scenario.objectives[0].type is Type.DURATION,
        scenario=scenario.name,
        now=scenario.now,
        incidents=scenario.incidents,
        network=world.spec.network,
        timetable=world.spec.timetable,
        planned=as_timetable(plain, windows.as_planned(plain)) if scenario.cuts else plain.timetable,
        plan=None,
        engine=engine,
        engine_reason=reason,
        seconds=0.0,
        diagnostics=world.spec.diagnostics,
    )


def with_plan(result: Result, plan: Judged) -> Result:
    """The status is left to the caller."""
    world, findings = plan.evaluator.world, plan.findings
    keeps_duties = bool(world.spec.roster.duties) and not world.scenario.crew_changes
    return replace(
        result,
        plan=plan.timetable,
        objective=plan.objectives[0],
        violations=violations(findings),
        passengers=comparison(world, plan, None),
        transfers=transfer_orders(findings.evaluator.world, findings.evaluator.windows),
        crews=(replace(crew_plan(findings), status="feasible", bound=None),) if keeps_duties else (),
    )

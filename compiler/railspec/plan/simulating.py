"""`simulate`: the run with nothing done, judged by the rules' own text."""

from __future__ import annotations

import time
from dataclasses import replace

from railspec.lower.check.checker import examine
from railspec.lower.check.violations import violations
from railspec.lower.ground.grounding import Grounded
from railspec.lower.spec import Scenario
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import World
from railspec.plan.baseline import nothing_done
from railspec.plan.situation import world_of
from railspec.plan.timetabling import Railway
from railspec.railway.results import Result
from railspec.simulate.setup import Operation, Setup
from railspec.simulate.simulator import simulated


def setup_of(railway: Railway, scenario: Scenario) -> Setup:
    """What a simulator config stores."""
    return _setup(world_of(railway, scenario))


def simulate(railway: Railway, scenario: Scenario) -> Result:
    began, world, objective = time.monotonic(), world_of(railway, scenario), scenario.objectives[0]
    result = replace(
        simulated(_setup(world)),
        objective_text=objective.span.text,
        objective_in_seconds=objective.type is Type.DURATION,
        diagnostics=railway.spec.diagnostics,
    )
    if result.plan is None:
        return result
    findings = examine(world, windows.of_timetable(world, result.plan))
    return replace(
        result,
        status="infeasible" if findings.broken else "feasible",
        objective=findings.objectives[0],
        baseline=None if findings.broken else findings.objectives[0],
        baseline_breaks=tuple(dict.fromkeys(each.requirement.rule.name for each in findings.broken)),
        violations=violations(findings),
        seconds=time.monotonic() - began,
    )


def _setup(world: World) -> Setup:
    spec, scenario = world.spec, world.scenario
    operation = operation_of(nothing_done(world).grounded)
    return Setup(spec.network, spec.timetable, scenario.name, scenario.now, scenario.incidents, operation)


def operation_of(grounded: Grounded) -> Operation:
    world, calls = grounded.world, grounded.world.tables[Type.CALL]
    timetable = as_timetable(world, windows.as_planned(world))
    return Operation(
        timetable, calls["identity"], grounded.graph, grounded.node[calls["arr"]], grounded.node[calls["dep"]]
    )

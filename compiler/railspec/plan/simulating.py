"""`simulate`: the run with nothing done, judged by the rules' own text."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from railspec.lower.check.checker import Findings, examine
from railspec.lower.check.violations import violations
from railspec.lower.expressions import CrowdMeasure
from railspec.lower.spec import Scenario
from railspec.lower.types import Type
from railspec.lower.world.world import World
from railspec.plan.crews.recrewing import with_given_duties
from railspec.plan.crews.rosters import crew_plan
from railspec.plan.passengers.comparison import left_out
from railspec.plan.restarts.summary import with_restarts
from railspec.plan.simulated.runs import Runs
from railspec.plan.simulated.study import Study
from railspec.plan.situation import world_of
from railspec.plan.timetabling import Railway
from railspec.railway.results import Result
from railspec.simulation.setup import Setup
from railspec.simulation.simulator import result_of
from railspec.simulation.together import Day
from railspec_dsl.diagnostics import Diagnostic


def setup_of(railway: Railway, scenario: Scenario) -> Setup:
    """What a simulator config stores. It runs once, to find how far the graph must reach."""
    runs, study = _prepared(world_of(railway, scenario))
    runs.run()
    return _setup(runs, study)


def simulate(
    railway: Railway,
    scenario: Scenario,
    notify: Callable[[str], None] = lambda _message: None,
    world: World | None = None,
) -> Result:
    """`world` stands for the scenario's own, where trains wait for more than its rules say."""
    began = time.monotonic()
    runs, study = _prepared(world or world_of(railway, scenario), notify)
    result, findings = run_result(runs, runs.run()[0], study)
    if findings is not None:
        result = with_restarts(result, findings.evaluator, findings.evaluator.windows.earliest)
    if findings is not None and scenario.crew_changes:
        findings = with_given_duties(findings)
        result = _as_judged(result, findings)
    if findings is not None and railway.spec.roster.duties:
        result = replace(result, crews=(replace(crew_plan(findings), status="feasible", bound=None),))
    return replace(result, seconds=time.monotonic() - began)


def run_result(runs: Runs, day: Day, study: Study | None) -> tuple[Result, Findings | None]:
    world, objective = runs.world, runs.world.scenario.objectives[0]
    result = result_of(_setup(runs, study), day, study.measuring if study else None)
    result = replace(
        result,
        objective_text=objective.span.text,
        objective_in_seconds=objective.type is Type.DURATION,
        diagnostics=(
            *world.spec.diagnostics,
            *left_out(world),
            *_no_capacity(world, study),
            *result.diagnostics,
        ),
    )
    if day.solution is None:
        return result, None
    findings = examine(world, runs.grounded.plan(day.solution))
    return _as_judged(result, findings), findings


def _no_capacity(world: World, study: Study | None) -> list[Diagnostic]:
    stations = study.crowd.passengers.stations if study else None
    if stations is not None and np.isfinite(stations.capacity).any():
        return []
    hint = "add `capacity station = 400`, or `capacity station = normal peak`"
    return [
        Diagnostic("no station has a capacity, so none is ever full", objective.span, hint, "warning")
        for objective in world.scenario.objectives
        if any(
            isinstance(part, CrowdMeasure) and part.name not in ("peak", "arrival")
            for part in objective.walk()
        )
    ][:1]


def _as_judged(result: Result, findings: Findings) -> Result:
    return replace(
        result,
        status="infeasible" if findings.broken else "feasible",
        objective=findings.objectives[0],
        baseline=None if findings.broken else findings.objectives[0],
        baseline_breaks=tuple(dict.fromkeys(each.requirement.rule.name for each in findings.broken)),
        violations=violations(findings),
    )


def _prepared(
    world: World, notify: Callable[[str], None] = lambda _message: None
) -> tuple[Runs, Study | None]:
    if world.spec.demand is None:
        return Runs(world, None), None
    study = Study(world, notify=notify)
    world.find_simulated = lambda: study
    return Runs(world, study.crowd), study


def _setup(runs: Runs, study: Study | None) -> Setup:
    spec, scenario = runs.world.spec, runs.world.scenario
    setup = Setup(
        spec.network, spec.timetable, scenario.name, scenario.now, scenario.incidents, runs.operation
    )
    return (
        replace(setup, undisrupted=study.undisrupted, passengers=study.crowd.passengers) if study else setup
    )

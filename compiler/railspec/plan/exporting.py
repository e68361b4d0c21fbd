"""`compile`: the whole model as a file's text."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from railspec.backends.choosing import AUTO
from railspec.backends.engine import Budget
from railspec.backends.search.engine import solve_by_search
from railspec.backends.search.suitability import obstacle_to_search
from railspec.backends.writers.graph_dot import graph_dot
from railspec.backends.writers.graph_yaml import graph_yaml
from railspec.backends.writers.lp import lp_text
from railspec.backends.writers.mps import mps_text
from railspec.graph.arrays import Floats
from railspec.graph.model import Graph
from railspec.graph.passes import reduce
from railspec.graph.passes.tighten_windows import tighten_windows
from railspec.graph.reduction import Infeasible
from railspec.lower.crews.reading import is_about_crews
from railspec.lower.fleet.binding import bound_by_units
from railspec.lower.ground.grounding import Grounded
from railspec.lower.spec import Scenario
from railspec.lower.world import windows
from railspec.lower.world.world import World
from railspec.plan.allowing import with_allowed_changes
from railspec.plan.crews.objectives import for_trains
from railspec.plan.judging import Judged
from railspec.plan.situation import world_of
from railspec.plan.solving import first_step, opening, stage_after
from railspec.plan.stage import Stage
from railspec.plan.timetabling import Railway
from railspec.plan.units.line import kept_units
from railspec.plan.units.reading import timetabled_circulation
from railspec_dsl.diagnostics import Diagnostic, InputError

Format = Literal["lp", "mps", "yaml", "dot"]

WRITERS = {"lp": lp_text, "mps": mps_text, "yaml": graph_yaml, "dot": graph_dot}
_ROUNDING = 1e-4

# Enough for a dive and a few neighbourhoods. A better plan would narrow the windows only a little more.
_WORK_FOR_A_PLAN = 1_200_000


def model_text(railway: Railway, scenario: Scenario, form: Format, passes: bool, budget: Budget) -> str:
    """With `passes`, a MILP keeps its optimum but may lose plans that cost more than a known one."""
    is_milp = form in ("lp", "mps")
    stage, reach, plan = _stage_to_export(railway, scenario, is_milp, passes and is_milp, budget)
    graph = _reduced(stage, reach, plan, replace(budget, deadline=math.inf)) if passes and is_milp else None
    return WRITERS[form](graph or _as_written(stage, narrow_windows=is_milp).graph)


def whole_model(railway: Railway, scenario: Scenario, budget: Budget) -> Grounded:
    """The MILP with no passes, which keeps every plan, and the way back from it."""
    stage, _, _ = _stage_to_export(railway, scenario, is_milp=True, with_plan=False, budget=budget)
    return _as_written(stage, narrow_windows=True)


def _stage_to_export(
    railway: Railway, scenario: Scenario, is_milp: bool, with_plan: bool, budget: Budget
) -> tuple[Stage, Floats, Judged | None]:
    if (objective := scenario.simulated_objective) is not None:
        message = "this objective uses a measure that only the simulator knows, so it has no model"
        hint = "minimize `inconvenience` or `delay` to export one, or compile --to sim"
        raise InputError([Diagnostic(message, objective.span, hint)])
    if scenario.crew_changes and is_about_crews((), scenario.objectives):
        if is_milp:
            message = f"scenario {scenario.name} plans new duties, which no single model holds"
            hint = "write `minimize delay` in it to export the model of its trains, or compile --to graph"
            raise InputError([Diagnostic(message, None, hint)])
        scenario = for_trains(scenario, railway.spec)
    world = _with_planned_units(world_of(railway, scenario))
    stage, reach, plan = Stage(with_allowed_changes(world)), windows.of_any_plan(world).earliest, None
    if with_plan or scenario.within:
        start = opening(world, Budget())
        stage, reach, plan = Stage(start.world), start.reach, start.plan
        if scenario.within and (first := first_step(start, AUTO, budget, lambda *_: None)).best:
            stage, reach, plan = stage_after(start, first)
    return stage, reach, plan


def _with_planned_units(world: World) -> World:
    """Where a plan may change the units' work or the trains, waiting for the planned units would lose plans."""
    if not world.spec.fleet.units or world.scenario.unit_changes or world.scenario.allowances:
        return world
    return bound_by_units(world, kept_units(world, timetabled_circulation(world)))


def _as_written(stage: Stage, narrow_windows: bool) -> Grounded:
    """Every pair that can conflict within the limits on lateness."""
    nearby = stage.grounded(windows.of_any_plan(stage.world).earliest, None)
    whole = stage.grounded(nearby.stated_latest(), None)
    graph = whole.graph
    graph = replace(
        graph,
        events=replace(
            graph.events,
            latest=np.maximum(graph.events.earliest, np.minimum(graph.events.latest, graph.events.reach)),
        ),
    )
    if narrow_windows:
        with suppress(Infeasible):
            graph = tighten_windows(graph).graph
    return replace(whole, graph=graph)


def _reduced(stage: Stage, reach: Floats, plan: Judged | None, budget: Budget) -> Graph | None:
    """None if the passes find that no plan exists: the rows as written then show why."""
    with suppress(Infeasible):
        nearby = stage.grounded(reach, plan)
        plan = _better_plan(stage, nearby, plan, budget)
        cutoff = None if plan is None else stage.cost(plan) + _ROUNDING
        # Leaving pairs out only relaxes a graph, so the latest times found in it hold for the whole one.
        latest = reduce(nearby.graph, cutoff).graph.events.latest[nearby.node].astype(np.float64)
        whole = replace(stage, latest=latest).grounded(None, None)
        return reduce(whole.graph, cutoff, implications=True).graph
    return None


def _better_plan(stage: Stage, nearby: Grounded, plan: Judged | None, budget: Budget) -> Judged | None:
    reduction = reduce(nearby.graph, None if plan is None else stage.cost(plan) + _ROUNDING)
    if obstacle_to_search(reduction.graph) is not None:
        return plan
    start = None if plan is None else reduction.project(nearby.start)
    outcome = solve_by_search(reduction.graph, budget, start, work_limit=_WORK_FOR_A_PLAN)
    found = [
        stage.checked(nearby.plan(reduction.restore(each)))
        for each in (outcome.solution, outcome.beyond)
        if each
    ]
    return min(filter(None, [plan, *found]), key=stage.cost, default=None)

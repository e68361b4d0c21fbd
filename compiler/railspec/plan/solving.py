"""`solve`: the best plan for a scenario, beside the run with nothing done."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from railspec.backends.choosing import AUTO, SEARCH, Engine, check_solver_name
from railspec.backends.engine import Budget, OutOfTime
from railspec.backends.milp.engine import warm_up
from railspec.graph.arrays import Floats
from railspec.lower.check.violations import violations
from railspec.lower.spec import Scenario
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.changed import with_no_change
from railspec.lower.world.world import World
from railspec.plan.allowing import CHANGES_LEFT_OUT, with_allowed_changes
from railspec.plan.baseline import nothing_done
from railspec.plan.crews.rosters import crew_plan
from railspec.plan.fresh_start import fresh_start
from railspec.plan.given_plans import empty_result
from railspec.plan.judging import Judged, judged
from railspec.plan.minimising import Minimiser, Watcher
from railspec.plan.near_changes import bound_on_any_changes, with_near_changes_only
from railspec.plan.passengers.comparison import comparison, left_out
from railspec.plan.passengers.least_delay import (
    begins_with_least_delay,
    counts_passengers,
    needs_least_delay,
    without_passengers,
)
from railspec.plan.passengers.minimising import with_passengers
from railspec.plan.reach import reach_around
from railspec.plan.situation import world_of
from railspec.plan.stage import Stage
from railspec.plan.timetabling import Railway
from railspec.plan.transfer_orders import transfer_orders
from railspec.railway.results import Result, Status, Wait

# The run with nothing done is worth finishing a little late: without it there may be no plan at all.
_GRACE = 0.6

# An objective that others follow gets this share of the time that is left.
_SHARE = 2 / 3

# Passengers need most of the time, so the plan of least delay gets only this share.
_SHARE_BEFORE_PASSENGERS = 1 / 4

_SECONDS_FOR_A_BOUND = 10


@dataclass(frozen=True)
class Opening:
    """Where solving starts. `baseline` is None if there is no run with nothing done.

    Where changes are allowed, `head_start` is the plan that `engine` found with fewer of them, and `floor` is
    a bound that holds even for those that the model leaves out.
    """

    world: World
    reach: Floats
    baseline: Judged | None
    checking_seconds: float = 0.0
    deadlock: tuple[Wait, ...] = ()
    least_delay: Judged | None = None
    head_start: Judged | None = None
    overdue: tuple[str, ...] = ()
    engine: Engine | None = None
    floor: float = -math.inf

    @property
    def plan(self) -> Judged | None:
        return self.baseline if self.baseline and not self.baseline.broken else None


def opening(plain: World, budget: Budget) -> Opening:
    """The run with nothing done makes no change, whatever the scenario allows."""
    world = with_allowed_changes(plain)
    try:
        run = nothing_done(plain, replace(budget, deadline=budget.deadline + _GRACE).checkpoint, give_up=True)
    except OutOfTime:
        return Opening(world, windows.of_any_plan(world).earliest, None)
    began = time.monotonic()
    baseline = None if run.plan is None else judged(world, with_no_change(run.plan, world))
    reach = run.reach[world.tables[Type.EVENT]["base"]]
    return Opening(world, reach, baseline, time.monotonic() - began, run.deadlock, overdue=run.overdue)


def solve(railway: Railway, scenario: Scenario, solver: str, budget: Budget, watcher: Watcher) -> Result:
    result, best = solve_trains(railway, scenario, solver, budget, watcher)
    if best is not None and any(each.kind == "suspend" for each in scenario.incidents):
        from railspec.plan.restarts.summary import with_crowds

        result = with_crowds(result, best.findings.evaluator)
    if best is None or not railway.spec.roster.duties:
        return result
    duties = replace(
        crew_plan(best.findings),
        status="optimal" if result.status == "optimal" else "feasible",
        bound=result.bound,
    )
    return replace(result, crews=(duties,))


def solve_trains(
    railway: Railway,
    scenario: Scenario,
    solver: str,
    budget: Budget,
    watcher: Watcher,
    world: World | None = None,
) -> tuple[Result, Judged | None]:
    """A `world` stands in for the scenario's own, which must then allow no changes."""
    began, solver = time.monotonic(), solver.strip()
    solver = solver.lower() if ":" not in solver else solver
    check_solver_name(solver)
    if solver not in (AUTO, SEARCH):
        warm_up(solver)
    plain = world_of(railway, scenario) if world is None else replace(world, scenario=scenario)
    if scenario.simulated_objective is not None:
        from railspec.plan.simulated.solving import solve_by_simulation

        def otherwise(other: Scenario, share: Budget) -> tuple[Result, Judged | None]:
            return solve_trains(railway, other, solver, share, lambda *_: None, world)

        return solve_by_simulation(plain, otherwise, budget, watcher)
    start = opening(plain, budget)
    if start.world.allowed is not None:
        start = _with_head_start(start, railway, solver, budget, watcher)
    elif start.baseline and scenario.within is None and not Stage(start.world).is_about_passengers:
        fresh = fresh_start(start.world, start.baseline, solver, budget, watcher)
        start = replace(start, head_start=fresh[0], reach=fresh[1]) if fresh else start
    if needs_least_delay(start.world):
        start = replace(start, least_delay=_least_delay(start, solver, budget, watcher))
    incomplete = start.world.allowed is not None and not start.world.allowed.complete
    floor = start.floor
    stages = minimised_in_turn(start, solver, budget, _with_bound(watcher, floor) if incomplete else watcher)
    least_delay = stages[0].best if begins_with_least_delay(start.world) else start.least_delay
    # `minimize b within 5min of a` is about b, and `minimize a then b` about a.
    main, best = stages[-1] if scenario.within else stages[0], stages[-1].best
    status: Status = "infeasible" if stages[-1].proved else "unknown"
    if best is not None:
        status = "optimal" if all(stage.proved for stage in stages) else "feasible"
    bound, notes = min(main.bound, best.objectives[0] if best else math.inf), railway.spec.diagnostics
    if incomplete and not (best and best.objectives[0] <= floor and len(stages) == 1):
        status, bound, notes = "feasible" if best else "unknown", floor, (*notes, CHANGES_LEFT_OUT)
    elif incomplete:
        status, bound = "optimal", floor
    engine = next((each.engine for each in (main, *stages) if each.engine), start.engine)
    engine = engine or Engine("none", "it stopped before an engine could start")
    broken = start.baseline.broken if start.baseline else ()
    result = replace(
        empty_result(plain, engine.name, engine.reason),
        status=status,
        objective=best.objectives[0] if best else None,
        bound=bound if math.isfinite(bound) else None,
        baseline=start.plan.objectives[0] if start.plan else None,
        plan=best.timetable if best else None,
        seconds=time.monotonic() - began,
        baseline_breaks=start.overdue or tuple(dict.fromkeys(each.requirement.rule.name for each in broken)),
        violations=violations(best.findings) if best else (),
        diagnostics=(*notes, *left_out(start.world)),
        passengers=comparison(start.world, best, least_delay if counts_passengers(start.world) else None),
        interrupted=budget.stop.is_set(),
        deadlock=start.deadlock,
        transfers=transfer_orders(best.findings.evaluator.world, best.findings.evaluator.windows)
        if best
        else (),
    )
    return result, best


def _with_bound(watcher: Watcher, bound: float) -> Watcher:
    """For a part of the problem, whose own bound says nothing of the whole."""
    return lambda engine, cost, _: watcher(engine, cost, bound if math.isfinite(bound) else None)


def _with_head_start(
    start: Opening, railway: Railway, solver: str, budget: Budget, watcher: Watcher
) -> Opening:
    """Solves with no change, then with those near the trouble, so that allowing more does not give less."""
    world, scenario = start.world, start.world.scenario
    assert world.allowed is not None
    if scenario.within is not None:
        scenario = replace(scenario, objectives=(scenario.within.objective,), within=None)
    share, unchanged = budget.at_most(_SHARE * budget.seconds_left), replace(scenario, allowances=())
    result, found = solve_trains(railway, unchanged, solver, share, _with_bound(watcher, -math.inf))
    if not world.allowed.complete and world.scenario.within is None:
        share = budget.at_most(min(budget.seconds_left / 4, _SECONDS_FOR_A_BOUND))
        cost = found.objectives[0] if found else math.inf
        start = replace(start, floor=bound_on_any_changes(world, start.reach, cost, share))
    if found is None:
        return start
    plan = with_no_change(found.evaluator.windows, world)
    near = None if world.allowed.complete else with_near_changes_only(replace(world, scenario=scenario), plan)
    if near is not None and not counts_passengers(world) and not budget.spent:
        # The whole problem can prove nothing, so time is kept for it only if it has a second step.
        share = budget.at_most(_SHARE * budget.seconds_left) if world.scenario.within else budget
        part = Opening(near, reach_around(world, plan.earliest), judged(near, plan), start.checking_seconds)
        better = minimised_in_turn(part, solver, share, _with_bound(watcher, start.floor))[-1].best
        plan = better.evaluator.windows if better else plan
    start = replace(start, engine=Engine(result.engine, result.engine_reason))
    return replace(start, head_start=judged(world, plan), reach=reach_around(world, plan.earliest))


def _least_delay(start: Opening, solver: str, budget: Budget, watcher: Watcher) -> Judged | None:
    stage = Stage(without_passengers(start.world))
    plan = stage.checked(start.baseline.evaluator.windows) if start.baseline else None
    # Its costs are not the objective's, so they are not shown.
    minimiser = Minimiser(stage, solver, start.reach, plan, lambda engine, *_: watcher(engine, None, None))
    share = _SHARE_BEFORE_PASSENGERS if plan else _SHARE
    return _minimised(minimiser, start, budget.at_most(share * budget.seconds_left), tidy=True).best


def minimised_in_turn(start: Opening, solver: str, budget: Budget, watcher: Watcher) -> list[Minimiser]:
    """One minimiser for each objective, in the order in which they ran. It ends early if there is no plan."""
    world, done = start.world, []
    stage, reach, best = Stage(world), start.reach, start.head_start or start.plan
    delay_first = counts_passengers(world) and begins_with_least_delay(world) and best is not None
    if world.scenario.within is not None:
        share = _SHARE_BEFORE_PASSENGERS if delay_first else _SHARE
        done.append(first_step(start, solver, budget.at_most(share * budget.seconds_left), watcher))
        if done[0].best is None:
            return done
        stage, reach, best = stage_after(start, done[0])
    for later_objectives in reversed(range(len(world.scenario.objectives))):
        own = budget.at_most(_SHARE * budget.seconds_left) if later_objectives else budget
        minimiser = _minimised(
            Minimiser(stage, solver, reach, best, watcher), start, own, tidy=not later_objectives
        )
        done.append(minimiser)
        if minimiser.best is None:
            break
        stage, reach, best = (
            replace(stage, settled=(*stage.settled, minimiser.cost)),
            minimiser.reach,
            minimiser.best,
        )
    return done


def first_step(start: Opening, solver: str, budget: Budget, watcher: Watcher) -> Minimiser:
    """For `minimize b within 5min of a`, the plan that minimises a."""
    scenario = start.world.scenario
    assert scenario.within is not None
    stage = Stage(replace(start.world, scenario=replace(scenario, objectives=(scenario.within.objective,))))
    known = start.head_start or start.plan
    plan = stage.checked(known.evaluator.windows) if known else None
    return _minimised(Minimiser(stage, solver, start.reach, plan, watcher), start, budget, tidy=True)


def stage_after(start: Opening, first: Minimiser) -> tuple[Stage, Floats, Judged | None]:
    """The stage that the first step leaves, with its reach and its starting plan."""
    assert first.best is not None and start.world.scenario.within is not None
    plan = first.best.evaluator.windows
    stage = Stage(start.world, latest=plan.earliest + start.world.scenario.within.margin)
    return stage, np.maximum(first.reach, reach_around(start.world, plan.earliest)), stage.checked(plan)


def _minimised(minimiser: Minimiser, start: Opening, budget: Budget, tidy: bool) -> Minimiser:
    minimiser = with_passengers(minimiser, start.least_delay)
    # Checking, tidying and writing the plan take a few times as long as one check.
    reserve = min(0.2 + 8 * start.checking_seconds, budget.seconds_left / 4)
    minimiser.run(replace(budget, deadline=budget.deadline - reserve))
    if tidy:
        # After Ctrl-C the plan is still worth a moment's tidying.
        minimiser.tidy(
            Budget(time.monotonic() + 0.3)
            if budget.stop.is_set()
            else replace(budget, deadline=budget.deadline - reserve / 4)
        )
    return minimiser

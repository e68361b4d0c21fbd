"""`solve` for an objective that only the simulator can measure.

It chooses the transfers to keep, or the waits of a `restart`, first under the planned orders and then under those
of the plan with least delay. Other orders are not tried, so only a plan with no crowding at all is proved optimal.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from railspec.backends.choosing import Engine
from railspec.backends.engine import Budget, OutOfTime
from railspec.lower import expressions as ex
from railspec.lower.check.checker import examine
from railspec.lower.check.violations import violations
from railspec.lower.spec import Scenario
from railspec.lower.types import Type
from railspec.lower.world.world import World
from railspec.plan.given_plans import empty_result
from railspec.plan.judging import Judged
from railspec.plan.minimising import Watcher
from railspec.plan.restarts.choosing import Restarts
from railspec.plan.restarts.summary import with_restarts
from railspec.plan.simulated.runs import Runs
from railspec.plan.simulated.study import Study
from railspec.plan.simulated.tabu import Dropped, tabu_search, try_all
from railspec.plan.simulated.trials import Best, Trials
from railspec.plan.simulating import run_result
from railspec.plan.transfer_orders import transfer_orders
from railspec.railway.results import Result, Status
from railspec.simulation.simulator import ENGINE
from railspec_dsl.diagnostics import Diagnostic

# Solves the scenario for another objective, with the other engines.
Solver = Callable[[Scenario, Budget], tuple[Result, Judged | None]]

_ENGINE = Engine(ENGINE, "the objective uses a simulated measure")

# The run with nothing done is worth finishing a little late: without it there may be no plan at all.
_GRACE = 0.6
_SECONDS_FOR_WRITING = 0.5
_SHARE_FOR_ORDERS, _SECONDS_FOR_ORDERS = 1 / 4, 8.0

# After the tabu search every outcome is tried if there are few transfers, and else this many.
_FEW_TRANSFERS, _SETS_AMONG_MANY = 12, 128


@dataclass
class _Clock:
    """The budget of the step at hand."""

    budget: Budget
    seconds_for_a_run: float = 0.0

    def checkpoint(self) -> None:
        self.budget.checkpoint()


def solve_by_simulation(
    world: World, solver: Solver, budget: Budget, watcher: Watcher
) -> tuple[Result, Judged | None]:
    began, scenario = time.monotonic(), world.scenario
    clock = _Clock(replace(budget, deadline=budget.deadline + _GRACE))
    watcher(_ENGINE, None, None)
    try:
        study = Study(world, clock.checkpoint, budget.notify)
        world.find_simulated = lambda: study
        planned = Runs(world, study.crowd, clock.checkpoint)
        before = planned.run()[0]
        result, findings = run_result(planned, before, study)
        clock.seconds_for_a_run = time.monotonic() - began
    except OutOfTime:
        nothing = empty_result(world, ENGINE, _ENGINE.reason)
        return replace(nothing, seconds=time.monotonic() - began, interrupted=budget.stop.is_set()), None
    at_once = findings.evaluator.windows.earliest if findings else None
    best = Best(lambda cost: watcher(_ENGINE, cost, None))
    if findings is not None and not findings.broken and scenario.within is None:
        best.rank, best.findings, best.outcome = (0, *findings.objectives, 0), findings, before.outcome
    clock.budget = replace(
        budget, deadline=budget.deadline - min(_SECONDS_FOR_WRITING, budget.seconds_left / 4)
    )
    impossible = False
    with suppress(OutOfTime):
        other, sure = None, result.status == "feasible"
        if not (sure and _restarts_as_one(world)):
            other, impossible = _least_delay(world, solver, clock.budget, sure)
        starts: list[tuple[World, Judged | None]] = [(world, None), *([other] if other else [])]
        if scenario.within is not None:
            best.latest = _margins(starts, study, clock)
        # Only other orders can do better than a restart at once that crowds nobody: they may be less late.
        if other or scenario.restart is None or not _is_optimal(scenario, best):
            _search(starts, study, clock, best, planned)
    status: Status = "feasible" if best.findings else "infeasible" if impossible else "unknown"
    result = replace(
        result,
        status=status,
        objective=None,
        plan=None,
        violations=(),
        simulation=None,
        nothing_done=False,
        diagnostics=(*result.diagnostics, *_no_restart(scenario)),
        engine_reason=_ENGINE.reason,
        seconds=time.monotonic() - began,
        interrupted=budget.stop.is_set(),
    )
    if best.findings is None or best.outcome is None:
        return result, None
    chosen, evaluator = Judged(best.findings.evaluator, best.findings), best.findings.evaluator
    plan = chosen.timetable
    result = replace(
        result,
        objective=chosen.objectives[0],
        plan=plan,
        violations=violations(best.findings),
        transfers=transfer_orders(evaluator.world, evaluator.windows),
        simulation=study.measuring.summary(plan, best.outcome, before.outcome),
    )
    if _is_optimal(scenario, best):
        result = replace(result, status="optimal", bound=0.0)
    if at_once is not None and evaluator.world.unchanged is not None:
        at_once = at_once[evaluator.world.tables[Type.EVENT]["plain"]]
    return with_restarts(result, evaluator, at_once), chosen


def _restarts_as_one(world: World) -> bool:
    """If every line stops and reopens together and nothing else is wrong, the planned orders still suit."""
    incidents, lines = world.scenario.incidents, world.spec.network.lines
    return world.scenario.restart is not None and all(len(each.lines) == len(lines) for each in incidents)


def _is_optimal(scenario: Scenario, best: Best) -> bool:
    """A count of the crowds is never below 0."""
    objective, *others = scenario.objectives
    counts_crowds = isinstance(objective, ex.Fold) and isinstance(objective.body, ex.CrowdMeasure)
    is_alone = not others and scenario.within is None
    return counts_crowds and is_alone and best.findings is not None and best.findings.objectives[0] == 0


def _no_restart(scenario: Scenario) -> list[Diagnostic]:
    if scenario.restart or scenario.allowances or not any(each.lines for each in scenario.incidents):
        return []
    message = "the scenario has no `restart`, so no train is held to thin the crowds"
    hint = "add one like `restart first 2 trains within 30min then every 10min`"
    return [
        Diagnostic(message, objective.span, hint, "warning")
        for objective in scenario.objectives
        if any(isinstance(part, ex.CrowdMeasure) and part.name != "arrival" for part in objective.walk())
    ][:1]


def _least_delay(
    world: World, solver: Solver, budget: Budget, sure: bool
) -> tuple[tuple[World, Judged] | None, bool]:
    """That plan with its world, which has any other changes that the scenario allows, and whether none exists."""
    budget.checkpoint()
    scenario, seconds = world.scenario, budget.seconds_left
    share = min(_SHARE_FOR_ORDERS * seconds, _SECONDS_FOR_ORDERS) if sure else seconds / 2
    for_delay = replace(scenario, objectives=world.spec.undisrupted.objectives, within=None)
    result, found = solver(for_delay, budget.at_most(share))
    if found is None:
        return None, result.status == "infeasible"
    own = found.findings.evaluator.world
    return (
        world if own.unchanged is None else replace(own, scenario=scenario, unchanged=world),
        found,
    ), False


def _margins(starts: list[tuple[World, Judged | None]], study: Study, clock: _Clock) -> dict[int, float]:
    """For `minimize b within 5min of a`, the latest time of each event."""
    scenario, whole = starts[0][0].scenario, clock.budget
    assert scenario.within is not None
    first_step = replace(scenario, objectives=(scenario.within.objective,))
    first, clock.budget = Best(lambda _cost: None), whole.at_most(whole.seconds_left / 2)
    _search(
        [(replace(world, scenario=first_step), example) for world, example in starts], study, clock, first
    )
    clock.budget = whole
    if first.findings is None:
        raise OutOfTime
    evaluator = first.findings.evaluator
    identity = evaluator.world.tables[Type.EVENT]["identity"].tolist()
    findings = examine(replace(evaluator.world, scenario=scenario), evaluator.windows)
    starts.insert(0, (findings.evaluator.world, Judged(findings.evaluator, findings)))
    return dict(zip(identity, (evaluator.windows.earliest + scenario.within.margin).tolist(), strict=True))


def _search(
    starts: list[tuple[World, Judged | None]],
    study: Study,
    clock: _Clock,
    best: Best,
    planned: Runs | None = None,
) -> None:
    """Each start gets a fair share of the time for its tabu search. What is left goes to trying everything."""
    whole, searches = clock.budget, list[tuple[Trials, Dropped]]()
    with suppress(OutOfTime):
        for world, example in starts:
            evaluator = example.findings.evaluator if example else None
            runs = (
                planned if planned and not example else Runs(world, study.crowd, clock.checkpoint, evaluator)
            )
            if evaluator is None or not any(_same_orders(runs, trials.runs) for trials, _ in searches):
                trials = Trials(runs, best)
                searches.append(
                    (trials, trials.missed_in(evaluator.windows.earliest) if evaluator else frozenset())
                )
                if world.scenario.restart is None or best.findings is None:
                    trials(searches[-1][1])
                if world.scenario.restart is None:
                    trials(trials.all_open)
        if starts[0][0].scenario.restart is not None:
            _restart([trials for trials, _ in searches], study, clock, best)
            return
        for number, (trials, start) in enumerate(searches):
            clock.budget = whole.at_most(whole.seconds_left / (len(searches) - number))
            with suppress(OutOfTime):
                found = tabu_search(trials, start)
                if trials(trials.all_open).rank < trials(found).rank:
                    tabu_search(trials, trials.all_open)
        clock.budget = whole
        for trials, _ in searches:
            few = len(trials.all_open) <= _FEW_TRANSFERS
            try_all(trials, 2**_FEW_TRANSFERS if few else _SETS_AMONG_MANY)
    clock.budget = whole


def _restart(orders: list[Trials], study: Study, clock: _Clock, best: Best) -> None:
    """What a search has found is always run and checked, even after Ctrl-C, so time is kept for that."""
    whole = clock.budget
    for number, trials in enumerate(orders):
        share = whole.at_most(whole.seconds_left / (len(orders) - number))
        to_beat = best.findings.objectives[0] if best.findings else np.inf
        restarts = Restarts(trials, study, best.on_gain, to_beat)
        clock.budget = share.at_most(
            max(share.seconds_left - clock.seconds_for_a_run / 2, share.seconds_left / 2)
        )
        restarts.search()
        clock.budget = Budget()
        restarts.offer(hurry=lambda: share.spent)  # noqa: B023
    clock.budget = whole


def _same_orders(runs: Runs, other: Runs) -> bool:
    """Judged by whether they give the same plans with every transfer kept, and with none."""
    if runs.world.timetable is not other.world.timetable:
        return False
    for dropped in ((), np.flatnonzero(runs.world.tables[Type.TRANSFER]["optional"]).tolist()):
        one, two = (each.run(dropped)[0].solution for each in (runs, other))
        if one is None or two is None:
            return False
        first, second = runs.grounded.plan(one), other.grounded.plan(two)
        if (first.earliest != second.earliest).any():
            return False
    return True

"""`solve --relax`: the plan that breaks the rules least."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from railspec.backends.engine import Budget
from railspec.lower import expressions as ex
from railspec.lower.spec import Requirement, RuleBook, Scenario
from railspec.lower.types import Type
from railspec.lower.world.world import World
from railspec.plan.allowing import with_allowed_changes
from railspec.plan.crews.objectives import for_trains
from railspec.plan.explaining.softening import softened, tiers
from railspec.plan.explaining.statements import Case
from railspec.plan.fresh_start import fresh_start
from railspec.plan.given_plans import with_plan
from railspec.plan.judging import Judged, judged
from railspec.plan.minimising import Minimiser
from railspec.plan.reach import reach_around
from railspec.plan.situation import world_of
from railspec.plan.solving import Opening, minimised_in_turn, opening
from railspec.plan.stage import Stage
from railspec.railway.explanations import Relaxation
from railspec.railway.results import Result
from railspec_dsl.diagnostics import Diagnostic

# One second of breach against one unit of the objective. The result is checked, so this need not be exact.
_WEIGHT = 10_000
_ROUNDING = 1e-4


def relaxed(result: Result, case: Case, solver: str, budget: Budget) -> Result:
    """`result` has no plan. It gets one that the checker has judged by the rules as they are written."""
    scenario, notes = _for_the_trains(case)
    real = world_of(case.railway, scenario)
    every_tier, certain = tiers(real.rules), True
    for tried, soft in enumerate(every_tier):
        share = budget if tried == len(every_tier) - 1 else budget.at_most(budget.seconds_left * 3 / 4)
        best, proved, engine = _least_breach(real, soft, solver, share)
        certain &= proved
        if best is not None:
            break
    else:
        why = "the past and the disruptions alone allow none" if certain else "time ran out"
        note = Diagnostic(f"no plan was found even with rules broken: {why}", severity="warning")
        return replace(result, diagnostics=(*result.diagnostics, note))
    final = judged(with_allowed_changes(real), best.evaluator.windows)
    result = replace(
        with_plan(result, final),
        engine=engine,
        engine_reason="it minimised the breaches, and then the objective",
        objective_text=scenario.objectives[0].span.text,
        objective_in_seconds=scenario.objectives[0].type is Type.DURATION,
        diagnostics=result.diagnostics + notes,
    )
    if final.broken:
        return replace(result, relaxation=Relaxation(certain), bound=None)
    if result.status == "infeasible":
        # The trains keep their rules, so what has no plan is something that is planned after them.
        note = Diagnostic("--relax bends only the trains' rules, and these can be kept", severity="warning")
        return replace(result, plan=None, objective=None, crews=(), diagnostics=(*result.diagnostics, note))
    return replace(result, status="feasible") if not notes else replace(result, relaxation=Relaxation(False))


def _for_the_trains(case: Case) -> tuple[Scenario, tuple[Diagnostic, ...]]:
    scenario, spec = replace(case.scenario, within=None), case.railway.spec
    if scenario.simulated_objective is not None:
        scenario = replace(scenario, objectives=spec.undisrupted.objectives)
    if not scenario.crew_changes:
        return scenario, ()
    hint = "plan the duties in a scenario with `revised from` this plan"
    return for_trains(scenario, spec), (Diagnostic("--relax plans only the trains", None, hint, "warning"),)


def _least_breach(
    real: World, soft: Sequence[Requirement], solver: str, budget: Budget
) -> tuple[Judged | None, bool, str]:
    """A plan, whether it is proved least or proved not to exist, and the engine.

    Ranking the two objectives would need a MILP. So they are weighted, and the breach alone is then minimised
    from that plan, which either proves it least or improves it.
    """
    weighted = _opening(_softened(real, soft, _WEIGHT, with_objective=True), solver, budget)
    first = minimised_in_turn(weighted, solver, budget.at_most(budget.seconds_left * 2 / 3), _unseen)[-1]
    engine = first.engine.name if first.engine else "none"
    complete = weighted.world.allowed is None or weighted.world.allowed.complete
    if first.best is None and first.proved:
        return None, complete, engine
    stage = Stage(with_allowed_changes(_softened(real, soft, 1, with_objective=False)))
    start = stage.checked(first.best.evaluator.windows) if first.best else None
    reach = reach_around(stage.world, start.evaluator.windows.earliest) if start else first.reach
    second = Minimiser(stage, solver, reach, start, _unseen)
    second.run(budget)
    if second.cost < (stage.cost(start) if start else math.inf) - _ROUNDING:
        second.tidy(budget)
        return second.best, second.proved and complete, engine
    return first.best, second.proved and complete, engine


def _opening(world: World, solver: str, budget: Budget) -> Opening:
    start = opening(world, budget)
    if start.baseline and start.world.allowed is None:
        fresh = fresh_start(start.world, start.baseline, solver, budget, _unseen)
        return replace(start, head_start=fresh[0], reach=fresh[1]) if fresh else start
    return start


def _unseen(*_progress: object) -> None:
    """These costs are not the objective's, so they are not shown."""


def _softened(real: World, soft: Sequence[Requirement], weight: float, with_objective: bool) -> World:
    """The past, and each unit's run by itself, stay those of the real rules."""
    missed, preferences, settings = softened(soft, real.rules, weight)

    def kept(book: RuleBook) -> RuleBook:
        hard = (each for each in book.requirements if each not in soft)
        return replace(book, requirements=tuple(each for each in hard if with_objective or each.cost is None))

    first, *later = real.scenario.objectives
    both = ex.Sum(first.type, first.span, (missed, first), (1, 1))
    costs = RuleBook(settings, preferences)
    spec = replace(real.spec, rules=kept(real.spec.rules) + costs)
    objectives = (both, *later) if with_objective else (missed,)
    scenario = replace(real.scenario, rules=kept(real.scenario.rules), objectives=objectives)
    return replace(real, spec=spec, scenario=scenario, rules=kept(real.rules) + costs, limit_tables={})

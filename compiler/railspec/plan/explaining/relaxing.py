"""`solve --relax`: the plan that breaks the rules least."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from railspec.backends.engine import Budget
from railspec.formats.output import write_files
from railspec.lower import expressions as ex
from railspec.lower.spec import Requirement, RuleBook, Scenario
from railspec.lower.types import Type
from railspec.lower.world.world import World
from railspec.plan.allowing import with_allowed_changes
from railspec.plan.checking import check
from railspec.plan.crews.objectives import for_trains
from railspec.plan.explaining.softening import softened, tiers
from railspec.plan.explaining.statements import Case
from railspec.plan.fresh_start import fresh_start
from railspec.plan.given_plans import with_plan
from railspec.plan.judging import Judged, judged
from railspec.plan.minimising import Minimiser
from railspec.plan.planners import solve_scenario
from railspec.plan.reach import reach_around
from railspec.plan.result_files import result_tables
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
    every_tier, certain, whole_budget = tiers(real.rules), True, budget
    budget = budget.at_most(budget.seconds_left / 3) if notes else budget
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
    if result.status == "infeasible" and not final.broken:
        # What has no plan is something that is planned after the trains.
        note = Diagnostic("--relax bends only the trains' rules, and these can be kept", severity="warning")
        return replace(result, diagnostics=(*result.diagnostics, note))
    if notes and (whole := _with_every_planner(result, case, final, solver, whole_budget)):
        return whole
    return replace(
        with_plan(result, final),
        status=result.status if final.broken or notes else "feasible",
        relaxation=Relaxation(certain and not notes) if final.broken or notes else None,
        bound=None,
        engine=engine,
        engine_reason="it minimised the breaches, and then the objective",
        objective_text=scenario.objectives[0].span.text,
        objective_in_seconds=scenario.objectives[0].type is Type.DURATION,
        diagnostics=result.diagnostics + notes,
    )


def _with_every_planner(
    failed: Result, case: Case, trains: Judged, solver: str, budget: Budget
) -> Result | None:
    """Duties and units are planned without the rules that the trains had to break, and then judged by them."""
    lifted = {each.requirement.rule for each in trains.broken}
    easier = case.with_rules(
        lambda book: replace(
            book, requirements=tuple(each for each in book.requirements if each.rule not in lifted)
        )
    )
    result = solve_scenario(easier.railway, easier.scenario, solver, budget, _unseen)
    if result.plan is None or result.status == "infeasible":
        return None
    with TemporaryDirectory() as folder:
        write_files(result_tables(result, Path(folder)), ())
        verdict = check(case.railway, case.scenario, Path(folder))
    return replace(
        result,
        status="feasible" if verdict.passed else failed.status,
        relaxation=None if verdict.passed else Relaxation(least=False),
        violations=verdict.violations,
        bound=None,
        baseline=None,
        baseline_breaks=failed.baseline_breaks,
        crews=tuple(replace(each, status="feasible", bound=None) for each in result.crews[:1]),
    )


def _for_the_trains(case: Case) -> tuple[Scenario, tuple[Diagnostic, ...]]:
    scenario, spec = replace(case.scenario, within=None), case.railway.spec
    if scenario.simulated_objective is not None:
        scenario = replace(scenario, objectives=spec.undisrupted.objectives)
    left_out = ["duties"] * scenario.crew_changes + ["units and depots"] * bool(spec.fleet.units)
    if not left_out:
        return scenario, ()
    message = f"no plan was found for the {', '.join(left_out)}, so this one is for the trains alone"
    hint = "it may break their rules too: see `railspec check --plan`, or raise --time-limit"
    return for_trains(scenario, spec), (Diagnostic(message, None, hint, "warning"),)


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

"""`solve` where crews may change, or the trains are revised: the trains first, then the duties."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace

from railspec.backends.choosing import AUTO, Engine, check_solver_name
from railspec.backends.engine import Budget
from railspec.lower import expressions as ex
from railspec.lower.check.violations import violations
from railspec.lower.crews.reading import is_about_crews
from railspec.lower.crews.staffing import add_crews
from railspec.lower.crews.terms import Terms
from railspec.lower.spec import Delay, Option, Scenario
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.plan.crews.holds import with_holds, with_trains_waiting
from railspec.plan.crews.objectives import for_trains
from railspec.plan.crews.recrewing import Recrewing
from railspec.plan.crews.revised import as_revised
from railspec.plan.minimising import Watcher
from railspec.plan.situation import world_of
from railspec.plan.solving import solve_trains
from railspec.plan.timetabling import Railway
from railspec.railway.results import Result, Status
from railspec.railway.roster import CrewPlan
from railspec_dsl.diagnostics import Diagnostic

DUTIES = Engine("duties", "shortest paths price the duties, and a MILP chooses among them")

_TRAINS_SHARE = 0.3


def solve_with_crews(
    railway: Railway, scenario: Scenario, solver: str, budget: Budget, watcher: Watcher
) -> Result:
    began = time.monotonic()
    check_solver_name(solver.strip().lower())
    solving = _Solving(railway, scenario, solver, watcher)
    result, trains = solving.trains(budget.at_most(_TRAINS_SHARE * budget.seconds_left))
    if trains is not None and scenario.crew_changes:
        reserve = min(1.0, budget.seconds_left / 10)
        result = solving.with_crews(result, trains, replace(budget, deadline=budget.deadline - reserve))
    return replace(result, seconds=time.monotonic() - began, interrupted=budget.stop.is_set())


def with_crews_for(
    railway: Railway, scenario: Scenario, result: Result, trains: Evaluator, budget: Budget, watcher: Watcher
) -> Result:
    """Plans the duties for trains that the units and depots have settled, so that none can be held."""
    solving = _Solving(railway, scenario, AUTO, watcher, may_hold=False)
    return solving.with_crews(result, solving.staffed(trains), budget)


@dataclass
class _Solving:
    railway: Railway
    scenario: Scenario
    solver: str
    watcher: Watcher
    may_hold: bool = True

    def __post_init__(self) -> None:
        scenario, spec = self.scenario, self.railway.spec
        self._world = world_of(self.railway, scenario)
        self._is_for_crews = is_about_crews((), scenario.objectives)
        self._has_roster = bool(spec.roster.duties or spec.roster.reserves or scenario.reserves)
        # The objectives are split up now, so that one which cannot be is refused before any solving.
        for objective in (
            *scenario.objectives,
            *(each for own in scenario.options for each in own.objectives),
        ):
            Terms().add(objective, 1.0, Evaluator(self._world, windows.as_planned(self._world)))

    def trains(self, budget: Budget, holds: tuple[Delay, ...] = ()) -> tuple[Result, Evaluator | None]:
        if self.scenario.revised is not None:
            return as_revised(self._world)
        own = replace(for_trains(self.scenario, self.railway.spec), delays=self.scenario.delays + holds)
        watcher: Watcher = (
            (lambda engine, *_: self.watcher(engine, None, None)) if self._is_for_crews else self.watcher
        )
        result, best = solve_trains(self.railway, own, self.solver, budget, watcher)
        return result, self.staffed(best.findings.evaluator) if best else None

    def staffed(self, evaluator: Evaluator) -> Evaluator:
        world = replace(evaluator.world, tables=dict(evaluator.world.tables))
        assert self._world.staff is not None
        add_crews(world, self._world.staff.assignments)
        return replace(evaluator, world=world)

    def with_crews(self, result: Result, trains: Evaluator, budget: Budget) -> Result:
        scenario, measures = self.scenario, self.railway.spec.measures
        default = measures["fewest_changes" if self._has_roster else "fewest_crews"]
        goals = [Option("", scenario.objectives if self._is_for_crews else (default,)), *scenario.options]
        may_hold = self.may_hold and scenario.revised is None and self._has_roster
        runs: list[Recrewing] = []
        baseline = None
        for goal in goals:
            # The scenario's own objective gets twice the time of an option.
            shares, share = len(goals) - len(runs) + may_hold, 1 if runs else 2
            run = Recrewing.of(trains, goal.objectives)
            if self._has_roster and run.offer(run.with_nothing_done()) and not runs:
                baseline = run.judged(scenario.objectives).objectives[0]
            for earlier in runs:
                run.offer(earlier.best.paths if earlier.best else ())
            shows = not runs and self._is_for_crews
            own = budget.at_most(budget.seconds_left * share / (shares + share - 1))
            run.run(
                own,
                (lambda cost, bound: self.watcher(DUTIES, cost, bound if math.isfinite(bound) else None))
                if shows
                else None,
            )
            if run.best is None and not runs:
                status: Status = "infeasible" if run.proved and scenario.revised else "unknown"
                return replace(
                    result, status=status, objective=None, bound=None, baseline=None, plan=None, crews=()
                )
            if goal.name and own.spent and not run.proved:
                message = f"option {goal.name} ran out of time, so a better plan for it may exist"
                note = Diagnostic(message, goal.objectives[0].span, "raise --time-limit", "note")
                result = replace(result, diagnostics=(*result.diagnostics, note))
            runs.append(run)

        plans = [run.as_plan(goal.name or None) for goal, run in zip(goals, runs, strict=True) if run.best]
        if may_hold and plans[0].uncovered:
            plans += self._holds(runs[0], plans[0], trains, budget)
        findings = runs[0].judged(scenario.objectives)
        result = replace(
            result,
            crews=tuple(plans),
            violations=violations(findings),
            diagnostics=result.diagnostics + self._notes(plans),
        )
        if not self._is_for_crews:
            return result
        # Other times for the trains might suit the crews better, so only settled trains give a proof.
        settled = scenario.revised is not None or (not scenario.incidents and result.objective == 0)
        value, bound = findings.objectives[0], runs[0].bound + findings.objectives[0] - plans[0].objective
        return replace(
            result,
            status="optimal" if settled and runs[0].proved else "feasible",
            objective=value,
            bound=min(bound, value) if settled and math.isfinite(bound) else None,
            baseline=baseline,
            baseline_breaks=(),
            objective_text=scenario.objectives[0].span.text,
            objective_in_seconds=scenario.objectives[0].type is Type.DURATION,
            engine=DUTIES.name,
            engine_reason=DUTIES.reason,
        )

    def _holds(self, run: Recrewing, plan: CrewPlan, trains: Evaluator, budget: Budget) -> list[CrewPlan]:
        """Short holds, unless they leave more pieces uncovered than trains that wait for their planned crews."""
        short = with_holds(run, trains, lambda *asked: self.trains(*asked)[1], budget)
        left, staff = len((short or [plan])[0].uncovered), self._world.staff
        if not left or budget.spent or not (staff and staff.assignments and staff.intact.all()):
            return short
        bound_by_duties = replace(
            for_trains(self.scenario, self.railway.spec), crew_changes=False, allowances=(), options=()
        )
        best = solve_trains(self.railway, bound_by_duties, self.solver, budget, lambda *_: None)[1]
        if best is None:
            return short
        waiting = Evaluator(self._world, best.findings.evaluator.windows)
        offered = with_trains_waiting(trains, waiting, run.world.scenario.objectives)
        return [each for each in offered if len(each.uncovered) < left] or short

    def _notes(self, plans: list[CrewPlan]) -> tuple[Diagnostic, ...]:
        """Leaving a piece without a driver may simply be free under the objective."""
        goals: dict[str | None, tuple[ex.Expression, ...]] = dict(self.scenario.options)
        goals[None] = self.scenario.objectives
        evaluator = Evaluator(self._world, windows.as_planned(self._world))
        return tuple(
            Diagnostic(
                "this objective does not count uncovered pieces",
                goals[plan.name][0].span,
                "write `minimize uncovered then …`",
                "warning",
            )
            for plan in plans
            if plan.uncovered
            and plan.name in goals
            and is_about_crews((), goals[plan.name])
            and not any(Terms().add(each, 1.0, evaluator).on_pieces for each in goals[plan.name])
        )

"""`solve` where crews may change, or the trains are revised: the trains first, then the duties."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from railspec.backends.choosing import Engine, check_solver_name
from railspec.backends.engine import Budget, SolverError
from railspec.lower import expressions as ex
from railspec.lower.check.checker import Findings, examine
from railspec.lower.check.violations import violations
from railspec.lower.crews.reading import is_about_crews
from railspec.lower.crews.staffing import add_crews
from railspec.lower.crews.terms import Terms, counts_trains
from railspec.lower.resolve.rounds import HOLDS
from railspec.lower.spec import Delay, Option, Scenario
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import World
from railspec.plan.crews.holds import promising_holds
from railspec.plan.crews.reasons import work_of
from railspec.plan.crews.recrewing import Recrewing
from railspec.plan.crews.rosters import crew_plan
from railspec.plan.minimising import Watcher
from railspec.plan.situation import world_of
from railspec.plan.solving import solve_trains
from railspec.plan.timetabling import Railway
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.results import Result, Status
from railspec.railway.roster import CrewPlan
from railspec_dsl.diagnostics import Diagnostic

DUTIES = Engine("duties", "shortest paths price the duties, and a MILP chooses among them")

_TRAINS_SHARE = 0.3
_MOST_HOLDS_TRIED = 8
_QUICK = 0.3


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


@dataclass
class _Solving:
    railway: Railway
    scenario: Scenario
    solver: str
    watcher: Watcher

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
            return self._as_revised()
        objectives = (
            tuple(filter(counts_trains, self.scenario.objectives)) or self.railway.spec.undisrupted.objectives
        )
        own = replace(self.scenario, objectives=objectives, delays=self.scenario.delays + holds)
        watcher: Watcher = (
            (lambda engine, *_: self.watcher(engine, None, None)) if self._is_for_crews else self.watcher
        )
        result, best = solve_trains(self.railway, own, self.solver, budget, watcher)
        if best is None:
            return result, None
        evaluator = best.findings.evaluator
        world = replace(evaluator.world, tables=dict(evaluator.world.tables))
        assert self._world.staff is not None
        add_crews(world, self._world.staff.assignments)
        return result, replace(evaluator, world=world)

    def _as_revised(self) -> tuple[Result, Evaluator | None]:
        world, scenario = self._world, self.scenario
        times = world.tables[Type.EVENT]["happened"].astype(np.float64)
        findings = examine(world, windows.Windows(times, times, windows.planned_platforms(world)))
        value = None if findings.broken else findings.objectives[0]
        result = Result(
            status="infeasible" if findings.broken else "optimal",
            objective=value,
            bound=value,
            baseline=value,
            objective_text=scenario.objectives[0].span.text,
            objective_in_seconds=scenario.objectives[0].type is Type.DURATION,
            scenario=scenario.name,
            now=scenario.now,
            incidents=scenario.incidents,
            network=world.spec.network,
            timetable=world.spec.timetable,
            planned=world.timetable,
            plan=None if findings.broken else as_timetable(world, findings.evaluator.windows),
            engine="none",
            engine_reason="the trains run as revised",
            seconds=0.0,
            violations=violations(findings),
            diagnostics=world.spec.diagnostics,
        )
        if not findings.broken and world.spec.roster.duties:
            result = replace(result, crews=(crew_plan(findings),))
        return result, None if findings.broken else findings.evaluator

    def with_crews(self, result: Result, trains: Evaluator, budget: Budget) -> Result:
        scenario, measures = self.scenario, self.railway.spec.measures
        default = measures["fewest_changes" if self._has_roster else "fewest_crews"]
        goals = [Option("", scenario.objectives if self._is_for_crews else (default,)), *scenario.options]
        may_hold = scenario.revised is None and self._has_roster
        runs: list[Recrewing] = []
        baseline = None
        for goal in goals:
            # The scenario's own objective gets twice the time of an option.
            shares, share = len(goals) - len(runs) + may_hold, 1 if runs else 2
            run = Recrewing(_minimising(trains.world, goal.objectives), trains.windows)
            if self._has_roster and run.offer(run.with_nothing_done()) and not runs:
                assert run.best is not None
                baseline = self._checked(run, trains.world, scenario.objectives).objectives[0]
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
            runs.append(run)

        plans = [
            self._plan(goal.name or None, run, trains)
            for goal, run in zip(goals, runs, strict=True)
            if run.best
        ]
        if may_hold and plans[0].uncovered:
            plans += self._with_holds(runs[0], trains, budget)
        findings = self._checked(runs[0], trains.world, scenario.objectives)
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

    def _checked(self, run: Recrewing, world: World, objectives: tuple[ex.Expression, ...]) -> Findings:
        """The trains and the duties together, against every rule."""
        assert run.best is not None
        findings = examine(run.crewed_world(run.best.paths, _minimising(world, objectives)), run.plan)
        if findings.broken:
            raise SolverError("the planned duties fail the check, so none are written; please report this")
        return findings

    def _plan(self, name: str | None, run: Recrewing, trains: Evaluator) -> CrewPlan:
        plan = crew_plan(self._checked(run, trains.world, run.world.scenario.objectives))
        assert run.best is not None
        bound = run.bound + plan.objective - run.best.findings.objectives[0]
        return replace(
            plan,
            name=name,
            status="optimal" if run.proved else "feasible",
            bound=bound if math.isfinite(bound) else None,
        )

    def _with_holds(self, first: Recrewing, trains: Evaluator, budget: Budget) -> list[CrewPlan]:
        """Tries one short hold at a time, and keeps each that leaves fewer pieces uncovered."""
        best, holds, orders, tried = (first, trains), tuple[Delay, ...](), list[str](), set[Delay]()
        while len(tried) < _MOST_HOLDS_TRIED and not budget.spent:
            assert best[0].best is not None
            crewed = best[0].best.findings.evaluator
            hold, piece = next((each for each in promising_holds(crewed) if each[0] not in tried), (None, -1))
            if hold is None:
                break
            tried.add(hold)
            own = budget.at_most(budget.seconds_left / 2)
            _, held = self.trains(own.at_most(own.seconds_left / 2), (*holds, hold))
            if held is None or not self._keeps_the_scenario(held, trains):
                continue
            run = Recrewing(_minimising(held.world, first.world.scenario.objectives), held.windows)
            run.offer(best[0].best.paths)
            run.run(own, effort=_QUICK)
            if run.best and _uncovered(run.best.findings.evaluator) < _uncovered(crewed):
                best, holds = (run, held), (*holds, hold)
                orders.append(_order(piece, trains, held))
        if not holds:
            return []
        return [replace(self._plan(HOLDS, *best), status="feasible", bound=None, holds=tuple(orders))]

    @staticmethod
    def _keeps_the_scenario(held: Evaluator, trains: Evaluator) -> bool:
        """A hold is tried as one more delay, but the plan must stand without that excuse."""
        same_trains = held.world.timetable == trains.world.timetable
        return same_trains and not examine(trains.world, held.windows).broken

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


def _minimising(world: World, objectives: tuple[ex.Expression, ...]) -> World:
    return replace(world, scenario=replace(world.scenario, objectives=objectives))


def _uncovered(evaluator: Evaluator) -> int:
    return int((evaluator.world.tables[Type.PIECE]["drivers"] == 0).sum())


def _order(piece: int, trains: Evaluator, held: Evaluator) -> str:
    before, after = work_of(2 * piece, trains), work_of(2 * piece, held)
    station = trains.world.spec.network.stations[after.origin].name
    longer = duration_text(after.departure - before.departure)
    return f"Hold {after.train} at {station} {longer} longer, until {clock_time(after.departure)}, for its driver"

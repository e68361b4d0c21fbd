"""`solve` for a spec with units: the line and the depots plan in turn, until their plans agree."""

from __future__ import annotations

import math
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace

from railspec.backends.choosing import Engine, check_solver_name
from railspec.backends.engine import Budget, OutOfTime, SolverError
from railspec.lower.check.checker import Findings
from railspec.lower.check.violations import violations
from railspec.lower.fleet.reading import fleet_kinds
from railspec.lower.spec import Scenario
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.baseline import times_alone
from railspec.plan.crews.objectives import for_trains
from railspec.plan.crews.revised import as_revised
from railspec.plan.depots.checking import fleet_findings
from railspec.plan.minimising import Watcher
from railspec.plan.situation import world_of
from railspec.plan.solving import solve_trains
from railspec.plan.timetabling import Railway
from railspec.plan.units import results
from railspec.plan.units.agreeing import Agreement, Method, agreement, without_depots
from railspec.plan.units.circulation import Terms
from railspec.plan.units.line import Line, kept_units
from railspec.plan.units.nothing_done import unaided
from railspec.plan.units.proofs import impossibilities, refuse_broken_work
from railspec.plan.units.reading import circulation, timetabled_circulation
from railspec.plan.units.train_worlds import for_trains_alone, minimises_delay, with_endless_units
from railspec.plan.units.turnbacks import without_swaps
from railspec.plan.units.wording import DEPOT, LINE, broken_texts
from railspec.plan.units.yards import Yards
from railspec.railway.fleet import Unit
from railspec.railway.mediation import Mediation
from railspec.railway.results import Result, Status

_SHARE_FOR_A_BOUND = 1 / 8
_SHARE_FOR_ALLOWED_CHANGES = 1 / 3
_SHARE_BEFORE_CREWS = 2 / 3
_ROUNDING = 1e-4

# With `priority depot`, an entry or exit is added, removed or given to another unit only to mend a fault.
_DEPOT_FIRST = Terms(gate=1e6)


def solve_with_units(
    railway: Railway, scenario: Scenario, solver: str, budget: Budget, watcher: Watcher
) -> Result:
    began = time.monotonic()
    check_solver_name(solver.strip().lower())
    share = budget.at_most(_SHARE_BEFORE_CREWS * budget.seconds_left) if scenario.crew_changes else budget
    own = for_trains(scenario, railway.spec) if scenario.crew_changes else scenario
    solving = Solving(railway, own, solver, watcher)
    result, findings = solving.run(share)
    if findings is not None and any(each.kind == "suspend" for each in scenario.incidents):
        from railspec.plan.restarts.summary import with_crowds

        # The simulator knows only the trains' times, which come before the depots'.
        times = findings.evaluator.windows.earliest[: solving.world.count(Type.EVENT)]
        plan = replace(findings.evaluator.windows, earliest=times, latest=times)
        result = with_crowds(result, Evaluator(solving.world, plan))
    if findings is not None:
        result = results.with_duties(railway, scenario, result, findings, budget, watcher)
    return replace(result, seconds=time.monotonic() - began, interrupted=budget.stop.is_set())


@dataclass
class Solving:
    """`bound` holds for the first objective over all plans. It is infinite once none is known to exist."""

    railway: Railway
    scenario: Scenario
    solver: str
    watcher: Watcher = lambda *_: None
    method: Method = field(default_factory=Method)
    least: tuple[float, ...] | None = None
    bound: float = -math.inf
    plain: World = field(init=False)
    # That of the plan, once there is one.
    world: World = field(init=False)

    def __post_init__(self) -> None:
        results.refuse_later_rounds(self.scenario)
        self.plain = self.world = world_of(self.railway, self.scenario)

    def run(self, budget: Budget) -> tuple[Result, Findings | None]:
        plain = self.plain
        problem = timetabled_circulation(plain)
        refuse_broken_work(plain, problem)
        idle = self._nothing_done(kept_units(plain, problem), budget.at_most(budget.seconds_left / 4))
        if reasons := impossibilities(plain, problem):
            record = Mediation(LINE, DEPOT, (), "no work for the units keeps the rules", reasons)
            return results.without_plan(plain, "infeasible", record, idle), None

        agreed = self._agreement(budget)
        if agreed.line is None or agreed.rows is None:
            if idle is None or idle.valid is None:
                status: Status = "infeasible" if self.bound == math.inf else "unknown"
                return results.without_plan(plain, status, agreed.record, idle), None
            return self._judged(results.of_nothing_done(plain, idle, agreed.record), idle.valid)
        line = agreed.line
        findings = fleet_findings(
            line.world, line.windows, line.units, agreed.rows if self._has_depots else None
        )
        if findings.broken:
            broken = broken_texts(violations(findings))[0]
            raise SolverError(f"the agreed plans break {broken}, so none is written; please report this")
        if idle and idle.valid and idle.valid.objectives < findings.objectives:
            return self._judged(results.of_nothing_done(plain, idle, agreed.record), idle.valid)
        self.world = line.world
        return self._judged(
            results.of_agreement(plain, line, agreed.rows, findings, agreed.record, idle), findings
        )

    def line(self, budget: Budget, world: World | None = None) -> Line:
        """The line's planner. To price a late unit, it first finds when each train could run if it had any."""
        world = world or self.plain
        world = replace(world, scenario=replace(world.scenario, allowances=()))
        earliest = world.tables[Type.EVENT]["happened"].astype(float)
        if world.scenario.revised is None and world.scenario.unit_changes:
            endless = with_endless_units(world)
            result, plan = self._trains(endless, budget.at_most(_SHARE_FOR_A_BOUND * budget.seconds_left))
            earliest = times_alone(endless).astype(float) if plan is None else plan.earliest
            if not self.scenario.allowances and result.status == "infeasible":
                self.bound = math.inf
            elif not self.scenario.allowances and minimises_delay(world) and result.bound is not None:
                self.bound = result.bound
        elif world.scenario.revised is None:
            earliest = world.column(Type.EVENT, "alone").astype(float)
        terms = _DEPOT_FIRST if world.scenario.priority == DEPOT else Terms()
        return Line(world, circulation(world, earliest), self._trains, terms)

    @property
    def _has_depots(self) -> bool:
        return bool(self.railway.spec.fleet.depots)

    def _agreement(self, budget: Budget) -> Agreement:
        """The trains make their allowed changes first. If the units cannot follow those, they make none."""
        if self.scenario.allowances and self.scenario.revised is None:
            allowed = self.scenario if self.scenario.unit_changes else without_swaps(self.scenario)
            share = budget.at_most(_SHARE_FOR_ALLOWED_CHANGES * budget.seconds_left)
            own = for_trains_alone(allowed, self.railway.spec)
            result, best = solve_trains(self.railway, own, self.solver, share, self._watch)
            if not self.scenario.unit_changes and own.objectives == self.scenario.objectives:
                bound = -math.inf if result.bound is None else result.bound
                self.bound = math.inf if result.status == "infeasible" else bound
            if best is not None:
                world = replace(best.findings.evaluator.world, scenario=self.scenario)
                agreed = self._mediated(world, budget.at_most(_SHARE_BEFORE_CREWS * budget.seconds_left))
                if agreed.line is not None or world.timetable == self.plain.timetable:
                    return agreed
        return self._mediated(self.plain, budget)

    def _mediated(self, world: World, budget: Budget) -> Agreement:
        line, spec = self.line(budget, world), self.railway.spec
        if self.bound == math.inf:
            return Agreement(Mediation(LINE, DEPOT, (), "no times for the trains keep the rules"))
        if spec.fleet.depots:
            agreed = agreement(line, Yards(self.solver, spec.fleet.shunting), budget, self.method)
        else:
            agreed = without_depots(line, budget)
        is_whole = not fleet_kinds(self.scenario.objectives)
        if not self.scenario.allowances and (is_whole or line.floor == math.inf):
            self.bound, self.least = max(self.bound, line.floor), line.least
        return agreed

    def _trains(self, world: World, budget: Budget) -> tuple[Result, Windows | None]:
        if world.scenario.revised is not None:
            result, trains = as_revised(world)
            return result, trains.windows if trains else None
        own = for_trains_alone(world.scenario, world.spec)
        result, best = solve_trains(self.railway, own, self.solver, budget, self._watch, world)
        return result, best.evaluator.windows if best else None

    def _watch(self, engine: Engine | None, _cost: float | None, _bound: float | None) -> None:
        """The trains' own costs are not yet those of a plan."""
        self.watcher(engine, None, self.bound if math.isfinite(self.bound) else None)

    def _nothing_done(self, units: tuple[Unit, ...], budget: Budget) -> results.Idle | None:
        with suppress(OutOfTime):
            return results.idle(self.plain, units, unaided(self.plain, units, budget.checkpoint))
        return None

    def _judged(self, result: Result, findings: Findings) -> tuple[Result, Findings]:
        """A bound comes from the trains alone, so it says nothing of an objective that counts units."""
        objectives, value = self.scenario.objectives, findings.objectives[0]
        if findings.objectives == self.least:
            return replace(result, status="optimal", bound=value), findings
        if fleet_kinds(objectives[:1]) or self.scenario.within or not math.isfinite(self.bound):
            return replace(result, status="feasible", bound=None), findings
        proved = value <= self.bound + _ROUNDING and len(objectives) == 1
        return replace(
            result, status="optimal" if proved else "feasible", bound=min(self.bound, value)
        ), findings

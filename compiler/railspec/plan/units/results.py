"""Puts the trains, the units and the shunting together as one result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from railspec.backends.engine import Budget
from railspec.lower.check.checker import Findings
from railspec.lower.check.violations import violations
from railspec.lower.spec import Scenario
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import World
from railspec.plan.crews.rosters import crew_plan
from railspec.plan.depots.checking import fleet_findings
from railspec.plan.given_plans import empty_result
from railspec.plan.minimising import Watcher
from railspec.plan.timetabling import Railway
from railspec.plan.transfer_orders import transfer_orders
from railspec.plan.units.line import LinePlan
from railspec.plan.units.nothing_done import Unaided
from railspec.railway.fleet import Unit
from railspec.railway.mediation import Mediation
from railspec.railway.results import Result, Status
from railspec.railway.unit_plan import Rows, UnitPlan
from railspec_dsl.diagnostics import Diagnostic, InputError


@dataclass(frozen=True)
class Idle:
    """The run with nothing done, with no `findings` if it deadlocks. It is `whole` if it has every table."""

    units: tuple[Unit, ...]
    rows: Rows | None
    findings: Findings | None
    is_whole: bool

    @property
    def valid(self) -> Findings | None:
        """Its findings, if it could stand as the plan."""
        return self.findings if self.is_whole and not self.breaks else None

    @property
    def breaks(self) -> tuple[str, ...]:
        broken = self.findings.broken if self.findings else ()
        return tuple(dict.fromkeys(each.requirement.rule.name for each in broken))


def idle(plain: World, units: tuple[Unit, ...], run: Unaided) -> Idle:
    findings = fleet_findings(plain, run.plan, units, run.rows) if run.plan else None
    return Idle(units, run.rows, findings, run.rows is not None or not plain.spec.fleet.depots)


def refuse_later_rounds(scenario: Scenario) -> None:
    if scenario.after is not None:
        hint = "write one scenario with all the disruptions so far, and `actual from` for the trains' past"
        raise InputError(
            [Diagnostic("`after` cannot take over units and shunting", scenario.after.folder.span, hint)]
        )


def unit_plan(plain: World, units: tuple[Unit, ...], rows: Rows | None) -> UnitPlan:
    return UnitPlan(units, rows or (), plain.spec.fleet, plain.scenario.depot_closures)


def without_plan(plain: World, status: Status, record: Mediation, idle: Idle | None) -> Result:
    kept = idle.findings if idle and not idle.breaks else None
    return replace(
        empty_result(plain, "none", ""),
        status=status,
        baseline=kept.objectives[0] if kept else None,
        baseline_breaks=idle.breaks if idle else (),
        mediation=record,
        revised=plain.scenario.revised is not None,
    )


def of_nothing_done(plain: World, idle: Idle, record: Mediation) -> Result:
    assert idle.findings is not None
    result = _with_plan(without_plan(plain, "feasible", record, idle), idle.findings)
    note = Diagnostic("mediation found nothing better than the run with nothing done", severity="note")
    return replace(
        result, units=unit_plan(plain, idle.units, idle.rows), diagnostics=(*result.diagnostics, note)
    )


def of_agreement(
    plain: World, line: LinePlan, rows: Rows, findings: Findings, record: Mediation, idle: Idle | None
) -> Result:
    """Of the trains' own result, only what knows nothing of the units and the depots is replaced."""
    whole = without_plan(plain, "feasible", record, idle)
    result = replace(
        line.result,
        planned=whole.planned,
        baseline=whole.baseline,
        baseline_breaks=whole.baseline_breaks,
        deadlock=(),
        objective_text=whole.objective_text,
        objective_in_seconds=whole.objective_in_seconds,
        units=unit_plan(plain, line.units, rows),
        mediation=record,
    )
    return _with_plan(result, findings)


def with_duties(
    railway: Railway, scenario: Scenario, result: Result, findings: Findings, budget: Budget, watcher: Watcher
) -> Result:
    if scenario.crew_changes:
        from railspec.plan.crews.solving import with_crews_for

        crewed = with_crews_for(railway, scenario, result, findings.evaluator, budget, watcher)
        if crewed.plan is None:
            return replace(crewed, units=None)
        return replace(crewed, violations=tuple(dict.fromkeys((*result.violations, *crewed.violations))))
    if not railway.spec.roster.duties:
        return result
    duties = crew_plan(findings)
    status: Literal["optimal", "feasible"] = "optimal" if result.status == "optimal" else "feasible"
    return replace(result, crews=(replace(duties, status=status, bound=result.bound),))


def _with_plan(result: Result, findings: Findings) -> Result:
    world, plan = findings.evaluator.world, findings.evaluator.windows
    return replace(
        result,
        objective=findings.objectives[0],
        plan=as_timetable(world, plan),
        violations=violations(findings),
        transfers=transfer_orders(world, plan),
    )

"""`check`: judges the timetable, or a plan, by the rules' own text."""

from __future__ import annotations

from pathlib import Path

from railspec.formats.plan_table import read_plan
from railspec.lower.check.checker import examine
from railspec.lower.check.violations import violations
from railspec.lower.spec import Scenario
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.world import World
from railspec.plan.situation import world_of
from railspec.plan.timetabling import Railway
from railspec.railway.results import Verdict
from railspec_dsl.diagnostics import Diagnostic, Diagnostics

PLAN_FILE = "plan.csv"


def timetable_warnings(verdict: Verdict) -> tuple[Diagnostic, ...]:
    """For `solve`, from the verdict on the timetable: mending it adds delay that no disruption caused."""
    if verdict.passed:
        return ()
    rules = ", ".join(dict.fromkeys(each.rule for each in verdict.broken))
    message = f"the timetable itself breaks {rules}, so a plan has to mend that too"
    hint = "`railspec check` shows where; `trust timetable` accepts times that fall short of a limit"
    return (Diagnostic(message, None, hint, "warning"),)


def plan_file(plan_path: Path) -> Path:
    return plan_path / PLAN_FILE if plan_path.is_dir() else plan_path


def plan_in_world(world: World, plan_path: Path, diagnostics: Diagnostics) -> tuple[World, windows.Windows]:
    """Reads a plan's table or folder. The world returned has the allowed changes that the plan makes."""
    path = plan_file(plan_path)
    if world.scenario.unit_changes:
        from railspec.plan.units.turnbacks import world_of_written_plan

        world = world_of_written_plan(world, path)
    elif world.scenario.allowances:
        from railspec.plan.changes import world_of_plan

        world = world_of_plan(world, path)
    table = read_plan(path, world.timetable, world.spec.network, diagnostics)
    diagnostics.raise_errors()
    assert table is not None
    return world, windows.of_timetable(world, table)


def _with_written_duties(world: World, plan_path: Path, diagnostics: Diagnostics) -> World:
    """A result's folder has the duties too. Without them, those that the crews were given stand."""
    from railspec.plan.crews.rosters import world_with_table
    from railspec.plan.earlier import DUTIES_FILE

    if plan_path.is_dir() and (plan_path / DUTIES_FILE).exists():
        return world_with_table(world, plan_path / DUTIES_FILE)
    if world.scenario.crew_changes:
        hint = f"give --plan the folder that holds {PLAN_FILE} and {DUTIES_FILE}"
        diagnostics.note("no duties were checked, and every piece counts as uncovered", None, hint)
    return world


def _notes(world: World) -> tuple[Diagnostic, ...]:
    if world.spec.demand is None:
        return world.spec.diagnostics
    from railspec.plan.passengers.comparison import left_out

    return (*world.spec.diagnostics, *left_out(world))


def check(railway: Railway, scenario: Scenario | None, plan_path: Path | None) -> Verdict:
    """With no plan, the timetable is the plan."""
    if scenario is None and plan_path is None:
        verdict = Verdict(violations(railway.findings), _notes(railway.findings.evaluator.world))
        if railway.spec.fleet.units:
            from railspec.plan.depots.checking import with_planned_fleet

            return with_planned_fleet(verdict, railway.findings)
        return verdict
    diagnostics = Diagnostics()
    world, plan = as_written(railway, scenario, plan_path, diagnostics)
    if railway.spec.fleet.units:
        from railspec.plan.depots.checking import require_shunting

        require_shunting(railway.spec, plan_path)
    findings = examine(world, plan)
    objective = None if scenario is None else findings.objectives[0]
    return Verdict(violations(findings), _notes(world) + diagnostics.found, objective)


def as_written(
    railway: Railway, scenario: Scenario | None, plan_path: Path | None, diagnostics: Diagnostics
) -> tuple[World, windows.Windows]:
    """The world and the times that a plan's tables give, or with no plan those of the timetable."""
    spec = railway.spec
    world = world_of(railway, scenario or spec.undisrupted)
    plan = windows.as_planned(world)
    if world.scenario.revised is not None:
        times = world.tables[Type.EVENT]["happened"].astype(float)
        plan = windows.Windows(times, times, plan.platforms)
    if plan_path is not None:
        world, plan = plan_in_world(world, plan_path, diagnostics)
        if scenario is None and spec.scenarios:
            hint = f"to judge the plan by one, add --scenario {' or '.join(spec.scenarios)}"
            diagnostics.note("no scenario was used, so no disruption was checked", None, hint)
    if plan_path is not None and world.count(Type.PIECE):
        world = _with_written_duties(world, plan_path, diagnostics)
    if spec.fleet.units:
        from railspec.plan.depots.checking import with_written_fleet

        return with_written_fleet(world, plan, plan_path, diagnostics)
    return world, plan

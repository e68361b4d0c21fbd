"""`check`: judges the timetable, or a plan, by the rules' own text."""

from __future__ import annotations

from pathlib import Path

from railspec.formats.plan_table import read_plan
from railspec.lower.check.checker import examine
from railspec.lower.check.violations import violations
from railspec.lower.spec import Scenario
from railspec.lower.world import windows
from railspec.plan.situation import world_of
from railspec.plan.timetabling import Railway
from railspec.railway.results import Verdict
from railspec_dsl.diagnostics import Diagnostics

PLAN_FILE = "plan.csv"


def check(railway: Railway, scenario: Scenario | None, plan_path: Path | None) -> Verdict:
    """With no plan, the timetable is the plan."""
    spec = railway.spec
    if scenario is None and plan_path is None:
        return Verdict(violations(railway.findings), spec.diagnostics)
    world, diagnostics = world_of(railway, scenario or spec.undisrupted), Diagnostics()
    plan = windows.as_planned(world)
    if plan_path is not None:
        path = plan_path / PLAN_FILE if plan_path.is_dir() else plan_path
        table = read_plan(path, world.timetable, spec.network, diagnostics)
        diagnostics.raise_errors()
        assert table is not None
        plan = windows.of_timetable(world, table)
    findings = examine(world, plan)
    objective = None if scenario is None else findings.objectives[0]
    return Verdict(violations(findings), spec.diagnostics + diagnostics.found, objective)

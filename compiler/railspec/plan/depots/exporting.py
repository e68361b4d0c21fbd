"""`compile --shunting`: the model of the shunting as a file's text."""

from __future__ import annotations

from pathlib import Path

from railspec.backends.engine import Budget
from railspec.plan.checking import as_written
from railspec.plan.depots.checking import written_tables
from railspec.plan.depots.planner import ShuntingPlanner
from railspec.plan.exporting import WRITERS, Format
from railspec.plan.situation import scenario_named
from railspec.plan.timetabling import Railway
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, InputError


def shunting_model_text(
    railway: Railway, scenario_name: str | None, plan_path: Path | None, form: Format, budget: Budget
) -> str:
    """For the trains and units of a plan. With neither a plan nor a scenario, those of the spec."""
    spec = railway.spec
    if not spec.fleet.units or not spec.fleet.depots:
        hint = 'it needs `units from "units.csv"` and a `depot`'
        raise InputError([Diagnostic("the spec has no shunting to compile", None, hint)])
    scenario = (
        spec.undisrupted
        if scenario_name is None and plan_path is None
        else scenario_named(spec, scenario_name)
    )
    if plan_path is None and (scenario.delays or scenario.facts or scenario.cuts):
        message = f"scenario {scenario.name} changes the trains, and the shunting depends on how they run"
        raise InputError([Diagnostic(message, None, "solve it, and give --plan the result's folder")])
    world, plan = as_written(railway, scenario, plan_path, Diagnostics())
    units, rows = written_tables(spec, plan_path, Diagnostics())
    return WRITERS[form](ShuntingPlanner(world, plan, units, {}).model(rows, budget).graph)

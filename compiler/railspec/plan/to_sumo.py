"""`compile --to sumo`: the timetable, or a plan, for SUMO to run."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from railspec.formats.sumo.files import sumo_files
from railspec.lower.check.checker import Findings, examine
from railspec.lower.check.violations import violations
from railspec.lower.world import windows
from railspec.lower.world.build import build_world
from railspec.lower.world.plans import as_timetable
from railspec.plan.checking import plan_in_world
from railspec.plan.situation import scenario_named, world_of
from railspec.plan.timetabling import Railway
from railspec.railway.results import SumoFiles
from railspec_dsl.diagnostics import Diagnostics


def for_sumo(railway: Railway, scenario_name: str | None, plan_path: Path | None) -> SumoFiles:
    """A plan belongs to the spec's only scenario, if it has just one. The timetable belongs to none."""
    spec, diagnostics = railway.spec, Diagnostics()
    named = scenario_name is not None or (plan_path is not None and len(spec.scenarios) == 1)
    scenario = scenario_named(spec, scenario_name) if named else spec.undisrupted
    if plan_path is None:
        world = build_world(spec, replace(spec.undisrupted, cuts=scenario.cuts), railway.trust)
        plan = windows.as_planned(world)
        if scenario.delays or scenario.facts:
            hint = "to see the disruption, pass --plan the folder that `solve` or `simulate` wrote"
            diagnostics.note("these are the timetable's times, with nothing delayed or blocked", None, hint)
    else:
        world, plan = plan_in_world(world_of(railway, scenario), plan_path, diagnostics)
    _warn_if_broken(examine(world, plan), "timetable" if plan_path is None else "plan", diagnostics)
    made = sumo_files(spec.network, as_timetable(world, plan))
    return replace(made, diagnostics=diagnostics.found + made.diagnostics)


def _warn_if_broken(findings: Findings, what: str, diagnostics: Diagnostics) -> None:
    if rules := dict.fromkeys(each.rule for each in violations(findings) if each.standing == "broken"):
        message = f"the {what} breaks {', '.join(rules)}, so in SUMO trains may run late or block each other"
        diagnostics.warning(message, None, "`railspec check` shows where")

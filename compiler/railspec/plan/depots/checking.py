"""Judges units and shunting, with the trains, by the rules' own text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from railspec.formats.fleet_tables import SHUNTING_FILE, UNITS_FILE, read_shunting, read_units
from railspec.lower.check.checker import Findings, examine
from railspec.lower.check.violations import violations
from railspec.lower.fleet.binding import with_fleet
from railspec.lower.fleet.reading import is_about_fleet
from railspec.lower.spec import Spec
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.checking import PLAN_FILE
from railspec.railway.depots import ShuntingRow
from railspec.railway.fleet import Unit
from railspec.railway.results import Verdict, Violation
from railspec_dsl.diagnostics import Cell, Diagnostic, Diagnostics, InputError


def fleet_findings(
    world: World, plan: Windows, units: Sequence[Unit], rows: Sequence[ShuntingRow] | None
) -> Findings:
    """By every rule, with the scenario's objectives. With no `rows`, the rules on shunting are left out."""
    return examine(*with_fleet(world, plan, units, rows))


def fleet_violations(
    world: World, plan: Windows, units: Sequence[Unit], rows: Sequence[ShuntingRow] | None
) -> tuple[Violation, ...]:
    """Of the rules on units and depots alone."""
    return _of_fleet(*with_fleet(world, plan, units, rows))


def _of_fleet(world: World, plan: Windows) -> tuple[Violation, ...]:
    rules = replace(world.rules, requirements=tuple(filter(is_about_fleet, world.rules.requirements)))
    scenario = replace(world.scenario, objectives=world.spec.shunting_objectives)
    return violations(examine(replace(world, rules=rules, scenario=scenario), plan))


def with_planned_fleet(verdict: Verdict, trains: Findings) -> Verdict:
    """Adds to the verdict on the timetable what the spec's own units and shunting break."""
    world, diagnostics = trains.evaluator.world, Diagnostics()
    found = _of_fleet(*with_written_fleet(world, trains.evaluator.windows, None, diagnostics))
    return Verdict(verdict.violations + found, verdict.diagnostics + diagnostics.found)


def with_written_fleet(
    world: World, plan: Windows, plan_path: Path | None, diagnostics: Diagnostics
) -> tuple[World, Windows]:
    return with_fleet(world, plan, *written_tables(world.spec, plan_path, diagnostics))


def require_shunting(spec: Spec, plan_path: Path | None) -> None:
    """A result's folder does not pass as a whole while nothing says what happens in its depots."""
    fleet = spec.fleet
    is_needed = fleet.depots and fleet.shunting is None and plan_path is not None and plan_path.is_dir()
    if plan_path and is_needed and not (plan_path / SHUNTING_FILE).is_file():
        message = f"the folder has no {SHUNTING_FILE}, and the spec no planned shunting to stand in"
        hint = f"`solve` writes it. To check the trains alone, give --plan {plan_path / PLAN_FILE}"
        raise InputError([Diagnostic(message, Cell(str(plan_path)), hint)])


def written_tables(
    spec: Spec, plan_path: Path | None, diagnostics: Diagnostics
) -> tuple[tuple[Unit, ...], tuple[ShuntingRow, ...] | None]:
    """Those in a result's folder. Where it lacks one, that of the spec stands."""
    fleet = spec.fleet
    units, rows, planned = fleet.units, fleet.shunting, []
    if plan_path is not None and (plan_path / UNITS_FILE).is_file():
        units = read_units(plan_path / UNITS_FILE, spec.timetable, spec.network, fleet, diagnostics)
    else:
        planned.append(UNITS_FILE)
    if plan_path is not None and (plan_path / SHUNTING_FILE).is_file():
        rows = read_shunting(plan_path / SHUNTING_FILE, spec.timetable, fleet, diagnostics)
    elif rows is not None:
        planned.append(SHUNTING_FILE)
    diagnostics.raise_errors()
    if plan_path is not None and planned:
        hint = "to check a result's own, give --plan the folder that holds them"
        diagnostics.note(
            f"with no {' or '.join(planned)} here, the spec's own is checked against these trains", None, hint
        )
    if rows is None and fleet.depots:
        hint = f"`solve` plans the shunting and writes {SHUNTING_FILE}, which `shunting from` can name"
        diagnostics.note("there is no shunting plan, so nothing inside a depot was checked", None, hint)
    return units, rows

"""Reads what a scenario takes as given: a revised timetable, or the plan and duties of an earlier round."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from railspec.formats.duties_table import read_duties
from railspec.formats.plan_table import read_plan
from railspec.formats.spec_files import beside
from railspec.formats.text import read_bytes
from railspec.formats.workbook import file_of
from railspec.graph.arrays import Ints
from railspec.lower.resolve.crews import duties_in_pieces
from railspec.lower.spec import Assignment, Cancel, EarlierRound, Scenario, Spec, Turn
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.build import after_cuts, build_world
from railspec.lower.world.world import World
from railspec.plan.changes import world_of_plan
from railspec.railway.actual import as_reported
from railspec.railway.clock import clock_time
from railspec.railway.timetable import Timetable
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Cell, Diagnostic, Diagnostics, InputError, closest, name_key

PLAN_FILE, DUTIES_FILE = "plan.csv", "duties.csv"


def given_files(scenario: Scenario) -> list[Path]:
    """Its own, and those of the rounds before it."""
    files = []
    if scenario.revised is not None:
        path = beside(scenario.revised)
        files.append(path / PLAN_FILE if path.is_dir() else path)
    if scenario.after is not None:
        files += (beside(scenario.after.folder) / name for name in (PLAN_FILE, DUTIES_FILE))
        files += given_files(scenario.after.scenario)
    return files


def table_named(name: syntax.Name, world: World) -> Timetable:
    """A plan for the world's trains, from a file or a result's folder."""
    path, diagnostics = beside(name), Diagnostics()
    path = path / PLAN_FILE if path.is_dir() else path
    read_bytes(file_of(path), name.span)
    table = read_plan(path, world.timetable, world.spec.network, diagnostics)
    diagnostics.raise_errors()
    assert table is not None
    return table


def require_folder(folder: syntax.Name, scenario: str | None) -> Path:
    if not beside(folder).is_dir():
        hint = f"solve scenario {scenario} with -o {beside(folder)} first"
        raise InputError([Diagnostic(f"there is no folder {beside(folder)}", folder.span, hint)])
    return beside(folder)


def _may_differ(scenario: Scenario) -> bool:
    """Whether this round or one before it was allowed to change which trains run, and how."""
    return bool(scenario.allowances) or (scenario.after is not None and _may_differ(scenario.after.scenario))


def world_as_chosen(spec: Spec, earlier: EarlierRound) -> World:
    """An earlier round's trains, with the allowed changes that its plan and those before it made."""
    scenario, changed = earlier.scenario, None
    if scenario.after is not None and _may_differ(scenario.after.scenario):
        changed = trains_left(scenario, world_as_chosen(spec, scenario.after))
    world = build_world(spec, replace(scenario, crew_changes=True), changed=changed)
    if not scenario.allowances:
        return world
    path = require_folder(earlier.folder, scenario.name) / PLAN_FILE
    read_bytes(path, earlier.folder.span)
    return world_of_plan(world, path)


def trains_left(scenario: Scenario, source: World) -> tuple[Timetable, Ints] | None:
    """What this round's own cuts leave of the earlier round's trains. None if cuts alone have shaped those."""
    assert scenario.after is not None
    earlier, timetable = scenario.after.scenario, source.timetable
    if not _may_differ(earlier):
        return None
    cuts: list[Cancel | Turn] = []
    for cut in scenario.cuts[len(earlier.cuts) :]:
        names = [cut.train] if isinstance(cut, Cancel) else [cut.arriving, cut.departing]
        gone = [name for name in names if timetable.train_named(name) is None]
        if not gone:
            cuts.append(cut)
        elif isinstance(cut, Turn):
            message = f"the plan of {earlier.name} has no {gone[0]}, so it cannot be turned"
            raise InputError([Diagnostic(message, scenario.after.folder.span, "remove that `turn`")])
    left, identity = after_cuts(timetable, cuts, source.tables[Type.CALL]["identity"])
    parted = set(scenario.parted) - set(earlier.parted)
    return as_reported(left, source.spec.timetable, scenario.skipped, parted), identity


def refuse_other_services(scenario: Scenario, plan: Timetable, spec: Spec) -> None:
    """A later round knows only a train's planned least times, which are too short for a slower service."""
    assert scenario.after is not None
    planned = {train.name: train.services for train in spec.timetable.trains}
    for train in plan.trains:
        end = train.calls[-1].arrival
        if end >= (scenario.now or 0) and not set(train.services) <= set(planned[train.name]):
            message = f"this plan changes the service of {train.name}, which a later round cannot take over"
            hint = f"write a `now` after its last arrival at {clock_time(end)}, or a scenario without `after`"
            raise InputError([Diagnostic(message, scenario.after.folder.span, hint)])


def follow(world: World, source: World, plan: Timetable) -> Ints:
    """Takes over the platforms of a plan for the `source`'s trains, and returns its times for this world's events."""
    calls, own = source.tables[Type.CALL], world.tables[Type.CALL]
    names = source.platforms.names_in(plan, calls, source.tables[Type.STAY])
    own["planned platform"] = names[np.searchsorted(calls["identity"], own["identity"])]
    events = np.searchsorted(source.tables[Type.EVENT]["identity"], world.tables[Type.EVENT]["identity"])
    return windows.of_timetable(source, plan).earliest[events].astype(np.int64)


def duties_in(path: Path, world: World, plan: Timetable) -> dict[str, tuple[Assignment, ...]]:
    """Each crew's pieces in a table for this plan, with calls numbered as in the whole timetable."""
    spec, diagnostics, identity = world.spec, Diagnostics(), world.tables[Type.CALL]["identity"].tolist()
    rows = read_duties(path, plan, spec.network, diagnostics)
    duties = duties_in_pieces(rows, plan, spec.network, spec.roster.relief, diagnostics)
    diagnostics.raise_errors()
    return {
        crew: tuple(
            each._replace(first_call=identity[each.first_call], last_call=identity[each.last_call])
            for each in own
        )
        for crew, own in duties.items()
    }


def by_known_crew(
    duties: Mapping[str, tuple[Assignment, ...]], world: World
) -> dict[int, tuple[Assignment, ...]]:
    assert world.staff is not None
    names = {name_key(world.spec.roster.crews[crew]): crew for crew in world.staff.on_duty.tolist()}
    diagnostics = Diagnostics()
    for name, own in duties.items():
        if name_key(name) not in names:
            guess, place = closest(name, names), own[0].place
            hint = (
                f"did you mean {guess}?" if guess else "add it to the spec's duties, or as a `crew reserve`"
            )
            diagnostics.error(
                f"no crew {name}",
                Cell(place.path, place.row, "crew") if isinstance(place, Cell) else place,
                hint,
            )
    diagnostics.raise_errors()
    return {names[name_key(name)]: own for name, own in duties.items()}

"""The part of the Python API that looks into a spec. Each function imports what it needs."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING

from railspec.api import DEFAULT_TIME_LIMIT, Progress, Spec
from railspec.railway.results import Result
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, InputError

if TYPE_CHECKING:
    from railspec.lower.ground.grounding import Grounded
    from railspec.lower.spec import Scenario
    from railspec.plan.modelling import Model
    from railspec.railway.differences import Difference
    from railspec.railway.explanations import Lateness, LimitInForce, RuleRows


def explain_delay(
    spec: Spec,
    plan: Result | str | PathLike[str],
    train: str,
    *,
    station: str | None = None,
    scenario: str | None = None,
) -> Lateness:
    """Why the train is late in a result, or in a plan's table or folder: where it is latest, or at `station`."""
    from tempfile import TemporaryDirectory

    from railspec.formats.output import write_files
    from railspec.plan.checking import as_written
    from railspec.plan.explaining.asking import station_called, train_called
    from railspec.plan.explaining.lateness import why_late
    from railspec.plan.result_files import result_tables
    from railspec.plan.situation import scenario_named

    if isinstance(plan, Result):
        if plan.plan is None:
            raise InputError([Diagnostic("this result has no plan")])
        with TemporaryDirectory() as folder:
            write_files(result_tables(plan, Path(folder)), ())
            return explain_delay(spec, folder, train, station=station, scenario=scenario or plan.scenario)
    notes = Diagnostics()
    world, times = as_written(spec._railway, scenario_named(spec._resolved, scenario), Path(plan), notes)
    position = train_called(world.timetable, train, world.spec.timetable)
    place = None if station is None else station_called(world.spec.network, station)
    if place is not None and all(call.station != place for call in world.timetable.trains[position].calls):
        raise InputError(
            [Diagnostic(f"{train} does not come to {station}", None, "name a station on its way")]
        )
    found = why_late(world, times, position, place)
    return replace(found, diagnostics=notes.found + found.diagnostics)


def explain_limits(
    spec: Spec, *, station: str | None = None, train: str | None = None, scenario: str | None = None
) -> tuple[LimitInForce, ...]:
    """The limits in force at a station, for a train, or everywhere. It uses no scenario unless told."""
    from railspec.plan.explaining.asking import station_called, train_called
    from railspec.plan.explaining.limits import limits_in_force
    from railspec.plan.situation import scenario_named, world_of

    resolved = spec._resolved
    place = None if station is None else station_called(resolved.network, station)
    world = world_of(
        spec._railway, resolved.undisrupted if scenario is None else scenario_named(resolved, scenario)
    )
    position = None if train is None else train_called(world.timetable, train, resolved.timetable)
    return limits_in_force(world, place, position)


def explain_rule(
    spec: Spec,
    rule: str,
    *,
    train: str | None = None,
    station: str | None = None,
    scenario: str | None = None,
    most: int | None = None,
) -> RuleRows:
    """The rows that a rule becomes, or the first `most` of them, with each M and where it came from."""
    from railspec.plan.explaining.asking import (
        require_in_the_model,
        rule_called,
        station_called,
        train_called,
    )
    from railspec.plan.explaining.rows import rows_of
    from railspec.plan.situation import scenario_named

    resolved = spec._resolved
    chosen = scenario_named(resolved, scenario)
    wanted = rule_called(resolved.rules + chosen.rules, rule)
    require_in_the_model(resolved.rules + chosen.rules, wanted, chosen)
    if train is not None:
        train = resolved.timetable.trains[train_called(resolved.timetable, train)].name
    if station is not None:
        station = resolved.network.stations[station_called(resolved.network, station)].name
    if chosen.simulated_objective is not None:
        # That objective has no rows, but the rules have.
        chosen = replace(chosen, objectives=resolved.undisrupted.objectives, within=None)
    return rows_of(_whole_model(spec, chosen), wanted, train, station, most)


def diff(
    old: str | PathLike[str],
    new: str | PathLike[str],
    *,
    solve: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Callable[[Progress], None] | None = None,
) -> Difference:
    """What differs in the meaning of two specs, each a path or `REV:PATH` in git.

    With `solve`, each scenario of each is solved within `time_limit` seconds.
    """
    from railspec.plan.comparing.comparison import difference

    def tell(message: str) -> None:
        if progress is not None:
            progress(Progress(message=message))

    return difference(fspath(old), fspath(new), time_limit if solve else None, tell)


def model(spec: Spec, *, scenario: str | None = None) -> Model:
    """The scenario as a CVXPY problem, with every plan that keeps its rules."""
    from railspec.plan.modelling import Model
    from railspec.plan.situation import scenario_named

    return Model(_whole_model(spec, scenario_named(spec._resolved, scenario)), spec.files_for(scenario))


def _whole_model(spec: Spec, scenario: Scenario) -> Grounded:
    from railspec.backends.engine import Budget
    from railspec.plan.exporting import whole_model

    return whole_model(spec._railway, scenario, Budget(time.monotonic() + DEFAULT_TIME_LIMIT))

"""Sets a scenario up: what is left of the timetable, and what has already happened."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from railspec.graph.arrays import Ints
from railspec.lower.passengers.measures import SimulatedMeasures
from railspec.lower.restarts import add_restarts
from railspec.lower.spec import Assignment, Scenario, Spec
from railspec.lower.types import Type
from railspec.lower.world.build import build_world
from railspec.lower.world.world import World
from railspec.plan.timetabling import Railway
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import Diagnostic, InputError, closest, name_key


def scenario_named(spec: Spec, name: str | None) -> Scenario:
    """With no name, the spec's only scenario, or the timetable itself if it has none."""
    by_key = {name_key(each): scenario for each, scenario in spec.scenarios.items()}
    if name is None and len(by_key) <= 1:
        return next(iter(by_key.values()), spec.undisrupted)
    if name is not None and name_key(name) in by_key:
        return by_key[name_key(name)]
    listed = f"write --scenario and one of {', '.join(spec.scenarios)}" if by_key else "the spec has none"
    if name is None:
        raise InputError([Diagnostic(f"the spec has {len(by_key)} scenarios", None, listed)])
    guess = closest(name, spec.scenarios)
    raise InputError([Diagnostic(f"no scenario {name}", None, f"did you mean {guess}?" if guess else listed)])


def world_of(railway: Railway, scenario: Scenario) -> World:
    if scenario.actual is not None:
        from railspec.plan.actual.history import world_as_recorded

        return world_as_recorded(railway, scenario, world_of)
    if scenario.revised or scenario.after:
        return _with_given_times(railway, scenario)
    world = _before_anything_happened(railway, scenario)
    if scenario.now is not None:
        begun = any(incident.start < scenario.now for incident in scenario.incidents)
        planned = world.tables[Type.EVENT]["planned"]
        history = _with_nothing_done(_before_anything_happened(railway, scenario)) if begun else planned
        world.begin_at(scenario.now, history)
    return world


def _with_given_times(railway: Railway, scenario: Scenario) -> World:
    """The past is that of the revised timetable, or else of the earlier round's plan."""
    from railspec.plan import earlier

    told, changed = None, None
    if scenario.after is not None:
        folder = earlier.require_folder(scenario.after.folder, scenario.after.scenario.name)
        source = earlier.world_as_chosen(railway.spec, scenario.after)
        plan = earlier.table_named(scenario.after.folder, source)
        earlier.refuse_other_services(scenario, plan, railway.spec)
        changed = earlier.trains_left(scenario, source)
        if railway.spec.roster.crews:
            told = earlier.by_known_crew(
                earlier.duties_in(folder / earlier.DUTIES_FILE, source, plan), source
            )
    world = _before_anything_happened(railway, scenario, told, changed)
    if scenario.revised is not None:
        given = history = earlier.follow(world, world, earlier.table_named(scenario.revised, world))
    else:
        given = earlier.follow(world, source, plan)
        # A new delay may have begun already, and then that train is later than the plan had it.
        history = np.maximum(given, world.column(Type.EVENT, "alone"))
    world.begin_at(scenario.now or 0, history, revised=scenario.revised is not None)
    world.tables[Type.EVENT]["given"] = given
    return world


def _before_anything_happened(
    railway: Railway,
    scenario: Scenario,
    told: Mapping[int, Sequence[Assignment]] | None = None,
    changed: tuple[Timetable, Ints] | None = None,
) -> World:
    world = build_world(railway.spec, scenario, railway.trust, changed, told)
    if scenario.restart and (scenario.delays or not all(each.lines for each in scenario.incidents)):
        # A late train is caught where it is, and not where the timetable has it.
        unsuspended = _before_anything_happened(railway, _unsuspended(railway, scenario), told, changed)
        add_restarts(world, _with_nothing_done(unsuspended)[world.tables[Type.CALL]["dep"]])
    if scenario.incidents:
        world.find_alone = lambda: _alone(world)
    world.find_at_once = cache(lambda: _at_once(world))
    world.find_simulated = cache(lambda: _study(world))
    return world


def _unsuspended(railway: Railway, scenario: Scenario) -> Scenario:
    return replace(
        scenario,
        restart=None,
        facts=tuple(each for each in scenario.facts if each.kind is not Type.SUSPENSION),
        objectives=railway.spec.undisrupted.objectives,
        within=None,
    )


# A plain `check` needs none of these runs, so the simulator is imported only for them.
def _alone(world: World) -> Ints:
    from railspec.plan.baseline import times_alone

    return times_alone(world)


def _at_once(world: World) -> Ints:
    from railspec.plan.restarts.at_once import times_at_once
    from railspec.plan.simulated.study import Study

    boarding = any(each.limit.name.startswith("boarding time") for each in world.rules.settings)
    study = world.simulated if boarding and world.spec.demand is not None else None
    return times_at_once(world, study.crowd if isinstance(study, Study) else None)


def _study(world: World) -> SimulatedMeasures:
    from railspec.plan.simulated.study import Study

    return Study(world)


def _with_nothing_done(world: World) -> Ints:
    """If that run deadlocks, each unit is taken to have run by itself."""
    from railspec.plan.baseline import nothing_done

    plan = nothing_done(world).plan
    return _alone(world) if plan is None else plan.earliest.astype(np.int64)

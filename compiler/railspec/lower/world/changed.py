"""From the switches of a plan to the ordinary world that they bring about, and back."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.lower.types import Type
from railspec.lower.world.allowed import NO_CALL, Allowed, holds
from railspec.lower.world.build import build_world
from railspec.lower.world.variants import cancellations
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.railway.timetable import Timetable

_OTHER_TRACK = {"fast": "slow", "slow": "fast"}


def changed_world(plain: World, allowed: Allowed, switches: Bools) -> World:
    """Its tables have a column `plain`, with the members' positions in the world without changes."""
    running, calls, events = holds(switches, allowed.runs), plain.tables[Type.CALL], plain.tables[Type.EVENT]
    kept_calls, kept_events = (
        np.flatnonzero(running[calls["train"]]),
        np.flatnonzero(running[events["train"]]),
    )
    changed = _changed_timetable(plain, allowed, switches), calls["identity"][kept_calls]
    world = build_world(
        plain.spec, plain.scenario, plain.trust, changed, plain.staff.assignments if plain.staff else None
    )
    world.begin_at(plain.now, events["happened"][kept_events])
    world.find_alone = lambda: plain.column(Type.EVENT, "alone")[kept_events]
    own = world.tables
    own[Type.EVENT]["past"] = events["past"][kept_events]
    _link_to_plain(world, plain, running)
    own[Type.CALL]["planned platform"] = calls["planned platform"][kept_calls]
    own[Type.EVENT]["planned service"] = events["service"][kept_events]
    own[Type.TRAIN]["service"] = plain.tables[Type.TRAIN]["service"][running]
    cancelled = cancellations(allowed, np.flatnonzero(~running))
    cited = [world.cite(plain.statements[each]) for each in cancelled["statement"].tolist()]
    own[Type.CANCELLATION] = cancelled | {"statement": np.array(cited, np.int64)}
    for conversion in allowed.conversions:
        arrives, leaves = (
            holds(switches, each)[kept_calls] for each in (conversion.arrives, conversion.leaves)
        )
        own[Type.CALL]["planned duration"][arrives] = conversion.dwell[kept_calls[arrives]]
        stay = np.flatnonzero(arrives[own[Type.STAY]["call"]] & own[Type.STAY]["through"])
        own[Type.STAY]["planned duration"][stay] = own[Type.CALL]["planned duration"][
            own[Type.STAY]["call"][stay]
        ]
        leaving = own[Type.EVENT]["call"][own[Type.RUN]["dep"]]
        own[Type.RUN]["planned duration"][leaves[leaving]] = conversion.run[
            kept_calls[leaving[leaves[leaving]]]
        ]
    world.limit_tables.clear()
    return world


def _link_to_plain(world: World, plain: World, running: Bools) -> None:
    """Members keep their order, and those about a cancelled train are gone."""
    world.unchanged, event_runs = plain, running[plain.tables[Type.EVENT]["train"]]
    for kind, table in plain.tables.items():
        kept = np.ones(len(table.get("identity", ())), np.bool_)
        for event in {"arr", "dep", "self"} & table.keys():
            kept &= event_runs[table[event]]
        world.tables[kind]["plain"] = np.flatnonzero(kept)
    stays, calls = world.tables[Type.STAY], world.tables[Type.CALL]
    stays["plain"] = plain.tables[Type.CALL]["stay"][calls["plain"][stays["call"]]]


def in_changed_world(plan: Windows, changed: World) -> Windows:
    times = plan.earliest[changed.tables[Type.EVENT]["plain"]]
    return Windows(times, times, plan.platforms[changed.tables[Type.CALL]["plain"]])


def with_no_change(plan: Windows, world: World) -> Windows:
    """A plan of the plain world as one of this world, which may have variants."""
    if world.allowed is None:
        return plan
    times, platforms = plan.earliest[_base(world, Type.EVENT)], plan.platforms[_base(world, Type.CALL)]
    return Windows(times, times, platforms, np.array(world.allowed.switches.planned))


def _base(world: World, kind: Type) -> Ints:
    return world.tables[kind]["base"]


def _changed_timetable(plain: World, allowed: Allowed, switches: Bools) -> Timetable:
    table, trains = plain.tables[Type.CALL], list(plain.timetable.trains)
    first, train_of = plain.tables[Type.TRAIN]["first"], table["train"]
    calls = [call for train in trains for call in train.calls]
    touched = np.zeros(len(calls), np.bool_)
    for conversion in allowed.conversions:
        arrives = holds(switches, conversion.arrives)
        for call in np.flatnonzero(holds(switches, conversion.leaves)).tolist():
            stops = bool(conversion.stops[call]) if arrives[call] else calls[call].stops
            calls[call], touched[call] = calls[call]._replace(service=conversion.service, stops=stops), True
    moved = plain.tables[Type.RUN]["dep"][~holds(switches, allowed.keeps_track)]
    for call in plain.tables[Type.EVENT]["call"][moved].tolist():
        calls[call], touched[call] = calls[call]._replace(track=_OTHER_TRACK[calls[call].track or ""]), True
    for train in np.unique(train_of[touched]).tolist():
        own = calls[first[train] : first[train] + len(trains[train].calls)]
        service = trains[train].service if own[0].service is None else own[0].service
        own = [call._replace(service=None) if call.service == service else call for call in own]
        trains[train] = replace(trains[train], service=service, calls=tuple(own))
    for arriving, departing, literal in allowed.links:
        if arriving != NO_CALL and switches[literal >> 1] != literal & 1:
            onward = None if departing == NO_CALL else trains[train_of[departing]].name
            trains[train_of[arriving]] = replace(trains[train_of[arriving]], turns_into=onward)
    return Timetable(
        tuple(each for each, runs in zip(trains, holds(switches, allowed.runs), strict=True) if runs)
    )

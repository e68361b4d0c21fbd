"""Builds the world of a scenario."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from railspec.graph.arrays import Ints, spread, starts_of
from railspec.lower.crews.staffing import add_crews
from railspec.lower.fleet.reading import for_trains
from railspec.lower.restarts import add_restarts
from railspec.lower.spec import Assignment, Cancel, Scenario, Spec, Turn
from railspec.lower.types import FIELDS, FLEET, STATED, Type
from railspec.lower.world.members import member_tables
from railspec.lower.world.platforms import Platforms
from railspec.lower.world.scoping import in_scope
from railspec.lower.world.ties import combined
from railspec.lower.world.transfers import planned_transfers
from railspec.lower.world.windows import planned_platforms, usable_platforms
from railspec.lower.world.world import Trust, World
from railspec.railway import cuts
from railspec.railway.actual import as_reported
from railspec.railway.depots import DepotClosure
from railspec.railway.fleet import Fleet
from railspec.railway.timetable import Timetable


def build_world(
    spec: Spec,
    scenario: Scenario,
    trust: Trust | None = None,
    changed: tuple[Timetable, Ints] | None = None,
    told: Mapping[int, Sequence[Assignment]] | None = None,
) -> World:
    """Nothing in it has happened yet: see `World.begin_at`.

    `changed` replaces what the cuts leave: its trains, and where their calls stand in the whole timetable.
    `told` are the duties that the crews were last given, if not the planned ones.
    """
    timetable, identity = changed or after_cuts(spec.timetable, scenario.cuts)
    if not changed:
        timetable = as_reported(timetable, spec.timetable, scenario.skipped, scenario.parted)
    world = _world(spec, scenario, timetable, identity)
    world.trust = trust or Trust()
    if scenario.cuts or scenario.parted:
        _replace_unusable_platforms(world)
    _keep_runs_to_skipped_stops(world)
    uncut = world
    if (scenario.cuts or changed) and world.rules.transfers:
        uncut = _world(spec, scenario, spec.timetable, np.arange(_first_calls(spec.timetable)[-1]))
    if scenario.cuts or changed or scenario.skipped or scenario.parted:
        world.make_uncut = lambda: _world(
            spec, scenario, spec.timetable, np.arange(_first_calls(spec.timetable)[-1])
        )
    _add_statements(world, uncut)
    add_restarts(world)
    add_crews(world, told)
    return world


def world_for_filling(trial: Spec, gaps: World) -> World:
    """The world of a first filling, in which whatever `gaps` leaves open may still change."""
    world = build_world(trial, trial.undisrupted)
    world.completing, world.limit_tables = True, {}
    world.tables[Type.EVENT]["estimated"] = gaps.tables[Type.EVENT]["estimated"]
    world.tables[Type.CALL]["platform open"] = gaps.tables[Type.CALL]["planned platform"] < 0
    for table in world.tables.values():
        if "planned duration" in table:
            table["planned duration"] = np.zeros_like(table["planned duration"])
    return world


def _first_calls(timetable: Timetable) -> Ints:
    return starts_of(np.array([len(train.calls) for train in timetable.trains], np.int64))


def after_cuts(
    timetable: Timetable, made: Sequence[Cancel | Turn], identity: Ints | None = None
) -> tuple[Timetable, Ints]:
    """What is left, and where each of its calls stands in the whole timetable, as `identity` says of those given."""
    starts = _first_calls(timetable)[:-1]
    starts = starts if identity is None else identity[starts]
    first_call = dict(zip((train.name for train in timetable.trains), starts.tolist(), strict=True))
    for cut in made:
        names = [train.name for train in timetable.trains]
        if isinstance(cut, Cancel):
            timetable = cuts.cancel(timetable, names.index(cut.train))
        else:
            arriving, departing = names.index(cut.arriving), names.index(cut.departing)
            timetable = cuts.turn(timetable, arriving, cut.arriving_call, departing, cut.departing_call)
            first_call[cut.departing] += cut.departing_call
    firsts = np.array([first_call[train.name] for train in timetable.trains], np.int64)
    return timetable, spread(firsts, np.diff(_first_calls(timetable)))[1]


def _world(spec: Spec, scenario: Scenario, timetable: Timetable, identity: Ints) -> World:
    tables = member_tables(spec.network, timetable, identity)
    tables[Type.PASSENGER] = _passenger_table(spec)
    tables[Type.DEPOT] = _columns(
        [{"station": each.station, "identity": at} for at, each in enumerate(spec.fleet.depots)],
        ("station", "identity"),
    )
    # The trains are planned without their units: see `lower.fleet`.
    tables |= {kind: _columns([], ["identity"]) for kind in FLEET}
    platforms = Platforms(spec.network, spec.platform_names)
    tables[Type.CALL]["planned platform"] = platforms.names_in(
        timetable, tables[Type.CALL], tables[Type.STAY]
    )
    calls = tables[Type.CALL]
    calls["usable platforms"] = platforms.usable(calls["station"], calls["direction"][calls["berth"]])
    calls["possible platforms"] = calls["usable platforms"].copy()
    world = World(spec, scenario, timetable, for_trains(spec.rules + scenario.rules), platforms, tables)
    world.begin_at(0, tables[Type.EVENT]["planned"])
    return world


def _passenger_table(spec: Spec) -> dict[str, Ints]:
    """`served` and `distance` are added when first asked for."""
    names = ("count", "origin", "destination", "time", "kind")
    table = {name: getattr(spec.demand, name, np.zeros(0, np.int64)) for name in names}
    return table | {"identity": np.arange(len(table["time"]), dtype=np.int64)}


def _keep_runs_to_skipped_stops(world: World) -> None:
    """The run to such a pass is planned no longer than it was, so a late train saves the dwell."""
    if not world.scenario.skipped:
        return
    whole, runs = world.spec.timetable, world.tables[Type.RUN]
    arrivals = np.array([call.arrival for train in whole.trains for call in train.calls], np.int64)
    runs["planned duration"] = (
        arrivals[runs["identity"] + 1] - world.tables[Type.EVENT]["planned"][runs["dep"]]
    )


def _replace_unusable_platforms(world: World) -> None:
    """A train that has lost its turnback may be planned on a platform that only the arriving train could use."""
    calls, usable = world.tables[Type.CALL], usable_platforms(world)
    for call in np.flatnonzero(planned_platforms(world) & usable == 0).tolist():
        first_slot = int(usable[call] & -usable[call]).bit_length() - 1
        calls["planned platform"][call] = (
            world.platforms.slots[calls["station"][call]] == first_slot
        ).argmax()


def _add_statements(world: World, uncut: World) -> None:
    """A statement about a call that the cuts remove no longer applies."""
    calls, scenario = world.tables[Type.CALL], world.scenario
    first_calls = _first_calls(world.spec.timetable)
    position = np.full(first_calls[-1], -1, np.int64)
    position[calls["identity"]] = np.arange(len(calls["identity"]))
    rows: dict[Type, list[Mapping[str, int]]] = {kind: [] for kind in STATED}

    for fact in scenario.facts:
        rows[fact.kind].append(
            {**fact.fields, "statement": world.cite(fact.span), "identity": len(world.statements)}
        )
    for closure in scenario.depot_closures:
        for kind, fields in _closed_in_depot(world.spec.fleet, closure):
            rows[kind].append(
                {**fields, "statement": world.cite(closure.span), "identity": len(world.statements)}
            )
    for delay in scenario.delays:
        train = world.spec.timetable.train_named(delay.train)
        assert train is not None
        call = int(position[first_calls[train] + delay.call])
        if call >= 0 and not calls["first" if delay.arrives else "last"][call]:
            cited = world.cite(delay.span)
            rows[Type.DELAY].append(
                {
                    "dep": calls["arr" if delay.arrives else "dep"][call],
                    "by": delay.by,
                    "statement": cited,
                    "identity": cited,
                }
            )
    for transfer, *pair in planned_transfers(uncut, world.rules.transfers):
        arriving, leaving = position[pair]
        if min(arriving, leaving) >= 0 and not calls["first"][arriving] and not calls["last"][leaving]:
            row: dict[str, int] = {
                "arr": calls["arr"][arriving],
                "dep": calls["dep"][leaving],
                "station": transfer.station,
            }
            row |= {"wait": transfer.wait or 0, "wait_limited": transfer.wait is not None, "optional": False}
            identity = int(combined(np.array(pair[:1]), np.array(pair[1:]))[0])
            rows[Type.TRANSFER].append({**row, "statement": world.cite(transfer.span), "identity": identity})
    for kind, own in rows.items():
        world.tables[kind] = _columns(own, [*FIELDS[kind], "statement", "identity"])
    transfers = world.tables[Type.TRANSFER]
    for scope in scenario.optional_transfers:
        transfers["optional"] |= in_scope(world, scope, Type.TRANSFER, transfers["dep"])


def _closed_in_depot(fleet: Fleet, closure: DepotClosure) -> list[tuple[Type, dict[str, int]]]:
    numbers = fleet.track_numbers[closure.depot]
    fields, track = (
        {"depot": closure.depot, "start": closure.start, "end": closure.end},
        numbers[closure.track],
    )
    if closure.other is None:
        return [(Type.TRACK_CLOSURE, {**fields, "track": track})]
    ways = ((track, numbers[closure.other]), (numbers[closure.other], track))
    return [(Type.ROUTE_CLOSURE, {**fields, "from": one, "to": other}) for one, other in ways]


def _columns(rows: Sequence[Mapping[str, int]], names: Sequence[str]) -> dict[str, Ints]:
    return {name: np.array([row[name] for row in rows], np.int64) for name in names}

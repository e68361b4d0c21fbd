"""Works out which trains each `allow` statement applies to. Nothing that has happened can change."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.graph.model import FALSE, TRUE
from railspec.lower.spec import Allowance
from railspec.lower.types import Type
from railspec.lower.world.allowed import Allowed, Conversion, Switches
from railspec.lower.world.scoping import in_scope
from railspec.lower.world.turnbacks import possible_links
from railspec.lower.world.world import World

_NEVER = np.iinfo(np.int64).max


def allowed_changes(world: World, everything: bool = False, turnbacks: bool = True) -> Allowed:
    """With `everything`, no change is left out for the sake of size. Without `turnbacks` there are no links."""
    switches, calls = Switches(), world.tables[Type.CALL]
    cost, statement = _cancellable(world)
    cancels, runs = _cancellations(world, switches, statement)
    conversions, arrives, leaves = _conversions(world, switches)
    stops = np.where(calls["stops"], TRUE, FALSE)
    for call in np.flatnonzero(arrives != TRUE).tolist():
        ways = [
            (arrives[call], calls["stops"][call]),
            *((c.arrives[call], c.stops[call]) for c in conversions),
        ]
        passes = [literal for literal, is_stop in ways if not is_stop and literal != FALSE]
        stops[call] = switches.any_of([literal for literal, is_stop in ways if is_stop]) if passes else TRUE

    run_table = world.tables[Type.RUN]
    keeps_track = np.full(world.count(Type.RUN), TRUE, np.int64)
    stated = _stated(world, "track changes", Type.RUN, run_table["dep"], run_table["dep"])
    for run in np.flatnonzero((stated >= 0) & (run_table["track"] != 0)).tolist():
        keeps_track[run] = switches.new(
            True, stated[run], world.tables[Type.EVENT]["call"][run_table["dep"][run]]
        )

    stays = world.tables[Type.STAY]
    swappable = np.where(
        stays["turnback"], _stated(world, "swaps", Type.STAY, stays["arr"], stays["dep"]), -1
    )
    links, complete = (
        possible_links(world, switches, runs, swappable, everything) if turnbacks else ((), True)
    )
    return Allowed(
        switches,
        runs,
        cancels,
        cost,
        statement,
        conversions,
        arrives,
        leaves,
        stops,
        keeps_track,
        links,
        complete,
    )


def _applying(
    world: World, kind: str, member: Type, subjects: Ints, deadlines: Ints
) -> Iterator[tuple[Allowance, Bools]]:
    still_open = ~world.tables[Type.EVENT]["past"][deadlines]
    for allowance in world.scenario.allowances:
        if allowance.kind == kind:
            yield allowance, still_open & in_scope(world, allowance.scope, member, subjects)


def _stated(world: World, kind: str, member: Type, subjects: Ints, deadlines: Ints) -> Ints:
    """For each member, a statement that allows the change, or -1."""
    statement = np.full(len(subjects), -1, np.int64)
    for allowance, inside in _applying(world, kind, member, subjects, deadlines):
        statement[inside] = world.cite(allowance.span)
    return statement


def _cancellable(world: World) -> tuple[Floats, Ints]:
    """Each train's least cost, and the statement that gives it."""
    departures = world.tables[Type.TRAIN]["dep"]
    cost, statement = np.zeros(len(departures)), np.full(len(departures), -1, np.int64)
    for allowance, inside in _applying(world, "cancel", Type.TRAIN, departures, departures):
        cheaper = inside & ((statement < 0) | (allowance.cost < cost))
        cost[cheaper], statement[cheaper] = allowance.cost, world.cite(allowance.span)
    return cost, statement


def _cancellations(world: World, switches: Switches, statement: Ints) -> tuple[Ints, Ints]:
    """A pair must leave its unit where the next train starts. A unit's only train may go by itself."""
    trains = world.tables[Type.TRAIN]
    onward, count = trains["turns_into"], len(statement)
    feeder = np.full(count, -1, np.int64)
    feeder[onward[onward >= 0]] = np.flatnonzero(onward >= 0)
    returns = (trains["destination"][onward] == trains["origin"]) | (onward[onward] < 0)
    may_go = (statement >= 0) & np.where(onward >= 0, (statement[onward] >= 0) & returns, feeder < 0)
    cancels, runs = np.full(count, FALSE, np.int64), np.full(count, TRUE, np.int64)
    for train in np.flatnonzero(may_go).tolist():
        cancels[train] = switches.new(False, statement[train], trains["first"][train])
    with_feeder = np.where(feeder >= 0, cancels[feeder], FALSE)
    for train in np.flatnonzero((cancels != FALSE) | (with_feeder != FALSE)).tolist():
        runs[train] = switches.any_of([cancels[train], with_feeder[train]]) ^ 1
        switches.require(cancels[train] ^ 1, with_feeder[train] ^ 1)
    return cancels, runs


def _conversions(world: World, switches: Switches) -> tuple[tuple[Conversion, ...], Ints, Ints]:
    """Each service that trains may go on as, and where they still arrive and leave as planned."""
    calls, count = world.tables[Type.CALL], world.count(Type.CALL)
    points: dict[int, Ints] = {}
    for allowance, inside in _applying(world, "service", Type.CALL, calls["dep"], calls["dep"]):
        assert allowance.services is not None
        before, after = allowance.services
        stated = points.setdefault(after, np.full(count, -1, np.int64))
        stated[inside & (calls["leaves as"] == before) & ~calls["last"]] = world.cite(allowance.span)
    conversions = tuple(_as_service(world, service) for service in points)
    transfers = world.tables[Type.TRANSFER]
    promised = world.tables[Type.EVENT]["call"][np.concatenate([transfers["arr"], transfers["dep"]])]
    for conversion in conversions:
        # The service must be timetabled over all the rest of the train's way.
        # And it must stop wherever a `transfer` is promised.
        barred = (conversion.run == _NEVER) & ~calls["last"]
        barred[promised[~conversion.stops[promised]] - 1] = True
        unserved = np.where(barred, np.arange(count), -1)
        last_unserved = np.maximum.reduceat(unserved, world.tables[Type.TRAIN]["first"])
        points[conversion.service][np.arange(count) <= last_unserved[calls["train"]]] = -1

    arrives, leaves = np.full((2, count), TRUE, np.int64)
    has_point = np.any([np.zeros(count, np.bool_), *(stated >= 0 for stated in points.values())], axis=0)
    for call in np.flatnonzero(has_point).tolist():
        end = world.tables[Type.TRAIN]["last"][calls["train"][call]] + 1
        changed = []
        for conversion in conversions:
            earlier, statement = int(conversion.leaves[call]), points[conversion.service][call]
            now = switches.new(False, statement, call) if statement >= 0 else earlier
            switches.require(earlier ^ 1, now)
            conversion.leaves[call:end], conversion.arrives[call + 1 : end] = now, now
            changed.append(now)
        switches.require(*(each ^ 1 for each in changed), need=len(changed) - 1)
        leaves[call:end] = arrives[call + 1 : end] = switches.any_of(changed) ^ 1
    return conversions, arrives, leaves


def _as_service(world: World, service: int) -> Conversion:
    """Where the service's trains stop, and the least time that any of them is given."""
    calls, runs, events = (world.tables[kind] for kind in (Type.CALL, Type.RUN, Type.EVENT))
    way = 2 * calls["leaving section"] + calls["leaving direction"]
    least_run = np.full(2 * len(world.spec.network.sections), _NEVER, np.int64)
    own = runs["service"] == service
    np.minimum.at(least_run, way[events["call"][runs["dep"][own]]], runs["planned duration"][own])

    place, places = 2 * calls["station"] + calls["direction"], 2 * len(world.spec.network.stations)
    own = (calls["service"] == service) & calls["stops"]
    through = own & ~calls["first"] & ~calls["last"]
    least_dwell = np.full(places, _NEVER, np.int64)
    np.minimum.at(least_dwell, place[through], calls["planned duration"][through])
    stops = (np.bincount(place[own], minlength=places) > 0)[place] | calls["first"] | calls["last"]
    reverses = calls["leaving section"] == np.roll(calls["leaving section"], 1)
    stops |= reverses & calls["stops"]
    dwell = np.where(calls["first"] | calls["last"] | (least_dwell[place] == _NEVER), 0, least_dwell[place])
    arrives, leaves = np.full((2, len(way)), FALSE, np.int64)
    return Conversion(service, arrives, leaves, stops, dwell, least_run[np.maximum(way, 0)])

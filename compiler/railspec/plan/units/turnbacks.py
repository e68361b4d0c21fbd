"""A scenario's world with other turnbacks, as `allow unit changes` permits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from railspec.formats.plan_table import plan_outline
from railspec.lower.spec import Scenario, Turn
from railspec.lower.types import Type
from railspec.lower.world.members import member_tables
from railspec.lower.world.world import World
from railspec.plan.changes import world_of_plan
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import Cell, Diagnostics, closest, name_key

NO_TRAIN = -1


def relinked(world: World, onward: Mapping[int, int]) -> World:
    """`onward` has the train that each given train turns into. Events keep their positions, and the past stays."""
    trains = list(world.timetable.trains)
    for train, other in onward.items():
        trains[train] = replace(trains[train], turns_into=None if other == NO_TRAIN else trains[other].name)
    timetable = Timetable(tuple(trains))
    if timetable == world.timetable:
        return world
    fresh = member_tables(world.spec.network, timetable, world.tables[Type.CALL]["identity"])
    tables = {kind: dict(table) for kind, table in world.tables.items()}
    for kind in (Type.TRAIN, Type.CALL, Type.RUN, Type.EVENT):
        tables[kind] |= {
            name: fresh[kind][name] for name in ("unit", "turns_into", "stay", "berth") if name in fresh[kind]
        }
    calls, stays = tables[Type.CALL], fresh[Type.STAY]
    before = world.tables[Type.CALL]["stay"][stays["call"]]
    kept = {name: column[before] for name, column in world.tables[Type.STAY].items()}
    stays["planned duration"] = np.where(
        stays["through"], kept["planned duration"], stays["planned duration"]
    )
    tables[Type.STAY] = kept | stays

    usable = world.platforms.usable(calls["station"], calls["direction"][calls["berth"]])
    calls |= {"usable platforms": usable, "possible platforms": usable.copy()}
    calls["planned platform"] = calls["planned platform"][calls["berth"]]
    # A train that has lost its turnback may be planned on a platform that only the arriving train could use.
    for call in np.flatnonzero(
        world.platforms.mask(calls["station"], calls["planned platform"]) & usable == 0
    ):
        slot = int(usable[call] & -usable[call]).bit_length() - 1
        calls["planned platform"][call] = (world.platforms.slots[calls["station"][call]] == slot).argmax()
    return replace(world, timetable=timetable, tables=tables, limit_tables={})


def why_not_turned(world: World, train: int, other: int) -> str | None:
    """Why that turnback cannot replace the train's own."""
    trains, past = world.tables[Type.TRAIN], world.tables[Type.EVENT]["past"]
    own, names = int(trains["turns_into"][train]), world.timetable.trains
    if other == own:
        return None
    if world.scenario.revised is not None:
        return "the trains run as revised"
    turned = {(each.arriving, each.departing) for each in world.scenario.cuts if isinstance(each, Turn)}
    if (names[train].name, names[train].turns_into) in turned:
        return f"the scenario turns it into {names[own].name}"
    if gone := [each for each in (own, other) if each != NO_TRAIN and past[trains["dep"][each]]]:
        return f"{names[gone[0]].name} has left already"
    if own == NO_TRAIN and past[trains["arr"][train]]:
        return "it has arrived already, and its unit has left the platform"
    if other != NO_TRAIN and trains["destination"][train] != trains["origin"][other]:
        return f"{names[other].name} does not start where it ends"
    return None


def with_written_turnbacks(world: World, path: Path) -> World:
    """The world with the turnbacks of a plan's table. Raises InputError for those that cannot be."""
    outlines, trains = plan_outline(path, world.spec.network), world.timetable.trains
    diagnostics, place = Diagnostics(), Cell(str(path), None, "turns_into")
    onward = dict(enumerate(world.tables[Type.TRAIN]["turns_into"].tolist()))
    for train, planned in enumerate(trains):
        written = outlines.get(name_key(planned.name))
        if written is None or not written.has_turns_into:
            continue
        other = NO_TRAIN if written.turns_into is None else world.timetable.train_named(written.turns_into)
        if other is None:
            guess = closest(written.turns_into or "", [each.name for each in trains])
            message = f"{planned.name} turns into {written.turns_into}, which does not run"
            diagnostics.error(message, place, f"did you mean {guess}?" if guess else None)
        elif fault := why_not_turned(world, train, other):
            verb = "end" if other == NO_TRAIN else f"turn into {trains[other].name}"
            diagnostics.error(f"{planned.name} cannot {verb}: {fault}", place)
        else:
            onward[train] = other
    feeders: dict[int, int] = {}
    for train, other in onward.items():
        if other != NO_TRAIN and feeders.setdefault(other, train) != train:
            both = f"{trains[feeders[other]].name} and {trains[train].name}"
            diagnostics.error(f"both {both} turn into {trains[other].name}", place, "a train has one unit")
    diagnostics.raise_errors()
    if circle := _in_circles(onward, feeders):
        diagnostics.error(f"the turnbacks from {trains[min(circle)].name} lead back to it", place)
        diagnostics.raise_errors()
    return relinked(world, onward)


def _in_circles(onward: Mapping[int, int], feeders: Mapping[int, int]) -> set[int]:
    unreached = set(onward)
    for train in onward.keys() - feeders.keys():
        while train != NO_TRAIN:
            unreached.remove(train)
            train = onward[train]
    return unreached


def without_swaps(scenario: Scenario) -> Scenario:
    return replace(scenario, allowances=tuple(each for each in scenario.allowances if each.kind != "swaps"))


def world_of_written_plan(plain: World, path: Path) -> World:
    """Where units may change, a table may have any turnbacks, besides the other changes that are allowed."""
    world, others = plain, without_swaps(plain.scenario)
    if others.allowances:
        world = world_of_plan(replace(plain, scenario=others), path)
    return with_written_turnbacks(world, path)

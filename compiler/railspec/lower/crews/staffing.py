"""Gives a world its pieces, and the duties that bind its trains."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from railspec.lower.crews.reading import needs_a_roster
from railspec.lower.crews.tables import no_duties, piece_table, staff_of, with_duties
from railspec.lower.spec import Assignment
from railspec.lower.types import CREWED, Type
from railspec.lower.world.world import World
from railspec_dsl.diagnostics import Diagnostics


def add_crews(world: World, told: Mapping[int, Sequence[Assignment]] | None = None) -> None:
    """Where crews may change, the trains are planned first and no duty binds them."""
    world.tables[Type.PIECE] = piece_table(world)
    staff = world.staff = staff_of(world, told)
    if world.scenario.crew_changes:
        crewed = with_duties(world, *no_duties())
        world.rules = replace(
            world.rules,
            requirements=tuple(each for each in world.rules.requirements if not needs_a_roster(each)),
        )
    else:
        _refuse_broken_duties(world)
        crewed = with_duties(world, staff.on_duty, staff.told.take(staff.on_duty))
    world.tables |= {kind: crewed.tables[kind] for kind in CREWED}
    world.limit_tables = crewed.limit_tables


def with_crew_rules(world: World) -> World:
    """Brings back the rules that had to wait for the duties."""
    waiting = [
        each
        for each in (world.spec.rules + world.scenario.rules).requirements
        if each not in world.rules.requirements and needs_a_roster(each)
    ]
    return replace(world, rules=replace(world.rules, requirements=(*world.rules.requirements, *waiting)))


def _refuse_broken_duties(world: World) -> None:
    staff, diagnostics = world.staff, Diagnostics()
    assert staff is not None
    pieces = world.tables[Type.PIECE]
    whole = set(zip(pieces["identity"].tolist(), pieces["last call"].tolist(), strict=True))
    trains = (
        [train.name for train in world.spec.timetable.trains for _ in train.calls]
        if not staff.intact.all()
        else []
    )
    for crew in np.flatnonzero(~staff.intact).tolist():
        lost = next(
            each for each in staff.assignments[crew] if (each.first_call, each.last_call) not in whole
        )
        train, name = trains[lost.first_call], world.spec.roster.crews[crew]
        message = f"{train} no longer runs all this way, which breaks the duty of {name}"
        diagnostics.error(message, lost.place, f"add `allow crew changes` to scenario {world.scenario.name}")
    diagnostics.raise_errors()

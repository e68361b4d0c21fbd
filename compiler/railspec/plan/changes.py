"""Plans that use what a scenario allows: cancellations, swaps, and other services and tracks."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from railspec.formats.plan_table import Outline, plan_outline
from railspec.graph.arrays import Bools
from railspec.graph.model import FALSE, TRUE
from railspec.lower.types import TRACK_NAMES, Type
from railspec.lower.world.allowances import allowed_changes
from railspec.lower.world.allowed import NO_CALL, Allowed, holds
from railspec.lower.world.changed import changed_world
from railspec.lower.world.world import World
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError, name_key


def world_of_plan(plain: World, path: Path) -> World:
    """The world with the allowed changes that the table has made. Reading it then reports any others."""
    allowed, outlines = allowed_changes(plain, everything=True), plan_outline(path, plain.spec.network)
    written = [outlines.get(name_key(train.name)) for train in plain.timetable.trains]
    switches = np.array(allowed.switches.planned)
    _read_cancellations(plain, allowed, written, switches)
    _read_services_and_tracks(plain, allowed, written, switches)
    allowed.switches.settle(switches)
    _read_turnbacks(plain, allowed, written, switches)
    if (clause := allowed.switches.broken_by(switches)) is not None:
        calls = [allowed.switches.call[literal >> 1] for literal in clause if literal > FALSE]
        names = dict.fromkeys(
            plain.timetable.trains[plain.tables[Type.CALL]["train"][call]].name for call in calls
        )
        message = f"the changes to {', '.join(names)} do not fit together as the scenario allows them"
        hint = "each departure needs one unit, and a train that changes its service keeps the new one"
        raise InputError([Diagnostic(message, Cell(str(path)), hint)])
    return changed_world(plain, allowed, switches)


def _read_cancellations(
    plain: World, allowed: Allowed, written: list[Outline | None], switches: Bools
) -> None:
    trains = plain.tables[Type.TRAIN]
    for train in sorted(set(trains["unit"].tolist())):
        while train >= 0:
            onward = int(trains["turns_into"][train])
            if allowed.cancels[train] != FALSE and not written[train] and (onward < 0 or not written[onward]):
                switches[allowed.cancels[train] >> 1] = True
                onward = int(trains["turns_into"][onward]) if onward >= 0 else onward
            train = onward


def _read_services_and_tracks(
    plain: World, allowed: Allowed, written: list[Outline | None], switches: Bools
) -> None:
    calls, first = plain.tables[Type.CALL], plain.tables[Type.TRAIN]["first"]

    def cell(column: str, call: int) -> object:
        train = calls["train"][call]
        cells = getattr(written[train], column, ())
        return cells[call - first[train]] if len(cells) == len(plain.timetable.trains[train].calls) else None

    for conversion in allowed.conversions:
        for call in np.flatnonzero(conversion.leaves != conversion.arrives).tolist():
            changes = cell("services", call) == conversion.service != calls["leaves as"][call]
            switches[conversion.leaves[call] >> 1] = changes or holds(switches, conversion.arrives[call])
    runs = plain.tables[Type.RUN]
    for run in np.flatnonzero(allowed.keeps_track != TRUE).tolist():
        track = cell("tracks", plain.tables[Type.EVENT]["call"][runs["dep"][run]])
        switches[allowed.keeps_track[run] >> 1] = track in (None, TRACK_NAMES[runs["track"][run]])


def _read_turnbacks(plain: World, allowed: Allowed, written: list[Outline | None], switches: Bools) -> None:
    """A unit takes the link that its row names. Without a fitting one, it goes on to its own next train."""
    train_of, onward = plain.tables[Type.CALL]["train"], plain.tables[Type.TRAIN]["turns_into"]
    running, derived = holds(switches, allowed.runs), {either >> 1 for either, _ in allowed.switches.derived}
    choices: dict[int, dict[int, int]] = {}
    for arriving, departing, literal in allowed.links:
        is_own_choice = literal >> 1 not in derived and literal >> 1 not in allowed.cancels >> 1
        if is_own_choice and NO_CALL not in (arriving, departing):
            choices.setdefault(train_of[arriving], {})[train_of[departing]] = literal
            switches[literal >> 1] = False
    for train, options in choices.items():
        own_next = onward[train]
        while own_next >= 0 and not running[own_next]:
            own_next = onward[own_next]
        named = plain.timetable.train_named(getattr(written[train], "turns_into", None) or "")
        if running[train] and (taken := options.get(-1 if named is None else named) or options.get(own_next)):
            switches[taken >> 1] = True

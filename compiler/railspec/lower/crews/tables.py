"""Lays pieces and duties out as tables that rules can range over.

A node is a piece in a role: `2 * piece` to drive it and `2 * piece + 1` to ride it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railspec.graph.arrays import Ints, Ragged, starts_of
from railspec.lower.spec import Assignment
from railspec.lower.types import CREWED, Type
from railspec.lower.world.members import Column
from railspec.lower.world.ties import combined
from railspec.lower.world.world import World

# The planned end of a crew that a first roster hires.
_OPEN_END = 10**8


@dataclass(frozen=True)
class Staff:
    """The crews of a world. `terms` has a row for each, and after them one for hiring at each station.

    `on_duty` are those with a planned duty or on reserve. `told` has, for each, the nodes of the duty that it was
    last given: -1 where no piece starts there any more, with `intact` false if any piece has changed.
    """

    terms: Mapping[str, Column]
    on_duty: Ints
    told: Ragged
    intact: Column
    assignments: Mapping[int, Sequence[Assignment]]

    @property
    def first_hired(self) -> int:
        return int(self.terms["named"].sum())


def piece_table(world: World) -> dict[str, Column]:
    calls, runs = world.tables[Type.CALL], world.tables[Type.RUN]
    spec, scenario = world.spec, world.scenario
    at_relief = calls["stops"] & np.isin(calls["station"], list(spec.roster.relief))
    is_crewed = bool(spec.roster.crews or spec.roster.relief or scenario.crew_changes)
    ends = np.flatnonzero((calls["first"] | calls["last"] | at_relief) & is_crewed)
    goes_on = ~calls["last"][ends[:-1]]
    first, last = ends[:-1][goes_on], ends[1:][goes_on]
    along = np.zeros(len(calls["first"]) + 1)
    along[1:][~calls["last"]] = runs["length"]
    return {
        **{name: calls[name][first] for name in ("train", "identity", "dep")},
        "service": calls["leaves as"][first],
        "direction": calls["leaving direction"][first],
        "from": calls["station"][first],
        "to": calls["station"][last],
        "arr": calls["arr"][last],
        "last call": calls["identity"][last],
        "length": np.cumsum(along)[last] - np.cumsum(along)[first],
        "planned duration": calls["planned arrival"][last] - calls["planned departure"][first],
        "needs_driver": np.full(len(first), bool(spec.roster.duties) and not scenario.crew_changes),
    }


def staff_of(world: World, told: Mapping[int, Sequence[Assignment]] | None = None) -> Staff:
    """Where and when a duty may begin and end always follows from the spec's own roster."""
    roster, pieces = world.spec.roster, world.tables[Type.PIECE]
    named, stations = len(roster.crews), np.arange(len(world.spec.network.stations), dtype=np.int64)
    origin = np.concatenate([np.zeros(named, np.int64), stations])
    home, start, end = origin.copy(), np.zeros_like(origin), np.full_like(origin, _OPEN_END)
    calls = [call for train in world.spec.timetable.trains for call in train.calls] if roster.duties else []
    for crew, own in roster.duties.items():
        first, last = calls[own[0].first_call], calls[own[-1].last_call]
        origin[crew], start[crew], home[crew], end[crew] = (
            first.station,
            first.departure,
            last.station,
            last.arrival,
        )
    is_reserve = np.zeros(len(origin), np.bool_)
    for crew, station, since, until in roster.reserves + world.scenario.reserves:
        origin[crew], start[crew], home[crew], end[crew], is_reserve[crew] = (
            station,
            since,
            station,
            until,
            True,
        )
    terms = {
        "origin": origin,
        "home": home,
        "planned_start": start,
        "planned_end": end,
        "reserve": is_reserve,
    }
    terms["named"] = np.arange(len(origin)) < named
    terms["name"] = np.array([*roster.crews, *[""] * len(stations)], np.object_)

    told = roster.duties if told is None else told
    piece_at = dict(zip(pieces["identity"].tolist(), range(len(pieces["identity"])), strict=True))
    nodes: list[list[int]] = [[] for _ in origin]
    intact = np.ones(len(origin), np.bool_)
    for crew, duty in told.items():
        for each in duty:
            piece = piece_at.get(each.first_call)
            nodes[crew].append(-1 if piece is None else 2 * piece + (not each.drives))
            intact[crew] &= piece is not None and pieces["last call"][piece] == each.last_call
    on_duty = np.array(sorted({*roster.duties, *np.flatnonzero(is_reserve).tolist()}), np.int64)
    return Staff(terms, on_duty, Ragged.of(nodes), intact, told)


def with_duties(world: World, crews: Ints, nodes: Ragged) -> World:
    """The same world with these duties. A crew may have several, to have them all judged at once."""
    staff = world.staff
    assert staff is not None
    legs = _legs(world, crews, nodes)
    idle, first, last = nodes.lengths == 0, nodes.starts[:-1], nodes.starts[1:] - 1
    duties = {name: column[crews] for name, column in staff.terms.items()}
    hired = np.flatnonzero(crews >= staff.first_hired)
    duties["name"][hired] = [f"C{number + 1:0{len(str(len(hired)))}}" for number in range(len(hired))]
    duties |= {
        "crew": crews,
        "identity": crews,
        "idle": idle,
        "first_leg": np.where(idle, -1, first),
        "last_leg": np.where(idle, -1, last),
        "destination": np.where(idle, duties["origin"], np.append(legs["to"], 0)[last]),
        "changed": _changed(staff, crews, nodes),
    }
    pieces = world.tables[Type.PIECE] | _crewing(world, crews, nodes)
    tables = world.tables | {Type.LEG: legs, Type.DUTY: duties, Type.PIECE: pieces}
    limit_tables = {
        limit: table for limit, table in world.limit_tables.items() if limit.subject.type not in CREWED
    }
    return replace(world, tables=tables, limit_tables=limit_tables, statements=list(world.statements))


def _legs(world: World, crews: Ints, nodes: Ragged) -> dict[str, Column]:
    pieces, piece, duty = world.tables[Type.PIECE], nodes.items >> 1, nodes.owners
    number = np.arange(len(piece), dtype=np.int64)
    position, drives = number - nodes.starts[duty], nodes.items & 1 == 0
    first, last = position == 0, position == nodes.lengths[duty] - 1
    driven_before = np.maximum.accumulate(np.concatenate([[-1], np.where(drives, number, -1)]))[:-1]
    # `trust timetable` covers a leg only while all of its duty before it is as planned.
    identity = combined(crews[duty], 2 * pieces["identity"][piece] + drives)
    for step in range(1, int(position.max(initial=0)) + 1):
        rows = np.flatnonzero(position == step)
        identity[rows] = combined(identity[rows - 1], identity[rows])
    copied = ("train", "service", "direction", "from", "to", "dep", "arr", "length", "planned duration")
    return {name: pieces[name][piece] for name in copied} | {
        "piece": piece,
        "duty": duty,
        "crew": crews[duty],
        "identity": identity,
        "drives": drives,
        "rides": ~drives,
        "position": position + 1,
        "first": first,
        "last": last,
        "first_leg": nodes.starts[duty],
        "previous": np.where(first, -1, number - 1),
        "next": np.where(last, -1, number + 1),
        "previous_driven": np.where(driven_before >= nodes.starts[duty], driven_before, -1),
    }


def _changed(staff: Staff, crews: Ints, nodes: Ragged) -> Column:
    alike = np.flatnonzero(staff.intact[crews] & (staff.told.lengths[crews] == nodes.lengths))
    own, told = nodes.take(alike), staff.told.take(crews[alike])
    changed = np.ones(len(crews), np.bool_)
    changed[alike] = own.total(own.items != told.items) > 0
    return changed


def _crewing(world: World, crews: Ints, nodes: Ragged) -> dict[str, Column]:
    staff, count = world.staff, world.count(Type.PIECE)
    assert staff is not None
    width, told = len(staff.told), staff.told.keep(staff.told.items >= 0)
    differing = np.setxor1d(nodes.items * width + crews[nodes.owners], told.items * width + told.owners)
    aboard = np.bincount(nodes.items, minlength=2 * count)
    return {
        "drivers": aboard[0::2],
        "riders": aboard[1::2],
        "recrewed": np.bincount(differing // width >> 1, minlength=count) > 0,
    }


def no_duties() -> tuple[Ints, Ragged]:
    nothing = np.zeros(0, np.int64)
    return nothing, Ragged(starts_of(nothing), nothing)

"""The limits in force, and the statement that wins for each subject."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.lower import expressions as ex
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.scoping import UNLIMITED, in_scope, limit_table
from railspec.lower.world.world import LimitTable, World
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.explanations import LimitInForce
from railspec.railway.fleet import gates_of
from railspec_dsl.diagnostics import Span

UNITS = {Type.DURATION: "s", Type.TIME: "s", Type.DISTANCE: "m"}


def limits_in_force(
    world: World, station: int | None = None, train: int | None = None
) -> tuple[LimitInForce, ...]:
    """Of the subjects at that station and of that train, or of all. A limit with no value is left out."""
    if world.spec.fleet.units:
        world = _with_planned_fleet(world)
    found = [each for limit in limits_of(world) for each in _in_force(world, limit, station, train)]
    return tuple(each for each in found if not _is_unwritten_part(each, found))


def _is_unwritten_part(one: LimitInForce, found: Sequence[LimitInForce]) -> bool:
    """A statement that may have a rate sets both `NAME` and `NAME per …`, and the part that it lacks is 0."""
    return (
        one.statement is not None
        and one.most == 0
        and any(
            each.statement == one.statement
            and (
                one.limit.startswith(f"{each.limit} per ")
                or (each.most and each.limit.startswith(f"{one.limit} per "))
            )
            for each in found
        )
    )


def _with_planned_fleet(world: World) -> World:
    """With no shunting plan, the entries and exits are known all the same, and no unit is planned to wait."""
    from railspec.lower.fleet.binding import with_fleet
    from railspec.lower.fleet.record import gate_event

    fleet = world.spec.fleet
    world = with_fleet(world, windows.as_planned(world), fleet.units, fleet.shunting)[0]
    if fleet.shunting is not None:
        return world
    gates, events = gates_of(fleet.units, world.timetable), world.tables[Type.EVENT]
    units = {each.name: position for position, each in enumerate(fleet.units)}
    own = np.array([gate_event(each, world) for each in gates], np.int64)
    table = {name: events[name][own] for name in ("train", "service", "station", "planned")} | {
        "identity": np.arange(len(gates)),
        "unit": np.array([units[each.unit] for each in gates], np.int64),
        "planned duration": np.zeros(len(gates), np.int64),
    }
    return replace(world, tables={**world.tables, Type.GATE: table})


def limits_of(world: World) -> list[ex.Limit]:
    return list(dict.fromkeys([*world.spec.library_limits.values(), *world.spec.limits.values()]))


def table_of(world: World, limit: ex.Limit) -> LimitTable:
    if limit.type is Type.CURVE:
        return limit_table(world, limit, lambda _: np.zeros(world.count(limit.subject.type)))
    return Evaluator(world, windows.as_planned(world)).limit(limit)


def places_of(world: World, limit: ex.Limit) -> tuple[Ints, Ints]:
    """The train and the station of each subject. One that has no train, such as a group of passengers, has -1."""
    table, events = world.tables[limit.subject.type], world.tables[Type.EVENT]
    if limit.event == "identity":
        own = (
            table["identity"]
            if limit.subject.type is Type.STATION
            else table.get("station", table.get("origin"))
        )
        nothing = np.full(len(table["identity"]), -1)
        return table.get("train", nothing), nothing if own is None else own
    return events["train"][table[limit.event]], events["station"][table[limit.event]]


def value_text(value: float, kind: Type) -> str:
    """As the language writes it."""
    if value >= UNLIMITED:
        return "unlimited"
    if kind in (Type.DURATION, Type.TIME):
        return duration_text(value) if kind is Type.DURATION else clock_time(value)
    return f"{value:.6f}".rstrip("0").rstrip(".") + ("m" if kind is Type.DISTANCE else "")


def range_text(least: float, most: float, kind: Type) -> str:
    return " to ".join(dict.fromkeys(value_text(each, kind) for each in (least, most)))


def _in_force(
    world: World, limit: ex.Limit, station: int | None, train: int | None
) -> Iterator[LimitInForce]:
    kind = limit.subject.type
    if kind not in world.tables or not world.count(kind):
        return
    table, (trains, stations) = table_of(world, limit), places_of(world, limit)
    wanted = np.ones(len(trains), np.bool_)
    for column, asked in ((stations, station), (trains, train)):
        wanted &= True if asked is None else column == asked
    applies: dict[Span, Bools] = {}
    for each in world.rules.settings:
        if each.limit is limit:
            inside = in_scope(world, each.scope, kind, world.tables[kind][limit.event], limit.event)
            applies[each.span] = applies.get(each.span, inside) | inside
    # A statement with two scopes is cited twice.
    winners: dict[Span | None, list[int]] = {}
    for cited in np.unique(table.statement[wanted]).tolist():
        winners.setdefault(world.statements[cited] if cited >= 0 else None, []).append(cited)
    for statement, citations in winners.items():
        if statement is None and limit.default is None:
            continue
        own = wanted & np.isin(table.statement, citations)
        least, most = float(table.value[own].min()), float(table.value[own].max())
        is_amount = limit.type not in (Type.TRUTH, Type.CURVE)
        yield LimitInForce(
            limit=limit.name,
            operator=limit.operator,
            value=range_text(least, most, limit.type) if is_amount else _other_value(world, limit, statement),
            least=least if is_amount else None,
            most=most if is_amount else None,
            unit=UNITS.get(limit.type),
            statement=statement,
            declaration=limit.span,
            overrides=tuple(
                span for span, inside in applies.items() if span != statement and (inside & own).any()
            ),
            subject=str(kind),
            count=int(own.sum()),
            of=int(wanted.sum()),
            trains=tuple(world.timetable.trains[each].name for each in np.unique(trains[own]) if each >= 0),
            stations=tuple(
                world.spec.network.stations[each].name for each in np.unique(stations[own]) if each >= 0
            ),
        )


def _other_value(world: World, limit: ex.Limit, statement: Span | None) -> str:
    values = (each.value for each in world.rules.settings if each.limit is limit and each.span == statement)
    curve = next(values, limit.default)
    if not isinstance(curve, ex.Curve):
        return "on"
    return ", ".join(f"{load * 100:g}% -> {value:g}" for load, value in curve.points)

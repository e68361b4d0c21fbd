"""Which statement sets a limit for each subject."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.lower.expressions import Expression, Limit
from railspec.lower.spec import Scope
from railspec.lower.types import FLEET, Type
from railspec.lower.world.world import LimitTable, World

# What a `<=` limit is worth where nothing sets it.
UNLIMITED = 1e9


def by_planned_service(kind: Type, event: str) -> bool:
    """Whether `for` goes by the timetable even if a train changes its service, as no variant says which it has."""
    return kind not in (Type.RUN, Type.EVENT) and (kind not in (Type.CALL, Type.STAY) or event == "dep")


def in_scope(world: World, scope: Scope, kind: Type, subjects: Ints, event: str = "arr") -> Bools:
    """`subjects` are one event for each member of that kind. For calls and stays, `event` says which."""
    events = world.tables[Type.EVENT]
    if kind is Type.PASSENGER:
        # A group is its own subject.
        events = {"station": world.tables[kind]["origin"], "planned": world.tables[kind]["time"]}
    if kind is Type.STATION:
        events = {"station": world.tables[kind]["identity"]}
    if kind in FLEET:
        # Each member is its own subject, too.
        events, subjects = world.tables[kind], np.arange(len(subjects), dtype=np.int64)
    inside = np.ones(len(subjects), np.bool_)
    if scope.units is not None:
        inside &= np.isin(events["unit"], list(scope.units)) if kind in FLEET else False
    if scope.kinds is not None:
        inside &= np.isin(world.tables[kind]["kind"][subjects], list(scope.kinds))
    if scope.stations is not None:
        inside &= np.isin(events["station"][subjects], list(scope.stations))
    if scope.sections is not None:
        inside &= np.isin(world.tables[kind]["section"], list(scope.sections)) if kind is Type.RUN else False
    if scope.services is not None:
        planned_only = "planned service" in events and by_planned_service(kind, event)
        services = events["planned service" if planned_only else "service"]
        inside &= np.isin(services[subjects], list(scope.services))
    if scope.trains is not None:
        trains = [world.timetable.train_named(name) for name in scope.trains]
        inside &= np.isin(events["train"][subjects], [each for each in trains if each is not None])
    if scope.during is not None:
        planned = events["planned"][subjects]
        inside &= (scope.during[0] <= planned) & (planned < scope.during[1])
    return inside


def limit_table(world: World, limit: Limit, value_of: Callable[[Expression], Floats]) -> LimitTable:
    """Of the statements that apply, those in the scenario come first, then the more specific, then the stricter."""
    kind = limit.subject.type
    subjects = world.tables[kind][limit.event]
    settings = [each for each in world.rules.settings if each.limit is limit]
    applies = [in_scope(world, each.scope, kind, subjects, limit.event) for each in settings]

    from_scenario = np.zeros(len(subjects), np.bool_)
    for setting, inside in zip(settings, applies, strict=True):
        from_scenario |= inside & setting.in_scenario
    kinds_present = np.zeros(len(subjects), np.int64)
    for setting, inside in zip(settings, applies, strict=True):
        inside &= from_scenario == setting.in_scenario
        kinds_present[inside] |= 1 << _kinds(setting.scope)

    unset = UNLIMITED if limit.operator == "<=" else 0.0
    value = np.full(len(subjects), unset) if limit.default is None else np.maximum(value_of(limit.default), 0)
    statement = np.full(len(subjects), -1, np.int64)
    for setting, inside in zip(settings, applies, strict=True):
        own = np.maximum(value_of(setting.value), 0)
        # Of two equally specific `=` statements, the later one holds.
        stricter = own < value if limit.operator == "<=" else (own > value) | (limit.operator == "=")
        wins = (
            inside & (kinds_present & _supersets(_kinds(setting.scope)) == 0) & ((statement < 0) | stricter)
        )
        value[wins], statement[wins] = own[wins], world.cite(setting.span)
    return LimitTable(value, statement, from_scenario)


def _kinds(scope: Scope) -> int:
    """The kinds of qualifier as bits. Naming a train or a unit counts as its service or class, and one kind more."""
    qualifiers = (
        scope.stations,
        scope.sections,
        scope.during,
        scope.services or scope.trains or scope.kinds or scope.units,
        scope.trains or (scope.units if scope.units and len(scope.units) == 1 else None),
    )
    return sum(1 << bit for bit, qualifier in enumerate(qualifiers) if qualifier is not None)


def _supersets(kinds: int) -> int:
    return sum(1 << other for other in range(32) if other != kinds and other & kinds == kinds)

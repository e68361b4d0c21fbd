"""Resolves the qualifiers `at`, `between`, `for` and `during`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from railspec.lower.resolve.constants import interval
from railspec.lower.resolve.failure import every
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.names import Names
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Scope
from railspec.lower.types import Type
from railspec_dsl import syntax


def scopes(
    qualifiers: Sequence[syntax.Qualifier], typer: Typer, words: Words, of_fleet: bool = False
) -> list[Scope]:
    """One scope, or two where `for` names both services and trains, which count as different kinds.

    In a statement that is `of_fleet`, it may name units and their classes too.
    """
    names, result = typer.names, [Scope()]
    seen: set[type] = set()

    def narrow(qualifier: syntax.Qualifier) -> None:
        if type(qualifier) in seen:
            hint = "list the names after one qualifier, or write a second statement"
            names.fail("a statement takes each kind of qualifier once", qualifier.span, hint)
        seen.add(type(qualifier))
        result[:] = [each for scope in result for each in _narrowed(scope, qualifier, typer, words, of_fleet)]

    every(narrow, qualifiers)
    return result


def trains_named(name: syntax.Name, names: Names) -> Scope:
    """The scope of one service or one train."""
    kinds = names.kinds_of(name.text)
    if Type.SERVICE in kinds:
        return Scope(services=frozenset({names.find(name, Type.SERVICE)}))
    if Type.TRAIN not in kinds:
        names.fail_unknown(
            name, "service or train", names.spellings(Type.SERVICE, Type.TRAIN), may_be_train=True
        )
    return Scope(trains=frozenset({names.timetable.trains[names.find(name, Type.TRAIN)].name}))


def _units_named(name: syntax.Name, names: Names) -> Scope:
    """The scope of one unit or one class, or else of one service or one train."""
    kinds, units = names.kinds_of(name.text), names.fleet.units
    if Type.UNIT in kinds:
        return Scope(units=frozenset({names.find(name, Type.UNIT)}))
    if Type.UNIT_CLASS in kinds:
        own = names.fleet.class_names[names.find(name, Type.UNIT_CLASS)]
        return Scope(units=frozenset(at for at, each in enumerate(units) if each.unit_class == own))
    if not {Type.SERVICE, Type.TRAIN}.intersection(kinds):
        known = names.spellings(Type.UNIT, Type.UNIT_CLASS, Type.SERVICE, Type.TRAIN)
        names.fail_unknown(name, "unit, class, service or train", known, may_be_train=True)
    return trains_named(name, names)


def _narrowed(
    scope: Scope, qualifier: syntax.Qualifier, typer: Typer, words: Words, of_fleet: bool
) -> list[Scope]:
    names = typer.names
    match qualifier:
        case syntax.At():
            stations = every(lambda name: names.find(name, Type.STATION), qualifier.stations)
            return [replace(scope, stations=frozenset(stations))]
        case syntax.Between():
            links = (
                names.network.link(*ends) for ends in pairwise(names.way(qualifier.start, qualifier.end))
            )
            return [replace(scope, sections=frozenset(link[0] for link in links if link))]
        case syntax.During():
            return [replace(scope, during=interval(qualifier.interval, typer, words))]
        case syntax.ForTrains():
            named = every(
                lambda name: (_units_named if of_fleet else trains_named)(name, names), qualifier.names
            )
            services = frozenset(service for each in named for service in each.services or ())
            trains = frozenset(train for each in named for train in each.trains or ())
            by_service = [replace(scope, services=services)] if services else []
            by_unit = [replace(scope, units=each.units) for each in named if each.units is not None]
            return by_unit + by_service + ([replace(scope, trains=trains)] if trains else [])

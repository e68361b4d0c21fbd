"""The worlds in which the trains are solved: held for a depot, or freed from their units for a bound."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from railspec.backends.engine import Budget
from railspec.lower import expressions as ex
from railspec.lower.fleet.reading import fleet_kinds
from railspec.lower.spec import Requirement, Scenario, Spec
from railspec.lower.types import Type
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.railway.results import Result

SolveTrains = Callable[[World, Budget], tuple[Result, Windows | None]]

# The fields through which a rule sees turnbacks without ranging over stays.
_OF_TURNBACKS = ("turns_into", "unit")


def minimises_delay(world: World) -> bool:
    """Whether its first objective is the library's `delay`, and not just something of that name."""
    own, library = (
        [part.span for part in each.objectives[0].walk()][1:]
        for each in (world.scenario, world.spec.undisrupted)
    )
    return world.scenario.within is None and own == library


def for_trains_alone(scenario: Scenario, spec: Spec) -> Scenario:
    """Without the objectives that only the units or the depots decide."""
    objectives = tuple(filter(_counts_trains, scenario.objectives))
    return replace(scenario, objectives=objectives or spec.undisrupted.objectives)


def _counts_trains(objective: ex.Expression) -> bool:
    if not fleet_kinds([objective]):
        return not objective.known
    return isinstance(objective, ex.Sum | ex.Product) and any(map(_counts_trains, objective.parts))


def held(world: World, not_before: Mapping[int, int]) -> World:
    """Each of those events has one more `delay`. The past, and what each unit would do alone, stay as they are."""
    if not not_before:
        return world
    events = np.array(list(not_before), np.int64)
    world = replace(world, statements=list(world.statements))
    cited = np.array([world.cite(world.scenario.objectives[0].span) for _ in events], np.int64)
    by = np.array(list(not_before.values()), np.int64) - world.tables[Type.EVENT]["planned"][events]
    more = {"dep": events, "by": by, "statement": cited, "identity": cited, "plain": np.zeros_like(by)}
    delays = {name: np.concatenate([column, more[name]]) for name, column in world.tables[Type.DELAY].items()}
    return replace(world, tables=world.tables | {Type.DELAY: delays})


def with_endless_units(world: World) -> World:
    """No rule looks at where a train begins or ends its stays, so any turnbacks can only add to its least delay."""
    kept = (_for_through_stays(each) for each in world.rules.requirements)
    scenario = replace(world.scenario, objectives=world.spec.undisrupted.objectives, within=None)
    rules = replace(world.rules, requirements=tuple(filter(None, kept)))
    return replace(world, rules=rules, scenario=scenario, limit_tables={})


def _for_through_stays(requirement: Requirement) -> Requirement | None:
    parts = list(_parts(requirement))
    if requirement.is_about_passengers or any(
        isinstance(each, ex.Field) and each.name in _OF_TURNBACKS for each in parts
    ):
        return None
    own = {loop.variable for loop in requirement.loops if loop.variable.type is Type.STAY}
    folded = (loop.variable for each in parts if isinstance(each, ex.Fold) for loop in each.loops)
    # Two stays are compared by their `base`, which leads to no other stay.
    stays = (each.owner if isinstance(each, ex.Field) and each.name == "base" else each for each in parts)
    others = [each for each in (*stays, *folded) if each.type is Type.STAY and each not in own]
    if others or (not own and any(each.type is Type.PLATFORM for each in parts)):
        return None
    if not own:
        return requirement
    loops = tuple(
        replace(loop, where=(ex.Field(Type.TRUTH, requirement.span, loop.variable, "through"), *loop.where))
        if loop.variable in own
        else loop
        for loop in requirement.loops
    )
    return replace(requirement, loops=loops)


def _parts(requirement: Requirement) -> Iterator[ex.Expression]:
    tests = (each for loop in requirement.loops for each in loop.where)
    for expression in (
        requirement.condition,
        *requirement.only_if,
        *tests,
        *filter(None, [requirement.cost]),
    ):
        yield from expression.walk()

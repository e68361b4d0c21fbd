"""The plan of least delay, from which passengers' plans start and beside which they are shown."""

from __future__ import annotations

from dataclasses import replace

from railspec.lower import expressions as ex
from railspec.lower.spec import RuleBook, passengers_in
from railspec.lower.world.world import World


def objectives_in_turn(world: World) -> tuple[ex.Expression, ...]:
    within = world.scenario.within
    return (*([within.objective] if within else []), *world.scenario.objectives)


def counts_passengers(world: World) -> bool:
    return any(map(passengers_in, objectives_in_turn(world)))


def begins_with_least_delay(world: World) -> bool:
    """Whether the scenario's own first step finds that plan."""
    first, delay = objectives_in_turn(world)[0], world.spec.undisrupted.objectives[0]
    is_delay = isinstance(first, ex.Fold) and first.body.span == delay.parts[0].span
    return is_delay and not _has_rules_on_passengers(world)


def needs_least_delay(world: World) -> bool:
    return (counts_passengers(world) or _has_rules_on_passengers(world)) and not begins_with_least_delay(
        world
    )


def without_passengers(world: World) -> World:
    """The same trains and rules, minimising delay with no thought of passengers."""
    spec, scenario = world.spec, world.scenario
    scenario = replace(scenario, objectives=spec.undisrupted.objectives, within=None)
    if _has_rules_on_passengers(world):
        spec = replace(spec, rules=_for_trains(spec.rules))
        scenario = replace(scenario, rules=_for_trains(scenario.rules))
    plain = world.plain and without_passengers(world.plain)
    return replace(world, spec=spec, scenario=scenario, rules=spec.rules + scenario.rules, plain=plain)


def _has_rules_on_passengers(world: World) -> bool:
    return any(each.is_about_passengers for each in world.rules.requirements)


def _for_trains(rules: RuleBook) -> RuleBook:
    return replace(
        rules, requirements=tuple(each for each in rules.requirements if not each.is_about_passengers)
    )

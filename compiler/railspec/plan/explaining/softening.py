"""Turns rules into costs, for a plan that breaks them least."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from railspec.lower import expressions as ex
from railspec.lower.spec import Requirement, RuleBook, Scope, Setting
from railspec.lower.types import ANCHORS, STATED, Type
from railspec.plan.explaining.statements import is_core

# What a breach counts as where the model does not measure it in seconds.
UNMEASURED_BREACH = 600


def _types(requirement: Requirement) -> list[Type]:
    return [loop.variable.type for loop in requirement.loops]


def _may_give_way(requirement: Requirement) -> bool:
    """What a plan is, and what went wrong, are facts."""
    is_disruption = bool(set(_types(requirement)) & (STATED - {Type.TRANSFER})) and is_core(requirement.span)
    return requirement.cost is None and not requirement.rule.structural and not is_disruption


def _is_promise(requirement: Requirement) -> bool:
    return is_core(requirement.span) and _types(requirement) in ([Type.EVENT], [Type.TRANSFER])


def _is_not_physical(requirement: Requirement) -> bool:
    about_trains = set(_types(requirement)) <= {Type.RUN, Type.CALL, Type.STAY}
    return not (is_core(requirement.span) and about_trains)


# Each tier holds the one before. A train cannot be asked to run faster than it can so as to be less late.
_TIERS: tuple[Callable[[Requirement], bool], ...] = (_is_promise, _is_not_physical, lambda _: True)


def tiers(rules: RuleBook) -> list[list[Requirement]]:
    """The sets of requirements that may give way, each to be tried only if the one before admits no plan."""
    found = [[each for each in rules.requirements if _may_give_way(each) and tier(each)] for tier in _TIERS]
    return [tier for tier, before in zip(found, [[], *found], strict=False) if len(tier) > len(before)]


class Softened(NamedTuple):
    """The seconds by which a plan breaks the soft rules are `missed` plus the costs of the `preferences`."""

    missed: ex.Expression
    preferences: tuple[Requirement, ...]
    settings: tuple[Setting, ...]


def softened(soft: Sequence[Requirement], rules: RuleBook, weight: float) -> Softened:
    """Every second counts `weight` times."""
    span, terms, preferences, settings = soft[0].span, [], [], list[Setting]()
    for each in soft:
        parts = ex.conjuncts(each.condition)
        in_seconds = [
            part
            for part in parts
            if isinstance(part, ex.AtLeast) and part.left.type in (Type.TIME, Type.DURATION)
        ]
        # A sum over pairs would be grounded for the whole day, where a `prefer` follows the disruption.
        if len(each.loops) > 1 or len(in_seconds) < len(parts):
            cost = ex.Constant(Type.DURATION, each.span, weight * UNMEASURED_BREACH)
            preferences.append(replace(each, cost=cost, written=each.written or each))
        else:
            terms.append(_total_shortfall(each, in_seconds, rules, settings))
    total = ex.Sum(
        Type.DURATION, span, (ex.Constant(Type.DURATION, span, 0), *terms), (1,) * (len(terms) + 1)
    )
    missed = ex.Product(Type.DURATION, span, ex.Constant(Type.NUMBER, span, weight), total)
    return Softened(missed, tuple(preferences), tuple(settings))


def _total_shortfall(
    requirement: Requirement, parts: Sequence[ex.AtLeast], rules: RuleBook, settings: list[Setting]
) -> ex.Expression:
    """A sum knows no waivers, so they become the `settings` of a switch that it asks about."""
    span = requirement.span
    nothing = ex.Constant(Type.DURATION, span, 0)
    gaps = (ex.Sum(Type.DURATION, span, (part.right, part.left), (1, -1)) for part in parts)
    missed = ex.Extreme(Type.DURATION, span, "max", (nothing, *gaps))
    waivers = [each for each in rules.waivers if each.rule is requirement.rule]
    if any(each.scope == Scope() for each in waivers):
        return nothing
    if not requirement.loops:
        applies = ex.And(Type.TRUTH, span, (ex.Constant(Type.TRUTH, span, True), *requirement.only_if))
        return ex.Choose(Type.DURATION, span, applies, missed, nothing) if requirement.only_if else missed
    (loop,) = requirement.loops
    where, kind = (*requirement.only_if, *loop.where), loop.variable.type
    if waivers and kind in ANCHORS:
        switch = ex.Limit("waived", None, Type.TRUTH, ex.Variable(kind, span, ""), ANCHORS[kind], None, span)
        on = ex.Constant(Type.TRUTH, span, True)
        settings += (Setting(switch, on, each.scope, each.span, in_scenario=False) for each in waivers)
        where += (ex.Not(Type.TRUTH, span, ex.LimitValue(Type.TRUTH, span, loop.variable, switch)),)
    return ex.Fold(Type.DURATION, span, "sum", missed, (ex.Loop(loop.variable, where),))

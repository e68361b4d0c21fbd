"""Judges, in one scenario, whether a limit, a rule, a waiver or a transfer has any effect."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.lower import expressions as ex
from railspec.lower.idle.reach import TIMETABLED, Reach
from railspec.lower.spec import Requirement, Scope, Setting, Waiver
from railspec.lower.types import ANCHORS
from railspec.lower.world.scoping import UNLIMITED, limit_table
from railspec.lower.world.transfers import planned_transfers
from railspec.lower.world.world import World
from railspec_dsl.diagnostics import Diagnostic, Span

_MOST_CITED = 3


def judged(
    world: World, asked: Collection[Span], adjustable: Collection[Span]
) -> Iterator[tuple[Span, Diagnostic | None]]:
    """Each part of the statements asked about, with None if it has an effect.

    `adjustable` are the limits whose value `--set` can change.
    """
    reach, book = Reach(world), world.rules
    for setting in book.settings:
        if setting.span in asked:
            yield setting.span, _setting(setting, reach, adjustable)
    for requirement in book.requirements:
        if requirement.rule.span in asked:
            yield requirement.rule.span, _requirement(requirement, reach)
    for waiver in book.waivers:
        if waiver.span in asked:
            yield waiver.span, _waiver(waiver, reach)
    for transfer in book.transfers:
        if transfer.span in asked:
            paired = any(planned_transfers(world, [transfer]))
            message = "this transfer applies to nothing: no such train arrives in time for one that leaves"
            yield (
                transfer.span,
                None if paired else _warning(message, transfer.span, "check both names and the station"),
            )


def _setting(setting: Setting, reach: Reach, adjustable: Collection[Span]) -> Diagnostic | None:
    limit, scope, world = setting.limit, setting.scope, reach.world
    if limit.subject.type not in TIMETABLED:
        rivals = [each.span for each in world.rules.settings if _shadows(each, setting, world)]
        fixed = [each for each in rivals if each not in adjustable and setting.span not in adjustable]
        return _overridden(setting, fixed) if fixed else None
    if reach.may_come_to_apply(scope):
        return None
    applies = reach.inside(scope, limit.subject.type, limit.event) & reach.read(limit)
    if not applies.any():
        # A limit for the whole railway is a standing rule, which need not have a subject today.
        if scope == Scope():
            return None
        message = (
            f"this statement applies to nothing: no {limit.subject.type} that `{limit.name}` governs fits it"
        )
        return _warning(message, setting.span, "check its qualifiers against the timetable, or remove it")
    winners = _cited(world, reach.evaluator.limit(limit).statement[applies])
    if setting.span in winners or any(reach.may_come_to_apply(each.scope) for each in world.rules.settings):
        return None
    if any(each in adjustable for each in (setting.span, *winners)):
        favoured = limit_table(world, limit, _favouring(setting, reach))
        if setting.span in _cited(world, favoured.statement[applies]):
            return None
    return _overridden(setting, winners)


def _shadows(rival: Setting, setting: Setting, world: World) -> bool:
    """Whether the rival wins for any subjects that there may be, as it has the same qualifiers."""
    if (rival.limit, rival.scope, rival.in_scenario) != (setting.limit, setting.scope, setting.in_scenario):
        return False
    later = world.rules.settings.index(rival) > world.rules.settings.index(setting)
    if setting.limit.operator == "=":
        return later
    if not (isinstance(rival.value, ex.Constant) and isinstance(setting.value, ex.Constant)):
        return False
    if rival.value.value == setting.value.value:
        return not later and rival is not setting
    return (rival.value.value < setting.value.value) == (setting.limit.operator == "<=")


def _overridden(setting: Setting, winners: Collection[Span]) -> Diagnostic:
    places = [
        f"{each.path}:{each.line}" for each in sorted(winners, key=lambda each: (each.path, each.start))
    ]
    more = f" and {len(places) - _MOST_CITED} more" if len(places) > _MOST_CITED else ""
    message = f"this statement is always overridden, by {', '.join(places[:_MOST_CITED])}{more}"
    return _warning(
        message, setting.span, "a narrower or stricter statement holds wherever it applies; remove one"
    )


def _cited(world: World, statements: Ints) -> set[Span]:
    return {world.statements[each] for each in set(statements.tolist()) if each >= 0}


def _favouring(setting: Setting, reach: Reach) -> Callable[[ex.Expression], Floats]:
    """Values by which this statement is the strictest of all."""
    count = reach.world.count(setting.limit.subject.type)
    least = setting.limit.operator != "<="
    return lambda value: np.full(count, UNLIMITED if (value is setting.value) == least else 0.0)


def _requirement(requirement: Requirement, reach: Reach) -> Diagnostic | None:
    for variable in requirement.subjects:
        if variable.type in TIMETABLED and not reach.members(requirement, variable).any():
            rule = requirement.rule
            message = f"rule {rule.name} applies to nothing: no {variable.type} fits its `where`"
            return _warning(
                message, variable.span, "check the condition against the timetable, or remove the rule"
            )
    return None


def _waiver(waiver: Waiver, reach: Reach) -> Diagnostic | None:
    if waiver.scope == Scope() or reach.may_come_to_apply(waiver.scope):
        return None
    own = [each for each in reach.world.rules.requirements if each.rule is waiver.rule]
    for requirement in own:
        for variable in requirement.subjects:
            if variable.type not in TIMETABLED:
                return None
            inside = reach.inside(waiver.scope, variable.type, ANCHORS[variable.type])
            if (inside & reach.members(requirement, variable)).any():
                return None
    message = f"this waiver is never used: {waiver.rule.name} is about nothing that fits it"
    return _warning(message, waiver.span, "check its qualifiers against the rule, or remove it")


def _warning(message: str, span: Span, hint: str) -> Diagnostic:
    return Diagnostic(message, span, hint, "warning")

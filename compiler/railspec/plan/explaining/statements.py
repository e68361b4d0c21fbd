"""A spec with some of its statements dropped, or one limit loosened."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from railspec.lower import expressions as ex
from railspec.lower.spec import RuleBook, Scenario, Scope, Setting
from railspec.lower.types import AMOUNTS, Type
from railspec.lower.world.scoping import UNLIMITED
from railspec.plan.timetabling import Railway, completed
from railspec_dsl.diagnostics import Span


@dataclass(frozen=True)
class Case:
    """A railway in one scenario."""

    railway: Railway
    scenario: Scenario

    @property
    def rules(self) -> RuleBook:
        return self.railway.spec.rules + self.scenario.rules

    def with_rules(self, change: Callable[[RuleBook], RuleBook]) -> Case:
        """The change is made to the spec's rules and to the scenario's."""
        spec = replace(self.railway.spec, rules=change(self.railway.spec.rules))
        # What the timetable is trusted for depends on the limits.
        railway = completed(spec) if spec.trust_timetable else replace(self.railway, spec=spec)
        return Case(railway, replace(self.scenario, rules=change(self.scenario.rules)))


def is_core(span: Span) -> bool:
    return span.source.in_library and span.path.startswith("std/core/")


def can_be_loosened(limit: ex.Limit) -> bool:
    return limit.operator in (">=", "<=") and limit.type in AMOUNTS


def disruptions_of(scenario: Scenario) -> list[Span]:
    return [each.span for own in (scenario.facts, scenario.depot_closures, scenario.delays) for each in own]


def suspects(case: Case) -> list[Span]:
    """The statements that narrow what a plan may be. Those most often innocent come first."""
    rules, scenario = case.rules, case.scenario
    settings = [each for each in rules.settings if can_be_loosened(each.limit) or not each.limit.operator]
    own_rules = [
        each.rule.span for each in rules.requirements if each.cost is None and not is_core(each.rule.span)
    ]
    found = [
        *(each.span for each in settings if each.limit.operator != "<="),
        *(each.span for each in rules.transfers),
        *own_rules,
        *(each.span for each in settings if each.limit.operator == "<="),
        *disruptions_of(scenario),
    ]
    return list(dict.fromkeys(found))


def without(case: Case, dropped: Collection[Span]) -> Case:
    """Dropping a statement never tightens a rule, as deleting `run >= planned - 10s` from the text would."""
    every = case.rules.settings

    def change(book: RuleBook) -> RuleBook:
        settings = (
            _at_its_loosest(each, every) if each.span in dropped else each
            for each in book.settings
            if each.limit.operator or each.span not in dropped
        )
        return replace(
            book,
            settings=tuple(settings),
            requirements=tuple(each for each in book.requirements if each.rule.span not in dropped),
            transfers=tuple(each for each in book.transfers if each.span not in dropped),
        )

    scenario = replace(
        case.scenario,
        delays=tuple(each for each in case.scenario.delays if each.span not in dropped),
        facts=tuple(each for each in case.scenario.facts if each.span not in dropped),
        depot_closures=tuple(each for each in case.scenario.depot_closures if each.span not in dropped),
    )
    return Case(case.railway, scenario).with_rules(change)


def _at_its_loosest(setting: Setting, every: Collection[Setting]) -> Setting:
    """It still overrides what it did, with the loosest value that its subjects could fall back on."""
    limit = setting.limit
    if not can_be_loosened(limit):
        return setting
    unset = ex.Constant(limit.type, setting.span, UNLIMITED if limit.operator == "<=" else 0.0)
    general = [each.value for each in every if each.limit is limit and each.scope == Scope()]
    values = (setting.value, limit.default or unset, *general)
    function = "max" if limit.operator == "<=" else "min"
    return replace(setting, value=ex.Extreme(limit.type, setting.value.span, function, values))


def loosened(case: Case, setting: Setting, by: float) -> Case:
    """The statement's value is moved. One that stands for a limit's default is added to the spec first."""
    limit = setting.limit

    def moved(each: Setting) -> Setting:
        terms = (
            each.value,
            ex.Constant(Type.DURATION if limit.type is Type.TIME else limit.type, each.span, by),
        )
        value = ex.Sum(limit.type, each.value.span, terms, (1, 1 if limit.operator == "<=" else -1))
        return replace(each, value=value) if each.span == setting.span and each.limit is limit else each

    if setting.span == limit.span:
        spec = case.railway.spec
        spec = replace(spec, rules=spec.rules + RuleBook(settings=(setting,)))
        case = Case(replace(case.railway, spec=spec), case.scenario)
    return case.with_rules(lambda book: replace(book, settings=tuple(map(moved, book.settings))))

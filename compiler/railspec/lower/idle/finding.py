"""Warns of the statements that have no effect on the timetable, in any scenario or in any test."""

from __future__ import annotations

from dataclasses import replace

from railspec.lower.idle.lets import mentions, unused_lets
from railspec.lower.idle.statements import judged
from railspec.lower.spec import RuleBook, Scenario
from railspec.lower.world.build import build_world
from railspec.lower.world.world import World
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostic, InputError, Span, name_key


def idle_statements(timetable: World) -> list[Diagnostic]:
    """`timetable` is the world of the completed timetable, with no scenario."""
    spec = timetable.spec
    top = [each for file in spec.files for each in file.statements]
    # A test may hold a statement just to show that it changes nothing.
    inner = [each for node in top if type(node) is syntax.Scenario for each in node.body]
    lets = {name_key(each.name.text) for each in (*top, *inner) if isinstance(each, syntax.Let)}
    settings = [each for each in (*top, *inner) if isinstance(each, syntax.Setting)]
    adjustable = {each.span for each in settings if lets and lets & mentions([each.value])}
    warned = [each.place for each in spec.diagnostics if isinstance(each.place, Span)]
    doubtful = {each.span for each in (*top, *inner) if not any(_holds(each.span, place) for place in warned)}
    found: dict[Span, Diagnostic] = {}
    for scenario in (spec.undisrupted, *spec.scenarios.values(), *(each.scenario for each in spec.tests)):
        is_new = (
            scenario is spec.undisrupted
            or scenario.cuts
            or scenario.allowances
            or scenario.rules != RuleBook()
        )
        if not is_new or not (asked := doubtful & _statements(spec.rules + scenario.rules)):
            continue
        world = _world(timetable, scenario)
        for span, warning in judged(world, asked, adjustable) if world else ((each, None) for each in asked):
            if warning is None:
                doubtful.discard(span)
            else:
                found.setdefault(span, warning)
    return [*(warning for span, warning in found.items() if span in doubtful), *unused_lets(spec.files)]


def _holds(outer: Span, inner: Span) -> bool:
    return outer.source is inner.source and outer.start <= inner.start < outer.end


def _statements(book: RuleBook) -> set[Span]:
    spans = {each.span for each in book.settings} | {each.rule.span for each in book.requirements}
    return spans | {each.span for each in book.waivers} | {each.span for each in book.transfers}


def _world(timetable: World, scenario: Scenario) -> World | None:
    """None if the scenario has an error, which is reported when it is used."""
    if not scenario.cuts:
        rules = timetable.spec.rules + scenario.rules
        return replace(timetable, scenario=scenario, rules=rules, statements=[], limit_tables={})
    try:
        return build_world(timetable.spec, scenario)
    except InputError:
        return None

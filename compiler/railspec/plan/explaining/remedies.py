"""The smallest change to one limit that admits a plan."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from typing import NamedTuple

from railspec.backends.engine import Budget
from railspec.lower import expressions as ex
from railspec.lower.check.violations import violations
from railspec.lower.spec import Scope, Setting
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.windows import Windows
from railspec.plan.allowing import with_allowed_changes
from railspec.plan.explaining.limits import UNITS, table_of, value_text
from railspec.plan.explaining.probing import Prober, for_any_plan
from railspec.plan.explaining.statements import Case, can_be_loosened, loosened
from railspec.plan.judging import Judged, judged
from railspec.plan.situation import world_of
from railspec.railway.explanations import Remedy
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, Source, Span, name_key
from railspec_dsl.parser import parse


class Loosening(NamedTuple):
    """`by` is None if no value was found to admit a plan. If `proved`, no smaller change does."""

    by: float | None
    proved: bool
    plan: Windows | None = None


def settings_among(case: Case, statements: Iterable[Span]) -> list[Setting]:
    """One for each of these statements that gives a limit a value. Upper limits are the likeliest to help."""
    first = {each.span: each for each in reversed(case.rules.settings) if can_be_loosened(each.limit)}
    found = [first[each] for each in dict.fromkeys(statements) if each in first]
    return sorted(found, key=lambda each: each.limit.operator != "<=")


def upper_defaults(case: Case) -> list[Setting]:
    return _defaults(case, "<=")


def least_times(case: Case, besides: Collection[Span]) -> list[Setting]:
    """Lower limits that no conflict names, since they ask no more than the timetable, but that could ask less."""
    stated = settings_among(case, (each.span for each in case.rules.settings if each.span not in besides))
    return [
        each
        for each in (*stated, *_defaults(case, ">="))
        if each.limit.operator == ">=" and each.limit.default and each.limit.default.variables
    ]


def _defaults(case: Case, operator: str) -> list[Setting]:
    """A statement for each default that no general statement replaces."""
    general = {each.limit for each in case.rules.settings if each.scope == Scope()}
    return [
        Setting(limit, limit.default, Scope(), limit.span, in_scenario=False)
        for limit in case.railway.spec.limits.values()
        if limit.operator == operator and limit.default and can_be_loosened(limit) and limit not in general
        if case.railway.findings.evaluator.world.count(limit.subject.type)
    ]


def judged_in(case: Case, plan: Windows) -> Judged:
    plain = for_any_plan(case)
    return judged(with_allowed_changes(world_of(plain.railway, plain.scenario)), plan)


def least_loosening(case: Case, setting: Setting, prober: Prober, budget: Budget) -> Loosening:
    """Bisects. Each plan found shows how much is enough, which is often just what is needed."""
    values = table_of(world_of(case.railway, case.scenario), setting.limit).value
    is_share = setting.limit.type is Type.NUMBER and bool((values % 1).any())
    unit = 0.01 if is_share else 1
    most = windows.HORIZON if setting.limit.operator == "<=" else float(values.max(initial=0))
    too_little, enough = 0, math.ceil(most / unit)
    best = prober.ask(loosened(case, setting, enough * unit), budget.at_most(budget.seconds_left / 2))
    if not best.possible:
        return Loosening(None, best.possible is False)
    proved_too_little, guesses = 0, 2
    while enough - too_little > 1 and not budget.spent:
        needed = math.ceil(_shortfall(case, best.plan) / unit) if best.plan is not None else enough
        plan = best.plan if too_little < needed < enough else None
        if plan is not None and not judged_in(loosened(case, setting, needed * unit), plan).broken:
            enough = needed
            continue
        # Without a plan to go by, small changes are tried before large ones.
        middle = min((too_little + enough) // 2, 2 * too_little + 1 if best.plan is None else enough)
        trial, guesses = enough - 1 if guesses > 0 and best.plan is not None else middle, guesses - 1
        answer = prober.ask(loosened(case, setting, trial * unit), budget.at_most(budget.seconds_left / 3))
        if answer.possible:
            enough, best = trial, answer
        else:
            too_little = trial
            proved_too_little = trial if answer.possible is False else proved_too_little
    return Loosening(round(enough * unit, 6), enough - proved_too_little == 1, best.plan)


def _shortfall(case: Case, plan: Windows) -> float:
    found = violations(judged_in(case, plan).findings)
    return max((each.shortfall or 0 for each in found if each.standing == "broken"), default=0)


def remedy(case: Case, setting: Setting, by: float, smallest: bool) -> Remedy:
    limit, is_default = setting.limit, setting.span == setting.limit.span
    sign = 1 if limit.operator == "<=" else -1
    if setting.value.variables:
        change = value_text(by, Type.DURATION if limit.type is Type.TIME else limit.type)
        value = None
    else:
        world = case.railway.findings.evaluator.world
        old = float(Evaluator(world, windows.as_planned(world)).value(setting.value, Frame.of(1))[0])
        value, change = value_text(max(old + sign * by, 0), limit.type), ""
    before, written, after = _around_the_value(setting)
    if isinstance(setting.value, ex.Choose):
        written = f"({written})"
    value = value or f"{written} {'+' if sign > 0 else '-'} {change}"
    text = " ".join(f"{before}{value}{after}".split())
    return Remedy(limit.name, None if is_default else setting.span, text, by, UNITS.get(limit.type), smallest)


def _around_the_value(setting: Setting) -> tuple[str, str, str]:
    text = setting.span.text
    for node in parse(Source("", text), Diagnostics()).statements:
        if isinstance(node, syntax.Setting) and node.value is not None:
            # Brackets round the value are not part of its span.
            start = next(at for at, each in enumerate(text) if name_key(each) == "=") + 1
            end = node.qualifiers[0].span.start if node.qualifiers else len(text)
            return f"{text[:start]} ", text[start:end].strip(), f" {text[end:]}"
    return f"{setting.limit.name} {setting.limit.operator} ", setting.value.span.text, ""

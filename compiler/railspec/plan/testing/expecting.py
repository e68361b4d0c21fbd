"""Judges one expectation on one plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.lower import expressions as ex
from railspec.lower.check.checker import Findings
from railspec.lower.check.violations import violations
from railspec.lower.expectations import Holds, RuleStands
from railspec.lower.spec import Requirement
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame
from railspec.lower.world.instances import not_waived
from railspec.lower.world.joins import joined, rows_where
from railspec.plan.explaining.asking import same_name
from railspec.plan.testing.given import missing_member
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.outcomes import Unmet
from railspec.report.wording import number_text


def unmet_condition(expectation: Holds, findings: Findings) -> Unmet | None:
    evaluator = findings.evaluator
    if missing := missing_member(evaluator, expectation.condition):
        return Unmet(expectation.span, f"the plan has no {missing.span.text}")
    for part in ex.conjuncts(expectation.condition):
        if isinstance(part, ex.Fold) and part.function == "all" and not _has_members(part, evaluator):
            return Unmet(expectation.span, "this `all` is about nothing, so it could not fail")
    if evaluator.value(expectation.condition, Frame.of(1))[0]:
        return None
    values = [f"{' '.join(text.split())} is {_shown(side, evaluator)}" for text, side in expectation.sides]
    return Unmet(expectation.span, ", and ".join(values) or "this does not hold in the plan")


def unmet_standing(expectation: RuleStands, findings: Findings) -> Unmet | None:
    """A rule with no instance is not `kept`: such a test could not fail."""
    rule, span, evaluator = expectation.rule, expectation.span, findings.evaluator
    if breached := breaches_of(expectation, findings, "is broken"):
        return None if expectation.standing == "broken" else breached
    if any(same_name(each.requirement.rule, rule) for each in findings.breaches):
        return Unmet(span, f"{rule.name} is broken only in the past")
    own = (each for each in evaluator.world.rules.requirements if same_name(each.rule, rule))
    if not any(_applies(each, evaluator) for each in own):
        return Unmet(span, f"{rule.name} applies to nothing here")
    return None if expectation.standing == "kept" else Unmet(span, f"{rule.name} is kept")


def breaches_of(expectation: RuleStands, findings: Findings, words: str) -> Unmet | None:
    """None if the plan itself breaks the rule nowhere."""
    rule = expectation.rule
    own = (each for each in findings.breaches if same_name(each.requirement.rule, rule))
    if not (breaches := tuple(each for each in own if each.standing in ("broken", "costed"))):
        return None
    return Unmet(expectation.span, f"{rule.name} {words}", violations(replace(findings, breaches=breaches)))


def _has_members(fold: ex.Fold, evaluator: Evaluator) -> bool:
    return any(len(frame) for _, frame in joined(evaluator, fold.loops, Frame.of(1)))


def _applies(requirement: Requirement, evaluator: Evaluator) -> bool:
    start = Frame.of(1).take(rows_where(evaluator, requirement.only_if, Frame.of(1)))
    batches = joined(evaluator, requirement.loops, start)
    return any(len(not_waived(requirement, frame, evaluator.world)) for _, frame in batches)


def _shown(side: ex.Expression, evaluator: Evaluator) -> str:
    world, one = evaluator.world, Frame.of(1)
    if isinstance(side, ex.PlatformOf):
        call = int(evaluator.value(side.call, one)[0])
        slot = int(evaluator.windows.platforms[call]).bit_length() - 1
        return world.platforms.spelling(int(world.tables[Type.CALL]["station"][call]), slot) or "unnamed"
    value = float(evaluator.value(side, one)[0])
    if not np.isfinite(value):
        return str(value)
    return {Type.TIME: clock_time, Type.DURATION: duration_text}.get(side.type, number_text)(value)

"""`trust timetable`: loosens each limit that the timetable falls short of, in that instance alone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Bools
from railspec.lower.check.checker import Breach, Findings
from railspec.lower.check.shortfall import shortfall
from railspec.lower.types import AMOUNTS
from railspec.lower.world.instances import instance_keys, limits_used
from railspec.lower.world.world import Loosening, Trust


def trusted(findings: Findings) -> tuple[Trust, Findings]:
    """From the findings on the timetable: what holds for every scenario, and which breaches that covers."""
    trust = Trust(reversed_ties=findings.ties.reversed_keys)
    if not findings.evaluator.world.spec.trust_timetable:
        return trust, findings
    breaches = []
    for breach in findings.breaches:
        if breach.standing != "broken":
            breaches.append(breach)
            continue
        loosenings, covered = _loosenings(breach, findings)
        trust.loosenings[breach.requirement] = loosenings
        parts = (
            Breach(breach.requirement, breach.instances.take(np.flatnonzero(covered)), "trusted"),
            Breach(breach.requirement, breach.instances.take(np.flatnonzero(~covered)), "broken"),
        )
        breaches += [part for part in parts if len(part.instances)]
    return trust, replace(findings, breaches=tuple(breaches))


def _loosenings(breach: Breach, findings: Findings) -> tuple[list[Loosening], Bools]:
    """In each instance, moves the last limit for which moving it by the shortfall mends the rule."""
    evaluator, condition, frame = findings.evaluator, breach.requirement.condition, breach.instances
    missing = shortfall(condition, frame, evaluator).amount
    missing = np.where(np.isfinite(missing), missing, 0.0)
    keys, covered, loosenings = instance_keys(frame, evaluator.world), np.zeros(len(frame), np.bool_), []
    for use in reversed(limits_used([condition], frame)):
        if use.type not in AMOUNTS:
            continue
        amounts = missing if use.limit.operator == "<=" else -missing
        mended = evaluator.value(condition, replace(frame, loosened={use: amounts})) & ~covered
        if mended.any():
            order = np.argsort(keys[mended])
            loosenings.append(Loosening(use, keys[mended][order], amounts[mended][order]))
            covered |= mended
    return loosenings, covered

"""By how much a broken condition is missed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Bools, Floats
from railspec.lower import expressions as ex
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Frame


class Shortfall(NamedTuple):
    """0 where the condition holds, and infinite where no amount would mend it."""

    amount: Floats
    in_seconds: Bools


def shortfall(condition: ex.Expression, frame: Frame, evaluator: Evaluator, wanted: bool = True) -> Shortfall:
    """The nearest alternative of an `or`, and the worst part of an `and`."""
    holds = evaluator.value(condition, frame) == wanted
    if isinstance(condition, ex.Not) and not condition.premise:
        return shortfall(condition.operand, frame, evaluator, not wanted)
    if isinstance(condition, ex.And | ex.Or):
        parts = [shortfall(operand, frame, evaluator, wanted) for operand in condition.operands]
        amounts, units = (
            np.stack([part.amount for part in parts]),
            np.stack([part.in_seconds for part in parts]),
        )
        deciding = (
            amounts.argmax(axis=0) if isinstance(condition, ex.And) == wanted else amounts.argmin(axis=0)
        )
        rows = np.arange(len(frame))
        return Shortfall(amounts[deciding, rows], units[deciding, rows])
    if isinstance(condition, ex.AtLeast) and not condition.known:
        excess = evaluator.value(condition.left, frame) - evaluator.value(condition.right, frame)
        amount = -excess if wanted else np.floor(excess) + 1
        in_seconds = condition.left.type in (Type.TIME, Type.DURATION)
        return Shortfall(np.where(holds, 0.0, amount), np.full(len(frame), in_seconds))
    return Shortfall(np.where(holds, 0.0, np.inf), np.zeros(len(frame), np.bool_))

"""Rules out the pairs that are too far apart in time to matter, whatever the rule.

The candidates for a variable are sorted by time. If a condition is surely true when each part that depends on
the variable may take any value that it has among the candidates from some position on, it is true for every
one of them. Bisection finds the first such position, and likewise from the other end.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from railspec.graph.arrays import Ints
from railspec.lower import expressions as ex
from railspec.lower.types import Type
from railspec.lower.world.frames import Bounds, Frame
from railspec.lower.world.members import Column

if TYPE_CHECKING:
    from railspec.lower.world.evaluator import Evaluator

_ON_INTERVALS = (
    ex.Sum,
    ex.Product,
    ex.Extreme,
    ex.Choose,
    ex.AtLeast,
    ex.Not,
    ex.And,
    ex.Or,
    ex.Iff,
    ex.Same,
)
_ANY_TRUTH = Bounds(np.asarray(False), np.asarray(True))
_ANY_VALUE = Bounds(np.asarray(-1e30), np.asarray(1e30))


def nearby_ranges(
    evaluator: Evaluator,
    ruled_out: ex.Expression,
    frame: Frame,
    variable: ex.Variable,
    members: Ints,
    groups: Ints,
    first: Ints,
    end: Ints,
) -> tuple[Ints, Ints]:
    """Narrows each row's range of members to those for which `ruled_out` might be false."""
    candidates = Frame.of(len(members), {variable: members})
    fixed: dict[ex.Expression, Bounds] = {}
    varying: dict[ex.Expression, Bounds] = {}
    for part in _separable_parts(ruled_out, frozenset(frame.members), variable):
        if _may_fail(part):
            fixed[part] = _ANY_TRUTH if part.type is Type.TRUTH else _ANY_VALUE
        elif part.variables <= frame.members.keys():
            fixed[part] = evaluator.bounds(part, frame)
        elif part.variables == {variable}:
            varying[part] = evaluator.bounds(part, candidates)
        else:
            fixed[part] = _ANY_TRUTH if part.type is Type.TRUTH else _ANY_VALUE

    def rules_out(hulls: dict[ex.Expression, Bounds], positions: Ints) -> Column:
        at = np.clip(positions, 0, len(members) - 1)
        assumed = fixed | {part: Bounds(hull.low[at], hull.high[at]) for part, hull in hulls.items()}
        return evaluator.value(ruled_out, Frame(frame.instance, assumed=assumed))

    onward = {part: _running_hull(bounds, groups, -1) for part, bounds in varying.items()}
    low, high = first, end
    while (low < high).any():
        middle = (low + high) // 2
        out = rules_out(onward, middle) | (low == high)
        low, high = np.where(out, low, middle + 1), np.where(out, middle, high)
    end = high

    so_far = {part: _running_hull(bounds, groups, 1) for part, bounds in varying.items()}
    low = first
    while (low < high).any():
        middle = (low + high) // 2
        out = rules_out(so_far, middle) & (low < high)
        low, high = np.where(out, middle + 1, low), np.where(out, high, middle)
    return low, end


def _separable_parts(
    node: ex.Expression, outer: frozenset[ex.Variable], variable: ex.Variable
) -> Iterator[ex.Expression]:
    """The largest parts that depend on one side only, and those that intervals cannot see into."""
    if node.variables <= outer or node.variables == {variable}:
        yield node
    elif isinstance(node, ex.Before):
        for start in (node.left_start, node.right_start):
            yield from _separable_parts(start, outer, variable)
    elif isinstance(node, _ON_INTERVALS):
        for part in node.parts:
            yield from _separable_parts(part, outer, variable)
    else:
        yield node


def _may_fail(part: ex.Expression) -> bool:
    """A divisor may be 0 for a member that a `where` on the pair would have left out."""
    return any(isinstance(each, ex.Reciprocal) and each.variables for each in part.walk())


def _running_hull(bounds: Bounds, groups: Ints, step: int) -> Bounds:
    """For each position, the bounds over its group up to it (step 1) or from it on (step -1)."""
    low, high, groups = bounds.low[::step].copy(), bounds.high[::step].copy(), groups[::step]
    shift = 1
    while (together := groups[shift:] == groups[:-shift]).any():
        low[shift:] = np.where(together, np.minimum(low[shift:], low[:-shift]), low[shift:])
        high[shift:] = np.where(together, np.maximum(high[shift:], high[:-shift]), high[shift:])
        shift *= 2
    return Bounds(low[::step], high[::step])

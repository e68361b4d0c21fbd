"""Turns a comparison of `abs`, `min`, `max` or `if` into plain comparisons joined by `and` and `or`.

`max(a, b) >= c` is `a >= c or b >= c`. That keeps it among the arcs, where a helper variable would need a row.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from railspec.lower import expressions as ex
from railspec.lower.types import Type

MOST_CASES = 16


def in_cases(comparison: ex.AtLeast) -> ex.Expression | None:
    """None if there is nothing to split, or too much."""
    limit, amount = comparison.left, comparison.right
    greatest = amount.value if isinstance(amount, ex.Derived) else amount
    if isinstance(limit, ex.LimitValue) and isinstance(greatest, ex.Fold) and greatest.function == "max":
        # The greatest of nothing is 0, which no limit is below.
        return ex.Fold(
            Type.TRUTH, comparison.span, "all", replace(comparison, right=greatest.body), greatest.loops
        )
    found = [*_pieces(comparison.left, 1), *_pieces(comparison.right, -1)]
    if not found or math.prod(len(_branches(piece)) for piece, _ in found) > MOST_CASES:
        return None
    (piece, sign), span = found[0], comparison.span
    cases = tuple(
        replace(comparison, left=_with_first_piece(comparison.left, branch))
        if any(_pieces(comparison.left, 1))
        else replace(comparison, right=_with_first_piece(comparison.right, branch))
        for branch in _branches(piece)
    )
    if isinstance(piece, ex.Extreme):
        return (ex.Or if (piece.function == "max") == (sign > 0) else ex.And)(Type.TRUTH, span, cases)
    then = ex.Or(Type.TRUTH, span, (ex.Not(Type.TRUTH, span, piece.condition), cases[0]))
    return ex.And(Type.TRUTH, span, (then, ex.Or(Type.TRUTH, span, (piece.condition, cases[1]))))


def literal_sign(factor: ex.Expression) -> int:
    """The sign of a factor that is the same in every instance, or else 0."""
    if isinstance(factor, ex.Reciprocal):
        return literal_sign(factor.operand)
    if isinstance(factor, ex.Sum) and len(factor.terms) == 1:
        return factor.signs[0] * literal_sign(factor.terms[0])
    return (factor.value > 0) - (factor.value < 0) if isinstance(factor, ex.Constant) else 0


def _branches(piece: ex.Extreme | ex.Choose) -> tuple[ex.Expression, ...]:
    return piece.operands if isinstance(piece, ex.Extreme) else (piece.then, piece.otherwise)


def _pieces(amount: ex.Expression, sign: int) -> Iterator[tuple[ex.Extreme | ex.Choose, int]]:
    """The outermost piecewise terms, each with the sign that it has in the comparison."""
    if amount.known:
        return
    if isinstance(amount, ex.Extreme | ex.Choose):
        yield amount, sign
    elif isinstance(amount, ex.Sum):
        for term, own_sign in zip(amount.terms, amount.signs, strict=True):
            yield from _pieces(term, sign * own_sign)
    elif isinstance(amount, ex.Product) and literal_sign(amount.factor):
        yield from _pieces(amount.operand, sign * literal_sign(amount.factor))


def _with_first_piece(amount: ex.Expression, branch: ex.Expression) -> ex.Expression:
    if isinstance(amount, ex.Product):
        return replace(amount, operand=_with_first_piece(amount.operand, branch))
    if not isinstance(amount, ex.Sum):
        return branch
    terms = list(amount.terms)
    first = next(position for position, term in enumerate(terms) if any(_pieces(term, 1)))
    terms[first] = _with_first_piece(terms[first], branch)
    return replace(amount, terms=tuple(terms))

"""Values that statements need at once: plain arithmetic on literals and `let`s."""

from __future__ import annotations

import math

from railspec.lower import expressions as ex
from railspec.lower.resolve.failure import every
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.typer import Typer
from railspec.lower.types import Type
from railspec_dsl import syntax

# A year, in seconds: far above any real time, and far below what would overflow.
LONGEST = 366 * 24 * 3600


def constant(node: syntax.Expression, wanted: Type, typer: Typer, words: Words) -> float:
    value = _value(typer.of_type(node, words, wanted), typer)
    if wanted in (Type.DURATION, Type.TIME) and not 0 <= value <= LONGEST:
        hint = "write one that is not negative" if value < 0 else "write one of less than a year"
        typer.names.fail(f"this {wanted} is out of range", node.span, hint)
    return value


def seconds(node: syntax.Expression, wanted: Type, typer: Typer, words: Words) -> int:
    """Time is counted in whole seconds, so a fraction is rounded up."""
    return math.ceil(round(constant(node, wanted, typer, words), 6))


def interval(node: syntax.Interval, typer: Typer, words: Words) -> tuple[int, int]:
    start, end = every(lambda end: seconds(end, Type.TIME, typer, words), (node.start, node.end))
    if end <= start:
        hint = "after midnight the hours count on: 01:00 is 25:00"
        typer.names.fail("this interval does not end after it starts", node.span, hint)
    return start, end


def _value(expression: ex.Expression, typer: Typer) -> float:
    values = [_value(part, typer) for part in expression.parts if not isinstance(expression, ex.Fold)]
    match expression:
        case ex.Constant():
            return expression.value
        case ex.Sum():
            return sum(sign * value for sign, value in zip(expression.signs, values, strict=True))
        case ex.Product():
            return values[0] * values[1]
        case ex.Reciprocal() if values[0] != 0:
            return 1 / values[0]
        case ex.Reciprocal():
            typer.names.fail("division by zero", expression.span)
        case ex.Extreme():
            return min(values) if expression.function == "min" else max(values)
    typer.names.fail(
        "a fixed value is needed here", expression.span, "write a literal, or a `let` of literals"
    )

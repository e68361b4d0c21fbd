"""Arranges the `where` conditions of nested loops, and guards what may not exist."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from railspec.lower import expressions as ex
from railspec.lower.types import OPTIONAL_FIELDS, Type


def arranged(variables: Sequence[ex.Variable], conditions: Sequence[ex.Expression]) -> tuple[ex.Loop, ...]:
    """Gives each condition to the first loop at which all its variables are bound."""
    where: list[list[ex.Expression]] = [[] for _ in variables]
    for condition in (part for each in conditions for part in ex.conjuncts(each)):
        levels = [level for level, variable in enumerate(variables) if variable in condition.variables]
        where[max(levels, default=0)].append(condition)
    return tuple(ex.Loop(variable, tuple(own)) for variable, own in zip(variables, where, strict=True))


def existence_of(expression: ex.Expression) -> list[ex.Expression]:
    """Conditions that say that each member the expression names exists. A fold guards its own body."""
    return [ex.Exists(Type.TRUTH, member.span, member) for member in _optional_members(expression)]


def false_where_missing(condition: ex.Expression) -> ex.Expression:
    """In a `where`, a test of something that does not exist is false."""
    if isinstance(condition, ex.And | ex.Or):
        return replace(condition, operands=tuple(false_where_missing(each) for each in condition.operands))
    if isinstance(condition, ex.Not):
        return replace(condition, operand=false_where_missing(condition.operand))
    guards = existence_of(condition)
    return ex.And(Type.TRUTH, condition.span, (*guards, condition)) if guards else condition


def _optional_members(expression: ex.Expression) -> Iterator[ex.Expression]:
    is_optional_field = isinstance(expression, ex.Field) and expression.name in OPTIONAL_FIELDS.get(
        expression.owner.type, ()
    )
    if is_optional_field or isinstance(expression, ex.NamedTrain | ex.CallAt):
        yield expression
    elif not isinstance(expression, ex.Fold | ex.Exists):
        for part in expression.parts:
            yield from _optional_members(part)

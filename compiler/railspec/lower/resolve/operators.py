"""The typing rules of the operators, on operands that are already typed."""

from __future__ import annotations

import math
from collections.abc import Sequence

from railspec.lower import expressions as ex
from railspec.lower.resolve.names import Names
from railspec.lower.types import AMOUNTS, ANCHORS, FIELDS, Type
from railspec_dsl.diagnostics import Span

_EXAMPLES = {
    Type.DURATION: "a duration such as 90s or 2min30s",
    Type.TIME: "a clock time such as 07:15",
    Type.DISTANCE: "a distance such as 2.5km",
    Type.NUMBER: "a plain number",
    Type.TRUTH: "a comparison such as c.arr.delay <= 3min",
}


def field(owner: ex.Expression, name: str, span: Span | None = None) -> ex.Expression:
    return ex.Field(FIELDS[owner.type][name], span or owner.span, owner, name)


def time_of(event: ex.Expression) -> ex.Expression:
    return ex.TimeOf(Type.TIME, event.span, event)


def as_value(operand: ex.Expression) -> ex.Expression:
    """An event stands for its time."""
    return time_of(operand) if operand.type is Type.EVENT else operand


def all_of(conditions: Sequence[ex.Expression], span: Span) -> ex.Expression:
    return conditions[0] if len(conditions) == 1 else ex.And(Type.TRUTH, span, tuple(conditions))


def opposite(condition: ex.Expression, span: Span) -> ex.Expression:
    return ex.Not(Type.TRUTH, span, condition)


LARGEST_FACTOR = 1e20


def _fixed_factor(node: ex.Expression) -> float:
    """The size of a product's literals together."""
    match node:
        case ex.Constant():
            return abs(node.value)
        case ex.Product():
            return math.prod(map(_fixed_factor, node.parts))
        case ex.Reciprocal():
            return 1 / (_fixed_factor(node.parts[0]) or 1)
    return 1


class Operators:
    """With `numbers_are_seconds`, as in an objective or a cost, a bare number may be added to a duration."""

    def __init__(self, names: Names, numbers_are_seconds: bool = False) -> None:
        self._fail = names.fail
        self._numbers_are_seconds = numbers_are_seconds

    def expect(self, operand: ex.Expression, wanted: Type) -> ex.Expression:
        if wanted in AMOUNTS:
            operand = as_value(operand)
        if operand.type is wanted:
            return operand
        if _is_zero(operand) and wanted in (Type.DURATION, Type.DISTANCE):
            return ex.Constant(wanted, operand.span, 0)
        message = f"this is {operand.type.described}, where {wanted.described} is needed"
        self._fail(message, operand.span, _advice(operand, wanted))

    def amount(self, operand: ex.Expression) -> ex.Expression:
        operand = as_value(operand)
        if operand.type not in AMOUNTS:
            hint = "write count(… for x in …), or 1 if … else 0" if operand.type is Type.TRUTH else None
            hint = hint or _field_advice(operand, AMOUNTS | {Type.EVENT})
            hint = hint or "a name can only be compared, with ==, != or `in (A, B)`"
            self._fail(f"this is {operand.type.described}, where an amount is needed", operand.span, hint)
        return operand

    def alike(self, operands: Sequence[ex.Expression]) -> tuple[ex.Expression, ...]:
        """Amounts of one type: that of the first which is not a bare number."""
        amounts = [self.amount(each) for each in operands]
        wanted = next((each.type for each in amounts if each.type is not Type.NUMBER), Type.NUMBER)
        return tuple(self.expect(each, wanted) for each in amounts)

    def add(self, left: ex.Expression, right: ex.Expression, sign: int, span: Span) -> ex.Expression:
        left, right = self.amount(left), self.amount(right)
        types = left.type, right.type
        if types == (Type.TIME, Type.TIME):
            if sign > 0:
                self._fail("two times cannot be added", span, "add a duration such as 90s to a time")
            result = Type.DURATION
        elif left.type is Type.TIME:
            right, result = self.expect(right, Type.DURATION), Type.TIME
        elif right.type is Type.TIME:
            if sign < 0:
                self._fail(f"a time cannot be taken from {left.type.described}", span, "put the time first")
            left, result = self.expect(left, Type.DURATION), Type.TIME
        elif self._numbers_are_seconds and set(types) == {Type.NUMBER, Type.DURATION}:
            result = Type.DURATION
        else:
            left, right = self.alike((left, right))
            result = left.type
        terms, signs = (left.terms, left.signs) if isinstance(left, ex.Sum) else ((left,), (1,))
        return ex.Sum(result, span, (*terms, right), (*signs, sign))

    def multiply(self, left: ex.Expression, right: ex.Expression, span: Span) -> ex.Expression:
        left, right = self._scalable(left), self._scalable(right)
        if Type.NUMBER not in (left.type, right.type):
            message = f"{left.type.described} cannot be multiplied by {right.type.described}"
            self._fail(message, span, "make one side a plain number, by dividing it by 1s or 1km")
        if not (left.known or right.known or left.simulated or right.simulated):
            hint = "one side must be known before solving; for a condition, write x if … else 0s"
            self._fail("both sides of * depend on the plan", span, hint)
        factor, operand = (left, right) if left.known else (right, left)
        return self._in_range(
            ex.Product(right.type if left.type is Type.NUMBER else left.type, span, factor, operand)
        )

    def divide(self, left: ex.Expression, right: ex.Expression, span: Span) -> ex.Expression:
        left, right = self._scalable(left), self._scalable(right)
        if right.type not in (Type.NUMBER, left.type):
            message = f"{left.type.described} cannot be divided by {right.type.described}"
            self._fail(message, span, "make the divisor a plain number, by dividing it by 1s or 1km")
        if not (right.known or left.simulated or right.simulated):
            self._fail("the divisor depends on the plan", right.span, "multiply the other side by it instead")
        if isinstance(right, ex.Constant) and right.value == 0:
            self._fail("division by zero", right.span)
        result = left.type if right.type is Type.NUMBER else Type.NUMBER
        return self._in_range(ex.Product(result, span, ex.Reciprocal(Type.NUMBER, right.span, right), left))

    def _in_range(self, product: ex.Product) -> ex.Product:
        if _fixed_factor(product) > LARGEST_FACTOR:
            self._fail("this product is too large", product.span, "check its numbers")
        return product

    def _scalable(self, operand: ex.Expression) -> ex.Expression:
        operand = self.amount(operand)
        if operand.type is Type.TIME:
            hint = "use a duration, such as its .delay or the difference of two times"
            self._fail("a clock time cannot be multiplied or divided", operand.span, hint)
        return operand

    def compare(self, operator: str, left: ex.Expression, right: ex.Expression, span: Span) -> ex.Expression:
        if operator in ("==", "!="):
            same = self._equal(left, right, span)
            return same if operator == "==" else opposite(same, span)
        left, right = self.alike((left, right))
        if operator in ("<=", ">"):
            left, right = right, left
        at_least = ex.AtLeast(Type.TRUTH, span, left, right)
        return at_least if operator in (">=", "<=") else opposite(at_least, span)

    def _equal(self, left: ex.Expression, right: ex.Expression, span: Span) -> ex.Expression:
        left, right = as_value(left), as_value(right)
        if left.type in AMOUNTS and right.type in AMOUNTS:
            left, right = self.alike((left, right))
            sides = ex.AtLeast(Type.TRUTH, span, left, right), ex.AtLeast(Type.TRUTH, span, right, left)
            return all_of(sides, span)
        if left.type in AMOUNTS:
            left, right = right, left
        right = self.expect(right, left.type)
        if left.type is Type.TRUTH:
            return ex.Iff(Type.TRUTH, span, left, right)
        if isinstance(left, ex.PlatformOf) and isinstance(right, ex.PlatformOf):
            return ex.SamePlatform(Type.TRUTH, span, left.call, right.call)
        if isinstance(right, ex.PlatformOf):
            left, right = right, left
        if isinstance(left, ex.PlatformOf):
            return ex.OnPlatform(Type.TRUTH, span, left.call, right)
        if left.type in (Type.CALL, Type.RUN, Type.STAY):
            # Variants of one member are that member.
            left, right = (ex.Field(each.type, each.span, each, "base") for each in (left, right))
        return ex.Same(Type.TRUTH, span, left, right)

    def before(self, left: ex.Expression, right: ex.Expression, span: Span) -> ex.Expression:
        if left.type not in (Type.RUN, Type.STAY):
            hint = "write .stay after a call" if left.type is Type.CALL else "compare times with <"
            self._fail(f"`before` orders two runs or two stays, not {left.type.described}", left.span, hint)
        right = self.expect(right, left.type)
        starts = [time_of(field(member, ANCHORS[member.type])) for member in (left, right)]
        return ex.Before(Type.TRUTH, span, left, right, starts[0], starts[1])


def _is_zero(operand: ex.Expression) -> bool:
    return isinstance(operand, ex.Constant) and operand.type is Type.NUMBER and operand.value == 0


def _advice(operand: ex.Expression, wanted: Type) -> str | None:
    text = operand.span.text
    if text.endswith("%") and wanted is Type.DURATION:
        return f"say of what, as in planned * {text}"
    if operand.type in AMOUNTS and text[:1].isdigit() and " " not in text:
        if wanted not in AMOUNTS and wanted is not Type.TRUTH:
            return f'as a name it needs quotes: "{text}"'
        if operand.type is Type.NUMBER and wanted is Type.DURATION:
            return f"give it a unit: {text}s or {text}min"
        if operand.type is Type.NUMBER and wanted is Type.DISTANCE:
            return f"give it a unit: {text}km or {text}m"
        if operand.type is Type.DISTANCE and wanted is Type.DURATION and not text.endswith("km"):
            return f"m is metres; for minutes write {text}in"
    if wanted in _EXAMPLES:
        return f"write {_EXAMPLES[wanted]}"
    if isinstance(operand, ex.Variable) and not _field_advice(operand, frozenset({wanted})):
        return f'{text} is a variable here; as a name it needs quotes: "{text}"'
    return _field_advice(operand, frozenset({wanted}))


def _field_advice(operand: ex.Expression, wanted: frozenset[Type]) -> str | None:
    fitting = [name for name, kind in FIELDS.get(operand.type, {}).items() if kind in wanted]
    return "write " + " or ".join(f"{operand.span.text}.{name}" for name in fitting[:3]) if fitting else None

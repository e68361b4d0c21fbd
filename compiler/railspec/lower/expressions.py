"""Typed expressions. Nodes compare by identity, so they serve as keys."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import ClassVar, Literal

from railspec.lower.types import Type
from railspec_dsl.diagnostics import Span


@dataclass(frozen=True, eq=False)
class Expression:
    type: Type
    span: Span

    # True for the nodes whose value a plan decides.
    decided: ClassVar[bool] = False

    @cached_property
    def parts(self) -> tuple[Expression, ...]:
        values = [getattr(self, field.name) for field in fields(self)]
        flat = [item for value in values for item in (value if isinstance(value, tuple) else (value,))]
        return tuple(item for item in flat if isinstance(item, Expression))

    @cached_property
    def known(self) -> bool:
        """Whether the value is known before solving."""
        return not self.decided and all(part.known for part in self.parts)

    @cached_property
    def variables(self) -> frozenset[Variable]:
        """The variables that an enclosing `for` must bind."""
        return frozenset().union(*(part.variables for part in self.parts))

    @cached_property
    def simulated(self) -> bool:
        """Whether only the simulator can give the value. Such an expression is never grounded."""
        is_measure = isinstance(self, DisutilityOf | PlannedDisutilityOf | CrowdMeasure)
        return is_measure or any(part.simulated for part in self.parts)

    @cached_property
    def size(self) -> int:
        return 1 + sum(part.size for part in self.parts)

    @cached_property
    def depth(self) -> int:
        return 1 + max((part.depth for part in self.parts), default=0)

    def walk(self) -> Iterator[Expression]:
        yield self
        for part in self.parts:
            yield from part.walk()


@dataclass(frozen=True, eq=False)
class Constant(Expression):
    """An amount or a truth, or the position of a station, service, direction, track or platform name."""

    value: float


@dataclass(frozen=True, eq=False)
class Variable(Expression):
    name: str

    @cached_property
    def variables(self) -> frozenset[Variable]:
        return frozenset({self})


@dataclass(frozen=True, eq=False)
class Now(Expression):
    """The scenario's `now`, or the start of the day."""


@dataclass(frozen=True, eq=False)
class Field(Expression):
    owner: Expression
    name: str


@dataclass(frozen=True, eq=False)
class Derived(Expression):
    """A field that a `let … of` defines, with its `value` for this member."""

    member: Expression
    name: str
    value: Expression
    from_library: bool


@dataclass(frozen=True, eq=False)
class NamedTrain(Expression):
    name: str


@dataclass(frozen=True, eq=False)
class CallAt(Expression):
    """A train's first call at a station."""

    train: Expression
    station: Expression


@dataclass(frozen=True, eq=False)
class Exists(Expression):
    member: Expression


@dataclass(frozen=True, eq=False)
class Limit:
    """A declared limit. `subject` stands for the member in the values that statements give it."""

    name: str
    operator: Literal[">=", "<=", "="] | None
    type: Type
    subject: Variable
    event: str
    default: Expression | None
    span: Span


@dataclass(frozen=True, eq=False)
class LimitValue(Expression):
    member: Expression
    limit: Limit


@dataclass(frozen=True, eq=False)
class LimitGiven(Expression):
    member: Expression
    limit: Limit


@dataclass(frozen=True, eq=False)
class TimeOf(Expression):
    event: Expression
    decided = True


@dataclass(frozen=True, eq=False)
class DelayOf(Expression):
    event: Expression
    decided = True


@dataclass(frozen=True, eq=False)
class InconvenienceOf(Expression):
    """How much more a group's cheapest route costs each of its members than in the timetable."""

    group: Expression
    decided = True


@dataclass(frozen=True, eq=False)
class DisutilityOf(Expression):
    """What the simulated journey costs each member of a group."""

    group: Expression
    decided = True


@dataclass(frozen=True, eq=False)
class PlannedDisutilityOf(Expression):
    group: Expression


@dataclass(frozen=True, eq=False)
class CrowdMeasure(Expression):
    """What the simulator finds of a station's crowd, or when the last of a group arrives."""

    member: Expression
    name: str
    decided = True


@dataclass(frozen=True, eq=False)
class Curve(Expression):
    """The value of a limit that only the simulator reads."""

    points: tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class PlatformOf(Expression):
    """Stands only while an expression is being typed: comparing it gives one of the next three."""

    call: Expression
    decided = True


@dataclass(frozen=True, eq=False)
class OnPlatform(Expression):
    call: Expression
    platform: Expression
    decided = True


@dataclass(frozen=True, eq=False)
class SamePlatform(Expression):
    left: Expression
    right: Expression
    decided = True


@dataclass(frozen=True, eq=False)
class OnUsablePlatform(Expression):
    call: Expression
    decided = True


@dataclass(frozen=True, eq=False)
class Present(Expression):
    """One of the switches that a variant needs. Nobody writes it: grounding adds it where changes are allowed."""

    member: Expression
    axis: int
    decided = True


@dataclass(frozen=True, eq=False)
class Before(Expression):
    """The order of two runs or two stays, by the times at which they start."""

    left: Expression
    right: Expression
    left_start: Expression
    right_start: Expression


@dataclass(frozen=True, eq=False)
class Sum(Expression):
    """Each term is added or subtracted, as its sign says."""

    terms: tuple[Expression, ...]
    signs: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Product(Expression):
    """The factor is known, unless the product is simulated."""

    factor: Expression
    operand: Expression


@dataclass(frozen=True, eq=False)
class Reciprocal(Expression):
    operand: Expression


@dataclass(frozen=True, eq=False)
class Extreme(Expression):
    """`min` or `max`. `abs(x)` is the greater of x and -x."""

    function: str
    operands: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Choose(Expression):
    condition: Expression
    then: Expression
    otherwise: Expression


@dataclass(frozen=True, eq=False)
class AtLeast(Expression):
    """`left >= right`. Every comparison of amounts is made of these."""

    left: Expression
    right: Expression


@dataclass(frozen=True, eq=False)
class Same(Expression):
    """Two known things are one."""

    left: Expression
    right: Expression


@dataclass(frozen=True, eq=False)
class Not(Expression):
    """A `premise` is the left side of `=>`: a shortfall is never measured on it."""

    operand: Expression
    premise: bool = False


@dataclass(frozen=True, eq=False)
class And(Expression):
    operands: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Or(Expression):
    operands: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Iff(Expression):
    left: Expression
    right: Expression


@dataclass(frozen=True, eq=False)
class Loop:
    """One variable of a `for`, with the conditions that can be tested once it is bound."""

    variable: Variable
    where: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Fold(Expression):
    """`sum`, `count`, `min`, `max`, `all` or `any`. The least or greatest of nothing is 0."""

    function: str
    body: Expression
    loops: tuple[Loop, ...]

    @cached_property
    def parts(self) -> tuple[Expression, ...]:
        return (self.body, *(condition for loop in self.loops for condition in loop.where))

    @cached_property
    def variables(self) -> frozenset[Variable]:
        inside = frozenset[Variable]().union(*(part.variables for part in self.parts))
        return inside - {loop.variable for loop in self.loops}


def conjuncts(condition: Expression) -> list[Expression]:
    if isinstance(condition, And):
        return [part for operand in condition.operands for part in conjuncts(operand)]
    return [condition]


def negated(amount: Expression) -> Expression:
    return Sum(amount.type, amount.span, (amount,), (-1,))

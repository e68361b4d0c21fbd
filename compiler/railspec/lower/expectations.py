"""A `test` block with every name resolved."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from railspec.lower.expressions import Expression, OnPlatform
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Span

if TYPE_CHECKING:
    from railspec.lower.spec import Rule, Scenario


@dataclass(frozen=True)
class Holds:
    """`expect` with a condition. `sides` are the amounts that it compares, to show when it fails."""

    condition: Expression
    sides: tuple[tuple[str, Expression], ...]
    span: Span


@dataclass(frozen=True)
class Solvable:
    """`expect feasible` or `expect infeasible`"""

    feasible: bool
    span: Span


@dataclass(frozen=True)
class RuleStands:
    """`expect broken RULE` or `expect kept RULE`"""

    standing: Literal["broken", "kept"]
    rule: Rule
    span: Span


Expectation = Holds | Solvable | RuleStands


@dataclass(frozen=True)
class SupposedTime:
    event: Expression
    time: Expression


@dataclass(frozen=True)
class SpecTest:
    """With a `plan` or anything `supposed`, that plan is judged and nothing is solved."""

    name: str
    span: Span
    scenario: Scenario
    expectations: tuple[Expectation, ...]
    plan: syntax.Name | None = None
    supposed: tuple[SupposedTime | OnPlatform, ...] = ()

    @property
    def gives_its_plan(self) -> bool:
        return self.plan is not None or bool(self.supposed)

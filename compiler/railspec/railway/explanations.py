"""What `explain` finds, and what `solve` says when no plan exists. Times and durations are in seconds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from railspec.railway.results import Violation
from railspec_dsl.diagnostics import Diagnostic, Span


@dataclass(frozen=True)
class Moment:
    """An event at some time. A `value` is that of an `abs`, `min` or `max` in a rule."""

    train: str
    station: str
    event: Literal["arrival", "departure", "pass", "value"]
    time: int
    planned: int


@dataclass(frozen=True)
class Step:
    """One link of a chain of times.

    `after`: the `moment` is at least `gap` after the `earlier` one. `earliest`: it cannot be sooner, whatever
    came before. `latest`: it may not be later. `held`: the plan has it `gap` later than any rule asks.
    `happened`: the same, but a record of the past or a revised plan has it so.
    `behind`: it follows the `earlier` one, which is on time, so the chain goes on with the step before.
    `rule` is None only where held. `statement` is the one that gave the rule its value, if any did.
    """

    kind: Literal["earliest", "after", "behind", "held", "happened", "latest"]
    moment: Moment
    earlier: Moment | None = None
    gap: int = 0
    rule: str | None = None
    source: Span | None = None
    statement: Span | None = None


@dataclass(frozen=True)
class Remedy:
    """A plan exists once `text` replaces the `statement`, or with no statement, is added to the spec.

    `smallest` says that one unit less was proved not to do.
    """

    limit: str
    statement: Span | None
    text: str
    change: float
    unit: str | None
    smallest: bool


@dataclass(frozen=True)
class Conflict:
    """Statements that cannot all hold. If `minimal`, the rest can once any one of them is dropped.

    The `chain` is for one choice of orders and platforms; `has_choices` says that it depends on them.
    Where no chain of times shows the fault, `breaches` are those of a plan that comes near.
    `remedies` are sorted by size. Unless `remedies_complete`, time ran out before each limit was tried.
    """

    statements: tuple[Span, ...]
    minimal: bool
    chain: tuple[Step, ...] = ()
    has_choices: bool = False
    breaches: tuple[Violation, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    remedies_complete: bool = False


@dataclass(frozen=True)
class Relaxation:
    """A plan that breaks rules. It is `least` if no plan was proved to break them less."""

    least: bool


@dataclass(frozen=True)
class Lateness:
    """Why a train is late at one `moment`. `cause` is the disruption that the chain starts from, if any."""

    moment: Moment
    chain: tuple[Step, ...]
    cause: Span | None
    diagnostics: tuple[Diagnostic, ...] = ()


@dataclass(frozen=True)
class LimitInForce:
    """The subjects of a limit for which one statement wins, or with no `statement`, its default holds.

    The value runs from `least` to `most`, which differ where it depends on `planned`. `value` says it in words.
    `overrides` are the other statements that apply to some of these subjects.
    """

    limit: str
    operator: str | None
    value: str
    least: float | None
    most: float | None
    unit: str | None
    statement: Span | None
    declaration: Span
    overrides: tuple[Span, ...]
    subject: str
    count: int
    of: int
    trains: tuple[str, ...]
    stations: tuple[str, ...]


@dataclass(frozen=True)
class Bound:
    """The end of an event's window that an M was taken from, and the rule that sets it.

    `steps` counts the least times between the event that the rule bounds and this one.
    """

    variable: str
    end: Literal["earliest", "latest"]
    time: int
    is_time: bool
    rule: str | None
    source: Span | None
    steps: int


@dataclass(frozen=True)
class ModelRow:
    """`meaning` is the inequality on clock times, and `text` the row as an LP file has it.

    A `bound` needs no row, since it narrows a column. `big_m` is None where no choice switches the row off.
    """

    name: str
    kind: Literal["arc", "row", "clause", "bound"]
    meaning: str
    text: str | None
    statement: Span | None
    big_m: int | None = None
    big_m_sum: str | None = None
    bounds: tuple[Bound, ...] = ()


@dataclass(frozen=True)
class RuleRows:
    """The first of the `count` rows and bounds that a rule becomes. `always_hold` more are left out."""

    rule: str
    description: str | None
    source: Span
    rows: tuple[ModelRow, ...]
    count: int
    always_hold: int
    largest_m: int | None

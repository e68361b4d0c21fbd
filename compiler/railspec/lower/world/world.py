"""Everything that is known before solving, in one scenario."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.lower.expressions import Expression, Limit
from railspec.lower.spec import Requirement, RuleBook, Scenario, Spec
from railspec.lower.types import ANCHORS, FLEET, Type
from railspec.lower.world.allowed import Allowed
from railspec.lower.world.members import Column
from railspec.lower.world.platforms import Platforms
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import Span

if TYPE_CHECKING:
    from railspec.lower.crews.tables import Staff
    from railspec.lower.passengers.measures import SimulatedMeasures
    from railspec.lower.passengers.travel import Travel


class LimitTable(NamedTuple):
    """For each member: the value in force, and the statement that won, or -1."""

    value: Floats
    statement: Ints
    from_scenario: Bools


class Loosening(NamedTuple):
    """What `trust timetable` adds to one use of a limit, in the instances with these sorted keys."""

    use: Expression
    keys: Ints
    amounts: Floats


class Moments(NamedTuple):
    """The times of a shunting plan, which stand after the events in any windows.

    The `earliest` time of one that is `past` is when it happened.
    """

    times: Floats
    past: Bools
    earliest: Floats


@dataclass(frozen=True)
class Trust:
    """What the timetable settles for every scenario.

    `reversed_ties` are the keys of tied pairs that it keeps the rules with only in the unusual order.
    """

    loosenings: dict[Requirement, list[Loosening]] = field(default_factory=dict)
    reversed_ties: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


@dataclass(eq=False)
class World:
    """`timetable` is what the scenario's cuts leave. Tables cite `statements` by position.

    While `completing` a timetable, the plan is the timetable: nothing is late and `planned` limits are 0.
    `find_alone` runs each unit by itself. It is called only if a rule asks for `.alone`.
    `make_uncut` makes the world of the whole timetable, which this one may be only a part of.
    A world with variants has the changes that are `allowed`, and the `plain` world without them.
    That one is also the `unchanged` of a world in which changes were made, and a column `plain` leads into it.
    """

    spec: Spec
    scenario: Scenario
    timetable: Timetable
    rules: RuleBook
    platforms: Platforms
    tables: dict[Type, dict[str, Column]]
    trust: Trust = field(default_factory=Trust)
    now: int = 0
    completing: bool = False
    find_alone: Callable[[], Ints] | None = None
    find_at_once: Callable[[], Ints] | None = None
    statements: list[Span] = field(default_factory=list)
    limit_tables: dict[Limit, LimitTable] = field(default_factory=dict)
    allowed: Allowed | None = None
    staff: Staff | None = None
    moments: Moments | None = None
    plain: World | None = None
    unchanged: World | None = None
    make_uncut: Callable[[], World] | None = None
    find_simulated: Callable[[], SimulatedMeasures] | None = None

    @property
    def simulated(self) -> SimulatedMeasures:
        find = (self.plain or self.unchanged or self).find_simulated
        assert find is not None, "only a scenario's objective can ask for the simulator"
        return find()

    @cached_property
    def travel(self) -> Travel:
        from railspec.lower.passengers.travel import Travel

        return Travel(self)

    def count(self, kind: Type) -> int:
        return len(self.tables[kind]["identity"])

    def column(self, kind: Type, name: str) -> Column:
        table = self.tables[kind]
        if name == "alone" and name not in table:
            table[name] = self.find_alone() if self.find_alone else table["planned"]
        if name == "at_once" and name not in table:
            times = self.find_at_once() if self.find_at_once else self.column(Type.EVENT, "alone")
            table[name] = times[table["dep"]]
        if kind in FLEET and not self.count(kind):
            return table["identity"]
        if kind is Type.PASSENGER and name not in table:
            table[name] = self.travel.column(name)
        return table[name]

    def anchors(self, kind: Type) -> Ints:
        """The event that stands for each member."""
        return self.tables[kind][ANCHORS[kind]]

    def cite(self, statement: Span) -> int:
        self.statements.append(statement)
        return len(self.statements) - 1

    def begin_at(self, now: int, history: Ints, revised: bool = False) -> None:
        """Events that `history` puts before `now` have happened. If `revised`, all the others are fixed as well."""
        self.now = now
        self.tables[Type.EVENT] |= {
            "past": history < now,
            "happened": history,
            "revised": np.full(len(history), revised),
        }

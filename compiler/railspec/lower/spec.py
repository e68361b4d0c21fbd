"""A spec with every name resolved and every expression typed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from railspec.lower.expectations import SpecTest
from railspec.lower.expressions import Expression, Limit, Loop, Variable
from railspec.lower.types import Type
from railspec.railway.actual import Actual
from railspec.railway.demand import Demand
from railspec.railway.depots import DepotClosure
from railspec.railway.fleet import Fleet
from railspec.railway.network import Network
from railspec.railway.restarts import RestartPolicy
from railspec.railway.results import Incident
from railspec.railway.timetable import Timetable
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostic, Place, Span


@dataclass(frozen=True)
class Scope:
    """The qualifiers of a statement. None stands for a kind of qualifier that it does not have.

    `trains` are names, since a scenario's cuts change the trains' positions.
    """

    stations: frozenset[int] | None = None
    sections: frozenset[int] | None = None
    services: frozenset[int] | None = None
    trains: frozenset[str] | None = None
    during: tuple[int, int] | None = None
    kinds: frozenset[int] | None = None
    units: frozenset[int] | None = None


@dataclass(frozen=True)
class Setting:
    limit: Limit
    value: Expression
    scope: Scope
    span: Span
    in_scenario: bool


@dataclass(frozen=True, eq=False)
class Rule:
    """A `structural` rule is part of what a plan is."""

    name: str
    description: str | None
    span: Span
    structural: bool = False


@dataclass(frozen=True, eq=False)
class Requirement:
    """One `require`, or with a cost one `prefer`, for each instance of its loops.

    `subjects` are the variables of the rule's own `for`. With no loops, `only_if` still filters its one instance.
    `written` is the spec's own, if this one was rewritten from it.
    """

    rule: Rule
    loops: tuple[Loop, ...]
    subjects: tuple[Variable, ...]
    only_if: tuple[Expression, ...]
    condition: Expression
    cost: Expression | None
    span: Span
    written: Requirement | None = None

    @property
    def is_about_passengers(self) -> bool:
        loops = (each for loop in self.loops for each in (loop.variable, *loop.where))
        return any(map(passengers_in, (self.condition, *self.only_if, *loops, *filter(None, [self.cost]))))


def passengers_in(expression: Expression) -> bool:
    return any(part.type is Type.PASSENGER for part in expression.walk())


@dataclass(frozen=True)
class Waiver:
    rule: Rule
    scope: Scope
    span: Span


@dataclass(frozen=True)
class Transfer:
    """Each side is a scope with one train or one service."""

    feeder: Scope
    onward: Scope
    station: int
    wait: int | None
    span: Span


@dataclass(frozen=True)
class RuleBook:
    settings: tuple[Setting, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    transfers: tuple[Transfer, ...] = ()

    def __add__(self, other: RuleBook) -> RuleBook:
        return RuleBook(
            self.settings + other.settings,
            self.requirements + other.requirements,
            self.waivers + other.waivers,
            self.transfers + other.transfers,
        )


@dataclass(frozen=True)
class Fact:
    """A member of `blocks`, `slowings`, `single_workings` or `closures`, with its fields."""

    kind: Type
    fields: Mapping[str, int]
    span: Span


@dataclass(frozen=True)
class Delay:
    """`call` is a position among the calls that the train has in the timetable. Unless it `arrives`, it leaves late."""

    train: str
    call: int
    by: int
    span: Span
    arrives: bool = False


@dataclass(frozen=True)
class Cancel:
    train: str


@dataclass(frozen=True)
class Turn:
    """The calls are positions in the trains as the cuts before this one leave them."""

    arriving: str
    arriving_call: int
    departing: str
    departing_call: int


@dataclass(frozen=True)
class Allowance:
    """An `allow`. `services` are the old and the new one, and `cost` is that of each cancelled train."""

    kind: str
    scope: Scope
    services: tuple[int, int] | None
    cost: float
    span: Span


class Assignment(NamedTuple):
    """One piece of a duty, between two calls of the whole timetable."""

    first_call: int
    last_call: int
    drives: bool
    place: Place | None = None


class Reserve(NamedTuple):
    crew: int
    station: int
    start: int
    end: int


@dataclass(frozen=True)
class Roster:
    """Crews are positions in `crews`, which names the reserves too."""

    crews: tuple[str, ...] = ()
    relief: frozenset[int] = frozenset()
    duties: Mapping[int, tuple[Assignment, ...]] = field(default_factory=dict)
    reserves: tuple[Reserve, ...] = ()


class Restart(NamedTuple):
    policy: RestartPolicy
    span: Span


class Option(NamedTuple):
    name: str
    objectives: tuple[Expression, ...]


class EarlierRound(NamedTuple):
    """A scenario that was solved before, and the string that names the folder of the chosen plan."""

    scenario: Scenario
    folder: syntax.Name


@dataclass(frozen=True)
class Within:
    """No event may be more than the `margin` later than in the plan that minimises this `objective`."""

    objective: Expression
    margin: int


@dataclass(frozen=True)
class Scenario:
    """`objectives` are ranked. With no `now`, nothing has happened yet."""

    name: str | None
    objectives: tuple[Expression, ...]
    within: Within | None = None
    now: int | None = None
    rules: RuleBook = RuleBook()
    delays: tuple[Delay, ...] = ()
    facts: tuple[Fact, ...] = ()
    cuts: tuple[Cancel | Turn, ...] = ()
    incidents: tuple[Incident, ...] = ()
    allowances: tuple[Allowance, ...] = ()
    optional_transfers: tuple[Scope, ...] = ()
    crew_changes: bool = False
    unit_changes: bool = False
    priority: Literal["line", "depot"] = "line"
    depot_closures: tuple[DepotClosure, ...] = ()
    reserves: tuple[Reserve, ...] = ()
    options: tuple[Option, ...] = ()
    revised: syntax.Name | None = None
    # `actual` is what the file says, once it is read. Its time is `now`, unless that is written.
    actual_from: syntax.Actual | None = None
    # From the actual times of this round and earlier ones: the stops passed, and the trains that turn no more.
    skipped: tuple[tuple[str, int], ...] = ()
    parted: tuple[str, ...] = ()
    actual: Actual | None = None
    now_is_written: bool = False
    after: EarlierRound | None = None
    restart: Restart | None = None

    @property
    def simulated_objective(self) -> Expression | None:
        first = (self.within.objective,) if self.within else ()
        return next((each for each in (*first, *self.objectives) if each.simulated), None)


@dataclass(frozen=True)
class Spec:
    """A railway and its rules. `undisrupted` is the scenario of a spec that has none.

    `platform_names` numbers the platforms' names, in the form in which they are compared.
    `inputs` are the files that it was read from. `measures` are the library's for crews, if it has any.
    """

    network: Network
    timetable: Timetable
    rules: RuleBook
    limits: Mapping[str, Limit]
    trust_timetable: bool
    scenarios: Mapping[str, Scenario]
    undisrupted: Scenario
    platform_names: Mapping[str, int]
    diagnostics: tuple[Diagnostic, ...] = ()
    inputs: tuple[Path, ...] = ()
    # The user's own files as they were parsed, each after those that it uses.
    files: tuple[syntax.File, ...] = ()
    roster: Roster = field(default_factory=Roster)
    measures: Mapping[str, Expression] = field(default_factory=dict)
    demand: Demand | None = None
    fleet: Fleet = field(default_factory=Fleet)
    # What the shunting planner minimises, if there are units.
    shunting_objectives: tuple[Expression, ...] = ()
    tests: tuple[SpecTest, ...] = ()
    # Before any limit of the spec's own hides one.
    library_limits: Mapping[str, Limit] = field(default_factory=dict)

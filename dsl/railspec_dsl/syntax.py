"""The syntax tree of a `.rail` file. Every node knows the text that it came from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from railspec_dsl.diagnostics import Source, Span


@dataclass(frozen=True)
class Node:
    span: Span


# Expressions


@dataclass(frozen=True)
class Name(Node):
    """A bare word, or text in quotes. `text` is as written, without quotes or escapes."""

    text: str
    quoted: bool = False


@dataclass(frozen=True)
class Quantity(Node):
    """A literal. Durations and times are in seconds, distances in metres, and `50%` is 0.5."""

    kind: Literal["number", "duration", "time", "distance"]
    value: float


@dataclass(frozen=True)
class Attribute(Node):
    """`owner.name`"""

    owner: Expression
    name: Name


@dataclass(frozen=True)
class Apply(Node):
    """`abs(x)` or `L101.at(Daiba)`"""

    function: Expression
    arguments: tuple[Expression, ...]


@dataclass(frozen=True)
class Unary(Node):
    operator: Literal["-", "not"]
    operand: Expression


@dataclass(frozen=True)
class Binary(Node):
    """One of `+ - * / == != < <= > >= and or => <=> before`. A chain `a < b < c` becomes an `and`."""

    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Conditional(Node):
    """`then if condition else otherwise`"""

    condition: Expression
    then: Expression
    otherwise: Expression


@dataclass(frozen=True)
class Interval(Node):
    """`start..end`, which holds its start and not its end."""

    start: Expression
    end: Expression


@dataclass(frozen=True)
class Membership(Node):
    """`x in t1..t2` or `x in (A, B)`. `x not in …` is a `not` around this."""

    item: Expression
    among: Interval | tuple[Expression, ...]


@dataclass(frozen=True)
class For(Node):
    """`for a, b in runs where …`"""

    variables: tuple[Name, ...]
    collection: Name
    where: Expression | None


@dataclass(frozen=True)
class Aggregate(Node):
    """`sum(body for x in … where …)`, with one `for` or more."""

    function: Name
    body: Expression
    loops: tuple[For, ...]


Expression = Name | Quantity | Attribute | Apply | Unary | Binary | Conditional | Membership | Aggregate


# Lines


@dataclass(frozen=True)
class Services(Node):
    """`services a > b, c`: one tuple a rank, highest first."""

    ranks: tuple[tuple[Name, ...], ...]


@dataclass(frozen=True)
class Station(Node):
    """`platforms 1, 2` fills both directions alike. A range such as `1..4` is already counted out."""

    name: Name
    position: Expression | None
    down_platforms: tuple[Name, ...]
    up_platforms: tuple[Name, ...]


@dataclass(frozen=True)
class Tracks(Node):
    """`single A -- B` or `quadruple A -- B`, in a line."""

    layout: Literal["single", "quadruple"]
    start: Name
    end: Name


@dataclass(frozen=True)
class Line(Node):
    """`line Ring circular 12km { … }`: the length, once round, is optional."""

    name: Name
    circular: bool
    length: Expression | None
    body: tuple[Services | Station | Tracks, ...]


# Timetables


@dataclass(frozen=True)
class TableOption(Node):
    """`during 07:00..09:00`, `share 20%`, `every 5min`, `rows are destinations` or `date "2026-04-01"`"""

    key: Literal["during", "share", "every", "rows", "date", "timezone"]
    value: Interval | Expression | Literal["origins", "destinations"]


@dataclass(frozen=True)
class TableFrom(Node):
    """`timetable from "timetable.csv"`. The parser takes any word for the table."""

    table: Name
    path: Name
    options: tuple[TableOption, ...] = ()


@dataclass(frozen=True)
class PatternNames(Node):
    """`service local` or `calls A, B, C`"""

    key: Literal["service", "calls"]
    names: tuple[Name, ...]


@dataclass(frozen=True)
class PatternDurations(Node):
    """`run 4min, 5min` or `dwell 40s`"""

    key: Literal["run", "dwell"]
    values: tuple[Expression, ...]


@dataclass(frozen=True)
class Every(Node):
    """`every 10min during 06:00..23:00`"""

    period: Expression
    during: Interval


@dataclass(frozen=True)
class Pattern(Node):
    name: Name
    body: tuple[PatternNames | PatternDurations | Every, ...]


@dataclass(frozen=True)
class TrustTimetable(Node):
    """`trust timetable`"""


# Limits and rules


@dataclass(frozen=True)
class At(Node):
    stations: tuple[Name, ...]


@dataclass(frozen=True)
class Between(Node):
    start: Name
    end: Name


@dataclass(frozen=True)
class ForTrains(Node):
    """`for rapid, L101`: services, or trains by name."""

    names: tuple[Name, ...]


@dataclass(frozen=True)
class During(Node):
    interval: Interval


Qualifier = At | Between | ForTrains | During


@dataclass(frozen=True)
class Curve(Node):
    """`0% -> 0, 200% -> 0.16`"""

    points: tuple[tuple[Expression, Expression], ...]


@dataclass(frozen=True)
class WithRate(Node):
    """`15s + 0.04s per passenger`. The rate is the last term."""

    base: Expression
    rate: Expression
    per: Name


@dataclass(frozen=True)
class Setting(Node):
    """`headway departure >= 90s at Daiba`, or with no operator and value, `overtaking by rank`.

    The parser knows no limit by name: any words will do.
    `passengers informed after 5min` is read as `passengers informed = 5min`.
    """

    words: tuple[Name, ...]
    operator: Literal[">=", "<=", "="] | None
    value: Expression | Curve | WithRate | None
    qualifiers: tuple[Qualifier, ...]


@dataclass(frozen=True)
class Limit(Node):
    """`limit headway departure >= duration on runs at dep default 0s "What it means"`

    A switch has no operator, type or default: `limit overtaking by rank on stays at arr`.
    """

    words: tuple[Name, ...]
    operator: Literal[">=", "<=", "="] | None
    type: Name | None
    collection: Name
    event: Name | None
    default: Expression | Curve | None
    description: str | None


@dataclass(frozen=True)
class Let(Node):
    name: Name
    value: Expression


@dataclass(frozen=True)
class DerivedField(Node):
    """`let spell of l in legs = …` gives every member of a collection one more field."""

    name: Name
    variable: Name
    collection: Name
    value: Expression


@dataclass(frozen=True)
class Require(Node):
    condition: Expression


@dataclass(frozen=True)
class Prefer(Node):
    condition: Expression
    cost: Expression


@dataclass(frozen=True)
class Rule(Node):
    name: Name
    description: str | None
    body: tuple[For | Let | Require | Prefer, ...]


@dataclass(frozen=True)
class Waive(Node):
    rule: Name
    qualifiers: tuple[Qualifier, ...]
    reason: str | None


@dataclass(frozen=True)
class Transfer(Node):
    """`transfer A -> B at S wait <= d`"""

    feeder: Name
    onward: Name
    station: Name
    wait: Expression | None


@dataclass(frozen=True)
class Use(Node):
    """`use "../company.rail"` has one quoted name. `use std.crew.eu` has a bare name for each part."""

    target: tuple[Name, ...]


# Scenarios


@dataclass(frozen=True)
class Now(Node):
    time: Expression


@dataclass(frozen=True)
class Delay(Node):
    train: Name
    station: Name
    by: Expression


@dataclass(frozen=True)
class Restriction(Node):
    """`block A -> B during I`, `slow A -- B by d during I` or `single A -- B during I`"""

    kind: Literal["block", "slow", "single"]
    start: Name
    end: Name
    both_ways: bool
    by: Expression | None
    during: Interval


@dataclass(frozen=True)
class ClosePlatform(Node):
    platforms: tuple[Name, ...]
    station: Name
    during: Interval


@dataclass(frozen=True)
class Suspend(Node):
    """`suspend on Ring during I`. With no `lines`, every line."""

    lines: tuple[Name, ...]
    during: Interval


@dataclass(frozen=True)
class Restart(Node):
    """`restart first 2 trains within 30min then every 10min`"""

    trains: Expression
    within: Expression
    interval: Expression


@dataclass(frozen=True)
class Cancel(Node):
    trains: tuple[Name, ...]


@dataclass(frozen=True)
class Turn(Node):
    arriving: Name
    departing: Name
    station: Name


@dataclass(frozen=True)
class Allow(Node):
    """`allow rapid -> local`, `allow swaps`, `allow cancel … cost 10min` or `allow track changes`.

    Only a `service` has `services`, the old and the new, and only a `cancel` has a `cost`.
    """

    kind: Literal["service", "swaps", "cancel", "track changes", "crew changes", "transfer changes"]
    services: tuple[Name, ...]
    qualifiers: tuple[Qualifier, ...]
    cost: Expression | None


@dataclass(frozen=True)
class Minimize(Node):
    """`minimize a then b` has two objectives. `minimize b within 5min of a` has (a, b) and a `within`."""

    objectives: tuple[Expression, ...]
    within: Expression | None


# Crews


@dataclass(frozen=True)
class CrewRelief(Node):
    """`crew relief at A, B`"""

    stations: tuple[Name, ...]


@dataclass(frozen=True)
class CrewReserve(Node):
    """`crew reserve X1 at Aoba during 07:00..12:00`"""

    crews: tuple[Name, ...]
    station: Name
    during: Interval


@dataclass(frozen=True)
class Actual(Node):
    """`actual from "log.csv"`"""

    path: Name


@dataclass(frozen=True)
class Revised(Node):
    """`revised from "plan.csv"`"""

    path: Name


@dataclass(frozen=True)
class Option(Node):
    """`option rested minimize …`"""

    name: Name
    goal: Minimize


@dataclass(frozen=True)
class After(Node):
    """`after round1 from "out/round1"`: that scenario's disruptions, and the folder's plan and duties."""

    scenario: Name
    folder: Name


# Units and depots


@dataclass(frozen=True)
class UnitClass(Node):
    """`unit class E8 for rapid, local`"""

    classes: tuple[Name, ...]
    services: tuple[Name, ...]


@dataclass(frozen=True)
class TrackOption(Node):
    """`run 4min` or `holds 2`, with a `value`, or `for cleaning`, with `tasks`."""

    key: Literal["run", "holds", "for"]
    value: Expression | None
    tasks: tuple[Name, ...]


@dataclass(frozen=True)
class DepotTracks(Node):
    kind: Literal["access", "stabling", "work", "headshunt"]
    names: tuple[Name, ...]
    options: tuple[TrackOption, ...]


@dataclass(frozen=True)
class Route(Node):
    """`route In1 -- S1..S4 takes 3min via North`"""

    one_side: tuple[Name, ...]
    other_side: tuple[Name, ...]
    takes: Expression
    area: Name | None


@dataclass(frozen=True)
class Depot(Node):
    name: Name
    station: Name
    body: tuple[DepotTracks | Route, ...]


@dataclass(frozen=True)
class CloseInDepot(Node):
    """`close track S3 at East during I`, or with `others`, `close route In1 -- S3 at East during I`"""

    tracks: tuple[Name, ...]
    others: tuple[Name, ...]
    depot: Name
    during: Interval


@dataclass(frozen=True)
class AllowUnitChanges(Node):
    """`allow unit changes`"""


@dataclass(frozen=True)
class Priority(Node):
    side: Literal["depot", "line"]


Disruption = CloseInDepot | Delay | Restriction | ClosePlatform | Suspend | Cancel | Turn
ScenarioStatement = (
    Now
    | Disruption
    | Allow
    | Restart
    | Minimize
    | Setting
    | Let
    | Rule
    | Waive
    | Transfer
    | CrewReserve
    | Revised
    | Actual
    | AllowUnitChanges
    | Priority
    | Option
    | After
)


@dataclass(frozen=True)
class Scenario(Node):
    name: Name
    description: str | None
    body: tuple[ScenarioStatement | Expect | Suppose | GivenPlan, ...]


# Tests


@dataclass(frozen=True)
class Expect(Node):
    """`expect delay <= 2h`, `expect infeasible` or `expect broken a, b`"""

    kind: Literal["condition", "feasible", "infeasible", "broken", "kept"]
    condition: Expression | None
    rules: tuple[Name, ...]


@dataclass(frozen=True)
class Suppose(Node):
    """`suppose L1.at(Aoba).dep = 07:05`"""

    target: Expression
    value: Expression


@dataclass(frozen=True)
class GivenPlan(Node):
    """`plan from "plan.csv"`"""

    path: Name


@dataclass(frozen=True)
class Test(Scenario):
    """A scenario with expectations. `test "…" on incident` begins with that scenario's statements."""

    on: Name | None = None


Statement = (
    Use
    | Line
    | TableFrom
    | Pattern
    | TrustTimetable
    | Limit
    | Setting
    | Let
    | Rule
    | Waive
    | Transfer
    | Scenario
    | UnitClass
    | Depot
    | Priority
    | CrewRelief
    | CrewReserve
    | DerivedField
)


@dataclass(frozen=True)
class File:
    """`unread_words` are the `name_key`s in statements that did not parse.

    They may be declared there, so calling them unknown elsewhere would only repeat the first error.
    """

    source: Source
    statements: tuple[Statement, ...]
    unread_words: frozenset[str] = frozenset()

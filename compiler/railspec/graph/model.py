"""The constraint graph: integer events, boolean choices, and what ties them together.

A literal is `2 * choice` where the choice is true and `2 * choice + 1` where it is false, so `literal ^ 1`
negates it. Choice 0 is always true, and event 0 is the clock, fixed at 0: an arc to or from it bounds a time.
A constraint holds wherever all its guards are true. Guards are a matrix with a row for each constraint, padded
with TRUE.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec.graph.arrays import Bools, Floats, Ints, Ragged

TRUE, FALSE = 0, 1
CLOCK = 0

# Origins are a matrix with a row for each item and these columns. RULE and STATEMENT are positions in the
# legend's citations, FIRST and SECOND in its labels, and -1 stands for none.
Origins = NDArray[np.int32]
RULE, STATEMENT, FIRST, SECOND = range(4)


class Citation(NamedTuple):
    """A line of source: a rule with its name, or a statement with its text."""

    name: str
    path: str
    line: int


class Label(NamedTuple):
    """What an item is about: a train at a station. Either may be empty."""

    train: str
    station: str


@dataclass(frozen=True)
class Legend:
    citations: Sequence[Citation]
    labels: Sequence[Label]


class EventKind(IntEnum):
    CLOCK = 0
    ARRIVAL = 1
    DEPARTURE = 2
    PASS = 3
    HELPER = 4  # the value of an `abs`, `min` or `max`


class ChoiceKind(IntEnum):
    CONSTANT = 0
    ORDER = 1
    PLATFORM = 2
    MATCH = 3  # two selections agree; clauses fix it once they are made
    ALTERNATIVE = 4  # one of the ways in which a rule can hold
    CHANGE = 5  # a cancellation, a turnback, a service or a track


@dataclass(frozen=True)
class Events:
    """Each event is a whole number in [earliest, latest].

    A graph may leave out constraints that cannot break while every event is at or before its `reach`.
    Its optimum is then a bound, and a solution within reach keeps every rule. A whole graph has `reach` at
    `latest` or beyond. `planned` is the timetable's value.
    """

    earliest: Ints
    latest: Ints
    reach: Ints
    planned: Ints
    kind: Ints
    origin: Origins

    def __len__(self) -> int:
        return len(self.earliest)


@dataclass(frozen=True)
class Choices:
    """`planned` is the value that each choice has in the timetable."""

    kind: Ints
    planned: Bools
    origin: Origins

    def __len__(self) -> int:
        return len(self.kind)


@dataclass(frozen=True)
class Arcs:
    """`time[head] - time[tail] >= gap`"""

    tail: Ints
    head: Ints
    gap: Ints
    guards: Ints
    origin: Origins

    def __len__(self) -> int:
        return len(self.tail)


@dataclass(frozen=True)
class Rows:
    """The weighted sum of some times and some literals, each 1 where true, is at least `least`.

    The weights lie beside the items of `events` and of `literals`. An item may stand in a row twice.
    """

    events: Ragged
    event_weights: Ints
    literals: Ragged
    literal_weights: Ints
    least: Ints
    guards: Ints
    origin: Origins

    def __len__(self) -> int:
        return len(self.least)


@dataclass(frozen=True)
class Clauses:
    """At least `need` of the literals are true. A literal that stands twice counts twice."""

    literals: Ragged
    need: Ints
    origin: Origins

    def __len__(self) -> int:
        return len(self.need)


@dataclass(frozen=True)
class Selections:
    """Structure that the clauses already enforce, named so that an engine can reason about capacity.

    A selection takes exactly one of several numbered places, as a stay takes a platform: `options[s][p]` is
    the literal for place p, FALSE where it is not allowed. `event[s]` is when it takes it.
    `match[m]` is the literal that is true exactly when `left[m]` and `right[m]` take the same place.
    """

    options: Ragged
    event: Ints
    left: Ints
    right: Ints
    match: Ints


@dataclass(frozen=True)
class Charges:
    """Where `step` is taken at time t, the event `lateness` is at least t - `due`, and the literal `overdue` is
    true if t >= `due`. The objective puts a price on those two."""

    step: Ints
    due: Ints
    lateness: Ints
    overdue: Ints


@dataclass(frozen=True)
class Routes:
    """Jobs that each take one route through their steps, and hold resources on the way.

    Job j has the steps `first[j]` up to `first[j + 1]`. Its route leads from the first of them to the last along
    `successors`, which have higher numbers. The literal `taken` is true on the route alone. A step begins at its
    `event`, lasts at least its `duration`, and ends as the next begins; the last never ends. Other jobs are kept
    from its `resources` until it has ended and the `release` beside each has passed. Steps that begin at one time
    do so in the order of their `turn` events, so two jobs cannot swap resources.

    This stands for far more arcs than it has items. Passes, writers and MILPs need `graph.expansion` first.
    """

    first: Ints
    event: Ints
    turn: Ints
    taken: Ints
    duration: Ints
    successors: Ragged
    resources: Ragged
    release: Ints
    charges: Charges

    def __len__(self) -> int:
        return len(self.event)

    @property
    def job(self) -> Ints:
        """The job that each step belongs to."""
        return Ragged(self.first, self.event).owners


@dataclass(frozen=True)
class Objective:
    """To be minimised: the constant, a weight on each event's time, and a weight on each true choice."""

    constant: float
    event_weights: Floats
    choice_weights: Floats


@dataclass(frozen=True)
class Graph:
    """`objectives` are ranked. An engine minimises the first."""

    events: Events
    choices: Choices
    arcs: Arcs
    rows: Rows
    clauses: Clauses
    selections: Selections
    objectives: tuple[Objective, ...]
    legend: Legend
    routes: Routes | None = None

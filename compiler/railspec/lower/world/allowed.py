"""The changes that a scenario's `allow` statements leave to the optimiser, as switches.

A switch is a choice of the graph, under the same number. All positions are those of the world without changes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.graph.model import FALSE, TRUE

NO_CALL = -1


class Conversion(NamedTuple):
    """For each call: whether the train arrives, and leaves, as the service, and how that service runs there."""

    service: int
    arrives: Ints
    leaves: Ints
    stops: Bools
    dwell: Ints
    run: Ints


class Link(NamedTuple):
    """A unit's way from a last call to a first call. With NO_CALL at one end, it starts or ends there."""

    arriving: int
    departing: int
    literal: int


@dataclass
class Switches:
    """`statement` and `call` say what each is about. A derived switch is true when any of its parts is."""

    planned: list[bool] = field(default_factory=lambda: [True])
    statement: list[int] = field(default_factory=lambda: [-1])
    call: list[int] = field(default_factory=lambda: [-1])
    clauses: list[tuple[list[int], int]] = field(default_factory=list)
    derived: list[tuple[int, list[int]]] = field(default_factory=list)

    def new(self, planned: bool, statement: int, call: int) -> int:
        self.planned.append(planned)
        self.statement.append(statement)
        self.call.append(call)
        return 2 * (len(self.planned) - 1)

    def any_of(self, literals: Sequence[int]) -> int:
        parts = [each for each in dict.fromkeys(literals) if each != FALSE]
        if TRUE in parts or len(parts) < 2:
            return TRUE if TRUE in parts else next(iter(parts), FALSE)
        planned = any(self.planned[each >> 1] != each & 1 for each in parts)
        either = self.new(planned, self.statement[parts[0] >> 1], self.call[parts[0] >> 1])
        self.derived.append((either, parts))
        self.require(either ^ 1, *parts)
        for part in parts:
            self.require(part ^ 1, either)
        return either

    def all_of(self, literals: Sequence[int]) -> int:
        return self.any_of([each ^ 1 for each in literals]) ^ 1

    def require(self, *literals: int, need: int = 1) -> None:
        self.clauses.append((list(literals), need))

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.require(*literals)
        self.require(*(each ^ 1 for each in literals), need=len(literals) - 1)

    def settle(self, values: Bools) -> None:
        """Gives the derived switches their values."""
        for either, parts in self.derived:
            values[either >> 1] = holds(values, np.array(parts)).any()

    def broken_by(self, values: Bools) -> list[int] | None:
        """The literals of a clause that the values break."""
        return next((each for each, need in self.clauses if holds(values, np.array(each)).sum() < need), None)


@dataclass(frozen=True)
class Allowed:
    """Literals for whether each train `runs`, each call `stops`, and each run `keeps_track`.

    `cancels` is true where a train is cancelled with the one it turns into. A call that stands in `links` takes
    exactly one of them if its train runs; every other turnback stays as planned.
    Unless `complete`, some far swaps or long series of cancellations were left out to keep the model small.
    """

    switches: Switches
    runs: Ints
    cancels: Ints
    cancel_cost: Floats
    cancel_statement: Ints
    conversions: tuple[Conversion, ...]
    arrives_unchanged: Ints
    leaves_unchanged: Ints
    stops: Ints
    keeps_track: Ints
    links: tuple[Link, ...]
    complete: bool


def holds(values: Bools, literals: Ints) -> Bools:
    return np.asarray(values[literals >> 1] != (literals & 1))

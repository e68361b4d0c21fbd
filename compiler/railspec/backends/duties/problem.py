"""A choice of duties over pieces whose times are fixed.

A node is a piece in a role: `2 * piece` to drive it and `2 * piece + 1` to ride it. A duty is a path of nodes.
Each piece has one driver, or none at a cost. An infinite cost forbids.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from railspec.graph.arrays import Floats, Ints, Ragged

NO_TIME = -(10**9)


class Past(NamedTuple):
    """What a crew has done before its path begins. `driven_piece` is the last that it drove, or -1."""

    start: int = NO_TIME
    driven: int = 0
    spell_start: int = NO_TIME
    driven_piece: int = -1


@dataclass(frozen=True)
class Crew:
    """Between `least` and `most` people who are alike. Arrays have an entry for each node, but for `arc_cost`.

    A path costs the `start_cost` of its first node, each `arc_cost`, each `node_cost`, and the `end_cost` of its
    last node. The empty path costs `idle_cost`.

    On arriving at a node, three amounts must be within that node's limits:
    - `driven`: the durations of the pieces driven so far. It is tested at driven nodes.
    - `elapsed`: the time since the first departure.
    - `spell`: the time since the first departure of the spell. It is tested at driven nodes. A driven node begins
      a new spell if it leaves at least its `least_break` after the last driven piece arrived, on another train.

    Flags are bits that a path picks up at its start and on arcs. It must end with the `needed_flags`. The others
    mark what the judge may care about, so a path never dominates one that has a flag which it lacks.
    `known_duties` may cost less than their paths say, as the planned duty does, and need not be paths at all.
    """

    least: int
    most: int
    start_cost: Floats
    node_cost: Floats
    arc_cost: Floats
    end_cost: Floats
    idle_cost: float
    most_driven: Floats
    most_elapsed: Floats
    longest_spell: Floats
    least_break: Floats
    start_flags: Ints
    arc_flags: Ints
    needed_flags: int = 0
    past: Past = field(default_factory=Past)
    known_duties: tuple[tuple[int, ...], ...] = ()


# Given crews and a duty for each, returns the true costs and the costs that settle ties. Apart from the known
# duties, a true cost is never below the path's. It is slow for one duty and quick for thousands.
Judge = Callable[[Ints, Ragged], tuple[Floats, Floats]]


@dataclass(frozen=True)
class DutyProblem:
    """`departure` to `uncovered_cost` have an entry for each piece. An arc leads to a piece that leaves no earlier.

    Without a `judge`, paths cost what they say. True costs are whole multiples of `step`, unless that is 0.
    """

    departure: Ints
    arrival: Ints
    train: Ints
    uncovered_cost: Floats
    arc_from: Ints
    arc_to: Ints
    crews: Sequence[Crew]
    judge: Judge | None = None
    step: float = 0.0


Duty = tuple[int, tuple[int, ...]]  # a crew and its nodes


@dataclass(frozen=True)
class DutyOutcome:
    """`proved` with duties means optimal, and without them that there are none."""

    duties: tuple[Duty, ...] | None
    cost: float
    bound: float
    proved: bool

"""The run with nothing done: planned orders and platforms, and every event as early as the rules allow.

Where a rule has alternatives, the first of these that applies is taken:

1. One that holds already, unless it gives up a tie between two events that the timetable has.
2. Such a tie, like a transfer, unless keeping it would close a positive cycle.
3. Any other that holds already, the cheapest first. So a preference is paid for, and never broken.
4. The one that leaves the earliest event untouched, or moves it least.

A constraint that cannot be met is skipped, and no upper bound stops the run.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.graph.model import ChoiceKind, Graph
from railspec.graph.paths import LongestPaths, PositiveCycle, all_guards, literal_values
from railspec.graph.reduction import with_matches
from railspec.graph.solution import Solution
from railspec.simulation.ledger import Ledger, upper_bounds
from railspec.simulation.repairs import Repairs
from railspec.simulation.settling import Settling


@dataclass(frozen=True)
class Run:
    """The solution satisfies the graph if the run keeps every rule.

    There is none if the planned orders cannot be kept. `deadlock` then has the positions in `graph.arcs` of a
    cycle of waits, in order. Otherwise it is empty.
    """

    solution: Solution | None
    deadlock: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


def run_with_nothing_done(graph: Graph) -> Run:
    """The graph must not be reduced: a pass may fix a choice against its planned value."""
    events, arcs = graph.events, graph.arcs
    choices, is_open = with_matches(graph.choices.planned, graph.selections), open_choices(graph)
    certain = all_guards(literal_values(choices) & np.repeat(~is_open, 2), arcs.guards)
    bounding = upper_bounds(arcs, events)
    pushing, bounds = np.flatnonzero(certain & ~bounding), np.flatnonzero(certain & bounding)
    columns = arcs.tail[pushing], arcs.head[pushing], arcs.gap[pushing]
    try:
        paths = LongestPaths(*columns, events.earliest, events.planned)
    except PositiveCycle as cycle:
        return Run(None, pushing[cycle.arcs])

    start = np.array(paths.times, np.int64)
    latest = events.latest.copy()
    np.minimum.at(latest, arcs.tail[bounds], events.latest[arcs.head[bounds]] - arcs.gap[bounds])
    ledger = Ledger(graph, is_open, Solution(start, choices))
    repairs = Repairs(ledger, latest)

    def settled(times: Ints) -> Solution:
        paths.restart(times)
        while Settling(paths, ledger, repairs).spoilt:
            paths.restart(times)
        return Solution(ledger.times.copy(), ledger.choices.copy())

    solution = settled(start)
    if ledger.is_helper.any() and ledger.all_broken():
        # A helper such as |a - b| can fall as b rises, so it may have been settled too soon.
        again = settled(np.where(ledger.is_helper, events.earliest, solution.times))
        solution = solution if ledger.all_broken() else again
    return Run(solution)


def open_choices(graph: Graph) -> Bools:
    """The alternatives, and any match that the planned platforms do not decide."""
    kind, selections = graph.choices.kind, graph.selections
    is_open: Bools = (kind == ChoiceKind.ALTERNATIVE) | (kind == ChoiceKind.MATCH)
    decided = selections.options.total(is_open[selections.options.items >> 1]) == 0
    is_open[selections.match[decided[selections.left] & decided[selections.right]] >> 1] = False
    return is_open

"""Lays a graph and one of its solutions out for the kernel."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Ints, Ragged
from railspec.graph.model import TRUE, ChoiceKind, Graph
from railspec.graph.paths import literal_values
from railspec.graph.solution import Solution
from railspec.simulation.annealing.kernel.layout import (
    COSTS,
    COUNTS,
    NONE,
    RANDOM,
    Aims,
    Journeys,
    Rules,
    Scratch,
    State,
)


def rules_of(graph: Graph) -> Rules:
    arcs, rows, clauses = graph.arcs, graph.rows, graph.clauses
    numbers, literals = np.arange(len(arcs), dtype=np.int64), 2 * len(graph.choices)
    guarded, column = np.nonzero(arcs.guards != TRUE)
    lists = (
        Ragged.grouped(arcs.tail, numbers, len(graph.events)),
        Ragged.grouped(arcs.head, numbers, len(graph.events)),
        Ragged.grouped(arcs.guards[guarded, column], guarded, literals),
        clauses.literals,
    )
    members = Ragged.grouped(clauses.literals.items, clauses.literals.owners, literals)
    columns = (
        *(graph.events.earliest, graph.events.latest, arcs.tail, arcs.head, arcs.gap, arcs.guards),
        *(part for each in lists for part in (each.starts, each.items)),
        *(clauses.need, members.starts, members.items, graph.choices.kind == ChoiceKind.MATCH),
        *(rows.events.starts, rows.events.items, rows.event_weights),
        *(rows.literals.starts, rows.literals.items, rows.literal_weights, rows.least, rows.guards),
    )
    return Rules._make(np.array(each, order="C") for each in columns)


def scratch_for(journeys: Journeys) -> Scratch:
    runs = len(journeys.hop)
    return Scratch._make(
        [
            *(np.zeros(runs) for _ in range(3)),
            *(np.zeros(runs, np.bool_) for _ in range(2)),
            *(np.arange(runs, dtype=np.int64) for _ in range(4)),
            np.zeros(journeys.label_start[-1]),
            np.zeros(len(journeys.time)),
        ]
    )


def state_of(graph: Graph, aims: Aims, start: Solution, seed: int) -> State:
    """An event that no arc holds at its time is held by its floor."""
    arcs, times, count = graph.arcs, start.times, len(graph.events)
    off: Ints = (~start.holds(arcs.guards)).sum(axis=1)
    # Arcs that take no time may form a cycle, so they count as a cause only in one direction.
    forward = (arcs.gap > 0) | ((arcs.gap == 0) & (arcs.tail < arcs.head))
    tight = np.flatnonzero((off == 0) & (times[arcs.tail] + arcs.gap == times[arcs.head]) & forward)
    cause = np.full(count, NONE, np.int64)
    cause[arcs.head[tight]] = tight
    cause[aims.loss] = cause[times == graph.events.earliest] = NONE
    floor, truth = np.where(cause == NONE, times, graph.events.earliest), literal_values(start.choices)
    counts = np.zeros(COUNTS, np.int64)
    counts[RANDOM] = np.random.default_rng(seed).integers(1, 2**30)
    cost = aims.event_weights @ (times - graph.events.earliest) + aims.choice_weights @ start.choices
    return State(
        floor=floor,
        truth=truth,
        times=times.copy(),
        cause=cause,
        off=off,
        have=graph.clauses.literals.total(start.holds(graph.clauses.literals.items)),
        kept_floor=floor.copy(),
        kept_times=times.copy(),
        kept_cause=cause.copy(),
        flipped=np.zeros(len(graph.choices), np.int64),
        flipped_in=np.zeros(len(graph.choices), np.int64),
        switched_in=np.zeros(len(arcs), np.int64),
        touched=np.zeros(count, np.int64),
        is_touched=np.zeros(count, np.bool_),
        queue=np.zeros(count, np.int64),
        is_queued=np.zeros(count, np.bool_),
        best_times=times.copy(),
        best_truth=truth.copy(),
        counts=counts,
        costs=np.full(COSTS, cost),
    )

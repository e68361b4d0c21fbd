"""The inner loops of the search for cheap paths.

They only index flat arrays and do arithmetic, so the same source runs as plain Python and through Numba, with
the same result. Each stops after about `work` steps, and goes on from there when it is called again.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

Flat = Any  # an array for Numba, and a list or a memoryview for Python

# A label is a path from the source. These are its real numbers. SCORE is the least that it can cost when whole.
COST, SCORE, DRIVEN, START, SPELL_START, ARRIVED = range(6)
REALS = 6
# TRAIN is the train that it last drove, or -1 once that makes no difference.
TRAIN, FLAGS, PARENT, ARC = range(4)
WHOLES = 4

# The places in `Labels.state`.
AT_VERTEX, AT_ARC, AT_LABEL, COUNT = range(4)

PAUSED, FINISHED, FULL = range(3)


class Routes(NamedTuple):
    """One crew's graph. Vertex 0 is the source, and every arc leads to a higher vertex.

    Start times are cut into `bands` of `band_width` from `first_start`. A vertex can only be on a path that
    starts in the bands from its `low_band` to its `high_band`.
    """

    first_arc: Flat
    tail: Flat
    arc_flags: Flat
    train: Flat  # -1 where the crew rides
    low_band: Flat
    high_band: Flat
    departure: Flat
    arrival: Flat
    next_departure: Flat
    driving: Flat
    most_driven: Flat
    earliest_start: Flat
    earliest_spell_start: Flat
    least_break: Flat
    last_departure_of_train: Flat
    needed_flags: int
    bands: int
    first_start: float
    band_width: float
    safe_start: float  # no limit binds a path that starts at or after this
    safe_spell_start: float
    longest_break: float


class Labels(NamedTuple):
    """`to_go[2 * (vertex * bands + band) + lacks_a_flag]` is a bound on the cost of the rest of a path."""

    arc_cost: Flat
    vertex_cost: Flat
    to_go: Flat
    best_dropped: Flat  # one number: the lowest score of a label for which there was no room
    reals: Flat
    wholes: Flat
    first_label: Flat
    state: Flat


def look_ahead(routes: Routes, labels: Labels, vertex: int, work: int) -> int:
    """Fills `to_go` backwards from `vertex`, and returns where to go on. It starts as the costs of ending."""
    to_go, bands = labels.to_go, routes.bands
    while vertex > 0 and work > 0:
        work -= 1
        if labels.vertex_cost[vertex] < math.inf:
            for arc in range(routes.first_arc[vertex], routes.first_arc[vertex + 1]):
                tail = routes.tail[arc]
                cost = labels.arc_cost[arc] + labels.vertex_cost[vertex]
                still_lacking = 0 if routes.arc_flags[arc] & routes.needed_flags else 1
                for band in range(routes.low_band[vertex], routes.high_band[tail] + 1):
                    here, there = 2 * (vertex * bands + band), 2 * (tail * bands + band)
                    work -= 1
                    if cost + to_go[here] < to_go[there]:
                        to_go[there] = cost + to_go[here]
                    if cost + to_go[here + still_lacking] < to_go[there + 1]:
                        to_go[there + 1] = cost + to_go[here + still_lacking]
        vertex -= 1
    return vertex


def extend(routes: Routes, labels: Labels, below: float, width: int, work: int) -> int:
    """Labels each vertex with the paths to it that may cost less than `below`.

    It keeps the best `width` of those that no other dominates. A width of 0 keeps all, even the dominated.
    """
    reals, wholes, first_label, state = labels.reals, labels.wholes, labels.first_label, labels.state
    vertex, arc, parent, count = state[AT_VERTEX], state[AT_ARC], state[AT_LABEL], state[COUNT]
    needed, room, outcome = routes.needed_flags, len(wholes) // WHOLES, FINISHED
    while vertex < len(routes.train):
        if arc == routes.first_arc[vertex + 1] or labels.vertex_cost[vertex] == math.inf:
            vertex += 1
            arc, first_label[vertex] = routes.first_arc[vertex], count
            continue
        tail = routes.tail[arc]
        parent = max(parent, first_label[tail])
        step_cost = labels.arc_cost[arc] + labels.vertex_cost[vertex]
        while parent < first_label[tail + 1] and work > 0 and count < room:
            at, label = REALS * parent, parent
            parent += 1
            work -= 1
            start = reals[at + START]
            if start == math.inf:
                start = min(routes.departure[vertex], routes.safe_start)
            if start < routes.earliest_start[vertex]:
                continue
            cost = reals[at + COST] + step_cost
            flags = wholes[WHOLES * label + FLAGS] | routes.arc_flags[arc]
            band = int((start - routes.first_start) / routes.band_width) if routes.bands > 1 else 0
            score = cost + labels.to_go[2 * (vertex * routes.bands + band) + (1 if needed & ~flags else 0)]
            if not score < below:
                continue

            driven, spell_start, arrived = reals[at + DRIVEN], reals[at + SPELL_START], reals[at + ARRIVED]
            train = wholes[WHOLES * label + TRAIN]
            if routes.train[vertex] >= 0:
                driven += routes.driving[vertex]
                rest = routes.departure[vertex] - arrived
                if rest >= routes.least_break[vertex] and train != routes.train[vertex]:
                    spell_start = routes.departure[vertex]
                if driven > routes.most_driven[vertex] or spell_start < routes.earliest_spell_start[vertex]:
                    continue
                arrived, train = routes.arrival[vertex], routes.train[vertex]
            # Forgetting what can no longer matter lets more labels dominate each other.
            if train >= 0 and routes.last_departure_of_train[train] < routes.next_departure[vertex]:
                train = -1
            rested = train < 0 and routes.next_departure[vertex] - arrived >= routes.longest_break
            if rested or spell_start >= routes.safe_spell_start:
                spell_start, arrived, train = math.inf, -math.inf, -1

            new, to = count, REALS * count
            reals[to + COST], reals[to + SCORE], reals[to + DRIVEN] = cost, score, driven
            reals[to + START], reals[to + SPELL_START], reals[to + ARRIVED] = start, spell_start, arrived
            wholes[WHOLES * new + TRAIN], wholes[WHOLES * new + FLAGS] = train, flags
            wholes[WHOLES * new + PARENT], wholes[WHOLES * new + ARC] = label, arc
            count += 1
            if width > 0:
                work -= count - first_label[vertex]
                count = _admit(reals, wholes, first_label[vertex], new, needed)
                if count - first_label[vertex] > width:
                    dropped = _drop_worst(reals, wholes, first_label[vertex], count)
                    labels.best_dropped[0] = min(labels.best_dropped[0], dropped)
                    count -= 1
        if parent < first_label[tail + 1]:
            outcome = PAUSED if count < room else FULL
            break
        arc, parent = arc + 1, 0
    state[AT_VERTEX], state[AT_ARC], state[AT_LABEL], state[COUNT] = vertex, arc, parent, count
    return outcome


def _admit(reals: Flat, wholes: Flat, first: int, new: int, needed: int) -> int:
    """Weighs the newest label against the vertex's others, and returns where the survivors end."""
    cost, end, other = reals[REALS * new + COST], new, new - 1
    while other >= first:
        if reals[REALS * other + COST] <= cost and _is_as_free(reals, wholes, other, new, needed):
            return end
        if cost <= reals[REALS * other + COST] and _is_as_free(reals, wholes, new, other, needed):
            end -= 1
            _copy(reals, wholes, end, other)
        other -= 1
    if end < new:
        _copy(reals, wholes, new, end)
    return end + 1


def _is_as_free(reals: Flat, wholes: Flat, one: int, other: int, needed: int) -> bool:
    a, b = REALS * one, REALS * other
    if reals[a + DRIVEN] > reals[b + DRIVEN] or reals[a + START] < reals[b + START]:
        return False
    if reals[a + SPELL_START] < reals[b + SPELL_START] or reals[a + ARRIVED] > reals[b + ARRIVED]:
        return False
    a, b = WHOLES * one, WHOLES * other
    if wholes[a + TRAIN] >= 0 and wholes[a + TRAIN] != wholes[b + TRAIN]:
        return False
    # Lacking a needed flag is a drawback, and so is having any other.
    return not (wholes[a + FLAGS] ^ needed) & ~(wholes[b + FLAGS] ^ needed)


def _drop_worst(reals: Flat, wholes: Flat, first: int, end: int) -> float:
    """Puts the last label in its place, and returns its score."""
    worst = end - 1
    for label in range(first, end - 1):
        if reals[REALS * label + SCORE] > reals[REALS * worst + SCORE]:
            worst = label
    score: float = reals[REALS * worst + SCORE]
    _copy(reals, wholes, end - 1, worst)
    return score


def _copy(reals: Flat, wholes: Flat, source: int, target: int) -> None:
    for field in range(REALS):
        reals[REALS * target + field] = reals[REALS * source + field]
    for field in range(WHOLES):
        wholes[WHOLES * target + field] = wholes[WHOLES * source + field]


# The functions that the two entries call, and whether to inline each.
FUNCTIONS: dict[Any, bool] = {_admit: True, _is_as_free: True, _drop_worst: True, _copy: True}

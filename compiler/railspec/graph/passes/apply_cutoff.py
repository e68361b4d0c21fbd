"""Narrows the windows to what a solution within the cutoff can use.

With every time and choice at its cheaper end the objective is at its floor, and the budget is the cutoff less
that. No choice may cost more than the budget, nor may an event with a negative weight by being early.

Follow an event's tightest unconditional arc onward, and so on: that is its chain. If the event is x later
than its earliest time, the k-th event of the chain is at least x - s[k] later than its own, where s[k] is the
slack of the arcs up to there. That costs f(x) = sum of w[k] * max(0, x - s[k]) over the positive weights, and
f(x) is at most the budget. The last k with f(s[k]) within the budget is found by jumps of 2^j events, and f
is linear from there.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.graph.model import Graph
from railspec.graph.passes.substitution import assume
from railspec.graph.passes.windows import onward_arcs, tightest, with_windows
from railspec.graph.reduction import Infeasible, Reduction


class _Stretch(NamedTuple):
    """A piece of each event's chain: where it ends, its slack, its weight without the end's, and f(slack)."""

    end: Ints
    slack: Floats
    weight: Floats
    cost: Floats

    def then(self, other: _Stretch) -> _Stretch:
        slack = other.slack[self.end]
        cost = self.cost + self.weight * slack + other.cost[self.end]
        return _Stretch(other.end[self.end], self.slack + slack, self.weight + other.weight[self.end], cost)


def apply_cutoff(graph: Graph, cutoff: float) -> Reduction:
    if not graph.objectives or cutoff == np.inf:
        return Reduction.keeping_choices(graph)
    objective, events = graph.objectives[0], graph.events
    weights, prices = objective.event_weights, objective.choice_weights
    terms = weights * np.where(weights > 0, events.earliest, events.latest)
    floor = objective.constant + terms.sum() + prices[0] + np.minimum(prices[1:], 0).sum()
    # Costs are rounded to six places, and long sums of floats are not exact.
    budget = cutoff - floor + 1e-6 + 1e-13 * (np.abs(terms).sum() + np.abs(prices).sum())
    if budget < 0:
        raise Infeasible("every solution costs more than the cutoff")

    width = events.latest - events.earliest
    later = _affordable_delays(graph, np.maximum(weights, 0), budget)
    sooner = _quotient(np.full(len(events), budget), -weights)
    earliest = events.latest - np.minimum(sooner, width).astype(np.int64)
    latest = events.earliest + np.minimum(later, width).astype(np.int64)
    dear = 1 + np.flatnonzero(np.abs(prices[1:]) > budget)
    return assume(with_windows(graph, earliest, latest), 2 * dear + (prices[dear] > 0))


def _affordable_delays(graph: Graph, weights: Floats, budget: float) -> Floats:
    arcs, earliest, count = graph.arcs, graph.events.earliest, len(graph.events)
    onward = onward_arcs(graph)
    tail, head = arcs.tail[onward], arcs.head[onward]
    slack = np.maximum(earliest[head] - earliest[tail] - arcs.gap[onward], 0)
    chosen = tightest(tail, slack, 1)
    # Every chain ends in one more event, which weighs nothing and leads to itself.
    weights = np.append(weights, 0)
    ends, slacks = np.full(count + 1, count), np.zeros(count + 1)
    ends[tail[chosen]], slacks[tail[chosen]] = head[chosen], slack[chosen]

    jumps = [_Stretch(ends, slacks, weights, weights * slacks)]
    while ((jumps[-1].end < count) & (jumps[-1].cost <= budget)).any():
        jumps.append(jumps[-1].then(jumps[-1]))
    nothing = np.zeros(count + 1)
    walked = _Stretch(np.arange(count + 1), nothing, nothing, nothing)
    for jump in reversed(jumps):
        further = walked.then(jump)
        fits = further.cost <= budget
        walked = _Stretch._make(np.where(fits, new, old) for new, old in zip(further, walked, strict=True))
    return (walked.slack + _quotient(budget - walked.cost, walked.weight + weights[walked.end]))[:count]


def _quotient(money: Floats, rate: Floats) -> Floats:
    """How many seconds the money buys: any number, where they cost nothing."""
    seconds = np.full(len(rate), np.inf)
    np.divide(money, rate, out=seconds, where=rate > 0)
    return seconds

"""Makes graphs with routes, and solutions of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Ints, Ragged
from railspec.graph.builder import GraphBuilder
from railspec.graph.model import TRUE, Charges, ChoiceKind, EventKind, Graph, Objective, Routes
from railspec.graph.solution import Solution

NO_DEADLINE = -1


class Steps(NamedTuple):
    """As in `Routes`, with each step's window. A `latest` may be NO_DEADLINE."""

    first: Ints
    earliest: Ints
    latest: Ints
    duration: Ints
    successors: Ragged
    resources: Ragged
    release: Ints


class Prices(NamedTuple):
    """A step that begins at `due` or later costs `once`, and `per_second` of its lateness."""

    step: Ints
    due: Ints
    per_second: Ints
    once: Ints


def graph_of_routes(steps: Steps, prices: Prices) -> Graph:
    count, builder = len(steps.duration), GraphBuilder()
    # A plan that holds nothing needlessly has ended by then, even with one job moving at a time.
    longest_release = np.zeros(count, np.int64)
    np.maximum.at(longest_release, steps.resources.owners, steps.release)
    horizon = int(steps.earliest.max(initial=0) + steps.duration.sum() + longest_release.sum())
    latest = np.where(steps.latest == NO_DEADLINE, horizon, np.minimum(steps.latest, horizon))
    # A step with an empty window cannot be taken, but its event must still have a time.
    is_shut = latest < steps.earliest
    event = builder.add_events(
        steps.earliest, np.maximum(latest, steps.earliest), steps.earliest, EventKind.PASS
    )
    turn = builder.add_events(np.zeros(count, np.int64), count, 0, EventKind.HELPER)
    taken = builder.add_choices(np.zeros(count, np.bool_), ChoiceKind.ALTERNATIVE)
    builder.add_clauses(Ragged.of([[literal ^ 1] for literal in taken[is_shut]]))
    most_late = np.maximum(horizon - prices.due, 0)
    lateness = builder.add_events(np.zeros_like(most_late), most_late, 0, EventKind.HELPER)
    overdue = np.full(len(lateness), TRUE, np.int64)
    stepped = prices.once > 0
    overdue[stepped] = builder.add_choices(np.zeros(stepped.sum(), np.bool_), ChoiceKind.ALTERNATIVE)
    objective = Objective(0.0, np.zeros(builder.event_count), np.zeros(builder.choice_count))
    objective.event_weights[lateness], objective.choice_weights[overdue >> 1] = prices.per_second, prices.once
    charges = Charges(prices.step, prices.due, lateness, overdue)
    builder.routes = Routes(
        steps.first,
        event,
        turn,
        taken,
        steps.duration,
        steps.successors,
        steps.resources,
        steps.release,
        charges,
    )
    return builder.build([objective])


def solution_of(graph: Graph, routes: Routes, sequence: Ints, times: Ints) -> Solution:
    """The cheapest solution that takes these steps, in this order and at these times."""
    solution = Solution(graph.events.earliest.copy(), np.arange(len(graph.choices)) == 0)
    solution.times[routes.event[sequence]] = times
    solution.times[routes.turn[sequence]] = np.arange(len(sequence))
    solution.choices[routes.taken[sequence] >> 1] = True
    charges = routes.charges
    late = solution.times[routes.event[charges.step]] - charges.due
    applies = solution.holds(routes.taken[charges.step]) & (late >= 0)
    np.maximum.at(solution.times, charges.lateness[applies], late[applies])
    solution.choices[charges.overdue[applies] >> 1] = True
    return solution

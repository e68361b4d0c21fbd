"""A problem as a constraint graph, in which trains are jobs and operations are steps."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from railspec.formats.displib.files import Event, Problem
from railspec.graph.arrays import Ints, Ragged, starts_of
from railspec.graph.keeping_routes import sequence_of
from railspec.graph.model import Graph
from railspec.graph.routes import NO_DEADLINE, Prices, Steps, graph_of_routes
from railspec.graph.solution import Solution

# A graph's costs are floats, which count in ones up to here.
_LARGEST = 2**53


def is_too_large(problem: Problem) -> bool:
    """Whether times or costs could grow beyond what the graph holds exactly."""
    operations = [operation for train in problem.trains for operation in train]
    horizon = max((each.start_lb for each in operations), default=0) + sum(
        each.min_duration + max((release for _, release in each.resources), default=0) for each in operations
    )
    cost = sum(each.coeff * (horizon + 1) + each.increment for each in problem.objective)
    return max(horizon, cost) >= _LARGEST


def graph_of(problem: Problem) -> Graph:
    operations = [operation for train in problem.trains for operation in train]
    first, numbers = starts_of(_column(map(len, problem.trains))), dict[str, int]()
    successors = [
        [start + successor for successor in operation.successors]
        for start, train in zip(first.tolist(), problem.trains, strict=False)
        for operation in train
    ]
    steps = Steps(
        first,
        _column(each.start_lb for each in operations),
        _column(NO_DEADLINE if each.start_ub is None else each.start_ub for each in operations),
        _column(each.min_duration for each in operations),
        Ragged.of(successors),
        Ragged.of(
            [[numbers.setdefault(name, len(numbers)) for name, _ in each.resources] for each in operations]
        ),
        _column(release for each in operations for _, release in each.resources),
    )
    train, operation, *terms = (_column(each[column] for each in problem.objective) for column in range(5))
    return graph_of_routes(steps, Prices(first[train] + operation, *terms))


def events_of(graph: Graph, solution: Solution) -> list[Event]:
    routes = graph.routes
    assert routes is not None
    steps = sequence_of(routes, solution.times, solution.holds(routes.taken))
    train = routes.job[steps]
    columns = solution.times[routes.event[steps]], train, steps - routes.first[train]
    return [Event(*row) for row in np.stack(columns, axis=1).tolist()]


def _column(values: Iterable[int]) -> Ints:
    return np.array([min(value, _LARGEST) for value in values], np.int64)

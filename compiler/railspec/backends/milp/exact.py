"""Turns a solver's floating-point answers into exact solutions and bounds."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from railspec.backends.milp.model import Milp
from railspec.graph.arrays import Floats, Ints
from railspec.graph.model import Graph
from railspec.graph.paths import earliest_times
from railspec.graph.solution import Solution

_FINEST_STEP = 10_000


def cost_of(graph: Graph, solution: Solution) -> float:
    return solution.cost(graph.objectives[0]) if graph.objectives else 0.0


def column_values(graph: Graph, milp: Milp, solution: Solution) -> Floats:
    delays = (solution.times - graph.events.earliest)[milp.events]
    return np.concatenate([delays, solution.choices[milp.choices]], dtype=np.float64)


def events_worth_holding(graph: Graph) -> Ints:
    """The events that a best solution may have later than the arcs demand."""
    rewarded = np.flatnonzero(graph.objectives[0].event_weights < 0) if graph.objectives else ()
    return np.union1d(graph.rows.events.items, np.asarray(rewarded, np.int64))


def exact_solution(graph: Graph, milp: Milp, values: Floats) -> Solution | None:
    """The solution that rounding `values` leads to, if it satisfies the graph.

    Times come from longest paths under the rounded choices. Events worth holding may keep their rounded
    times, if that is needed or cheaper.
    """
    if not np.isfinite(values).all():
        return None
    whole = np.clip(np.floor(values + 0.5), 0, milp.upper).astype(np.int64)
    choices = graph.choices.planned.copy()
    choices[0] = True
    choices[milp.choices] = whole[len(milp.events) :]
    delays = np.zeros(len(graph.events), np.int64)
    delays[milp.events] = whole[: len(milp.events)]

    candidates = [earliest_times(graph, choices)]
    if candidates[0] is None:
        return None
    held = events_worth_holding(graph)
    floor = graph.events.earliest.copy()
    floor[held] += delays[held]
    if (floor > candidates[0]).any():
        candidates.append(
            earliest_times(replace(graph, events=replace(graph.events, earliest=floor)), choices)
        )
    solutions = (Solution(times, choices) for times in candidates if times is not None)
    valid = [solution for solution in solutions if solution.satisfies(graph)]
    return min(valid, key=lambda solution: cost_of(graph, solution), default=None)


def window_bound(graph: Graph) -> float:
    """The cost if every event and choice could take its cheapest value."""
    if not graph.objectives:
        return 0.0
    objective, events = graph.objectives[0], graph.events
    choices = objective.choice_weights < 0
    choices[0] = True
    times = np.where(objective.event_weights < 0, events.latest, events.earliest)
    return Solution(times, choices).cost(objective)


def cost_step(cost: Floats) -> float:
    """The largest number of which every weight, and so every solution's cost, is a multiple; or else 0."""
    numerator, denominator = 0, 1
    for weight in np.unique(np.abs(cost)).tolist():
        fraction = Fraction(weight).limit_denominator(_FINEST_STEP)
        numerator = math.gcd(numerator, fraction.numerator)
        denominator = math.lcm(denominator, fraction.denominator)
        if denominator > _FINEST_STEP or not math.isclose(fraction, weight, rel_tol=1e-14):
            return 0.0
    return numerator / denominator


def rounded_up(bound: float, step: float) -> float:
    """The next multiple of `step`, unless the bound is above a multiple by no more than a solver's noise."""
    if not step or not math.isfinite(bound):
        return bound
    steps = bound / step
    return step * math.ceil(steps - min(0.5, 0.01 + 1e-9 * abs(steps)))


def reaches(bound: float, cost: float) -> bool:
    """Costs are kept to six decimals."""
    return bound >= cost or math.isclose(bound, cost, rel_tol=1e-13, abs_tol=1.5e-6)

"""Among equally good plans, finds one that keeps planned platforms and orders and holds no train needlessly."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from railspec.backends.choosing import SEARCH, Engine
from railspec.backends.engine import Budget
from railspec.backends.search.suitability import obstacle_to_search
from railspec.graph.arrays import Bools, Ints
from railspec.graph.components import Components
from railspec.graph.model import TRUE, ChoiceKind, EventKind, Graph, Objective
from railspec.graph.passes import fix_literals
from railspec.graph.ranking import held_at, whole_scale
from railspec.graph.solution import Solution

Step = Callable[[Graph, Solution, Engine, Budget], Solution]

# The search adds costs as floating-point numbers, which are exact only so far.
_LARGEST_EXACT = 2.0**50


def tidied(graph: Graph, solution: Solution, engine: Engine, budget: Budget) -> Solution:
    """No step raises the objective. Where none finds anything, the solution itself is returned."""
    graph = replace(graph, objectives=graph.objectives[:1])
    steps: tuple[Step, ...] = (
        _take_back_allowed_changes,
        _rename_platforms,
        _take_back_changes,
        _release_trains,
    )
    longest = 0.0
    for step in steps:
        # Setting a step up cannot be interrupted, and takes about as long as the one before.
        if (left := budget.seconds_left) > longest:
            began = time.monotonic()
            solution = step(graph, solution, engine, budget)
            longest = max(longest, min(time.monotonic() - began, left))
    return solution


def _decisions(graph: Graph, solution: Solution) -> Bools:
    """The choices that a dispatcher would have to announce if they changed."""
    decided = np.isin(graph.choices.kind, (ChoiceKind.ORDER, ChoiceKind.PLATFORM, ChoiceKind.CHANGE))
    return decided & ~_idle_orders(graph, solution)


def _idle_orders(graph: Graph, solution: Solution) -> Bools:
    """Orders that nothing in force depends on, such as that of two stays on different platforms."""
    guards, count = graph.arcs.guards, len(graph.choices)
    is_order = graph.choices.kind[guards >> 1] == ChoiceKind.ORDER
    in_force = (is_order | solution.holds(guards)).all(axis=1)
    by_itself = (is_order | (guards == TRUE)).all(axis=1)

    def arcs_of_each(wanted: Bools) -> Ints:
        return np.bincount((guards[wanted] >> 1)[is_order[wanted]], minlength=count)

    # Two arcs of no length say what the order is.
    only_defined = (arcs_of_each(by_itself) <= 2) & (arcs_of_each(by_itself & (graph.arcs.gap != 0)) == 0)
    return np.asarray(
        only_defined & (arcs_of_each(~by_itself & in_force) == 0) & (graph.choices.kind == ChoiceKind.ORDER)
    )


def _changes(graph: Graph, counted: Bools) -> Objective:
    """How many of the counted choices are not as planned."""
    planned = graph.choices.planned & counted
    return Objective(float(planned.sum()), np.zeros(len(graph.events)), counted * 1.0 - 2.0 * planned)


def _take_back_allowed_changes(graph: Graph, solution: Solution, engine: Engine, budget: Budget) -> Solution:
    """A cancellation, a swap or another service or track is worse than any number of orders and platforms."""
    switches = graph.choices.kind == ChoiceKind.CHANGE
    if not (made := int((switches & (solution.choices != graph.choices.planned)).sum())):
        return solution
    nothing = np.zeros_like(switches)
    return _second_best(graph, solution, nothing, _changes(graph, switches), made, engine, budget)


def _rename_platforms(graph: Graph, solution: Solution, engine: Engine, budget: Budget) -> Solution:
    """At the same times, each group of stays that overlap is a small problem of its own."""
    is_platform = graph.choices.kind == ChoiceKind.PLATFORM
    if not (is_platform & (solution.choices != graph.choices.planned)).any():
        return solution
    frozen = replace(graph.events, earliest=solution.times, latest=solution.times, reach=solution.times)
    priced = np.flatnonzero(
        (graph.objectives[0].choice_weights != 0) | (graph.choices.kind == ChoiceKind.CHANGE)
    )
    changes = _changes(graph, is_platform)
    reduction = fix_literals(
        replace(graph, events=frozen, objectives=(changes,)), 2 * priced + ~solution.choices[priced]
    )
    trial, components = reduction.project(solution), Components(reduction.graph)
    parts = components.unsettled_by(trial)
    solved = [(part, engine.improve_briefly(part.graph, budget, part.project(trial))) for part in parts]
    renamed = reduction.restore(components.combine(trial, solved))
    return renamed if renamed.cost(changes) < solution.cost(changes) else solution


def _take_back_changes(graph: Graph, solution: Solution, engine: Engine, budget: Budget) -> Solution:
    """Of the orders and platforms that changed, keeps only as few as the objective needs."""
    decisions = _decisions(graph, solution)
    changed = decisions & (solution.choices != graph.choices.planned)
    if not changed.any():
        return solution
    then = _changes(graph, changed)
    return _second_best(graph, solution, decisions & ~changed, then, int(changed.sum()), engine, budget)


def _release_trains(graph: Graph, solution: Solution, engine: Engine, budget: Budget) -> Solution:
    """With the same orders and platforms, runs every train as early as the objective lets it."""
    events, weights = graph.events, graph.objectives[0].event_weights
    timed = (events.kind != EventKind.HELPER) & (events.earliest < events.latest)
    arrives = timed & (events.kind != EventKind.DEPARTURE)
    # Engines return earliest times, so only an unpriced arrival, a general row, or an alternative that holds
    # a departure back, such as waiting for a `slow` to end, can hide a needless wait.
    arcs, times = graph.arcs, solution.times
    holding = (times[arcs.head] == times[arcs.tail] + arcs.gap) & (times > events.earliest)[arcs.head]
    guards = arcs.guards[holding & (events.kind[arcs.head] == EventKind.DEPARTURE)]
    optional = (graph.choices.kind[guards >> 1] == ChoiceKind.ALTERNATIVE) & (guards != TRUE)
    by_choice = (optional.any(axis=1) & solution.holds(guards).all(axis=1)).any()
    if (weights[arrives] > 0).all() and not by_choice and obstacle_to_search(graph) is None:
        return solution
    held = Objective(-float(events.earliest[timed].sum()), timed * 1.0, np.zeros(len(graph.choices)))
    return _second_best(
        graph, solution, _decisions(graph, solution), held, int(solution.cost(held)), engine, budget
    )


def _second_best(
    graph: Graph, solution: Solution, kept: Bools, then: Objective, most: int, engine: Engine, budget: Budget
) -> Solution:
    """Lowers `then`, a whole number from 0 to `most`, with the `kept` choices and no rise in the objective."""
    first, events = graph.objectives[0], graph.events
    value, weight = solution.cost(first), (whole_scale(first) or np.inf) * (most + 1)
    graph = replace(
        graph,
        events=replace(events, latest=np.minimum(events.latest, np.maximum(events.reach, solution.times))),
    )
    exact = weight * (abs(value) + abs(first.constant) + 1) < _LARGEST_EXACT
    if engine.name == SEARCH and obstacle_to_search(graph) is None and exact:
        both = Objective(
            weight * first.constant + then.constant,
            weight * first.event_weights + then.event_weights,
            weight * first.choice_weights + then.choice_weights,
        )
        graph = replace(graph, objectives=(both,))
    else:
        graph = replace(held_at(graph, first, value), objectives=(then,))
    choices = np.flatnonzero(kept)
    reduction = fix_literals(graph, 2 * choices + ~solution.choices[choices])
    start = reduction.project(solution)
    better = engine.improve_briefly(reduction.graph, budget, start)
    return solution if better is start else reduction.restore(better)

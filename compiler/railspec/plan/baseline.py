"""The run with nothing done, and each unit's run by itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.graph.model import CLOCK, RULE, TRUE, ChoiceKind, Graph
from railspec.graph.solution import Solution
from railspec.graph.tables import some_arcs
from railspec.lower import expressions as ex
from railspec.lower.check.checker import examine
from railspec.lower.ground.grounding import Grounded, ground
from railspec.lower.spec import Requirement
from railspec.lower.types import CREWED, Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.reach import reach_around
from railspec.railway.results import Wait
from railspec.simulation.faults import deadlock_of
from railspec.simulation.nothing_done import Run, run_with_nothing_done

# Pairs grow with the square of the delay, so a run this far beyond its reach is slow to follow to its end.
_FAR_BEYOND_REACH = 1800


@dataclass(frozen=True)
class Baseline:
    """The run may break rules. `plan` is None if keeping the planned orders deadlocks.

    `grounded` has the graph that it ran on. A run that was given up has no plan, and breaks the `overdue` rules.
    """

    plan: Windows | None
    reach: Floats
    grounded: Grounded
    deadlock: tuple[Wait, ...] = ()
    overdue: tuple[str, ...] = ()


def with_transfers_kept(world: World) -> World:
    transfers = world.tables[Type.TRANSFER]
    if not transfers["optional"].any():
        return world
    kept = transfers | {"optional": np.zeros_like(transfers["optional"])}
    return replace(world, tables=world.tables | {Type.TRANSFER: kept})


def given_plan(world: World) -> Evaluator | None:
    """The revised timetable or the earlier round's plan, if any. Doing nothing keeps its orders."""
    if (given := world.tables[Type.EVENT].get("given")) is None:
        return None
    times = given.astype(np.float64)
    return Evaluator(world, Windows(times, times, windows.planned_platforms(world)))


def nothing_done(
    world: World,
    checkpoint: Callable[[], None] = lambda: None,
    give_up: bool = False,
) -> Baseline:
    """With `give_up`, a long run ends as soon as it is sure to break a latest time."""
    world = with_transfers_kept(world)
    reach = reach_around(world, windows.of_any_plan(world).earliest)
    rules = [each for each in world.rules.requirements if not each.is_about_passengers]
    given = given_plan(world)
    while True:
        grounded = ground(world, reach, given, rules, (), checkpoint=checkpoint, keep_platforms=True)
        if given is not None:
            choices = replace(grounded.graph.choices, planned=grounded.start.choices)
            grounded = replace(grounded, graph=replace(grounded.graph, choices=choices))
        grounded, run = _run(grounded)
        if run.solution is None:
            return Baseline(None, reach, grounded, deadlock_of(grounded.graph, run.deadlock))
        plan = grounded.plan(run.solution)
        within = (plan.earliest <= reach).all()
        far_beyond = (plan.earliest > reach + _FAR_BEYOND_REACH).any()
        if give_up and far_beyond and (overdue := _overdue(grounded.graph, run.solution)):
            return Baseline(None, reach, grounded, overdue=overdue)
        reach = np.maximum(reach, reach_around(world, plan.earliest))
        if within:
            return Baseline(plan, reach, grounded)


def _overdue(graph: Graph, solution: Solution) -> tuple[str, ...]:
    """The rules whose latest times the run misses. The pairs still left out could only make it later."""
    arcs = graph.arcs
    if occasional_orders(graph).any():
        return ()
    bounds = (arcs.head == CLOCK) & (arcs.guards == TRUE).all(axis=1)
    missed = np.unique(arcs.origin[bounds & (solution.times[arcs.tail] + arcs.gap > 0), RULE])
    return tuple(dict.fromkeys(graph.legend.citations[each].name for each in missed.tolist()))


def occasional_orders(graph: Graph) -> Bools:
    """An order's own two arcs tie it to the times. A rule that always reads the order adds more."""
    arcs = graph.arcs
    choice = arcs.guards.max(axis=1, initial=TRUE) >> 1
    by_order = ((arcs.guards != TRUE).sum(axis=1) == 1) & (graph.choices.kind[choice] == ChoiceKind.ORDER)
    return np.asarray(by_order & (np.bincount(choice[by_order], minlength=len(graph.choices))[choice] == 2))


def _run(grounded: Grounded) -> tuple[Grounded, Run]:
    """An order that matters only at times, as under `single … during`, holds no train back at other times."""
    graph, arcs = grounded.graph, grounded.graph.arcs
    occasional = occasional_orders(graph)
    if occasional.any():
        without = replace(graph, arcs=some_arcs(arcs, np.flatnonzero(~occasional)))
        loose = run_with_nothing_done(without)
        if loose.solution is not None and not examine(grounded.world, grounded.plan(loose.solution)).broken:
            return replace(grounded, graph=without), loose
    return grounded, run_with_nothing_done(graph)


def times_alone(world: World) -> Ints:
    """Each event's earliest time if no other unit were running."""
    own_rules = [each for each in world.rules.requirements if each.cost is None and not _needs_others(each)]
    grounded = ground(world, requirements=own_rules, objectives=(), one_unit=True)
    graph = grounded.graph
    # With the line to itself, a train takes whichever platform is open.
    kinds = np.where(graph.choices.kind == ChoiceKind.PLATFORM, ChoiceKind.ALTERNATIVE, graph.choices.kind)
    graph = replace(
        graph, arcs=some_arcs(graph.arcs, _within_units(grounded)), choices=replace(graph.choices, kind=kinds)
    )
    solution = run_with_nothing_done(graph).solution
    return (graph.events.earliest if solution is None else solution.times)[grounded.node]


def _needs_others(requirement: Requirement) -> bool:
    expressions = [requirement.condition, *requirement.only_if]
    expressions += [each for loop in requirement.loops for each in (loop.variable, *loop.where)]
    parts = [part for each in expressions for part in each.walk()]
    return requirement.is_about_passengers or any(
        part.type in (Type.TRANSFER, Type.RESTART, *CREWED)
        or (isinstance(part, ex.Field) and part.name == "alone")
        for part in parts
    )


def _within_units(grounded: Grounded) -> Ints:
    """The arcs that do not tie one unit to another, as a rule that names two trains would."""
    arcs, unit = grounded.graph.arcs, np.full(len(grounded.graph.events), -1)
    unit[grounded.node], unit[CLOCK] = grounded.world.tables[Type.EVENT]["unit"], -1
    tail, head = unit[arcs.tail], unit[arcs.head]
    return np.flatnonzero((tail == head) | (tail < 0) | (head < 0))

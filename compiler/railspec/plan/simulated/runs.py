"""Runs of a world on the simulator, under one set of orders and platforms."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import RULE, STATEMENT, Graph, Origins
from railspec.graph.solution import Solution
from railspec.graph.tables import some_arcs, some_clauses, some_rows
from railspec.lower import expressions as ex
from railspec.lower.check.checker import examine
from railspec.lower.ground.grounding import Grounded, ground
from railspec.lower.spec import Requirement
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import World
from railspec.plan.baseline import given_plan, nothing_done, occasional_orders, with_transfers_kept
from railspec.plan.reach import reach_around
from railspec.simulation.passengers.crowd import Crowd
from railspec.simulation.setup import Operation
from railspec.simulation.together import Day, Together

# Boarding that delays a train gathers more people for it, so a run that outgrows its graph goes on growing.
_WIDENING = 2.0


class Runs:
    """The orders and platforms are those of the `example`, or else the planned ones."""

    def __init__(
        self,
        world: World,
        crowd: Crowd | None,
        checkpoint: Callable[[], None] = lambda: None,
        example: Evaluator | None = None,
    ) -> None:
        self.world, self._crowd, self._checkpoint = world, crowd, checkpoint
        self._example = example
        self._droppable = {each.rule.name for each in world.rules.requirements if _spares_optional(each)}
        self._reach = reach_around(
            world, (example.windows if example else windows.of_any_plan(world)).earliest
        )
        if crowd is None and example is None:
            self._whole = nothing_done(world, checkpoint).grounded
            self._use(self._whole.graph)
        else:
            self._ground(loosely=True)

    @property
    def has_planned_orders(self) -> bool:
        return self._example is None

    def run(
        self, dropped: Collection[int] = (), held: Callable[[Graph, Ints], Graph] | None = None
    ) -> tuple[Day, Graph]:
        """Without those transfers. The graph that it ran on holds every pair that such a run can bring together.

        `held` adds to a graph, given its event for each of the world's.
        """
        while True:
            self._checkpoint()
            graph, is_loose = (
                self._without(self.operation.graph, dropped),
                self.operation.graph is not self._whole.graph,
            )
            graph = held(graph, self.grounded.node) if held else graph
            day = self.together.run(graph)
            if day.solution is not None and self.reach_to(day.solution.times):
                continue
            if not is_loose or self._needs_no_more_orders(day, dropped):
                return day, graph
            self._use(self._whole.graph)

    def reach_to(self, times: Ints) -> bool:
        """Grounds again if the graph's events may be that late and it lacks pairs for them. Says whether it did."""
        graph = self.operation.graph
        if Solution(times, graph.choices.planned).within_reach(graph):
            return False
        own = times[self.grounded.node].astype(np.float64)
        self._reach = np.maximum(self._reach, reach_around(self.world, own, _WIDENING))
        self._ground(loosely=graph is not self._whole.graph)
        return True

    def _needs_no_more_orders(self, day: Day, dropped: Collection[int]) -> bool:
        if day.solution is None:
            return False
        keeps_them = day.solution.satisfies(self._without(self._whole.graph, dropped))
        return keeps_them or not examine(self.world, self.grounded.plan(day.solution)).broken

    def _ground(self, loosely: bool) -> None:
        """As with nothing done, orders that matter only at times are left out for as long as no rule breaks."""
        world, example = with_transfers_kept(self.world), self._example
        rules = [each for each in world.rules.requirements if not each.is_about_passengers]
        whole = ground(
            world,
            self._reach,
            example or given_plan(world),
            rules,
            (),
            checkpoint=self._checkpoint,
            keep_platforms=not example,
        )
        graph = replace(whole.graph, choices=replace(whole.graph.choices, planned=whole.start.choices))
        self._whole, occasional = replace(whole, graph=graph), occasional_orders(graph)
        if loosely and occasional.any():
            graph = replace(graph, arcs=some_arcs(graph.arcs, np.flatnonzero(~occasional)))
        self._use(graph)

    def _use(self, graph: Graph) -> None:
        self.grounded = replace(self._whole, graph=graph)
        self.operation = operation_of(self.grounded)
        self.together = Together(self.operation, self._crowd, nothing_done=self.has_planned_orders)

    def _without(self, graph: Graph, dropped: Collection[int]) -> Graph:
        if not dropped:
            return graph
        statements = self.world.tables[Type.TRANSFER]["statement"][list(dropped)]
        rules = [number for number, each in enumerate(graph.legend.citations) if each.name in self._droppable]

        def others(origin: Origins) -> Ints:
            return np.flatnonzero(
                ~(np.isin(origin[:, STATEMENT], statements) & np.isin(origin[:, RULE], rules))
            )

        return replace(
            graph,
            arcs=some_arcs(graph.arcs, others(graph.arcs.origin)),
            rows=some_rows(graph.rows, others(graph.rows.origin)),
            clauses=some_clauses(graph.clauses, others(graph.clauses.origin)),
        )


def _spares_optional(requirement: Requirement) -> bool:
    parts = (part for loop in requirement.loops for condition in loop.where for part in condition.walk())
    return any(isinstance(part, ex.Field) and part.name == "optional" for part in parts)


def operation_of(grounded: Grounded) -> Operation:
    world, calls = grounded.world, grounded.world.tables[Type.CALL]
    timetable = as_timetable(world, windows.as_planned(world))
    return Operation(
        timetable, calls["identity"], grounded.graph, grounded.node[calls["arr"]], grounded.node[calls["dep"]]
    )

"""Runs of a world on the simulator, under one set of orders and platforms."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.graph.model import RULE, STATEMENT, Graph, Origins
from railspec.graph.tables import some_arcs, some_clauses, some_rows
from railspec.lower import expressions as ex
from railspec.lower.ground.grounding import Grounded, ground
from railspec.lower.spec import Requirement
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.plans import as_timetable
from railspec.lower.world.world import World
from railspec.plan.baseline import nothing_done, with_transfers_kept
from railspec.plan.reach import reach_around
from railspec.simulate.passengers.crowd import Crowd
from railspec.simulate.setup import Operation
from railspec.simulate.together import Day, Together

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
        *,
        disrupted: bool = True,
    ) -> None:
        self.world, self._crowd, self._checkpoint = world, crowd, checkpoint
        self._example, self._disrupted = example, disrupted
        self._droppable = {each.rule.name for each in world.rules.requirements if _spares_optional(each)}
        self._ground(None if example is None else reach_around(world, example.windows.earliest))

    def run(self, dropped: Collection[int] = ()) -> tuple[Day, Graph]:
        """Without those transfers. The graph that it ran on holds every pair that such a run can bring together."""
        while True:
            self._checkpoint()
            graph = self._without(dropped)
            day = self._together.run(graph)
            if day.solution is None or day.solution.within_reach(graph):
                return day, graph
            times = day.solution.times[self.grounded.node].astype(np.float64)
            self._ground(np.maximum(self._reach, reach_around(self.world, times, _WIDENING)))

    def _ground(self, reach: Floats | None) -> None:
        if self._example is None or reach is None:
            baseline = nothing_done(self.world, self._checkpoint, reach)
            self.grounded, self._reach = baseline.grounded, baseline.reach
        else:
            rules = [each for each in self.world.rules.requirements if not each.is_about_passengers]
            whole = ground(
                with_transfers_kept(self.world), reach, self._example, rules, (), checkpoint=self._checkpoint
            )
            choices = replace(whole.graph.choices, planned=whole.start.choices)
            self.grounded, self._reach = replace(whole, graph=replace(whole.graph, choices=choices)), reach
        self.operation = operation_of(self.grounded)
        self._together = Together(self.operation, self._crowd, disrupted=self._disrupted)

    def _without(self, dropped: Collection[int]) -> Graph:
        graph = self.operation.graph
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

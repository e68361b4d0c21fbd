"""A value for every event and choice of a graph."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.graph.keeping_routes import keeps_routes
from railspec.graph.model import Graph, Objective


@dataclass(frozen=True)
class Solution:
    times: Ints
    choices: Bools

    def holds(self, literals: Ints) -> Bools:
        return np.asarray(self.choices[literals >> 1] != (literals & 1).astype(np.bool_))

    def cost(self, objective: Objective) -> float:
        # Not `@`: BLAS would wake its threads, which takes far longer than the sum on a busy machine.
        weighted = (objective.event_weights * self.times).sum() + objective.choice_weights[self.choices].sum()
        return round(objective.constant + float(weighted), 6)

    def within_reach(self, graph: Graph) -> bool:
        return bool((self.times <= graph.events.reach).all())

    def satisfies(self, graph: Graph) -> bool:
        routes = graph.routes
        if routes is not None and not keeps_routes(
            routes, self.times, self.holds(routes.taken), self.holds(routes.charges.overdue)
        ):
            return False
        events, arcs, rows, clauses = graph.events, graph.arcs, graph.rows, graph.clauses
        short_arcs = self.times[arcs.head] - self.times[arcs.tail] < arcs.gap
        totals = rows.events.total(rows.event_weights * self.times[rows.events.items])
        totals += rows.literals.total(rows.literal_weights * self.holds(rows.literals.items))
        return bool(
            self.choices[0]
            and ((events.earliest <= self.times) & (self.times <= events.latest)).all()
            and not (short_arcs & self.holds(arcs.guards).all(axis=1)).any()
            and not ((totals < rows.least) & self.holds(rows.guards).all(axis=1)).any()
            and (clauses.literals.total(self.holds(clauses.literals.items)) >= clauses.need).all()
        )

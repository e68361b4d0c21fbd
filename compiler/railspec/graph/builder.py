"""Builds a graph from batches of items."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from railspec.graph.arrays import Ints, Ragged
from railspec.graph.model import (
    TRUE,
    Arcs,
    ChoiceKind,
    Choices,
    Clauses,
    EventKind,
    Events,
    Graph,
    Legend,
    Objective,
    Origins,
    Routes,
    Rows,
    Selections,
)
from railspec.graph.tables import joined_arcs, joined_choices, joined_clauses, joined_events, joined_rows


def _column(values: ArrayLike, count: int) -> Ints:
    return np.broadcast_to(np.asarray(values, np.int64), (count,))


def _origins(origin: Origins | None, count: int) -> Origins:
    return np.full((count, 4), -1, np.int32) if origin is None else origin


def _guards(guards: Sequence[Ints], count: int) -> Ints:
    return np.stack(guards, axis=1) if len(guards) else np.full((count, 1), TRUE, np.int64)


class GraphBuilder:
    """Each method adds a batch. Guards are given as columns."""

    def __init__(self) -> None:
        self.event_count = self.choice_count = 0
        self._events: list[Events] = []
        self._choices: list[Choices] = []
        self._arcs: list[Arcs] = []
        self._rows: list[Rows] = []
        self._clauses: list[Clauses] = []
        self.routes: Routes | None = None
        nothing = np.zeros(0, np.int64)
        self.selections = Selections(Ragged.of([]), nothing, nothing, nothing, nothing)
        self.add_events([0], 0, 0, EventKind.CLOCK)
        self.add_choices([True], ChoiceKind.CONSTANT)
        self.add_arcs(nothing, nothing, nothing)
        self.add_clauses(Ragged.of([]))
        self.add_rows(Ragged.of([]), nothing, Ragged.of([]), nothing, nothing)

    @staticmethod
    def continuing(graph: Graph) -> GraphBuilder:
        """A builder that has all the graph's items but its routes."""
        builder = GraphBuilder()
        builder.event_count, builder.choice_count = len(graph.events), len(graph.choices)
        builder._events, builder._choices, builder._arcs = [graph.events], [graph.choices], [graph.arcs]
        builder._rows, builder._clauses, builder.selections = [graph.rows], [graph.clauses], graph.selections
        return builder

    def add_events(
        self,
        earliest: ArrayLike,
        latest: ArrayLike,
        planned: ArrayLike,
        kind: ArrayLike,
        origin: Origins | None = None,
    ) -> Ints:
        count = np.size(earliest)
        columns = (_column(each, count) for each in (earliest, latest, latest, planned, kind))
        first, last, reach, plan, kinds = columns
        self._events.append(Events(first, last, reach, plan, kinds, _origins(origin, count)))
        self.event_count += count
        return np.arange(self.event_count - count, self.event_count, dtype=np.int64)

    def add_choices(self, planned: ArrayLike, kind: ChoiceKind, origin: Origins | None = None) -> Ints:
        """Returns the literals that are true where the new choices are."""
        count = np.size(planned)
        values = np.asarray(planned, np.bool_)
        self._choices.append(Choices(_column(int(kind), count), values, _origins(origin, count)))
        self.choice_count += count
        return 2 * np.arange(self.choice_count - count, self.choice_count, dtype=np.int64)

    def add_arcs(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        gap: ArrayLike,
        guards: Sequence[Ints] = (),
        origin: Origins | None = None,
    ) -> None:
        count = np.size(tail)
        tails, heads, gaps = (_column(each, count) for each in (tail, head, gap))
        self._arcs.append(Arcs(tails, heads, gaps, _guards(guards, count), _origins(origin, count)))

    def add_rows(
        self,
        events: Ragged,
        event_weights: Ints,
        literals: Ragged,
        literal_weights: Ints,
        least: Ints,
        guards: Sequence[Ints] = (),
        origin: Origins | None = None,
    ) -> None:
        count = len(least)
        guarded, origins = _guards(guards, count), _origins(origin, count)
        self._rows.append(Rows(events, event_weights, literals, literal_weights, least, guarded, origins))

    def add_clauses(self, literals: Ragged, need: ArrayLike = 1, origin: Origins | None = None) -> None:
        count = len(literals)
        self._clauses.append(Clauses(literals, _column(need, count), _origins(origin, count)))

    def build(self, objectives: Sequence[Objective], legend: Legend | None = None) -> Graph:
        """Weights that an objective lacks, because items were added after it was made, are 0."""
        padded = tuple(
            Objective(
                each.constant,
                np.pad(each.event_weights, (0, self.event_count - len(each.event_weights))),
                np.pad(each.choice_weights, (0, self.choice_count - len(each.choice_weights))),
            )
            for each in objectives
        )
        return Graph(
            joined_events(self._events),
            joined_choices(self._choices),
            joined_arcs(self._arcs),
            joined_rows(self._rows),
            joined_clauses(self._clauses),
            self.selections,
            padded,
            legend or Legend((), ()),
            self.routes,
        )

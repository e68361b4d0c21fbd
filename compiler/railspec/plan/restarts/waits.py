"""The decisions of a restart: how many minutes each pattern's first trains wait."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import CLOCK, TRUE, Arcs, Graph
from railspec.graph.tables import joined_arcs
from railspec.lower.types import Type
from railspec.lower.world.world import World

Minutes = tuple[int, ...]

# The seconds by which the rules are missed, the people stranded beyond those at once, each objective, and the
# seconds by which the trains are later than at once.
Rank = tuple[float, ...]


class Waits:
    """A first train waits from the reopening, and those under way start with it. Each next waits from the one before.

    A train that cannot leave within the longest wait anyway has no decision. `most` has the longest of each.
    """

    def __init__(self, world: World) -> None:
        table = world.tables[Type.RESTART]
        at_once, previous = world.column(Type.RESTART, "at_once"), table["previous"]
        since = np.where(previous >= 0, at_once[previous], table["reopens"])
        is_open = ~world.tables[Type.EVENT]["past"][table["dep"]]
        rows = np.flatnonzero(table["chosen"] & is_open & (at_once - since < table["within"] // 60 * 60))
        turns = np.stack([table["queue"][rows], np.maximum(table["position"][rows], 1)], axis=1)
        _, sample, self._decision = np.unique(turns, axis=0, return_index=True, return_inverse=True)
        self.most: Minutes = tuple((table["within"][rows[sample]] // 60).tolist())
        self._first = previous[rows] < 0
        self._event, self._event_before = table["dep"][rows], table["dep"][previous[rows]]
        self._reopens = np.where(self._first, table["reopens"][rows], 0)

    def arcs(self, minutes: Minutes, node: Ints) -> tuple[Ints, Ints, Ints]:
        """Tails, heads and gaps. `node` is the graph's event for each of the world's."""
        tail = np.where(self._first, CLOCK, node[self._event_before])
        return (
            tail,
            node[self._event],
            self._reopens + 60 * np.array(minutes, np.int64)[self._decision.ravel()],
        )

    def added(self, minutes: Minutes, graph: Graph, node: Ints) -> Graph:
        count = len(self._event)
        guards, origin = np.full((count, 1), TRUE, np.int64), np.full((count, 4), -1, np.int32)
        return replace(graph, arcs=joined_arcs([graph.arcs, Arcs(*self.arcs(minutes, node), guards, origin)]))

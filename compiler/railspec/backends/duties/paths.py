"""What one path costs, worked out step by step as the problem defines it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from railspec.backends.duties.problem import NO_TIME, Crew, DutyProblem


class PathCosts:
    def __init__(self, problem: DutyProblem) -> None:
        self._problem = problem
        self._node_count = 2 * len(problem.departure)
        keys = problem.arc_from * self._node_count + problem.arc_to
        self._arcs = np.argsort(keys, kind="stable")
        self._keys = keys[self._arcs]

    def of(self, crew: Crew, nodes: Sequence[int]) -> float:
        """Infinite unless the nodes are a path that keeps the crew's limits."""
        if not nodes:
            return crew.idle_cost
        if len({node >> 1 for node in nodes}) < len(nodes) or not self._keeps_limits(crew, nodes):
            return math.inf
        # Two nodes may have several arcs between them, with different flags.
        ways = {int(crew.start_flags[nodes[0]]): float(crew.start_cost[nodes[0]])}
        for index in range(1, len(nodes)):
            key = nodes[index - 1] * self._node_count + nodes[index]
            first, end = self._keys.searchsorted((key, key + 1))
            earlier, ways = ways, {}
            for arc in self._arcs[first:end]:
                for flags, cost in earlier.items():
                    joined = flags | int(crew.arc_flags[arc])
                    ways[joined] = min(ways.get(joined, math.inf), cost + crew.arc_cost[arc])
        cost = min((cost for flags, cost in ways.items() if not crew.needed_flags & ~flags), default=math.inf)
        return float(cost + crew.node_cost[list(nodes)].sum() + crew.end_cost[nodes[-1]])

    def _keeps_limits(self, crew: Crew, nodes: Sequence[int]) -> bool:
        departure, arrival, train = self._problem.departure, self._problem.arrival, self._problem.train
        start, driven, spell_start, last = crew.past
        if start == NO_TIME:
            start = departure[nodes[0] >> 1]
        for node in nodes:
            piece = node >> 1
            if arrival[piece] - start > crew.most_elapsed[node]:
                return False
            if node & 1:
                continue
            if last < 0 or (
                departure[piece] - arrival[last] >= crew.least_break[node] and train[piece] != train[last]
            ):
                spell_start = departure[piece]
            driven, last = driven + arrival[piece] - departure[piece], piece
            if driven > crew.most_driven[node] or arrival[piece] - spell_start > crew.longest_spell[node]:
                return False
        return True

"""One search on one graph, as the Python side sees it."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from railspec.backends.engine import Budget
from railspec.backends.search.indexing import new_search, shared_arrays
from railspec.backends.search.kernel import layout, tree
from railspec.backends.search.kernel.layout import Search
from railspec.backends.search.normal_form import normal_form
from railspec.backends.search.runner import Runner
from railspec.graph.arrays import Ints
from railspec.graph.model import Graph
from railspec.graph.solution import Solution

# The clock is read between slices of this much work.
_COMPILED_SLICE = 5_000_000
_INTERPRETED_SLICE = 20_000

# What setting a search up costs outside the kernel, as work.
_SETTING_UP = 5_000

_ROUNDING = 1e-7


class Task:
    """What all the searches on one graph share."""

    def __init__(self, graph: Graph, budget: Budget, work_limit: float = math.inf) -> None:
        self.graph, self.budget, self.objective = graph, budget, graph.objectives[0]
        self.form = normal_form(graph)
        self.arrays = shared_arrays(self.form)
        self.runner = Runner(len(graph.arcs), budget, work_limit)
        cheapest = self.objective.choice_weights < 0
        cheapest[0] = True
        self.floor = Solution(graph.events.earliest, cheapest).cost(self.objective)

    @cached_property
    def step(self) -> float:
        """The least difference between the costs of two schedules that hold no event needlessly.

        Such times are sums of gaps, so a timetable in tens of seconds has costs in tens.
        """
        events, objective = self.graph.events, self.objective
        moves = events.earliest < events.latest
        tick = np.gcd.reduce(np.concatenate([self.graph.arcs.gap, events.earliest]))
        prices = np.concatenate([objective.event_weights[moves] * tick, objective.choice_weights[1:]]) * 1000
        if np.abs(prices - np.round(prices)).max(initial=0) > _ROUNDING or not prices.any():
            return 100 * _ROUNDING
        return float(np.gcd.reduce(np.round(prices).astype(np.int64))) / 1000

    def rounded_up(self, bound: float) -> float:
        """The least cost at or above the bound that such a schedule can have."""
        return round(self.floor + self.step * math.ceil((bound - self.floor) / self.step - _ROUNDING), 6)

    def just_below(self, cost: float) -> float:
        return cost if math.isinf(cost) else self.rounded_up(cost) - self.step


class Searcher:
    def __init__(self, task: Task, latest: Ints) -> None:
        self._task = task
        self._arrays = new_search(task.arrays, latest)
        self._views = Search(*(array.data for array in self._arrays))

    @property
    def work(self) -> int:
        return int(self._arrays.count[layout.WORK])

    @property
    def nodes(self) -> int:
        return int(self._arrays.count[layout.NODES])

    @property
    def cost(self) -> float:
        return float(self._task.floor + self._arrays.amount[layout.COST])

    @property
    def least_pruned(self) -> float:
        return float(self._task.floor + self._arrays.amount[layout.LEAST_PRUNED])

    def set_cutoff(self, cost: float) -> None:
        self._arrays.amount[layout.CUTOFF] = cost - self._task.floor + _ROUNDING

    def begin(
        self, cutoff: float, lookahead: int, guide: Solution | None, literals: Ints | None = None
    ) -> None:
        """`literals` are true in the `guide`, whose choices are also taken where nothing is at stake."""
        task, arrays = self._task, self._arrays
        guide = guide or Solution(task.graph.events.earliest, task.graph.choices.planned)
        arrays.preferred[: len(guide.choices)] = guide.choices
        arrays.count[layout.LOOKAHEAD], arrays.amount[layout.LEAST_PRUNED] = lookahead, math.inf
        arrays.count[layout.WORK] += _SETTING_UP + len(guide.choices)
        self.set_cutoff(cutoff)
        fixed = np.zeros(0, np.int64) if literals is None else literals
        order = np.argsort(guide.times, kind="stable")
        if task.runner.compiled:
            task.runner.compiled.begin(arrays, fixed, order)
        else:
            tree.begin(self._views, fixed.data, order.data)

    def advance(self, until: int, node_limit: int = 2**62) -> int:
        """As `tree.advance`, and it also pauses once the budget is spent."""
        status, compiled = tree.PAUSED, self._task.runner.compiled
        while (
            status == tree.PAUSED
            and self.work < until
            and self.nodes < node_limit
            and not self._task.budget.spent
        ):
            if compiled:
                status = compiled.advance(self._arrays, min(until, self.work + _COMPILED_SLICE), node_limit)
            else:
                status = tree.advance(self._views, min(until, self.work + _INTERPRETED_SLICE), node_limit)
        return status

    def solution(self) -> Solution:
        """The one that `advance` last found."""
        choices = self._arrays.found_value[: len(self._task.graph.choices)]
        return Solution(self._arrays.found_time.copy(), choices.astype(np.bool_))

"""Raises the bound by searching the whole tree under a rising cutoff."""

from __future__ import annotations

import math

from railspec.backends.search.incumbent import Incumbent
from railspec.backends.search.kernel.tree import ABANDONED, EXHAUSTED, FOUND
from railspec.backends.search.searcher import Searcher, Task
from railspec.graph.solution import Solution

LOOKAHEAD = 200

# Each pass is aimed at this many times the work of the last, so that the earlier ones cost little in all.
_GROWTH = 4.0
_FIRST_STRIDE = 0.05
_OVERSHOOT = 30
_SHORT_PASS = 500_000_000


class Prover:
    """`beyond` is a solution out of the graph's reach that is cheaper than any found within it."""

    def __init__(self, task: Task, bound: float) -> None:
        self._task, self.searcher = task, Searcher(task, task.graph.events.latest)
        self.bound = max(bound, task.floor)
        self.beyond: Solution | None = None
        self.gave_up = False
        self._cutoff: float | None = None
        self._stride = 0.0
        self._pass_began, self._last_pass = 0, 0

    def run(self, work: int, best: Incumbent) -> Incumbent:
        task, searcher, until = self._task, self.searcher, self.searcher.work + work
        while (
            searcher.work < until
            and self.bound < best.cost
            and not (self.beyond or self.gave_up or task.budget.spent)
        ):
            if self._cutoff is None:
                self._cutoff = self._begin_pass(best)
            self._cutoff = min(self._cutoff, task.just_below(best.cost))
            searcher.set_cutoff(self._cutoff)
            status = searcher.advance(until)
            if status == FOUND and searcher.solution().within_reach(task.graph):
                best = Incumbent(searcher.solution(), searcher.solution().cost(task.objective))
            elif status == FOUND:
                self.beyond = searcher.solution()
            elif status == EXHAUSTED:
                self._end_pass(self._cutoff, best)
            elif self._has_overshot():
                self._aim_lower()
            self.gave_up = status == ABANDONED
        return best

    def _begin_pass(self, best: Incumbent) -> float:
        if not self._stride:
            scale = max(abs(self.bound), 100 * self._task.step, 1.0)
            self._stride = _FIRST_STRIDE * min(best.cost - self.bound, scale)
        cutoff = self.bound + self._stride
        if cutoff + self._stride / 2 >= best.cost:
            cutoff = self._task.just_below(best.cost)
        self._pass_began = self.searcher.work
        self.searcher.begin(cutoff, LOOKAHEAD, best.solution)
        return cutoff

    def _end_pass(self, cutoff: float, best: Incumbent) -> None:
        task, bound = self._task, self.searcher.least_pruned
        is_last = cutoff >= task.just_below(best.cost) or bound >= best.cost
        self.bound, self._cutoff = max(self.bound, best.cost if is_last else task.rounded_up(bound)), None
        work = self.searcher.work - self._pass_began
        growth = max(work / self._last_pass, 1.01) if self._last_pass else 1.01
        self._stride *= min(max(math.log(_GROWTH) / math.log(growth), 0.5), 1.5)
        self._last_pass = work

    def _has_overshot(self) -> bool:
        return self.searcher.work - self._pass_began > max(_OVERSHOOT * self._last_pass, _SHORT_PASS)

    def _aim_lower(self) -> None:
        """Gives up a pass that may never end, so that a time limit still finds a good bound."""
        self._last_pass = (self.searcher.work - self._pass_began) // int(_GROWTH)
        self._stride, self._cutoff = self._stride / 2, None

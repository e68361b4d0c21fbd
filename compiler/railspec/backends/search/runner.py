"""Runs the kernel as plain Python while that is quicker than loading the compiled one."""

from __future__ import annotations

import time

from railspec.backends.engine import Budget, SolverError
from railspec.backends.search import compiling
from railspec.backends.search.compiling import Kernel

# Loading the compiled kernel takes about as long as this much work does in plain Python.
WORK_WORTH_LOADING = 1_500_000

# A graph with this many arcs is sure to need that much work.
ARCS_WORTH_LOADING = 20_000

# Above this many arcs, one node in plain Python could overrun a time limit.
MOST_INTERPRETED_ARCS = 100_000


class Runner:
    """Both forms of the kernel take the same steps, so the moment of the switch never changes a result."""

    def __init__(self, arc_count: int, budget: Budget, work_limit: float) -> None:
        is_long = work_limit > WORK_WORTH_LOADING
        self._is_large = is_long and arc_count > ARCS_WORTH_LOADING
        self._must_wait = is_long and arc_count > MOST_INTERPRETED_ARCS
        self._budget = budget
        self._has_asked = False
        self.compiled: Kernel | None = compiling.CODE.loaded()

    def prepare(self, work_done: int) -> None:
        """Switches to the compiled kernel when it is due. A very large graph waits for it, within the budget."""
        if self.compiled or not (self._is_large or self._must_wait or work_done > WORK_WORTH_LOADING):
            return
        while not compiling.CODE.is_compiled():
            if self._has_asked and compiling.CODE.has_failed():
                if self._must_wait:
                    raise SolverError("Numba could not compile the search; try --solver highs")
                return
            if not self._has_asked:
                self._budget.notify(
                    "Compiling the search for this machine. This is done once, in about a minute."
                )
            self._has_asked = True
            compiling.CODE.start_compiling()
            if not self._must_wait or self._budget.spent:
                return
            time.sleep(0.1)
        if not self._budget.spent:
            self.compiled = compiling.CODE.load()

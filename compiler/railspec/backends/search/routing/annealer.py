"""One routing search, as the Python side sees it."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence

import numpy as np

from railspec.backends.engine import Budget
from railspec.backends.search.routing.compiling import CODE
from railspec.backends.search.routing.kernel import annealing, editing, timing
from railspec.backends.search.routing.kernel import layout as at
from railspec.backends.search.routing.kernel.layout import Search
from railspec.graph.arrays import Ints

# The clock is read between slices of this much work.
_COMPILED_SLICE = 200_000
_INTERPRETED_SLICE = 2_000

_LOOK_BACK = 3

# In sixteenths. A first plan that pushes others freely can jam the line, so that is only a second resort.
_PUSH_PRICES = (256, 24, 4)


class Annealer:
    """Runs the compiled kernel once that is loaded, and plain Python until then."""

    def __init__(self, tables: Search, seed: int) -> None:
        self._tables = Search(
            *(table.copy() if table.any() else np.zeros(table.shape, np.int64) for table in tables)
        )
        self._views = Search(*(table.data for table in self._tables))
        self._empty = tables.plan
        self._random = random.Random(seed)
        self._tables.count[at.RANDOM] = self._random.randrange(1, 2**31 - 1)
        self._order = np.flatnonzero(tables.job[:, at.ANCHOR] < tables.job[:, at.GHOST] - 1).tolist()
        self._push_price = _PUSH_PRICES[0]
        self._shuffle()

    @property
    def work(self) -> int:
        return int(self._tables.count[at.WORK])

    @property
    def plan(self) -> Ints:
        return np.asarray(self._tables.plan)

    @property
    def best(self) -> Ints:
        """The cheapest plan since `resume` or `construct`."""
        return np.asarray(self._tables.best)

    def resume(self, plan: Ints) -> None:
        """Work is counted from here."""
        self._tables.plan[:] = plan
        self._tables.best[:] = self._tables.plan
        self._tables.count[at.WORK] = 0

    def construct(self, budget: Budget) -> bool:
        """Puts the jobs in one by one. One that finds no way through goes earlier in the next attempt."""
        tables, order = self._tables, self._order
        tables.count[at.PUSH_PRICE], tables.count[at.NOISE] = self._push_price, 0
        if not self._place_anchors():
            return False
        for position, job in enumerate(order):
            if budget.spent or not self._place(job):
                order.insert(self._random.randrange(position // 2 + 1), order.pop(position))
                self._push_price = self._random.choice(_PUSH_PRICES)
                return False
        self.resume(tables.plan)
        self._shuffle()
        return True

    def follow(self, rows: Sequence[int]) -> None:
        """Makes the plan that takes these steps in this order."""
        s, last = self._views, self._tables.job[:, at.SOURCE].tolist()
        self._clear()
        for position, row in enumerate(rows):
            job = s.step[row, at.JOB]
            editing.add_step(s, last[job], row, position * at.TURN + 1)
            last[job] = row
        if not timing.settle(s, at.UNLIMITED):
            raise ValueError("the steps cannot be taken in this order")
        self.resume(self._tables.plan)

    def anneal(self, temperature: float, most_work: float) -> None:
        """For one slice of work."""
        self._tables.count[at.TEMPERATURE] = round(16 * temperature)
        self._tables.count[at.LOOK_BACK] = _LOOK_BACK
        work = min(most_work, _COMPILED_SLICE if CODE.loaded() else _INTERPRETED_SLICE)
        self._advance(-1, self.work + math.ceil(work))

    def _shuffle(self) -> None:
        """Jobs that begin on a resource go first, since they cannot wait outside."""
        job = self._tables.job
        self._random.shuffle(self._order)
        self._order.sort(key=lambda each: job[each, at.ANCHOR] == job[each, at.SOURCE])

    def _clear(self) -> None:
        self._tables.plan[:] = self._empty
        self._tables.count[at.TRAIL] = 0
        at.fresh_stamp(self._views)

    def _advance(self, job: int, until: int) -> bool:
        compiled = CODE.loaded()
        return compiled(self._tables, job, until) if compiled else annealing.advance(self._views, job, until)

    def _place(self, job: int) -> bool:
        for look_back in (_LOOK_BACK, len(self._tables.hold)):
            self._tables.count[at.LOOK_BACK] = look_back
            if self._advance(job, 0):
                return True
        return False

    def _place_anchors(self) -> bool:
        """Jobs that must begin on a resource at a set time are there before any other is put in."""
        s, step, job = self._views, self._tables.step, self._tables.job
        self._clear()
        anchor = job[:, at.ANCHOR]
        stays = anchor == job[:, at.GHOST] - 1
        order = np.lexsort((step[anchor, at.DURATION], stays, step[anchor, at.EARLIEST])).tolist()
        for position, each in enumerate(order):
            source, first = s.job[each, at.SOURCE], s.job[each, at.ANCHOR]
            if first != source:
                editing.add_step(s, source, first, 2 * position * at.TURN + 1)
            if not stays[each]:
                editing.take_out(s, first, 0)
        return timing.settle(s, at.UNLIMITED)

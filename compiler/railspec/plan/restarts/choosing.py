"""Chooses when each pattern restarts: searches on estimates, then runs and checks the best of them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from railspec.backends.engine import OutOfTime
from railspec.plan.restarts.estimates import Deadlock, Estimates
from railspec.plan.restarts.search import search
from railspec.plan.restarts.waits import Minutes, Rank, Waits
from railspec.plan.simulated.study import Study
from railspec.plan.simulated.trials import Trials

_FINALISTS = 8


class Restarts:
    """Under one set of orders. `on_gain` is told each estimate of the objective that is better, and below `to_beat`."""

    def __init__(
        self, trials: Trials, study: Study, on_gain: Callable[[float], None], to_beat: float
    ) -> None:
        self._trials, self._study, self._on_gain = trials, study, on_gain
        self._waits = Waits(trials.runs.world)
        self._ranks: dict[Minutes, Rank] = {}
        self._least = to_beat

    def search(self) -> None:
        """Until it ends by itself, or time is up."""
        with suppress(OutOfTime, Deadlock):
            estimates = Estimates(self._trials, self._waits, self._study)
            self._rank(estimates, (0,) * len(self._waits.most))
            search(partial(self._rank, estimates), self._waits.most)

    def offer(self, hurry: Callable[[], bool]) -> None:
        """Runs the best in full. If that differs from its estimate, the next are run too, unless in a `hurry`."""
        by_rank = {rank: minutes for minutes, rank in reversed(self._ranks.items()) if rank[:2] == (0, 0)}
        for estimate, minutes in sorted(by_rank.items())[:_FINALISTS]:
            day, graph = self._trials.runs.run(held=partial(self._waits.added, minutes))
            rank = self._trials.offer(day, graph, estimate[-1])
            if rank == (0, *estimate[2:]) or hurry():
                return

    def _rank(self, estimates: Estimates, minutes: Minutes) -> Rank:
        if minutes not in self._ranks:
            rank = self._ranks[minutes] = estimates(minutes)
            if rank[:2] == (0, 0) and rank[2] < self._least:
                self._least = rank[2]
                self._on_gain(rank[2])
        return self._ranks[minutes]

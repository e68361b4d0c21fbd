"""The best roster so far, and the best bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from railspec.backends.duties.pool import Pool
from railspec.backends.duties.problem import Duty, DutyOutcome, DutyProblem
from railspec.backends.duties.scope import Scope
from railspec.backends.engine import Progress

Refuse = Callable[[tuple[Duty, ...]], bool]
Roster = tuple[int, ...]


def slack(cost: float) -> float:
    """Costs this close are equal."""
    return 1e-5 + 1e-9 * abs(cost) if math.isfinite(cost) else 0.0


class Incumbent:
    def __init__(
        self, problem: DutyProblem, pool: Pool, refuse: Refuse | None, progress: Progress | None
    ) -> None:
        self._pool, self._refuse, self._progress = pool, refuse, progress
        self._step, self._limits = problem.step, Scope.whole(problem).row_limits()
        self.roster: Roster | None = None
        self.cost, self.tie_cost, self.bound = math.inf, math.inf, -math.inf
        self.refused: dict[Roster, None] = {}

    def offer(self, columns: Sequence[int]) -> bool:
        """Whether it is valid, better and accepted. Solvers' answers are checked here in whole numbers."""
        roster, chosen = tuple(sorted(columns)), np.array(columns, np.int64)
        least, most = self._limits
        filled = np.bincount(self._pool.rows(chosen).items, minlength=len(least))
        cost, tie_cost = math.fsum(self._pool.cost[chosen]), math.fsum(self._pool.tie_cost[chosen])
        if (filled < least).any() or (filled > most).any() or cost == math.inf or roster in self.refused:
            return False
        is_cheaper = cost < self.cost - slack(cost)
        if not is_cheaper and not (cost <= self.cost + slack(cost) and tie_cost < self.tie_cost - 1e-9):
            return False
        if self._refuse and self._refuse(self._duties(roster)):
            self.refused[roster] = None
            return False
        self.roster, self.cost, self.tie_cost = roster, cost, tie_cost
        self._tell()
        return True

    def rounded_up(self, bound: float) -> float:
        if self._step > 0 and math.isfinite(bound):
            return self._step * math.ceil((bound - slack(bound)) / self._step)
        return bound

    def raise_bound(self, bound: float) -> None:
        bound = min(self.rounded_up(bound), self.cost)
        if bound > self.bound:
            self.bound = bound
            self._tell()

    def rules_out(self, bound: float) -> bool:
        """Whether nothing that costs at least `bound` is better."""
        return self.rounded_up(bound) >= self.cost - slack(self.cost)

    @property
    def cutoff(self) -> float:
        """A better roster costs less than this."""
        return self.cost - max(self._step - 2 * slack(self.cost), 0.0)

    @property
    def proved(self) -> bool:
        return self.rules_out(self.bound)

    def outcome(self) -> DutyOutcome:
        duties = None if self.roster is None else self._duties(self.roster)
        return DutyOutcome(duties, self.cost, self.cost if self.proved else self.bound, self.proved)

    def _duties(self, roster: Roster) -> tuple[Duty, ...]:
        return tuple(sorted(self._pool.duties[each] for each in roster if each >= self._pool.piece_count))

    def _tell(self) -> None:
        if self._progress and self.bound < math.inf:
            self._progress(None if self.roster is None else self.cost, self.bound)

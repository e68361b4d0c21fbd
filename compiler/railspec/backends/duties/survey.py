"""Searches every crew's paths at given prices, adds the best to the pool, and says what that proves."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from railspec.backends.duties.pool import Pool
from railspec.backends.duties.pricing import EVERY_PATH, Paths, Pricer
from railspec.backends.duties.problem import Duty, DutyProblem
from railspec.backends.duties.scope import Scope
from railspec.backends.engine import Budget
from railspec.graph.arrays import Bools, Floats, Ints

# How many paths may go on from a vertex.
NARROW, WIDE, EXACT = 4, 24, 2_000

_MOST_LISTED, _MOST_ALIKE = 20_000, 10
_LABELS_A_LISTED_PATH = 30
_MOST_USES_OF_A_PIECE = 4
_TRACED_AT_ONCE = 5_000


@dataclass(frozen=True)
class Survey:
    """For each crew, no duty in the scope costs less than `floors` beyond what it earns at these `prices`."""

    scope: Scope
    settled_cost: float
    prices: Floats
    floors: Floats

    @property
    def bound(self) -> float:
        return self._bound_at(1.0, self.floors)

    def blended_bound(self, unpriced: Survey | None) -> float:
        """A floor is concave in the prices. So at a fraction of them, it is at least the blend of two floors.

        That gives far more than `bound` while a crew of many people still has a floor below zero.
        """
        if unpriced is None or np.isneginf(unpriced.floors).any() or np.isneginf(self.floors).any():
            return self.bound
        free = np.where(np.isfinite(unpriced.floors) & np.isfinite(self.floors), unpriced.floors, 0.0)
        crossing = (free > 0) & (self.floors < 0) & (self.scope.most > self.scope.least)
        shares = np.unique(free[crossing] / (free[crossing] - self.floors[crossing]))
        return max([self.bound, *(self._bound_at(s, s * self.floors + (1 - s) * free) for s in shares)])

    def _bound_at(self, share: float, floors: Floats) -> float:
        people = np.where(floors < 0, self.scope.most, self.scope.least)
        floors, people = floors[people > 0], people[people > 0]
        if np.isposinf(floors).any():
            return math.inf
        return float(self.settled_cost + share * self.prices[self.scope.needed].sum() + floors @ people)

    def ceilings(self, cost: float) -> Floats:
        """For each crew, the most that a duty can cost beyond its earnings in a roster of that cost."""
        floors = np.where(self.scope.least > 0, self.floors, np.minimum(self.floors, 0))
        return floors + (cost - self.bound)

    def candidates(self, pool: Pool, cost: float) -> Ints:
        """The pool's columns that a roster of that cost may have, the likeliest first."""
        allowed = np.flatnonzero(self.scope.allows(pool))
        excess = (pool.cost - pool.earnings(self.prices))[allowed] - self.ceilings(self.bound)[
            pool.crew[allowed]
        ]
        order = np.argsort(excess, kind="stable")
        return allowed[order[excess[order] <= cost - self.bound]]


class Surveyor:
    def __init__(self, problem: DutyProblem, pool: Pool, pricer: Pricer, budget: Budget) -> None:
        self._problem, self._pool, self.pricer, self._budget = problem, pool, pricer, budget

    def survey(
        self, scope: Scope, prices: Floats, ceilings: Floats, width: int, weight: float = 1.0
    ) -> Survey:
        """Looks for the duties that cost less than their crew's ceiling beyond what they earn."""
        pool, is_open = self._pool, scope.open_pieces()
        floors = np.append(ceilings[:-1], math.inf)
        crews = np.flatnonzero(scope.most[:-1] > 0).tolist()
        found: list[tuple[Duty, float]] = []
        for crew in crews:
            charges = charges_for(prices, is_open[crew])
            if width == EVERY_PATH:
                most = _MOST_LISTED // len(crews) + 1
                paths = self.pricer.search(crew, charges, ceilings[crew], width, weight, _labels_for(most))
                chosen = np.arange(min(most, len(paths.cost)))
                # Those that are listed are judged, so their true costs count in place of their paths'.
                lowest = paths.cost[most : most + 1]
            else:
                paths = self.pricer.search(crew, charges, ceilings[crew], width, weight)
                chosen, lowest = (
                    self._varied(paths, (100 + pool.piece_count // 2) // len(crews) + 5),
                    paths.cost[:1],
                )
            floors[crew] = lowest.min(initial=min(ceilings[crew], paths.floor))
            found += self.traced(crew, paths, chosen)
        pool.add(found)
        allowed = scope.allows(pool)
        np.minimum.at(
            floors, pool.crew[allowed], weight * pool.cost[allowed] - pool.earnings(prices)[allowed]
        )
        return Survey(scope, weight * scope.settled_cost(pool), prices, floors)

    def list_all(self, survey: Survey, cost: float, most: int) -> bool:
        """Adds every duty that a roster of that cost may have to the pool, unless there are more than `most`."""
        is_open, ceilings = survey.scope.open_pieces(), survey.ceilings(cost)
        found: list[tuple[Duty, float]] = []
        for crew in np.flatnonzero(survey.scope.most[:-1] > 0).tolist():
            charges = charges_for(survey.prices, is_open[crew])
            paths = self.pricer.search(crew, charges, ceilings[crew], EVERY_PATH, 1.0, _labels_for(most))
            if not paths.complete or len(found) + len(paths.cost) > most:
                return False
            found += self.traced(crew, paths, np.arange(len(paths.cost)))
        self._pool.add(found)
        return True

    def list_alike(self, column: int) -> None:
        """Adds a few duties that drive the same pieces at no more cost, those with the fewest rides first."""
        pool = self._pool
        crew, is_own = int(pool.crew[column]), np.zeros(pool.piece_count + 1, np.bool_)
        is_own[pool.pieces[column]] = True
        price = pool.dearer_than_any()
        charges = charges_for(np.full(pool.piece_count, price), is_own)
        below = pool.cost[column] - price * is_own[:-1].sum() + 1e-6
        for width in (WIDE, EVERY_PATH):
            paths = self.pricer.search(crew, charges, below, width, 1.0, _labels_for(_MOST_ALIKE))
            pool.add(self.traced(crew, paths, np.arange(min(_MOST_ALIKE, len(paths.cost)))))

    def traced(self, crew: int, paths: Paths, chosen: Ints) -> list[tuple[Duty, float]]:
        """The duties, with the costs of their paths."""
        found: list[tuple[Duty, float]] = []
        for first in range(0, len(chosen), _TRACED_AT_ONCE):
            self._budget.checkpoint()
            some = chosen[first : first + _TRACED_AT_ONCE]
            nodes = paths.nodes(some)
            rows = zip(nodes.tolist(), (nodes < 0).sum(axis=1).tolist(), strict=True)
            duties = [(crew, tuple(row[blanks:])) for row, blanks in rows]
            found += zip(duties, paths.own_cost(some).tolist(), strict=True)
        return found

    def _varied(self, paths: Paths, most: int) -> Ints:
        """The cheapest paths all crowd onto the few dearest pieces, and a roster can use only one of them."""
        best_at_each_end = np.sort(np.unique(paths.last_vertex, return_index=True)[1])
        uses, chosen = [0] * self._pool.piece_count, []
        for path, nodes in zip(
            best_at_each_end.tolist(), paths.nodes(best_at_each_end).tolist(), strict=True
        ):
            pieces = [node >> 1 for node in nodes if not node & 1]
            if sum(uses[piece] for piece in pieces) <= _MOST_USES_OF_A_PIECE * len(pieces):
                chosen.append(path)
                if len(chosen) == most:
                    break
                for piece in pieces:
                    uses[piece] += 1
        return np.array(chosen, np.int64)


def charges_for(prices: Floats, is_open: Bools) -> Floats:
    charges = np.zeros(2 * len(prices))
    charges[::2] = np.where(is_open[: len(prices)], -prices, math.inf)
    return charges


def _labels_for(paths: int) -> int:
    return min(3_000_000, 20_000 + _LABELS_A_LISTED_PATH * paths)

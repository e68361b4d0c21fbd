"""A part of the problem: what is left to decide after a dive's or a branch's decisions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from railspec.backends.duties.pool import Pool
from railspec.backends.duties.problem import DutyProblem
from railspec.graph.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Scope:
    """The `taken` columns are settled. The `needed` pieces are left for between `least` and `most` of each crew.

    `barred` lists pairs of a crew and a piece that it may not drive. The last crew is the pool's `nobody`.
    """

    needed: Bools
    least: Ints
    most: Ints
    taken: tuple[int, ...] = ()
    barred: tuple[tuple[int, int], ...] = ()

    @staticmethod
    def whole(problem: DutyProblem) -> Scope:
        pieces = len(problem.departure)
        least = np.array([*(crew.least for crew in problem.crews), 0], np.int64)
        most = np.array([*(crew.most for crew in problem.crews), pieces], np.int64)
        return Scope(np.ones(pieces, np.bool_), least, most)

    def open_pieces(self) -> Bools:
        """Which crew may drive which piece. One more piece, open to all, stands for the pool's filler."""
        is_open = np.tile(np.append(self.needed, True), (len(self.most), 1))
        if self.barred:
            is_open[tuple(zip(*self.barred, strict=True))] = False
        return is_open

    def allows(self, pool: Pool) -> Bools:
        fits = self.open_pieces()[pool.crew[:, None], pool.pieces].all(axis=1)
        allowed: Bools = fits & (self.most[pool.crew] > 0) & np.isfinite(pool.cost)
        return allowed

    def taking(self, pool: Pool, columns: Sequence[int]) -> Scope:
        chosen = np.array(columns, np.int64)
        needed = np.append(self.needed, True)
        needed[pool.pieces[chosen]] = False
        used = np.bincount(pool.crew[chosen], minlength=len(self.most))
        return replace(
            self,
            needed=needed[:-1],
            least=np.maximum(self.least - used, 0),
            most=self.most - used,
            taken=(*self.taken, *chosen.tolist()),
        )

    def row_limits(self) -> tuple[Floats, Floats]:
        needed = self.needed.astype(np.float64)
        return np.concatenate([needed, self.least]), np.concatenate([needed, self.most])

    def settled_cost(self, pool: Pool) -> float:
        return float(pool.cost[list(self.taken)].sum())

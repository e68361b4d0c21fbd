"""Every duty met so far, with its true cost. Each is a column, and a roster is a list of columns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from railspec.backends.duties.paths import PathCosts
from railspec.backends.duties.problem import Duty, DutyProblem
from railspec.backends.engine import Budget
from railspec.graph.arrays import Floats, Ints, Ragged

_BATCH = 2_000


class Pool:
    """Column p leaves piece p uncovered. Those columns belong to one more crew, `nobody`.

    A row of `pieces` lists what a column drives, filled with `piece_count`. The columns that the judge rejected
    stay, at an infinite cost, so that it is not asked again.
    """

    def __init__(self, problem: DutyProblem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self.piece_count, self.nobody = len(problem.departure), len(problem.crews)
        self.duties: list[Duty] = [(self.nobody, (2 * piece,)) for piece in range(self.piece_count)]
        self.column_of = {duty: column for column, duty in enumerate(self.duties)}
        self.crew: Ints = np.full(self.piece_count, self.nobody, np.int64)
        self.cost: Floats = problem.uncovered_cost.astype(np.float64)
        self.tie_cost: Floats = np.zeros(self.piece_count)
        self.pieces: Ints = np.arange(self.piece_count, dtype=np.int64)[:, None]

    def __len__(self) -> int:
        return len(self.duties)

    def add_given(self, start: Sequence[Duty]) -> None:
        """The duties that no search finds, the idle and the known, and those of `start` that are paths."""
        crews, costs = self._problem.crews, PathCosts(self._problem)
        known = [(index, tuple(nodes)) for index, crew in enumerate(crews) for nodes in crew.known_duties]
        others: list[Duty] = [(index, ()) for index in range(len(crews))]
        others += [(crew, tuple(nodes)) for crew, nodes in start]
        found = []
        for place, (crew, nodes) in enumerate([*known, *others]):
            # The first few are taken even with no time left, so that there is an answer.
            if place >= _BATCH and self._budget.spent:
                break
            driven = [node for node in nodes if not node & 1]
            is_there = 0 <= crew < len(crews) and all(0 <= node < 2 * self.piece_count for node in nodes)
            if is_there and len(set(driven)) == len(driven):
                cost = costs.of(crews[crew], nodes)
                if cost < math.inf or place < len(known):
                    found.append(((crew, nodes), cost))
        self.add(found)

    def add(self, found: Iterable[tuple[Duty, float]]) -> None:
        """Takes duties with the costs of their paths."""
        fresh: dict[Duty, float] = {}
        for duty, cost in found:
            if duty not in self.column_of:
                fresh[duty] = min(cost, fresh.get(duty, math.inf))
            elif self._problem.judge is None and cost < self.cost[self.column_of[duty]] - 1e-7:
                # The same nodes, by a cheaper arc.
                self.cost[self.column_of[duty]] = cost
        duties, costs = list(fresh), np.array(list(fresh.values()))
        for first in range(0, len(duties), _BATCH):
            if first:
                self._budget.checkpoint()
            self._append(duties[first : first + _BATCH], costs[first : first + _BATCH])

    def _append(self, duties: list[Duty], cost: Floats) -> None:
        crew, nodes = (
            np.array([crew for crew, _ in duties], np.int64),
            Ragged.of([each for _, each in duties]),
        )
        judge = self._problem.judge
        cost, tie_cost = judge(crew, nodes) if judge else (cost, np.zeros(len(duties)))
        driven = nodes.keep(nodes.items & 1 == 0)
        width = max(self.pieces.shape[1], int(driven.lengths.max()))
        pieces = np.full((len(self) + len(duties), width), self.piece_count, np.int64)
        pieces[: len(self), : self.pieces.shape[1]] = self.pieces
        pieces[len(self) :][np.arange(width) < driven.lengths[:, None]] = driven.items >> 1
        self.column_of.update(zip(duties, range(len(self), len(pieces)), strict=True))
        self.duties += duties
        self.pieces, self.crew = pieces, np.concatenate([self.crew, crew])
        self.cost = np.concatenate([self.cost, np.where(np.isnan(cost), math.inf, cost)])
        self.tie_cost = np.concatenate([self.tie_cost, np.where(np.isfinite(tie_cost), tie_cost, 0.0)])

    def dearer_than_any(self) -> float:
        return 1 + 2 * float(np.abs(self.cost[np.isfinite(self.cost)]).max(initial=0))

    def earnings(self, prices: Floats) -> Floats:
        """For each column, the prices of the pieces that it drives."""
        total: Floats = np.append(prices, 0.0)[self.pieces].sum(axis=1)
        return total

    def rows(self, columns: Ints) -> Ragged:
        """The rows of each column: one for each of its pieces, and after all of those one for its crew."""
        pieces = self.pieces[columns]
        rows = np.column_stack([pieces, self.piece_count + self.crew[columns]])
        real = np.column_stack([pieces < self.piece_count, np.ones(len(columns), np.bool_)])
        return Ragged(np.concatenate([[0], np.cumsum(real.sum(axis=1))]).astype(np.int64), rows[real])

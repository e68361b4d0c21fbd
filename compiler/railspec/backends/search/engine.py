"""The search engine: one core proves, the other improves.

They work in rounds of equal, counted work and exchange solutions only between rounds, so the result does not
depend on which is quicker.
"""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor

from railspec.backends.engine import Budget, Outcome, Progress, SolverError
from railspec.backends.search.improver import Improver
from railspec.backends.search.incumbent import Incumbent
from railspec.backends.search.prover import Prover
from railspec.backends.search.searcher import Task
from railspec.backends.search.suitability import obstacle_to_search
from railspec.graph.model import Graph
from railspec.graph.solution import Solution

_FIRST_ROUND = 30_000
_LONGEST_ROUND = 20_000_000

# Once a proof has had this much work and is still this far off, it gets only one round in a few.
_PATIENCE = 2_000_000_000
_HOPELESS_GAP = 0.1
_ROUNDS_PER_PROOF_ROUND = 4

# A large graph that was grounded around a start this many times as costly is worth grounding again.
_OUTGROWN = 4
_LARGE = 100_000


def solve_by_search(
    graph: Graph,
    budget: Budget,
    start: Solution | None = None,
    progress: Progress | None = None,
    bound: float = -math.inf,
    work_limit: float = math.inf,
    may_outgrow: bool = False,
) -> Outcome:
    """`bound` is one that is already known. It stops early if it meets a better solution out of reach."""
    if obstacle := obstacle_to_search(graph):
        raise SolverError(f"the search cannot solve this: {obstacle}")
    team = _Team(Task(graph, budget, work_limit), start, bound)
    watch_size = may_outgrow and start is not None and len(graph.arcs) > _LARGE
    far_better = team.best.cost / _OUTGROWN if watch_size else -math.inf
    with ThreadPoolExecutor(1) as other_core:
        while team.bound < team.best.cost and not team.beyond and team.work_done < work_limit:
            team.task.runner.prepare(team.work_done)
            if budget.spent or 0 < team.best.cost < far_better:
                break
            team.run_round(other_core)
            if progress:
                progress(team.best.cost if team.best.solution else None, team.bound)
    if team.bound >= team.best.cost:
        return Outcome(team.best.solution, team.bound, proved=True)
    return Outcome(team.best.solution, team.bound, False, team.beyond, 0 < team.best.cost < far_better)


class _Team:
    def __init__(self, task: Task, start: Solution | None, bound: float) -> None:
        self.task = task
        self.best = Incumbent() if start is None else Incumbent(start, start.cost(task.objective))
        self._prover, self._improver = Prover(task, bound), Improver(task, start is not None, seed=0)
        self._second_improver: Improver | None = None
        self.work_done, self._work, self._rounds = 0, _FIRST_ROUND, 0

    @property
    def bound(self) -> float:
        return min(self._prover.bound, self.best.cost)

    @property
    def beyond(self) -> Solution | None:
        return self._prover.beyond or self._improver.beyond

    def run_round(self, other_core: ThreadPoolExecutor) -> None:
        partner, work, best = self._partner(), self._work, self.best
        if self.task.runner.compiled:
            running = other_core.submit(partner.run, work, best)
            improved, self.best = self._improver.run(work, best), running.result()
        else:
            self.best = partner.run(work, best)
            improved = self._improver.run(work, best) if self.bound < self.best.cost else best
        if improved.cost < self.best.cost:
            self.best = improved
        self.work_done += 2 * work
        self._work, self._rounds = min(work * 5 // 4, _LONGEST_ROUND), self._rounds + 1

    def _partner(self) -> Prover | Improver:
        far_off = self.best.solution and self.best.cost - self.bound > _HOPELESS_GAP * abs(self.best.cost)
        rests = far_off and self.work_done > _PATIENCE and self._rounds % _ROUNDS_PER_PROOF_ROUND
        if not (rests or self._prover.gave_up):
            return self._prover
        self._second_improver = self._second_improver or Improver(self.task, True, seed=1)
        return self._second_improver

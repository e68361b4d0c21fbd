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


def solve_by_search(
    graph: Graph,
    budget: Budget,
    start: Solution | None = None,
    progress: Progress | None = None,
    bound: float = -math.inf,
    work_limit: float = math.inf,
) -> Outcome:
    """`bound` is one that is already known. It stops early if it meets a better solution out of reach."""
    if obstacle := obstacle_to_search(graph):
        raise SolverError(f"the search cannot solve this: {obstacle}")
    task = Task(graph, budget)
    best = Incumbent() if start is None else Incumbent(start, start.cost(task.objective))
    prover, improver = Prover(task, bound), Improver(task, start is not None, seed=0)
    second_improver: Improver | None = None
    work, work_done, rounds = _FIRST_ROUND, 0, 0
    with ThreadPoolExecutor(1) as other_core:
        while prover.bound < best.cost and not (prover.beyond or improver.beyond) and work_done < work_limit:
            task.runner.prepare(work_done)
            if budget.spent:
                break
            far_off = best.solution and best.cost - prover.bound > _HOPELESS_GAP * abs(best.cost)
            rests = prover.gave_up or (far_off and work_done > _PATIENCE and rounds % _ROUNDS_PER_PROOF_ROUND)
            if rests and second_improver is None:
                second_improver = Improver(task, start is not None, seed=1)
            other = second_improver if rests and second_improver else prover
            if task.runner.compiled:
                running = other_core.submit(other.run, work, best)
                results = improver.run(work, best), running.result()
            else:
                results = improver.run(work, best), other.run(work, best)
            best = min(results, key=lambda each: each.cost)
            work, work_done, rounds = min(work * 5 // 4, _LONGEST_ROUND), work_done + 2 * work, rounds + 1
            if progress:
                progress(best.cost if best.solution else None, min(prover.bound, best.cost))
    proved = prover.bound >= best.cost
    return Outcome(
        best.solution,
        min(prover.bound, best.cost),
        proved,
        None if proved else prover.beyond or improver.beyond,
    )

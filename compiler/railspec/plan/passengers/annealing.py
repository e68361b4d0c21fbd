"""Anneals a plan on both cores. Each chain has its own seed and a set number of moves."""

from __future__ import annotations

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from railspec.backends.engine import Budget
from railspec.graph.model import EventKind
from railspec.graph.passes import reduce
from railspec.graph.solution import Solution
from railspec.lower.ground.passengers import RouteLimits
from railspec.lower.passengers.options import Routing
from railspec.lower.world.windows import Windows
from railspec.plan.judging import Judged
from railspec.plan.passengers.layout import aims_of, journeys_of
from railspec.plan.passengers.periods import journey_ends, latest_worth_trying, travelling_during
from railspec.plan.stage import Stage
from railspec.simulation.annealing import compiling
from railspec.simulation.annealing.arrays import rules_of, scratch_for, state_of
from railspec.simulation.annealing.kernel.layout import BEST

# The time limit is looked at after this much work, which is about a fiftieth of a second.
_STRIDE = 10_000_000
_LONGEST_WAIT = 3600

# The last of a chain's moves go only downhill, and the others cool to this share of the first temperature.
_DESCENT = 0.1
_COOLED = 0.03


@dataclass(frozen=True)
class Chain:
    """`heat` is the first temperature, as a share of what the passengers lose at the start."""

    seed: int
    work: float
    heat: float


def prepare(budget: Budget) -> None:
    if not compiling.CODE.is_compiled():
        budget.notify("Compiling the passenger search for this machine. This is done once, in half a minute.")
        compiling.CODE.start_compiling()


def is_ready(budget: Budget) -> bool:
    """Waits for the machine code, within the budget."""
    while not (compiling.CODE.is_compiled() or compiling.CODE.has_failed() or budget.spent):
        compiling.CODE.start_compiling()
        time.sleep(0.1)
    return compiling.CODE.is_compiled()


class Annealer:
    """Works on the trains' graph around a plan, in which each group's loss is an event that the kernel sets."""

    def __init__(self, stage: Stage, start: Judged, budget: Budget) -> None:
        world, plan = stage.world, start.evaluator.windows
        latest = np.minimum(
            latest_worth_trying(world, plan), np.inf if stage.latest is None else stage.latest
        )
        near = replace(stage, latest=latest, routes=RouteLimits(Routing.NONE))
        self._grounded = grounded = near.grounded(None, start, budget.checkpoint)
        self._reduction = reduce(grounded.graph)
        self._start, graph = self._reduction.project(grounded.start), self._reduction.graph

        events = graph.events
        movable = (events.earliest < events.latest) & (events.kind != EventKind.HELPER)
        period = events.earliest[movable].min(initial=2**40), events.latest[movable].max(initial=0)
        groups = np.flatnonzero(travelling_during(world, plan, *period))
        self.has_work = len(groups) > 0 and grounded.losses is not None
        if not self.has_work:
            return
        dep = grounded.node[world.travel.rides.dep]
        wanted = events.latest[dep] >= world.travel.groups.time[groups].min()
        wanted &= events.earliest[dep] <= journey_ends(world, plan)[groups].max() + _LONGEST_WAIT
        self._rules = rules_of(graph)
        self._journeys = journeys_of(grounded, self._reduction, groups, wanted)
        self._aims = aims_of(grounded, self._reduction, groups, self._journeys)
        self._work_per_move = int(self._journeys.label_start[-1]) + len(groups) + len(events) + 1000
        self.handles = len(np.unique(self._aims.holdable)) + len(self._aims.decisions)

    def work_for(self, moves_per_handle: float) -> float:
        return moves_per_handle * self.handles * self._work_per_move

    def run(self, chains: Sequence[Chain], budget: Budget) -> list[Windows]:
        """Each chain's best plan, best first. The checker has yet to see them."""
        kernel = compiling.CODE.load()
        with ThreadPoolExecutor(len(chains)) as cores:
            found = list(cores.map(lambda chain: self._anneal(kernel, chain, budget), chains))
        found.sort(key=lambda each: each[0])
        return [self._grounded.plan(self._reduction.restore(solution)) for _, solution in found]

    def _anneal(self, kernel: compiling.Kernel, chain: Chain, budget: Budget) -> tuple[float, Solution]:
        graph, aims = self._reduction.graph, self._aims
        state, scratch = state_of(graph, aims, self._start, chain.seed), scratch_for(self._journeys)
        hottest = chain.heat * abs(state.costs[BEST])
        strides = max(int(chain.work // _STRIDE), 20)
        moves = int(chain.work / strides / self._work_per_move) + 1
        for stride in range(strides):
            if budget.spent:
                break
            progress = stride / strides / (1 - _DESCENT)
            temperature = hottest * _COOLED**progress if progress < 1 else 0.0
            kernel.anneal(self._rules, self._journeys, aims, scratch, state, moves, temperature)
        return float(state.costs[BEST]), Solution(state.best_times, state.best_truth[::2].copy())

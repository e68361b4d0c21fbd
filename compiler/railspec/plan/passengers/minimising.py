"""Minimises an objective that passengers have a part in. See docs/passengers.md."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from railspec.backends.choosing import SEARCH, Engine, engine_for
from railspec.backends.engine import Budget, OutOfTime
from railspec.backends.milp.exact import window_bound
from railspec.graph.passes import reduce
from railspec.graph.passes.tighten_windows import tighten_windows
from railspec.graph.reduction import Infeasible
from railspec.lower.ground.passengers import RouteLimits
from railspec.lower.passengers.options import Routing, TooManyRoutes
from railspec.lower.world.windows import Windows
from railspec.plan.judging import Judged
from railspec.plan.minimising import Minimiser
from railspec.plan.passengers.periods import latest_worth_trying, troubled_period
from railspec.plan.stage import Stage

# By its number of route options, a joint model is solved straight away, after the local search, or not at all.
SMALL, LARGEST = 1_500, 150_000

# Models that have a fork for each group are too slow to build, time after time, for more groups than this.
MOST_GROUPS = 10_000

# The whole model seldom finds a better plan in the rest of the time, but it raises the bound.
_LOCAL_SHARE = 0.8

_FIRST_MOVES, _MOST_MOVES = 10, 640
_LONGEST_CHAIN = 2e10
_PATIENCE = 3
_HEATS = (0.004, 0.012)

_NEIGHBOURHOOD, _LEEWAY, _MOST_NEAR_OPTIONS = 1200, 150, 60_000
_ROUNDING = 1e-4
_LOCAL_SEARCH = Engine(
    SEARCH, "passengers have too many routes for a proof, so holds and orders are annealed"
)


@dataclass
class PassengerMinimiser(Minimiser):
    """`guide` is a plan to start from if it is a better one, such as the plan of least delay."""

    guide: Windows | None = None
    _is_small: bool = False

    def run(self, budget: Budget) -> None:
        if self.guide is not None:
            self._offer(self.guide)
        with suppress(OutOfTime):
            self._bound_without_routes(budget)
            self._is_small = not self.proved and self._has_at_most(SMALL, budget)
            fits = self._is_small or (not self.proved and self._has_at_most(LARGEST, budget))
            if not self._is_small and self.best is not None and not self.proved:
                with suppress(OutOfTime):
                    self._search_locally(budget.at_most(budget.seconds_left * (_LOCAL_SHARE if fits else 1)))
            if fits and not self.proved:
                engine, self.engine = self.engine, None
                super().run(budget)
                self.engine = self.engine if self.proved else engine or self.engine
        self.bound = self.cost if self.proved else min(self.bound, self.cost)

    def tidy(self, budget: Budget) -> None:
        """In a large model passengers keep their routes, and if they are very many, trains keep their times."""
        if self.best is None:
            return
        if not self._is_small or self._model is None:
            self._model, times = None, self.best.evaluator.windows.earliest
            stage = replace(self.stage, latest=times, routes=RouteLimits(Routing.NONE, times))
            with suppress(OutOfTime, Infeasible):
                grounded = (self._with_routes_kept() if self._has_few_groups else stage).grounded(
                    None, self.best, budget.checkpoint
                )
                reduction = reduce(grounded.graph)
                self._model = grounded, reduction, reduction.project(grounded.start)
        super().tidy(budget)

    @property
    def _has_few_groups(self) -> bool:
        return len(self.stage.world.travel.served) <= MOST_GROUPS

    @property
    def _plan(self) -> Windows:
        assert self.best is not None
        return self.best.evaluator.windows

    def _offer(self, plan: Windows, even_if_equal: bool = False) -> bool:
        """Says whether the plan is better than the best."""
        found, before = self.stage.checked(plan), self.cost
        if found is not None and (
            self.stage.cost(found) < before or (even_if_equal and self.stage.cost(found) == before)
        ):
            self.best, self._model = found, None
            self.reach = np.maximum(self.reach, plan.earliest)
            self.proved = self.bound >= self.cost - _ROUNDING
            self._tell(self.cost, self.bound)
        return self.cost < before - _ROUNDING

    def _bound_without_routes(self, budget: Budget) -> None:
        """Each group gets the best route that the windows allow it, whatever that means for the others."""
        stage = replace(self.stage, routes=RouteLimits(Routing.NONE))
        graph = stage.grounded(np.zeros_like(self.reach), None, budget.checkpoint).graph
        self.engine = _LOCAL_SEARCH
        try:
            self.bound = max(self.bound, window_bound(tighten_windows(graph).graph))
        except Infeasible:
            self.bound = math.inf if self.best is None else self.bound
        self.proved = self.bound >= self.cost - _ROUNDING
        if self.proved:
            self.engine = Engine(SEARCH, "no plan could give any passengers a better route")
        self._tell(self.cost, self.bound)

    def _has_at_most(self, options: int, budget: Budget) -> bool:
        if self.stage.world.travel.served.sum() > min(options, MOST_GROUPS):
            return False
        stage = replace(self.stage, routes=RouteLimits(most=options))
        try:
            stage.grounded(np.zeros_like(self.reach), None, budget.checkpoint)
        except TooManyRoutes:
            return False
        return True

    def _search_locally(self, budget: Budget) -> None:
        from railspec.plan.passengers import annealing

        annealing.prepare(budget)
        self._alternate(budget)
        if not self.proved and annealing.is_ready(budget.at_most(budget.seconds_left * 2 / 3)):
            self._anneal(budget)
        while not self.proved and self._has_few_groups and self._solve_neighbourhoods(budget):
            self._alternate(budget)

    def _anneal(self, budget: Budget) -> None:
        """Ever longer chains, until the longest have failed a few times running."""
        from railspec.plan.passengers import annealing

        moves, failures, seed = _FIRST_MOVES, 0, 0
        annealer = None
        while failures < _PATIENCE and not self.proved:
            budget.checkpoint()
            assert self.best is not None
            annealer = annealer or annealing.Annealer(self.stage, self.best, budget)
            if not annealer.has_work:
                return
            work = min(annealer.work_for(moves), _LONGEST_CHAIN * moves / _MOST_MOVES)
            # A short chain has no time to come down again from a high temperature.
            length = work / max(annealer.work_for(_MOST_MOVES), 1)
            heats = [each * min(1.0, 8 * length) ** 2 for each in _HEATS]
            chains = [annealing.Chain(seed + core, work, heat) for core, heat in enumerate(heats)]
            before = self.best
            gained = self._offer(annealer.run(chains, budget)[0], even_if_equal=True)
            if gained:
                self._alternate(budget)
            annealer = annealer if self.best is before else None
            is_longest = moves >= _MOST_MOVES
            moves, failures, seed = (
                min(2 * moves, _MOST_MOVES),
                0 if gained else failures + is_longest,
                seed + len(chains),
            )

    def _alternate(self, budget: Budget) -> None:
        """The best times and orders for these routes, then the best routes for those times, and so on."""
        while self._has_few_groups and not self.proved and self._improve(self._with_routes_kept(), budget):
            pass

    def _with_routes_kept(self) -> Stage:
        return self._narrowed(latest_worth_trying(self.stage.world, self._plan), RouteLimits(Routing.KEPT))

    def _solve_neighbourhoods(self, budget: Budget) -> bool:
        """The joint model, with the trains of one period at a time free to move a little."""
        start, end = troubled_period(self.stage.world, self._plan)
        start, end = max(start, self.stage.world.now), min(end, self._plan.earliest.max())
        gained = False
        for opening in np.arange(start, end, _NEIGHBOURHOOD / 2).tolist():
            times = self._plan.earliest
            # Later trains may only follow, so that they hold nothing back.
            sooner = _LEEWAY * (times >= opening)
            later = sooner * (times < opening + _NEIGHBOURHOOD)
            limits = RouteLimits(Routing.FREE, times - sooner, most=_MOST_NEAR_OPTIONS)
            with suppress(TooManyRoutes):
                gained |= self._improve(self._narrowed(times + later, limits), budget)
        return gained

    def _narrowed(self, latest: np.ndarray, routes: RouteLimits) -> Stage:
        latest = latest if self.stage.latest is None else np.minimum(latest, self.stage.latest)
        return replace(self.stage, latest=latest, routes=routes)

    def _improve(self, part: Stage, budget: Budget) -> bool:
        grounded = part.grounded(None, self.best, budget.checkpoint)
        reduction = reduce(grounded.graph, grounded.start.cost(grounded.graph.objectives[0]) + _ROUNDING)
        start = reduction.project(grounded.start)
        budget.checkpoint()
        found = engine_for(self.solver, reduction.graph).improve_briefly(reduction.graph, budget, start)
        return found is not start and self._offer(grounded.plan(reduction.restore(found)))


def with_passengers(minimiser: Minimiser, guide: Judged | None) -> Minimiser:
    """The minimiser that suits the stage. Objectives that are ranked lower need no routes yet."""
    stage = minimiser.stage
    if not stage.is_about_passengers:
        return replace(minimiser, stage=replace(stage, routes=RouteLimits(Routing.NONE)))
    plan = guide.evaluator.windows if guide else None
    return PassengerMinimiser(
        stage, minimiser.solver, minimiser.reach, minimiser.best, minimiser.watcher, guide=plan
    )

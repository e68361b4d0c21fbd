"""A plan that owes nothing to the run with nothing done, for when that run is far worse than need be.

Trains may queue for hours at a closed platform with a free one beside it. A graph that reaches so far is slow.
"""

from __future__ import annotations

import math

from railspec.backends.engine import Budget
from railspec.graph.arrays import Floats
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.world import World
from railspec.plan.judging import Judged
from railspec.plan.minimising import Minimiser, Watcher
from railspec.plan.reach import reach_around
from railspec.plan.stage import Stage

_NEEDLESSLY_LATE = 3600
_SHARE = 1 / 2


def fresh_start(
    world: World, run: Judged, solver: str, budget: Budget, watcher: Watcher
) -> tuple[Judged | None, Floats] | None:
    """A better plan than the run, with its reach. If the run breaks a rule, there may be only a nearer reach."""
    times = run.evaluator.windows.earliest
    if not (times > windows.of_any_plan(world).earliest + _NEEDLESSLY_LATE).any():
        return None
    alone = world.column(Type.EVENT, "alone").astype(float)
    if not (times > alone + _NEEDLESSLY_LATE).any():
        return None
    reach = reach_around(world, alone)
    if run.broken:
        return None, reach
    cost = run.objectives[0]
    watcher(None, cost, None)
    scout = Minimiser(
        Stage(world),
        solver,
        reach,
        None,
        lambda engine, best, _: watcher(engine, min(cost, math.inf if best is None else best), None),
    )
    scout.find_a_plan(budget.at_most(_SHARE * budget.seconds_left))
    if scout.best is None or scout.cost >= cost:
        return None
    return scout.best, reach_around(world, scout.best.evaluator.windows.earliest)

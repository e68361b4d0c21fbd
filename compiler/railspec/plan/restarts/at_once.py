"""Restarting at once, which is the run with nothing done."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Ints
from railspec.lower import expressions as ex
from railspec.lower.spec import Requirement
from railspec.lower.types import Type
from railspec.lower.world.world import World
from railspec.plan.baseline import nothing_done
from railspec.plan.simulated.runs import Runs
from railspec.simulation.passengers.crowd import Crowd


def times_at_once(world: World, crowd: Crowd | None = None) -> Ints:
    """By the rules that do not themselves ask for it. If that deadlocks, each unit runs by itself."""
    rules = tuple(each for each in world.rules.requirements if not _asks_for_it(each))
    world = replace(world, rules=replace(world.rules, requirements=rules))
    if crowd is not None and crowd.takes_time_to_board:
        runs = Runs(world, crowd, crowd.checkpoint)
        solution = runs.run()[0].solution
        plan = None if solution is None else runs.grounded.plan(solution)
    else:
        plan = nothing_done(world).plan
    return world.column(Type.EVENT, "alone") if plan is None else plan.earliest.astype(np.int64)


def _asks_for_it(requirement: Requirement) -> bool:
    conditions = [requirement.condition, *requirement.only_if]
    conditions += [each for loop in requirement.loops for each in loop.where]
    conditions += filter(None, [requirement.cost])
    return any(
        isinstance(part, ex.Field) and part.name == "at_once" for each in conditions for part in each.walk()
    )

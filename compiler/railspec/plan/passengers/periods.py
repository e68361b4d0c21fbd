"""When the passengers of a plan lose time. Only trains around then are worth moving."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Bools, Floats
from railspec.lower.types import Type
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.reach import reach_around

_BEFORE, _AFTER = 900, 1800
_LEAST_HOLD = 420


def journey_ends(world: World, plan: Windows) -> Floats:
    """A time by which each group has arrived, or would have if it is stranded."""
    travel = world.travel
    costs = travel.costs(plan)
    costs = np.where(np.isinf(costs), np.where(travel.served, travel.planned, 0), costs)
    return np.asarray(travel.groups.time + costs / np.clip(travel.groups.wait_weight, 0.25, 1))


def troubled_period(world: World, plan: Windows) -> tuple[float, float]:
    """It covers the late trains too, since the objective may count those."""
    travel, planned = world.travel, world.tables[Type.EVENT]["planned"]
    losing, late = travel.inconvenience(plan).low > 0, plan.earliest > planned
    times = np.concatenate(
        [travel.groups.time[losing], journey_ends(world, plan)[losing], plan.earliest[late]]
    )
    return (float(times.min()) - _BEFORE, float(times.max()) + _AFTER) if len(times) else (0.0, np.inf)


def latest_worth_trying(world: World, plan: Windows) -> Floats:
    times, (start, end) = plan.earliest, troubled_period(world, plan)
    held = np.maximum(reach_around(world, times), times + _LEAST_HOLD)
    return np.where((start <= times) & (times <= end), held, times)


def travelling_during(world: World, plan: Windows, start: float, end: float) -> Bools:
    return world.travel.served & (world.travel.groups.time <= end) & (journey_ends(world, plan) >= start)

"""Two smaller problems that help where a scenario allows more changes than a solver can weigh at once."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from railspec.backends.choosing import AUTO, engine_for
from railspec.backends.engine import Budget, OutOfTime
from railspec.graph.arrays import Bools, Floats
from railspec.graph.model import FALSE, TRUE
from railspec.graph.passes import reduce
from railspec.graph.reduction import Infeasible
from railspec.lower import expressions as ex
from railspec.lower.ground.grounding import ground
from railspec.lower.spec import Requirement, passengers_in
from railspec.lower.types import Type
from railspec.lower.world.allowed import holds
from railspec.lower.world.variants import mark_possible
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.plan.allowing import with_allowed_changes

# With no more switches than this, the whole problem is tried at once.
_FEW_SWITCHES = 40
_ROUNDING = 1e-4


def with_near_changes_only(world: World, plan: Windows) -> World | None:
    """Only trains that run while others are late in the plan may change. None if that saves little."""
    assert world.allowed is not None and world.plain is not None
    switches, events, trains = (
        world.allowed.switches,
        world.tables[Type.EVENT],
        world.plain.tables[Type.TRAIN],
    )
    troubled = events["planned"][(plan.earliest > events["planned"]) & ~events["past"]]
    if len(switches.planned) <= _FEW_SWITCHES or len(troubled) == 0:
        return None
    near = (events["planned"][trains["dep"]] <= troubled.max()) & (
        events["planned"][trains["arr"]] >= troubled.min()
    )
    is_far = ~near[world.tables[Type.CALL]["train"][switches.call]]
    is_far[[0, *(either >> 1 for either, _ in switches.derived)]] = False
    if 3 * is_far.sum() < len(is_far) - len(switches.derived):
        return None
    return _kept_as_planned(world, is_far)


def _kept_as_planned(world: World, kept: Bools) -> World:
    """The switches keep their numbers, so a plan of one world is a plan of the other."""
    assert world.allowed is not None
    switches, planned = world.allowed.switches, np.array(world.allowed.switches.planned)
    clauses = [([2 * each + (not planned[each])], 1) for each in np.flatnonzero(kept).tolist()]
    for either, parts in switches.derived:
        kept[either >> 1] = all(kept[each >> 1] for each in parts)
    tables = {kind: dict(table) for kind, table in world.tables.items()}
    for table in tables.values():
        if (presence := table.get("presence")) is not None:
            settled = np.where(holds(planned, presence), TRUE, FALSE)
            table["presence"] = np.where(kept[presence >> 1], settled, presence)
    mark_possible(tables)
    allowed = replace(world.allowed, switches=replace(switches, clauses=switches.clauses + clauses))
    return replace(world, tables=tables, allowed=allowed)


def bound_on_any_changes(world: World, reach: Floats, cost: float, budget: Budget) -> float:
    """A bound that holds whatever turnbacks were left out, as it drops every rule that a turnback bears on."""
    assert world.plain is not None
    objective = world.scenario.objectives[0]
    if _depends_on_turnbacks(objective):
        return -math.inf
    kept = [each for each in world.rules.requirements if not any(map(_depends_on_turnbacks, _parts(each)))]
    with suppress(OutOfTime, Infeasible):
        free = with_allowed_changes(world.plain, turnbacks=False)
        graph = ground(free, reach, None, kept, [objective], checkpoint=budget.checkpoint).graph
        graph = reduce(graph, cost + _ROUNDING if math.isfinite(cost) else None).graph
        return min(engine_for(AUTO, graph).solve(graph, budget, None, -math.inf, None).bound, cost)
    return -math.inf


def _parts(requirement: Requirement) -> list[ex.Expression]:
    loops = [each for loop in requirement.loops for each in (loop.variable, *loop.where)]
    return [*loops, *requirement.only_if, requirement.condition, *filter(None, [requirement.cost])]


def _depends_on_turnbacks(expression: ex.Expression) -> bool:
    return bool(passengers_in(expression)) or any(
        part.type is Type.STAY
        or isinstance(part, ex.OnPlatform | ex.SamePlatform | ex.OnUsablePlatform)
        or (isinstance(part, ex.Field) and part.name == "turns_into")
        or (isinstance(part, ex.Fold) and any(loop.variable.type is Type.STAY for loop in part.loops))
        for part in expression.walk()
    )

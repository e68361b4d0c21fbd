"""Opens a scenario's world to the changes that it allows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Floats
from railspec.lower import expressions as ex
from railspec.lower.ground.grounding import ground
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.allowances import allowed_changes
from railspec.lower.world.variants import with_variants
from railspec.lower.world.world import World
from railspec_dsl.diagnostics import Diagnostic

CHANGES_LEFT_OUT = Diagnostic(
    "only swaps between near turnbacks, and short series of cancellations, were tried, so a better plan may exist",
    hint="for a proof, narrow the `allow` with `during`",
    severity="note",
)


def with_allowed_changes(plain: World, turnbacks: bool = True) -> World:
    """Without `turnbacks` its stays are not to be relied on: it serves only for a bound."""
    if not plain.scenario.allowances:
        return plain
    world = with_variants(plain, allowed_changes(plain, turnbacks=turnbacks))
    world.tables[Type.EVENT]["latest"] = _latest_in_any_variant(world)
    return world


def _latest_in_any_variant(world: World) -> Floats:
    """A limit on lateness binds a variant only if it is present, which would leave the windows wide open.

    So each variant is grounded as an event of its own, and its base gets the widest of their windows.
    """
    events, calls = world.tables[Type.EVENT], world.tables[Type.CALL]
    tables = {
        Type.EVENT: events | {"base": events["self"]},
        Type.CALL: calls | {"stops": calls["stops"] | True},
    }
    apart = replace(world, tables=world.tables | tables, allowed=None, plain=None, unchanged=None)
    on_one_event = [
        each
        for each in world.rules.requirements
        if each.cost is None
        and [loop.variable.type for loop in each.loops] == [Type.EVENT]
        and not any(isinstance(part, ex.Fold) for part in each.condition.walk())
    ]
    own = ground(apart, requirements=on_one_event, objectives=()).stated_latest()
    latest = np.zeros(len(own))
    np.maximum.at(latest, events["base"], np.maximum(own, windows.of_any_plan(apart).earliest))
    return latest[events["base"]]

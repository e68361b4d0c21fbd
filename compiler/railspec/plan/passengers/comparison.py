"""What a plan means for the passengers, by origin and destination."""

from __future__ import annotations

import numpy as np

from railspec.lower.world.frames import Frame
from railspec.lower.world.world import World
from railspec.plan.judging import Judged
from railspec.railway.clock import clock_time
from railspec.railway.results import Flow, Measured, PassengerComparison
from railspec_dsl.diagnostics import Diagnostic


def comparison(world: World, chosen: Judged | None, least_delay: Judged | None) -> PassengerComparison | None:
    if chosen is None or world.spec.demand is None:
        return None
    return PassengerComparison(
        _measured(world, chosen), _measured(world, least_delay) if least_delay else None
    )


def _measured(world: World, plan: Judged) -> Measured:
    travel, demand = world.travel, world.spec.demand
    assert demand is not None
    costs, served = travel.costs(plan.evaluator.windows), travel.served
    pairs, pair = np.unique((demand.origin << 32 | demand.destination)[served], return_inverse=True)
    passengers, losses, stranded = (
        np.bincount(pair, (demand.count * each)[served], len(pairs)).tolist()
        for each in (1.0, travel.losses(costs), np.isinf(costs))
    )
    flows = map(Flow, (pairs >> 32).tolist(), (pairs & (1 << 32) - 1).tolist(), passengers, losses, stranded)
    delay = plan.findings.evaluator.value(world.spec.undisrupted.objectives[0], Frame.of(1))[0]
    return Measured(plan.timetable, float(delay), round(sum(losses), 6), tuple(flows))


def left_out(world: World) -> tuple[Diagnostic, ...]:
    """The warning about groups that have no route in the timetable."""
    demand = world.spec.demand
    if demand is None or world.travel.served.all():
        return ()
    groups, stations = np.flatnonzero(~world.travel.served), world.spec.network.stations
    first = groups[demand.count[groups].argmax()]
    example = (
        f"from {stations[demand.origin[first]].name} to {stations[demand.destination[first]].name}"
        f" at {clock_time(int(demand.time[first]))}"
    )
    people = f"{demand.count[groups].sum():,.1f}".removesuffix(".0")
    what = f"the group {example} has" if len(groups) == 1 else f"{len(groups):,} groups, as {example}, have"
    message = f"{what} no route in the timetable, so {people} of the passengers are left out"
    hint = "a group needs a train at or after its time, and `transfer walk` wherever it has to change"
    return (Diagnostic(message, None, hint, "warning"),)

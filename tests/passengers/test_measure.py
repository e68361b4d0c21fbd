"""The checker's scan and the annealer's, each against a plain listing of the routes."""

import math
import random

import numpy as np
import pytest

import railspec
from railspec.graph.paths import literal_values
from railspec.graph.reduction import Reduction
from railspec.lower.ground.grounding import ground
from railspec.lower.world.windows import Windows
from railspec.plan.passengers.layout import journeys_of
from railspec.plan.situation import scenario_named, world_of
from railspec.simulation.annealing.arrays import scratch_for
from railspec.simulation.annealing.kernel.assignment import assign
from railspec.simulation.annealing.kernel.layout import NEVER
from tests.passengers import tiny


@pytest.mark.parametrize("seed", range(40))
def test_both_scans_find_each_groups_cheapest_route(tmp_path, seed):
    case = tiny.tiny(seed, trains=9, most_hops=7, groups=40)
    railway = railspec.load(tiny.write(case, tmp_path))._railway
    world = world_of(railway, scenario_named(railway.spec, None))
    travel, demand = world.travel, railway.spec.demand
    groups = [
        ("ABCD"[origin], "ABCD"[end], time, 1)
        for origin, end, time in zip(demand.origin, demand.destination, demand.time.tolist(), strict=True)
    ]
    assert travel.planned.tolist() == [tiny.route_cost(case, case.trains, group) for group in groups]

    rng = random.Random(seed)
    trains = [rng.choice(list(tiny.timings(case, train))) for train in tiny.running(case)]
    expected = [tiny.route_cost(case, trains, group) for group in groups]
    times = np.array(
        [float(time) for train in trains for time in [t for c in train.calls for t in c[1:3]][1:-1]]
    )
    assert travel.costs(Windows(times, times, np.zeros(0, np.int64))).tolist() == expected

    grounded = ground(world, objectives=())
    everything = np.arange(len(groups)), np.ones(len(travel.rides.hop), np.bool_)
    journeys = journeys_of(grounded, Reduction.keeping_choices(grounded.graph), *everything)
    scratch, at_nodes = scratch_for(journeys), np.zeros(len(grounded.graph.events), np.int64)
    at_nodes[grounded.node] = times
    assign(journeys, scratch, at_nodes, literal_values(grounded.start.choices))
    assert np.where(scratch.cost >= NEVER / 2, math.inf, scratch.cost).tolist() == expected

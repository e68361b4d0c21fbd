"""Reads the simulator's parameters from a scenario's limits."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.lower import expressions as ex
from railspec.lower.restarts import closed_departures
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import TOLERANCE, Evaluator
from railspec.lower.world.scoping import limit_table
from railspec.lower.world.transfers import WALK
from railspec.lower.world.world import World
from railspec.simulation.setup import Curve, Passengers, Stations
from railspec_dsl.literals import NEVER


def passengers_of(world: World) -> Passengers:
    """They are told nothing as yet."""
    whole = world.make_uncut() if world.make_uncut else world
    evaluator, limits, demand = (
        Evaluator(whole, windows.as_planned(whole)),
        world.spec.library_limits,
        world.spec.demand,
    )
    assert demand is not None

    def value(name: str) -> Floats:
        return evaluator.limit(limits[name]).value

    def where_given(name: str) -> Floats:
        return np.where(evaluator.limit(limits[name]).statement >= 0, value(name), np.inf)

    def by_call(of_runs: Floats) -> Floats:
        values = np.full(whole.count(Type.CALL), np.inf)
        values[~whole.tables[Type.CALL]["last"]] = of_runs
        return values

    curves, curve = _curves(whole, limits["passengers crowding"])
    informed = np.where(value("passengers informed") < NEVER, value("passengers informed"), np.inf)
    stations = stations_of(world)
    counted = np.isfinite(stations.capacity).any() or world.count(Type.SUSPENSION) > 0
    return Passengers(
        demand=demand,
        curves=curves,
        wait_weight=value("passengers wait weight"),
        transfer_penalty=value("passengers transfer penalty"),
        stranded_penalty=value("passengers stranded penalty"),
        informed_after=informed,
        curve=curve,
        walk=np.ceil(where_given(WALK) - TOLERANCE) + 0.0,
        capacity=by_call(where_given("capacity train")),
        most_load=by_call(where_given("load")),
        boarding_time=value("boarding time"),
        time_per_passenger=value("boarding time per passenger"),
        notices=(),
        announced_at=None,
        stations=stations if counted else None,
    )


def stations_of(world: World) -> Stations:
    evaluator, identity = Evaluator(world, windows.as_planned(world)), world.tables[Type.CALL]["identity"]
    capacity, share, walk = (
        evaluator.limit(world.spec.library_limits[name])
        for name in ("capacity station", "capacity station per peak", "exit walk")
    )
    closed = [(identity[call], *each) for call, own in closed_departures(world).items() for each in own]
    return Stations(
        capacity=np.where((capacity.statement >= 0) | (share.statement >= 0), capacity.value, np.inf),
        share_of_peak=share.value,
        exit_walk=np.ceil(walk.value - TOLERANCE).astype(np.int64),
        closed=np.array(closed, np.int64).reshape(-1, 3),
    )


def _curves(world: World, limit: ex.Limit) -> tuple[tuple[Curve, ...], Ints]:
    written: list[Curve] = []

    def number(curve: ex.Expression) -> Floats:
        assert isinstance(curve, ex.Curve)
        written.append(curve.points)
        return np.full(world.count(Type.PASSENGER), len(written) - 1.0)

    used, position = np.unique(limit_table(world, limit, number).value.astype(np.int64), return_inverse=True)
    return tuple(written[each] for each in used.tolist() or [0]), position

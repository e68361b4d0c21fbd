"""Lays the passengers of a graph out for the annealer."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Bools, Ints, Ragged, starts_of
from railspec.graph.model import FALSE, ChoiceKind, EventKind
from railspec.graph.reduction import Reduction, translated
from railspec.lower.ground.grounding import Grounded
from railspec.lower.passengers.paths import Paths
from railspec.simulation.annealing.kernel.layout import NONE, Aims, Journeys

# Beside a second for the average group, these make needless holds and changes cost just a little.
_PER_SECOND_LATE = 1e-5
_PER_CHANGE = 1e-3

# Holds that could help someone at once are tried about this many times as often as all the others.
_FOCUS = 4


def journeys_of(grounded: Grounded, reduction: Reduction, groups: Ints, wanted: Bools) -> Journeys:
    """For those groups, on the runs that leave the wanted calls."""
    travel = grounded.world.travel
    rides, paths = travel.rides, travel.paths
    leaving = rides.leaving.keep(wanted[rides.leaving.items])
    calls, run_of = leaving.items, np.full(len(rides.hop), NONE, np.int64)
    run_of[calls] = np.arange(len(calls))

    def literals(own: Ints) -> Ints:
        return translated(own, reduction.literals)

    arriving, departing, turns = rides.turnbacks.T
    turnbacks = np.stack([run_of[arriving - 1], run_of[departing], literals(turns)], axis=1)
    taken, time = paths.from_origin.take(groups), travel.groups.time[groups].astype(np.float64)
    ways, way_of = _ways_in_use(paths, taken.items)
    latest_first = np.argsort(-time[taken.owners], kind="stable")
    boarding = Ragged.grouped(way_of[taken.items[latest_first]], taken.owners[latest_first], len(ways))
    return Journeys(
        run_start=leaving.starts,
        hop=rides.hop[calls],
        train=rides.train[calls],
        dep=grounded.node[rides.dep[calls]],
        arr=grounded.node[rides.arr[calls + 1]],
        operates=literals(rides.runs[calls]),
        stops_before=literals(rides.stops[calls]),
        stops_after=literals(rides.stops[calls + 1]),
        onward=run_of[calls + 1],
        turnbacks=turnbacks[(turnbacks[:, :2] != NONE).all(axis=1)],
        walk_when=np.stack([literals(each.literal[calls]) for each in rides.walks], axis=1),
        walk=np.stack([each.seconds[calls] for each in rides.walks], axis=1),
        parent=np.where(paths.parent[ways] < 0, NONE, way_of[paths.parent[ways]]),
        first_hop=paths.hop[ways],
        wait_weight=paths.wait_weight[ways],
        transfer_penalty=paths.transfer_penalty[ways],
        label_start=starts_of(leaving.lengths[paths.hop[ways]]),
        group_start=boarding.starts,
        group=boarding.items,
        time=time,
    )


def _ways_in_use(paths: Paths, taken: Ints) -> tuple[Ints, Ints]:
    """Those ways and their parents, and the new number of each."""
    used = np.zeros(len(paths.parent), np.bool_)
    while len(taken):
        used[taken] = True
        taken = np.unique(paths.parent[taken])
        taken = taken[(taken >= 0) & ~used[taken]]
    return np.flatnonzero(used), np.cumsum(used) - 1


def aims_of(grounded: Grounded, reduction: Reduction, groups: Ints, journeys: Journeys) -> Aims:
    assert grounded.losses is not None
    graph, travel, steps = reduction.graph, grounded.world.travel, grounded.losses.steps
    objective, events, kind = graph.objectives[0], graph.events, graph.choices.kind
    loss = grounded.losses.events[groups]
    unit = (objective.event_weights[loss].mean() * steps) or np.abs(objective.event_weights).max() or 1.0
    movable = (events.earliest < events.latest) & (events.kind != EventKind.HELPER)
    is_decision = ~np.isin(kind, (ChoiceKind.CONSTANT, ChoiceKind.MATCH))
    seen = np.zeros(len(kind), np.bool_)
    for literals in (journeys.operates, journeys.stops_before, journeys.stops_after, journeys.walk_when):
        seen[literals >> 1] = True
    seen[journeys.turnbacks[:, 2] >> 1] = True

    hops, ends = len(journeys.run_start) - 1, travel.rides.ends
    way = np.repeat(np.arange(len(journeys.parent)), np.diff(journeys.group_start))
    crowds = np.unique(journeys.first_hop[way] << 32 | journeys.time[journeys.group].astype(np.int64))
    crowd = Ragged.grouped(crowds >> 32, crowds & (1 << 32) - 1, hops)
    setting_down = np.flatnonzero(journeys.stops_after != FALSE)
    stations = len(grounded.world.spec.network.stations)
    feeder = Ragged.grouped(ends[journeys.hop[setting_down], 1], setting_down, stations).take(ends[:, 0])
    return Aims(
        event_weights=objective.event_weights + unit * _PER_SECOND_LATE * movable,
        choice_weights=objective.choice_weights
        + unit * _PER_CHANGE * is_decision * (1 - 2 * graph.choices.planned),
        loss=loss,
        planned=travel.planned[groups],
        stranded_penalty=travel.stranded_penalty[groups],
        steps=float(steps),
        movable=np.flatnonzero(movable),
        holdable=_holdable(grounded, reduction, journeys, movable, grounded.start.times[loss] > 0),
        decisions=np.flatnonzero(is_decision),
        seen_by_passengers=seen,
        crowd_start=crowd.starts,
        crowd=crowd.items,
        feeder_start=feeder.starts,
        feeder=feeder.items,
    )


def _holdable(
    grounded: Grounded, reduction: Reduction, journeys: Journeys, movable: Bools, losing: Bools
) -> Ints:
    """The stops at which a train may be held. Those that a losing group or a late train just misses stand often."""
    runs = np.flatnonzero(movable[journeys.dep] & (journeys.stops_before != FALSE))
    times, events, ends = grounded.start.times, reduction.graph.events, grounded.world.travel.rides.ends
    hop, leaves, latest = journeys.hop[runs], times[journeys.dep[runs]], events.latest[journeys.dep[runs]]

    def any_between(places: Ints, moments: Ints, place: Ints, after: Ints) -> Bools:
        keys = np.sort((places << 32) + moments)
        first, end = (np.searchsorted(keys, (place << 32) + each, "right") for each in (after, latest))
        return np.asarray(first < end)

    way = np.repeat(np.arange(len(journeys.parent)), np.diff(journeys.group_start))[losing[journeys.group]]
    comes = journeys.time[journeys.group[losing[journeys.group]]].astype(np.int64)
    late = np.flatnonzero(times[journeys.arr] > events.planned[journeys.arr])
    walk = journeys.walk[runs].min(axis=1)
    last_arrival = leaves - np.minimum(walk, leaves).astype(np.int64)
    feeds = any_between(ends[journeys.hop[late], 1], times[journeys.arr[late]], ends[hop, 0], last_arrival)
    promising = runs[any_between(journeys.first_hop[way], comes, hop, leaves) | (feeds & np.isfinite(walk))]
    return np.concatenate([runs, np.tile(promising, _FOCUS * len(runs) // max(len(promising), 1))])

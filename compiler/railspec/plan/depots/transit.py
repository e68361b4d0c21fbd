"""The least times in an empty depot."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from railspec.graph.arrays import Floats
from railspec.railway.depots import Depot
from railspec.railway.fleet import Task


@lru_cache(maxsize=16)
def transit_times(depot: Depot) -> Floats:
    """From each track to each other, infinite where no routes lead."""
    times = np.full((len(depot.tracks), len(depot.tracks)), math.inf)
    np.fill_diagonal(times, 0)
    for route in depot.routes:
        times[route.origin, route.destination] = route.takes
    for via in range(len(times)):
        times = np.minimum(times, times[:, via, None] + times[via])
    return times


def from_station(depot: Depot) -> Floats:
    """Between the station and each track, either way."""
    runs = np.array([each.run if each.kind == "access" else math.inf for each in depot.tracks])
    return np.asarray((runs[:, None] + transit_times(depot)).min(axis=0))


def way_out(depot: Depot) -> int:
    """From the nearest stabling track to a train's departure."""
    times = from_station(depot)
    stabled = [time for time, track in zip(times, depot.tracks, strict=True) if track.kind == "stabling"]
    return int(min(filter(math.isfinite, stabled), default=times.min()))


def least_stay(depot: Depot, tasks: Sequence[Task] = (), entry: bool = True, exit: bool = True) -> int | None:
    """From a train's arrival to the next one's departure, with the tasks in this order. None if one has no track.

    Without an `entry` it counts from any track, and without an `exit` up to the end of the last task.
    """
    times = from_station(depot) if entry else np.zeros(len(depot.tracks))
    for task in tasks:
        fitting = np.array([task.duration if each.serves(task.name) else math.inf for each in depot.tracks])
        times = ((times + fitting)[:, None] + transit_times(depot)).min(axis=0)
    least = (times + from_station(depot) if exit else times).min()
    return int(least) if math.isfinite(least) else None

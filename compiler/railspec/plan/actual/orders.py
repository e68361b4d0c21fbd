"""The orders that doing nothing keeps, once the records show that a train has overtaken another."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.lower.types import Type
from railspec.lower.world.world import World

_MOST_PASSES = 1000


def overtakers(world: World, history: Ints, now: int) -> Bools:
    """The events of the trains that have entered a section before one that was planned to lead."""
    runs, events = world.tables[Type.RUN], world.tables[Type.EVENT]
    way, left = 2 * runs["section"] + runs["direction"] * ~runs["single"], history[runs["dep"]]
    order = np.lexsort((left, events["planned"][runs["dep"]], way))
    ahead = (left[order] < _running_maximum(left[order], way[order])) & (left[order] < now)
    return np.isin(events["train"], runs["train"][order][ahead])


def queued(world: World, estimates: Ints, past: Bools) -> Ints:
    """The estimates, put back until whoever comes first to a track or a platform also leaves it first.

    Only the order of these times is used. The rules then say how far apart the trains run.
    """
    runs, stays, events = (world.tables[kind] for kind in (Type.RUN, Type.STAY, Type.EVENT))
    names = world.tables[Type.CALL]["planned platform"][stays["call"]]
    platform = stays["station"] * (names.max(initial=0) + 1) + names
    track = (2 * runs["section"] + runs["direction"]) * (runs["track"].max(initial=0) + 1) + runs["track"]
    single = runs["single"]
    # Of each queue: the members' place, the event that orders them, the one that waits, and the one waited for.
    queues = (
        (track, runs["dep"], runs["arr"], runs["arr"]),
        (runs["section"][single], runs["dep"][single], runs["dep"][single], runs["arr"][single]),
        (platform, stays["arr"], stays["arr"], stays["dep"]),
    )
    times = estimates
    for _ in range(_MOST_PASSES):
        later = times.copy()
        for place, entering, waiting, awaited in queues:
            order = np.lexsort((events["planned"][entering], times[entering], place))
            follows = place[order][1:] == place[order][:-1]
            np.maximum.at(later, waiting[order][1:][follows], times[awaited][order][:-1][follows] + 1)
            # A train's turn at a platform is known only once those on the way there are in order.
            if (later > times)[~past].any():
                break
        np.maximum.at(later, stays["dep"], later[stays["arr"]])
        later = estimates + _running_maximum(np.where(past, 0, later - estimates), events["train"])
        if (later == times).all():
            break
        times = later
    return times


def _running_maximum(values: Ints, groups: Ints) -> Ints:
    """`groups` never fall, and no value is negative."""
    offsets = groups * (values.max(initial=0) + 1)
    return np.asarray(np.maximum.accumulate(values + offsets) - offsets)

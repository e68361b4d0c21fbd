"""What is certain about a plan: all of it when checking one, and less before solving."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.lower.types import Type
from railspec.lower.world.world import World
from railspec.railway.depots import END_OF_DAY
from railspec.railway.timetable import Timetable

# Where `lateness` is waived or set higher, a model still needs a last second.
HORIZON = 7 * 24 * 3600


@dataclass(frozen=True)
class Windows:
    """Bounds on each event, and the mask of platforms that each call may be at.

    For a plan, `earliest` and `latest` are one object, and `switches` says which allowed changes it makes.
    """

    earliest: Floats
    latest: Floats
    platforms: Ints
    switches: Bools | None = None


def of_timetable(world: World, plan: Timetable) -> Windows:
    """The plan has the world's trains and calls."""
    calls, stays, events = (world.tables[kind] for kind in (Type.CALL, Type.STAY, Type.EVENT))
    written = np.array([call[1:3] for train in plan.trains for call in train.calls], np.float64).reshape(
        -1, 2
    )
    times = written[events["call"], events["departs"].astype(np.int64)]
    return Windows(
        times, times, world.platforms.mask(calls["station"], world.platforms.names_in(plan, calls, stays))
    )


def as_planned(world: World) -> Windows:
    times = world.tables[Type.EVENT]["planned"].astype(np.float64)
    if world.moments is not None:
        times = np.concatenate([times, world.moments.times])
    switches = None if world.allowed is None else np.array(world.allowed.switches.planned)
    return Windows(times, times, planned_platforms(world), switches)


def planned_platforms(world: World) -> Ints:
    calls = world.tables[Type.CALL]
    return world.platforms.mask(calls["station"], calls["planned platform"])


def usable_platforms(world: World) -> Ints:
    return world.tables[Type.CALL]["possible platforms"]


def after_the_past(world: World) -> Windows:
    """The past is as it happened, and anything may happen from now on."""
    events, calls = world.tables[Type.EVENT], world.tables[Type.CALL]
    past, happened = events["past"], events["happened"]
    earliest = np.where(past, happened, world.now).astype(np.float64)
    latest = np.where(past, happened, np.maximum(events["planned"], world.now) + HORIZON).astype(np.float64)
    if (moments := world.moments) is not None:
        earliest = np.concatenate([earliest, moments.earliest])
        latest = np.concatenate([latest, np.where(moments.past, moments.earliest, END_OF_DAY)])
    begun = past[calls["arr"][calls["berth"]]]
    return Windows(earliest, latest, np.where(begun, planned_platforms(world), usable_platforms(world)))


def of_any_plan(world: World) -> Windows:
    """What the rules in `core/plan.rail` leave open."""
    windows = after_the_past(world)
    events, earliest, latest = world.tables[Type.EVENT], windows.earliest, windows.latest
    count = len(events["planned"])
    earliest[:count] = np.maximum(earliest[:count], events["planned"])
    latest[:count] = events.get("latest", latest[:count])
    return windows


def of_any_filling(world: World) -> Windows:
    """Given times and platforms stay, and an estimated time lies between the given ones around it."""
    events = world.tables[Type.EVENT]
    given, position = ~events["estimated"], events["self"]
    before = np.maximum.accumulate(np.where(given, position, 0))
    after = np.minimum.accumulate(np.where(given, position, len(position) - 1)[::-1])[::-1]
    times, is_open = events["planned"].astype(np.float64), world.tables[Type.CALL]["platform open"]
    platforms = np.where(is_open, usable_platforms(world), planned_platforms(world))
    return Windows(times[before], times[after], platforms)

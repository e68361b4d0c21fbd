"""What a plan does with the transfers that its scenario lets it drop."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Floats
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import TOLERANCE, Evaluator
from railspec.lower.world.transfers import WALK
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.railway.results import TransferOrder


def walks(world: World) -> Floats:
    """The time that each transfer needs."""
    leaving = world.tables[Type.EVENT]["call"][world.tables[Type.TRANSFER]["dep"]]
    return _by_call(world, WALK)[leaving]


def transfer_orders(world: World, plan: Windows) -> tuple[TransferOrder, ...]:
    """A transfer that is made without holding a train needs no order."""
    transfers, events, calls = (world.tables[kind] for kind in (Type.TRANSFER, Type.EVENT, Type.CALL))
    chosen = np.flatnonzero((transfers["optional"] > 0) & ~events["past"][transfers["dep"]])
    if len(chosen) == 0:
        return ()
    times, arr, dep = plan.earliest, transfers["arr"][chosen], transfers["dep"][chosen]
    call, needed = events["call"][dep], times[arr] + walks(world)[chosen]
    after_stop = np.where(calls["first"][call], 0, times[calls["arr"][call]] + _by_call(world, "dwell")[call])
    ready = np.maximum(after_stop, world.column(Type.EVENT, "alone")[dep])
    held = np.where(times[dep] == needed, needed - ready, 0)
    names = [train.name for train in world.timetable.trains]
    orders = (
        TransferOrder(
            feeder=names[events["train"][arr[row]]],
            onward=names[events["train"][dep[row]]],
            station=int(events["station"][dep[row]]),
            time=int(times[dep[row]]),
            kept=bool(held[row] > 0),
            held=max(int(held[row]), 0),
        )
        for row in np.flatnonzero((held > 0) | (times[dep] < needed)).tolist()
    )
    return tuple(sorted(dict.fromkeys(orders), key=lambda order: order.time))


def _by_call(world: World, limit: str) -> Floats:
    table = Evaluator(world, windows.as_planned(world)).limit(world.spec.library_limits[limit])
    return np.ceil(table.value - TOLERANCE)

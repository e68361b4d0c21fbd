"""Which trains a suspension catches, and in what order each pattern's trains start again."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from railspec.graph.arrays import Ints
from railspec.lower.types import Type
from railspec.railway.restarts import RestartPolicy

if TYPE_CHECKING:
    from railspec.lower.world.world import World

Period = tuple[int, int]

# A column of the calls where trains are late for other reasons too: when each would leave with no suspension.
DUE = "due departure"


class Queue(NamedTuple):
    """One pattern's departures after one suspension, as calls in the order of the timetable.

    The `waiting` trains have still to enter the suspended lines, and leave from the last stop before them.
    The others were `under_way` on them, and leave from wherever they stopped.
    """

    service: int
    stops: tuple[int, ...]
    reopens: int
    waiting: list[int]
    under_way: list[int]


def closed_departures(world: World) -> dict[int, list[Period]]:
    """For each stop from which a train runs onto a suspended line, when it may not leave."""
    runs, suspensions = world.tables[Type.RUN], world.tables[Type.SUSPENSION]
    stop = world.tables[Type.EVENT]["call"][runs["set_out"]]
    periods: defaultdict[int, set[Period]] = defaultdict(set)
    columns = (suspensions[name].tolist() for name in ("from", "to", "start", "end"))
    for origin, destination, start, end in zip(*columns, strict=True):
        for call in stop[(runs["from"] == origin) & (runs["to"] == destination)].tolist():
            periods[call].add((start, end))
    return {call: _merged(own) for call, own in sorted(periods.items())}


def _merged(periods: set[Period]) -> list[Period]:
    merged: list[Period] = []
    for start, end in sorted(periods):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged


def queues(world: World) -> list[Queue]:
    """Trains with the same service and stops form a pattern. A departure counts after the last suspension before it."""
    calls, trains, closed = world.tables[Type.CALL], world.tables[Type.TRAIN], closed_departures(world)
    station, stops, planned = (calls[name].tolist() for name in ("station", "stops", "planned departure"))
    due = calls.get(DUE, calls["planned departure"]).tolist()
    found: dict[tuple[int, tuple[int, ...], int], Queue] = {}
    for service, first, last in zip(
        *(trains[each].tolist() for each in ("service", "first", "last")), strict=True
    ):
        own = [call for call in range(first, last + 1) if stops[call]]
        pattern = tuple(station[call] for call in own)
        entered, placed = set[int](), set[int]()
        for call in own:
            periods = closed.get(call, [])
            # One that is late until after the reopening was not caught, and the others need not wait for it.
            time = due[call] if any(start <= due[call] < end for start, end in periods) else planned[call]
            reopens = max((end for start, end in periods if start <= time), default=None)
            if reopens is not None and reopens not in placed:
                placed.add(reopens)
                queue = found.setdefault(
                    (service, pattern, reopens), Queue(service, pattern, reopens, [], [])
                )
                if reopens not in entered:
                    queue.waiting.append(call)
                elif time < reopens:
                    queue.under_way.append(call)
            entered.update(end for _, end in periods)
    for queue in found.values():
        queue.waiting.sort(key=planned.__getitem__)
        queue.under_way.sort(key=planned.__getitem__)
    in_order = sorted(found.values(), key=lambda queue: (queue.reopens, queue.service, queue.stops))
    return [queue for queue in in_order if queue.waiting or queue.under_way]


def add_restarts(world: World, due: Ints | None = None) -> None:
    """Fills the collection `restarts`. Its `at_once` is added when first asked for, and `queue` is for the planner."""
    if due is not None:
        world.tables[Type.CALL][DUE] = due
    restart = world.scenario.restart
    policy = restart.policy if restart else RestartPolicy(0, 0, 0)
    rows = [
        (number, call, position, queue.reopens)
        for number, queue in enumerate(queues(world) if restart else ())
        for position, call in (*((0, each) for each in queue.under_way), *enumerate(queue.waiting, start=1))
    ]
    queue, call, position, reopens = np.array(rows, np.int64).reshape(-1, 4).T.copy()

    def for_all(value: int) -> Ints:
        return np.full(len(rows), value, np.int64)

    world.tables[Type.RESTART] = {
        "dep": world.tables[Type.CALL]["dep"][call],
        "previous": np.where(position > 1, np.arange(len(rows)) - 1, -1),
        "position": position,
        "under_way": position == 0,
        "chosen": position <= policy.trains,
        "reopens": reopens,
        "within": for_all(policy.within),
        "interval": for_all(policy.interval),
        "queue": queue,
        "statement": for_all(world.cite(restart.span) if restart else -1),
        "identity": world.tables[Type.CALL]["identity"][call],
    }

"""Pairs the arrival and the departure of each `transfer`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from railspec.lower.spec import Transfer
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.scoping import in_scope
from railspec.lower.world.world import World

WALK = "transfer walk"


def planned_transfers(timetable: World, transfers: Sequence[Transfer]) -> Iterator[tuple[Transfer, int, int]]:
    """Each statement with the arriving and the departing call of each pair that it makes."""
    if not transfers:
        return
    calls, evaluator = timetable.tables[Type.CALL], Evaluator(timetable, windows.as_planned(timetable))
    walk = evaluator.limit(timetable.spec.limits[WALK]).value
    for transfer in transfers:
        here = (calls["station"] == transfer.station) & calls["stops"]
        arriving = here & ~calls["first"] & in_scope(timetable, transfer.feeder, Type.CALL, calls["arr"])
        leaving = here & ~calls["last"] & in_scope(timetable, transfer.onward, Type.CALL, calls["dep"])
        onward = np.flatnonzero(leaving)
        onward = onward[np.argsort(calls["planned departure"][onward], kind="stable")]
        latest_arrival = calls["planned departure"][onward] - walk[onward]
        pairs = []
        for call in np.flatnonzero(arriving).tolist():
            reached = (calls["planned arrival"][call] <= latest_arrival) & (
                calls["train"][onward] != calls["train"][call]
            )
            pairs += [(call, first) for first in onward[reached][:1].tolist()]
        # Two trains that are named are meant, even if the timetable leaves too little time.
        if not pairs and transfer.feeder.trains and transfer.onward.trains and arriving.any() and len(onward):
            pairs = [(int(arriving.argmax()), int(onward[-1]))]
        for call, first in pairs:
            yield transfer, call, first

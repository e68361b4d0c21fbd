"""Writes times and platforms back into a timetable."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import numpy as np

from railspec.lower.types import Type
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.railway.timetable import Call, Timetable


def as_timetable(world: World, plan: Windows) -> Timetable:
    calls, times = world.tables[Type.CALL], plan.earliest.astype(np.int64)
    decided = zip(
        times[calls["arr"]].tolist(), times[calls["dep"]].tolist(), plan.platforms.tolist(), strict=True
    )

    def rewritten(call: Call, arrival: int, departure: int, mask: int) -> Call:
        platform = world.platforms.spelling(call.station, mask.bit_length() - 1)
        return Call(
            call.station,
            arrival,
            departure,
            call.stops,
            platform,
            call.track,
            False,
            call.place,
            call.service,
        )

    trains = []
    for train in world.timetable.trains:
        own = zip(train.calls, islice(decided, len(train.calls)), strict=True)
        trains.append(replace(train, calls=tuple(rewritten(call, *values) for call, values in own)))
    return Timetable(tuple(trains))

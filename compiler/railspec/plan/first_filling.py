"""A first try at a timetable's gaps: interpolated times, and for each stay the platform with the most room."""

from __future__ import annotations

import math
from bisect import bisect_left, insort
from collections import defaultdict
from dataclasses import replace

import numpy as np

from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World

# With this much room on both sides, the platform that is listed first is as good as any.
_AMPLE = 300


def first_filling(world: World) -> Windows:
    stays, planned = world.tables[Type.STAY], windows.as_planned(world)
    masks, usable = planned.platforms[stays["call"]], windows.usable_platforms(world)[stays["call"]]
    is_open = masks == 0
    begins, ends = planned.earliest[stays["arr"]].tolist(), planned.earliest[stays["dep"]].tolist()
    stations = stays["station"].tolist()
    # Stays that have a platform come first, then those with no choice, then the others in time order.
    order = np.lexsort((begins, np.bitwise_count(usable) > 1, is_open))
    taken: defaultdict[tuple[int, int], list[tuple[float, float]]] = defaultdict(list)
    for stay in order[np.isin(stays["station"][order], stays["station"][is_open])].tolist():
        period, allowed = (begins[stay], ends[stay]), int(masks[stay] or usable[stay])
        choices = [1 << slot for slot in range(allowed.bit_length()) if allowed >> slot & 1]
        rooms = [min(_room(taken[stations[stay], mask], period), _AMPLE) for mask in choices]
        mask = masks[stay] = choices[rooms.index(max(rooms))]
        insort(taken[stations[stay], mask], period)
    return replace(planned, platforms=masks[world.tables[Type.CALL]["stay"]])


def _room(taken: list[tuple[float, float]], period: tuple[float, float]) -> float:
    """The shorter of the gaps to the stays before and after, which is negative if they overlap."""
    position = bisect_left(taken, period)
    before = period[0] - taken[position - 1][1] if position else math.inf
    return min(before, taken[position][0] - period[1] if position < len(taken) else math.inf)

"""How late each event may be before the graph needs more pairs.

A graph holds only the pairs that can conflict within reach, so its size follows the disruption and not the
length of the day.
"""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Floats
from railspec.lower.types import Type
from railspec.lower.world.world import World

LEAST_MARGIN = 180
MOST_MARGIN = 1200
_PERIOD = 600
_PERIODS_AROUND = 2


def reach_around(world: World, times: Floats, stretch: float = 1.0) -> Floats:
    """Those times and a margin. A train may be held about as long as others around that time are late."""
    planned = world.tables[Type.EVENT]["planned"]
    period = (planned - planned.min(initial=0)) // _PERIOD
    worst = np.zeros(period.max(initial=0) + 1)
    np.maximum.at(worst, period, times - planned)
    padded = np.pad(worst, _PERIODS_AROUND)
    around = np.lib.stride_tricks.sliding_window_view(padded, 2 * _PERIODS_AROUND + 1).max(axis=1)
    return np.asarray(times + np.ceil(stretch * np.clip(around[period], LEAST_MARGIN, MOST_MARGIN)))

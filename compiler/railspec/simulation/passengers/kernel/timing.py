"""The trains' times under fixed orders, quickly enough to try thousands of plans."""

from __future__ import annotations

from railspec.graph.arrays import Ints

# With the arcs in time order one sweep nearly always does, and each step back in time costs one more.
_MOST_SWEEPS = 50


def push(tail: Ints, head: Ints, gap: Ints, times: Ints) -> bool:
    """Raises the times until they keep the arcs. False if they have not come to rest."""
    for _ in range(_MOST_SWEEPS):
        moved = False
        for arc in range(len(tail)):
            if times[tail[arc]] + gap[arc] > times[head[arc]]:
                times[head[arc]], moved = times[tail[arc]] + gap[arc], True
        if not moved:
            return True
    return False

"""Spreads the passengers of an interval over groups, evenly and with each flow's total kept."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Numbers = NDArray[np.float64]

USUAL_STEP = 300
# The usual step is lengthened to stay below this, since every group costs time in a solve.
MOST_USUAL_GROUPS = 200_000

# Multiples of these two fall evenly over 0..1, for neighbouring stations too.
_STAGGER = (0.7548776662466927, 0.5698402909980532)


def steps_in(during: tuple[int, int], step: int) -> int:
    return -((during[0] - during[1]) // step)


def spread_every(counts: Numbers, during: tuple[int, int], step: int) -> tuple[Integers, Integers, Numbers]:
    """Each group's flow, time and count: one in the middle of each step. A short last step gets less."""
    edges = np.append(np.arange(*during, step, dtype=np.int64), during[1])
    flow = np.repeat(np.arange(len(counts), dtype=np.int64), len(edges) - 1)
    times = np.tile((edges[:-1] + edges[1:]) // 2, len(counts))
    return flow, times, np.outer(counts, np.diff(edges)).ravel() / (during[1] - during[0])


def spread(
    origins: Integers, destinations: Integers, counts: Numbers, during: tuple[int, int]
) -> tuple[Integers, Integers, Numbers]:
    """As `spread_every` with about the usual step, but a flow has no more groups than passengers.

    Thin flows leave steps out, each from another one, so that together they arrive evenly as well.
    """
    start, end = during
    people = np.ceil(counts.round(6)).clip(1)
    steps = steps_in(during, USUAL_STEP)
    while steps > 1 and np.minimum(people, steps).sum() > MOST_USUAL_GROUPS:
        steps -= 1
    groups = np.minimum(people, steps).astype(np.int64)
    flow = np.repeat(np.arange(len(counts), dtype=np.int64), groups)
    number = np.arange(len(flow)) - (np.cumsum(groups) - groups)[flow]
    stagger = ((origins * _STAGGER[0] + destinations * _STAGGER[1]) % 1 * steps).astype(np.int64)
    step = (number * steps + stagger[flow]) // groups[flow]
    return flow, start + (2 * step + 1) * (end - start) // (2 * steps), (counts / groups)[flow]

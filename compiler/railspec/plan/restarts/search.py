"""Searches the waits by iterated local search.

Where patterns share track, most sets of waits break a rule and nearly all are worse than restarting at once. So it
starts from there and changes one wait at a time, which does better than evolving a random population.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from railspec.plan.restarts.waits import Minutes, Rank

Ranking = Callable[[Minutes], Rank]

_MOST_KICKED = 4
_KICKS_FOR_EACH_WAIT = 2


def search(rank: Ranking, most: Minutes, seed: int = 0) -> Minutes:
    """It ends when kicks have long gained nothing. `rank` may raise to end it sooner, and should remember."""
    random = np.random.default_rng(seed)
    best, idle = _descended(rank, most, (0,) * len(most), random), 0
    while idle < _KICKS_FOR_EACH_WAIT * len(most):
        kicked, count = list(best), min(len(most), int(random.integers(2, _MOST_KICKED + 1)))
        for place in random.choice(len(most), count, replace=False).tolist():
            kicked[place] = int(random.integers(most[place] + 1))
        found = _descended(rank, most, tuple(kicked), random)
        best, idle = (found, 0) if rank(found) < rank(best) else (best, idle + 1)
    return best


def _descended(rank: Ranking, most: Minutes, minutes: Minutes, random: np.random.Generator) -> Minutes:
    """Until no wait is better 1, 2, 4 … minutes longer or shorter, or at either end of its range."""
    unchanged = 0
    for place in itertools.cycle(random.permutation(len(most)).tolist()):
        steps = [sign * 2**power for power in range(most[place].bit_length() + 1) for sign in (-1, 1)]
        waits = sorted({min(max(minutes[place] + step, 0), most[place]) for step in steps})
        best = min((minutes, *((*minutes[:place], wait, *minutes[place + 1 :]) for wait in waits)), key=rank)
        minutes, unchanged = best, unchanged + 1 if best == minutes else 0
        if unchanged == len(most):
            break
    return minutes

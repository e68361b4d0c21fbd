"""Tabu search over which transfers to drop. It knows nothing of trains, only what each set of them costs."""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from typing import NamedTuple

Dropped = frozenset[int]

# A switch may not be taken back for this many steps, unless that beats the best set so far.
_TENURE = 5
_MOST_STEPS_WITHOUT_GAIN = 8


class Trial(NamedTuple):
    """A lower `rank` is better. Switching any transfer that is not `at_stake` would change nothing."""

    rank: tuple[float, ...]
    at_stake: frozenset[int]


def tabu_search(tried: Callable[[Dropped], Trial], start: Dropped) -> Dropped:
    """`tried` should remember its answers."""
    best = current = start
    forbidden_until: dict[tuple[int, bool], int] = {}
    step = last_gain = 0
    while step - last_gain < _MOST_STEPS_WITHOUT_GAIN:
        step += 1
        moves = [(tried(current ^ {each}).rank, each) for each in sorted(tried(current).at_stake)]
        allowed = [
            (rank, each)
            for rank, each in moves
            if forbidden_until.get((each, each in current), 0) < step or rank < tried(best).rank
        ]
        if not allowed:
            break
        rank, switched = min(allowed)
        current ^= {switched}
        forbidden_until[switched, switched in current] = step + _TENURE
        if rank < tried(best).rank:
            best, last_gain = current, step
    return best


def try_all(tried: Callable[[Dropped], Trial], most: int) -> bool:
    """Tries every outcome, the most promising first, and says whether it did so within `most` sets.

    Any set has the outcome of one that is reached by dropping, one after another, transfers that are at stake.
    """
    nothing: Dropped = frozenset()
    waiting, seen = [(tried(nothing).rank, 0, nothing)], {nothing}
    while waiting:
        dropped = heappop(waiting)[2]
        for each in sorted(tried(dropped).at_stake - dropped):
            if (more := dropped | {each}) not in seen:
                if len(seen) == most:
                    return False
                seen.add(more)
                heappush(waiting, (tried(more).rank, len(seen), more))
    return True

"""The turnbacks that `allow swaps` and `allow cancel` make possible."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import FALSE, TRUE
from railspec.lower.types import Type
from railspec.lower.world.allowed import NO_CALL, Link, Switches
from railspec.lower.world.world import World

# Each possible turnback is a stay that may meet each other, so their number has to stay small.
MOST_SWAPPED_FREELY = 8
NEAREST_SWAPS = 3
MOST_SKIPPED_TRAINS = 6


def possible_links(
    world: World, switches: Switches, runs: Ints, swappable: Ints, everything: bool
) -> tuple[tuple[Link, ...], bool]:
    """The links of each call that has a choice, and whether none was left out.

    `swappable` has, for each stay, the statement that allows it to swap, or -1.
    """
    stays, call_of = world.tables[Type.STAY], world.tables[Type.EVENT]["call"]
    pools: defaultdict[int, list[int]] = defaultdict(list)
    for stay in sorted(
        np.flatnonzero(swappable >= 0).tolist(),
        key=lambda each: world.tables[Type.EVENT]["planned"][stays["arr"][each]],
    ):
        pools[stays["station"][stay]].append(stay)
    literals: dict[tuple[int, int], int] = {}
    complete = True
    for pool in pools.values():
        span = len(pool) if everything or len(pool) <= MOST_SWAPPED_FREELY else NEAREST_SWAPS
        complete &= span == len(pool)
        for position, stay in enumerate(pool if len(pool) > 1 else ()):
            for other in pool[max(position - span, 0) : position + span + 1]:
                ends = int(stays["call"][stay]), int(call_of[stays["dep"][other]])
                literals[ends] = switches.new(stay == other, swappable[stay], ends[0])
    swapped = {call for ends in literals for call in ends}

    for ends, skipped in _after_cancellations(world, runs):
        own_trains = [runs[world.tables[Type.CALL]["train"][call]] for call in ends if call != NO_CALL]
        needs = [*own_trains, *(runs[train] ^ 1 for train in skipped)]
        if len(skipped) > MOST_SKIPPED_TRAINS and NO_CALL not in ends and not everything:
            complete = False
        elif NO_CALL in ends or not swapped.intersection(ends):
            literals[ends] = switches.all_of(needs)
        elif ends not in literals:
            # A unit that swaps need not take up its own next train, so here the link is a choice.
            literals[ends] = switches.new(not skipped, -1, ends[0])
            for need in needs:
                switches.require(literals[ends] ^ 1, need)

    own_links: defaultdict[int, list[int]] = defaultdict(list)
    for ends, literal in literals.items():
        for call in set(ends) - {NO_CALL}:
            own_links[call].append(literal)
    for call, own in own_links.items():
        switches.exactly_one([*own, runs[world.tables[Type.CALL]["train"][call]] ^ 1])
    return tuple(Link(*ends, each) for ends, each in literals.items() if each not in (TRUE, FALSE)), complete


def _after_cancellations(world: World, runs: Ints) -> Iterator[tuple[tuple[int, int], list[int]]]:
    """Each link that a unit may come to take, with the trains that it then skips."""
    trains = world.tables[Type.TRAIN]
    onward = trains["turns_into"].tolist()
    for first in sorted(set(trains["unit"][runs != TRUE].tolist())):
        chain = [first]
        while onward[chain[-1]] >= 0:
            chain.append(onward[chain[-1]])
        for start in range(-1, len(chain)):
            for end in range(start + 1, len(chain) + 1):
                skipped = chain[start + 1 : end]
                if skipped and runs[skipped[-1]] == TRUE:
                    break
                arriving = int(trains["last"][chain[start]]) if start >= 0 else NO_CALL
                departing = int(trains["first"][chain[end]]) if end < len(chain) else NO_CALL
                meets = NO_CALL in (arriving, departing) or (
                    trains["destination"][chain[start]] == trains["origin"][chain[end]]
                )
                if len(skipped) % 2 == 0 and meets and (arriving, departing) != (NO_CALL, NO_CALL):
                    yield (arriving, departing), skipped

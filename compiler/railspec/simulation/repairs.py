"""The ways to mend a broken constraint, by flipping open choices and by making events wait, best first."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import CLOCK
from railspec.graph.paths import Arc
from railspec.simulation.ledger import Ledger

# A repair is a small satisfiability problem. One that needs more branchings than this is given up.
_MOST_BRANCHINGS = 2000
# A constraint whose push has been taken back this often pushes no more, so that every run ends.
_MOST_WITHDRAWALS = 3


class Merit(IntEnum):
    HOLDS = 0  # nothing waits, and the timetable's alternative is not given up
    KEEPS = 1  # an event waits, to keep a tie that the timetable has
    DEPARTS = 2  # nothing waits, but the timetable's alternative is given up, or a price is paid
    WAITS = 3
    OVERRUNS = 4  # an event waits beyond its latest time


class Repair(NamedTuple):
    """Choices to flip, and arcs to push along. Each arc has the number of its entry in the ledger."""

    flips: frozenset[int] = frozenset()
    pushes: frozenset[Arc] = frozenset()
    merit: Merit = Merit.HOLDS
    withdrawals: int = 0
    # The negated time of the earliest event that waits, and for how long. Later and shorter is better.
    wait: tuple[float, int] = (-math.inf, 0)
    price: float = 0.0
    unchecked: tuple[int, ...] = ()

    @property
    def rank(self) -> tuple[int, Merit, tuple[float, int], float]:
        return self.withdrawals, self.merit, self.wait, self.price


def _together(first: Merit, second: Merit) -> Merit:
    return Merit.WAITS if {first, second} == {Merit.KEEPS, Merit.DEPARTS} else max(first, second)


class Repairs:
    """`latest` is each event's upper bound. `withdrawals` counts each entry's pushes that were taken back."""

    def __init__(self, ledger: Ledger, latest: Ints) -> None:
        self._ledger, self.latest = ledger, latest
        self.withdrawals: Counter[int] = Counter()
        self.prices = np.zeros(len(ledger.choices))
        for objective in reversed(ledger.graph.objectives):
            self.prices = np.where(objective.choice_weights != 0, objective.choice_weights, self.prices)

    def is_kept(self, number: int) -> bool:
        """Whether it ties two real events as the timetable does."""
        entry = self._ledger[number]
        is_tie = number < len(self._ledger.arcs) and len(entry.events) == 2
        return is_tie and entry.helper is None and entry.timetabled

    def mending(self, broken: Sequence[int], *, may_push: bool = True) -> Iterator[Repair]:
        """Repairs after which these hold, and nothing is broken that is not broken now."""
        return self._search(Repair(unchecked=tuple(broken)), broken, self._waiting_event(broken[0]), may_push)

    def flipping(self, choice: int, instead_of: int | None = None) -> Repair | None:
        """The best way to flip a choice with no event waiting, to be rid of a price or of an entry."""
        waiting = None if instead_of is None else self._waiting_event(instead_of)
        return next(self._search(self._flipped(Repair(), choice, (), waiting), (), waiting, False), None)

    def _waiting_event(self, number: int) -> int | None:
        return int(self._ledger.arcs.head[number]) if self.is_kept(number) else None

    def _search(
        self, start: Repair, broken: Sequence[int], waiting: int | None, may_push: bool
    ) -> Iterator[Repair]:
        ledger, newest_first = self._ledger, count(0, -1)
        queue = [(start.rank, next(newest_first), start)]
        seen = set()
        branchings = 0
        while queue:
            repair = heappop(queue)[-1]
            pushed = {arc.number for arc in repair.pushes}
            left = [
                each
                for each in repair.unchecked
                if each not in pushed and ledger.is_broken(each, repair.flips)
            ]
            if not left:
                needed = (arc for arc in repair.pushes if ledger.is_broken(arc.number, repair.flips))
                yield repair._replace(pushes=frozenset(needed))
            elif (branchings := branchings + 1) <= _MOST_BRANCHINGS:
                repair = repair._replace(unchecked=tuple(left))
                children = [
                    self._flipped(repair, each, broken, waiting) for each in self._helpful(left[0], repair)
                ]
                if may_push and (pushing := self._pushed(repair, left[0])) is not None:
                    children.insert(0, pushing)
                for child in reversed(children):
                    if (child.flips, child.pushes) not in seen:
                        seen.add((child.flips, child.pushes))
                        heappush(queue, (child.rank, next(newest_first), child))

    def _helpful(self, number: int, repair: Repair) -> list[int]:
        entry = self._ledger[number]
        gaining = [choice for choice in entry.choices if self._ledger.gain(entry, choice) > 0]
        return [
            choice
            for choice in gaining + [guard >> 1 for guard in entry.guards]
            if choice not in repair.flips
        ]

    def _flipped(self, repair: Repair, choice: int, broken: Sequence[int], waiting: int | None) -> Repair:
        ledger, flips = self._ledger, repair.flips | {choice}
        price = float(-self.prices[choice] if ledger.choices[choice] else self.prices[choice])
        switched_on = [number for number in ledger.guarded_by(choice) if ledger.is_active(number, flips)]
        departs = price > 0 or any(self._departs(number, waiting) for number in switched_on)
        # What is broken already has its own turn.
        counting = [
            number for number in ledger.counting(choice) if number in broken or not ledger.is_broken(number)
        ]
        return repair._replace(
            flips=flips,
            merit=_together(repair.merit, Merit.DEPARTS if departs else Merit.HOLDS),
            price=repair.price + price,
            unchecked=(*switched_on, *counting, *repair.unchecked),
        )

    def _departs(self, number: int, waiting: int | None) -> bool:
        """A bound on a time is a mere condition, unless it lets the event go that a kept tie makes wait."""
        entry = self._ledger[number]
        return not entry.timetabled and (len(entry.events) > 1 or waiting in entry.events)

    def _pushed(self, repair: Repair, number: int) -> Repair | None:
        ledger, arc = self._ledger, self._arc_for(number, repair.flips)
        if arc is None or self.withdrawals[number] >= _MOST_WITHDRAWALS:
            return None
        time, target = int(ledger.times[arc.head]), int(ledger.times[arc.tail]) + arc.gap
        events = ledger.graph.events
        merit = Merit.OVERRUNS if target > self.latest[arc.head] else Merit.WAITS
        if self.is_kept(number) and events.earliest[arc.head] != events.latest[arc.head]:
            merit = Merit.KEEPS
        return repair._replace(
            pushes=repair.pushes | {arc},
            merit=_together(repair.merit, merit),
            withdrawals=max(repair.withdrawals, self.withdrawals[number]),
            wait=max(repair.wait, (-math.inf if ledger.is_helper[arc.head] else -time, target - time)),
        )

    def _arc_for(self, number: int, flips: frozenset[int]) -> Arc | None:
        """The arc that mends the entry, unless it is an upper bound. A row can only raise its own helper."""
        ledger, entry = self._ledger, self._ledger[number]
        if number < len(ledger.arcs):
            arcs = ledger.arcs
            arc = Arc(int(arcs.tail[number]), int(arcs.head[number]), int(arcs.gap[number]), number)
            return None if arc.head == arc.tail or ledger.is_upper_bound[number] else arc
        if entry.helper is None or entry.events[entry.helper] < 0:
            return None
        slack = int(ledger.slack[number]) + sum(ledger.gain(entry, choice) for choice in flips)
        target = int(ledger.times[entry.helper]) - slack // entry.events[entry.helper]
        return Arc(CLOCK, entry.helper, target, number) if target <= self.latest[entry.helper] else None

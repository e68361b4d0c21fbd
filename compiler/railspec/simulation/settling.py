"""Settles a run's open choices in time order, and then its helper events from the innermost out."""

from __future__ import annotations

import math
from collections.abc import Iterable
from heapq import heappop, heappush

import numpy as np

from railspec.graph.model import CLOCK
from railspec.graph.paths import Arc, LongestPaths, PositiveCycle
from railspec.simulation.ledger import Ledger
from railspec.simulation.repairs import Merit, Repair, Repairs

# A row that raises a helper, which makes an event wait, which breaks the row again, would go on for ever.
_MOST_PUSHES_BY_A_ROW = 20

# Real events by time come first, then helpers by number.
_Turn = tuple[bool, float, bool]


class Settling:
    """One attempt at a run. Times only rise, so if it takes back a push it is `spoilt` and must be redone."""

    def __init__(self, paths: LongestPaths, ledger: Ledger, repairs: Repairs) -> None:
        self._paths, self._ledger, self._repairs = paths, ledger, repairs
        self._pushing: dict[int, list[Arc]] = {}
        self._queue: list[tuple[_Turn, int]] = []
        self._queued: set[int] = set()
        self.spoilt = False
        ledger.restart(np.array(paths.times, np.int64))
        self._enqueue(ledger.all_broken())
        for helper in _rising_helpers(ledger):
            self._mend_before((True, helper + 1, False))
            self._raise(helper)
        self._mend_before((True, math.inf, False))
        self._withdraw_needless_pushes()
        self._stop_needless_payments()

    def _turn(self, number: int) -> _Turn:
        entry = self._ledger[number]
        if entry.helper is not None:
            return True, entry.helper, bool(entry.guards)
        return False, min((self._paths.times[event] for event in entry.events), default=-math.inf), False

    def _enqueue(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            if number not in self._queued:
                self._queued.add(number)
                heappush(self._queue, (self._turn(number), number))

    def _mend_before(self, end: _Turn) -> None:
        while self._queue and self._queue[0][0] < end:
            turn, number = heappop(self._queue)
            self._queued.remove(number)
            if self._ledger.is_broken(number) and (later := self._mend(number, turn)) is not None:
                self._queued.add(number)
                heappush(self._queue, (later, number))

    def _mend(self, number: int, turn: _Turn) -> _Turn | None:
        """Mends the entry or skips it, unless its turn proves to be a later one."""
        if self._turn(number) > turn:
            return self._turn(number)
        for repair in self._repairs.mending([number]):
            # A clause has no time of its own, so it takes that of what it would push.
            if repair.pushes and not self._ledger[number].events:
                later = min(self._turn(arc.number) for arc in repair.pushes)
                if later > turn:
                    return later
            if self._apply(repair):
                break
        return None

    def _apply(self, repair: Repair) -> bool:
        """Changes nothing, and says so, if the repair would close a positive cycle."""
        ledger, paths, pushes = self._ledger, self._paths, sorted(repair.pushes)
        if any(len(self._pushing.get(arc.number, ())) >= _MOST_PUSHES_BY_A_ROW for arc in pushes):
            return False
        touched = {number for choice in repair.flips for number in ledger.guarded_by(choice)}
        withdrawn = [number for number in touched if number in self._pushing]
        old_arcs = [arc for number in withdrawn for arc in self._pushing[number]]
        for arc in old_arcs:
            paths.remove(arc)
        try:
            moved = paths.add(pushes)
        except PositiveCycle:
            paths.add(old_arcs)
            return False
        for number in withdrawn:
            del self._pushing[number]
            self._repairs.withdrawals[number] += 1
            self.spoilt = True
        for arc in pushes:
            self._pushing.setdefault(arc.number, []).append(arc)
        ledger.flip(repair.flips)
        self._enqueue(ledger.move({event: paths.times[event] for event in moved}))
        return True

    def _raise(self, helper: int) -> None:
        """Gives a helper the greatest value that breaks nothing and makes nothing wait."""
        ledger = self._ledger
        low, high = self._paths.times[helper], int(self._repairs.latest[helper])
        while low < high:
            middle = (low + high + 1) // 2
            before = set(ledger.move({helper: low}))
            broken = [number for number in ledger.move({helper: middle}) if number not in before]
            repair = next(self._repairs.mending(broken, may_push=False), None) if broken else Repair()
            if repair is not None and repair.price <= 0 and self._apply(repair):
                low = middle
            else:
                high = middle - 1
        moved = self._paths.add([Arc(CLOCK, helper, low, -1)])
        self._enqueue(ledger.move({event: self._paths.times[event] for event in (helper, *moved)}))

    def _withdraw_needless_pushes(self) -> None:
        """Later pushes may have met another alternative, as when a slowed train is pushed past the works."""
        ledger, repairs = self._ledger, self._repairs
        for number in list(self._pushing):
            if ledger.slack[number] > 0 or repairs.withdrawals[number]:
                continue
            allowed = Merit.HOLDS if repairs.is_kept(number) else Merit.DEPARTS
            for guard in ledger[number].guards:
                repair = repairs.flipping(guard >> 1, instead_of=number)
                if (
                    repair is not None
                    and repair.merit <= allowed
                    and repair.price <= 0
                    and self._apply(repair)
                ):
                    break

    def _stop_needless_payments(self) -> None:
        ledger, prices = self._ledger, self._repairs.prices
        paying = ledger.is_open & np.where(ledger.choices, prices > 0, prices < 0)
        for choice in np.flatnonzero(paying).tolist():
            repair = self._repairs.flipping(choice)
            if repair is not None and repair.price < 0:
                self._apply(repair)


def _rising_helpers(ledger: Ledger) -> list[int]:
    """The helpers that are better high: to an objective, or to a constraint on a helper further out."""
    if not ledger.is_helper.any():
        return []
    rows, rising = ledger.rows, np.zeros(len(ledger.times), np.bool_)
    items, owners = rows.events.items, rows.events.owners
    outermost = np.zeros(len(rows), np.int64)
    np.maximum.at(outermost, owners, items * ledger.is_helper[items])
    rising[items[(rows.event_weights > 0) & (items < outermost[owners])]] = True
    for objective in ledger.graph.objectives:
        rising |= objective.event_weights < 0
    helpers: list[int] = np.flatnonzero(rising & ledger.is_helper).tolist()
    return helpers

"""The routes that some plan within given windows could make the cheapest, as a network of forks.

A fork is a group at its origin, or anybody aboard a train that is reaching a station on the way to a
destination. Its value is that of its best open option, measured as `reached` is in `costing`.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import accumulate
from typing import NamedTuple

from railspec.graph.arrays import Bools, Floats
from railspec.graph.model import FALSE, TRUE
from railspec.lower.passengers.travel import Travel
from railspec_dsl.diagnostics import Diagnostic, InputError

NO_EVENT = -1


class Routing(Enum):
    """How much of the passengers' choice a graph holds."""

    FREE = auto()  # every route: the joint model
    KEPT = auto()  # only the routes of the starting plan
    NONE = auto()  # no route, and each loss at a lower bound: a relaxation


class TooManyRoutes(InputError):
    """The joint model would be larger than was asked for."""

    def __init__(self) -> None:
        hint = "narrow it with `lateness <=`, `within` or less demand; `solve` needs no whole model"
        super().__init__([Diagnostic("passengers have too many routes for one model", None, hint)])


@dataclass(eq=False)
class Fork:
    """Its value lies from `low` to `high`. It is `sure` if every plan leaves it some option.

    People are ready to go on `offset` after the event `ready`, or at that time if there is no event.
    A fork with no options is the end of a journey, and its value is the time of that event.
    """

    call: int
    ready: int
    offset: int = 0
    wait_weight: float = 1.0
    options: list[Option] = field(default_factory=list)
    low: float = math.inf
    high: float = math.inf
    sure: bool = False


class Option(NamedTuple):
    """Open if the `needs` are true and the event `dep`, if there is one, leaves time for the walk."""

    then: Fork
    needs: tuple[int, ...]
    call: int
    dep: int = NO_EVENT
    walk: int = 0
    penalty: float = 0.0


class Spans:
    """Bounds the value of forks within windows. Without `switches`, those may take any value."""

    def __init__(self, earliest: Floats, latest: Floats, switches: Bools | None = None) -> None:
        self.earliest: list[float] = [*earliest.tolist(), 0.0]
        self.latest: list[float] = [*latest.tolist(), 0.0]
        self._switches = None if switches is None else switches.tolist()

    def may_hold(self, literal: int) -> bool:
        return literal != FALSE if self._switches is None else self._switches[literal >> 1] != literal & 1

    def waits(self, fork: Fork, option: Option) -> tuple[float, float]:
        """The least and greatest time from being ready to that departure."""
        return (
            self.earliest[option.dep] - self.latest[fork.ready] - fork.offset,
            self.latest[option.dep] - self.earliest[fork.ready] - fork.offset,
        )

    def of(self, fork: Fork, option: Option) -> tuple[float, float, bool]:
        """Its least and greatest value, and whether it is always open. The least is infinite if it never is."""
        then, sure = option.then, option.then.sure
        for literal in option.needs:
            if not self.may_hold(literal):
                return math.inf, math.inf, False
            sure = sure and not self.may_hold(literal ^ 1)
        if option.dep == NO_EVENT:
            return then.low, then.high, sure
        shortest, longest = self.waits(fork, option)
        if longest < option.walk:
            return math.inf, math.inf, False
        extras = (fork.wait_weight - 1) * max(shortest, option.walk), (fork.wait_weight - 1) * longest
        low, high = then.low + min(extras) + option.penalty, then.high + max(extras) + option.penalty
        return low, high, sure and shortest >= option.walk


class Forks:
    """Finds the forks as groups ask for them, and gives up after looking at `most` options."""

    def __init__(self, travel: Travel, spans: Spans, most: float, checkpoint: Callable[[], None]) -> None:
        rides, paths = travel.rides, travel.paths
        self._travel, self._spans, self._left, self._checkpoint = travel, spans, most, checkpoint
        self._train, self._arr, self._dep, self._hop, self._runs, self._stops = (
            each.tolist() for each in (rides.train, rides.arr, rides.dep, rides.hop, rides.runs, rides.stops)
        )
        self._parent, self._first_hop, self._weight, self._penalty = (
            each.tolist() for each in (paths.parent, paths.hop, paths.wait_weight, paths.transfer_penalty)
        )
        self._walks = [(each.literal.tolist(), each.seconds.tolist()) for each in rides.walks]
        self._changed_to = {
            hop for hop, walk in zip(self._hop, rides.least_walk.tolist(), strict=True) if walk < math.inf
        }
        self._turnbacks: dict[int, list[tuple[int, int]]] = {}
        for arriving, departing, literal in rides.turnbacks.tolist():
            self._turnbacks.setdefault(arriving, []).append((departing, literal))
        self._departures: dict[int, tuple[list[int], list[float]]] = {}
        self._aboard: dict[tuple[int, int], Fork] = {}

    def at_origin(self, group: int) -> Fork:
        self._checkpoint()
        groups = self._travel.groups
        fork = Fork(-1, NO_EVENT, int(groups.time[group]), float(groups.wait_weight[group]))
        try:
            for node in self._travel.paths.from_origin[group].tolist():
                for call in self._worth_waiting_for(fork, node):
                    needs = _open(self._runs[call], self._stops[call])
                    self._offer(fork, Option(self._riding(node, call), needs, call, self._dep[call]))
        except RecursionError:
            raise TooManyRoutes from None
        return self._pruned(fork)

    def _riding(self, node: int, call: int) -> Fork:
        """The next fork of somebody who has left that call on the first hop of that way."""
        passed = []
        while (node, call) not in self._aboard:
            passed.append((node, call))
            parent = self._parent[node]
            goes_on = parent >= 0 and self._hop[call + 1] == self._first_hop[parent]
            if goes_on and (self._stops[call + 1] == FALSE or self._hop[call + 1] not in self._changed_to):
                node, call = parent, call + 1
            else:
                self._aboard[node, call] = self._arriving(node, call + 1)
        fork = self._aboard[node, call]
        self._aboard.update(dict.fromkeys(passed, fork))
        return fork

    def _arriving(self, node: int, call: int) -> Fork:
        spans, arr, stops, parent = self._spans, self._arr[call], self._stops[call], self._parent[node]
        fork = Fork(call, arr, 0, self._weight[node])
        if parent < 0:
            end = Fork(call, arr, low=spans.earliest[arr], high=spans.latest[arr], sure=True)
            if stops == TRUE:
                return end
            self._offer(fork, Option(end, (stops,), call))
            return self._pruned(fork)
        hop = self._first_hop[parent]
        for leaving, literal in [(call, TRUE), *self._turnbacks.get(call, ())]:
            if self._hop[leaving] == hop:
                self._offer(fork, Option(self._riding(parent, leaving), _open(literal), leaving))
        if hop in self._changed_to and spans.may_hold(stops):
            for other in self._worth_waiting_for(fork, parent):
                for literals, walks in self._walks if self._train[other] != self._train[call] else ():
                    if walks[other] < math.inf:
                        needs = _open(stops, self._runs[other], self._stops[other], literals[other])
                        change = (self._dep[other], int(walks[other]), self._penalty[node])
                        self._offer(fork, Option(self._riding(parent, other), needs, other, *change))
        options = self._pruned(fork).options
        only_stays = len(options) == 1 and options[0].dep == NO_EVENT and not options[0].needs
        return options[0].then if only_stays else fork

    def _worth_waiting_for(self, fork: Fork, node: int) -> Iterator[int]:
        """The stops on that way, until the wait alone costs more than an option that is always open."""
        spans, hop = self._spans, self._first_hop[node]
        if hop not in self._departures:
            own = [call for call in self._travel.rides.leaving[hop].tolist() if self._stops[call] != FALSE]
            own.sort(key=lambda call: spans.earliest[self._dep[call]])
            self._departures[hop] = own, list(accumulate((spans.latest[self._dep[c]] for c in own), max))
        calls, gone_by = self._departures[hop]
        ready = spans.earliest[fork.ready] + fork.offset, spans.latest[fork.ready] + fork.offset
        for call in calls[bisect_left(gone_by, ready[0]) :]:
            departure = spans.earliest[self._dep[call]]
            at = ready[0] if fork.wait_weight < 1 else min(ready[1], departure)
            if fork.sure and at + fork.wait_weight * max(departure - at, 0) >= fork.high:
                return
            if spans.latest[self._dep[call]] >= ready[0]:
                yield call

    def _offer(self, fork: Fork, option: Option) -> None:
        self._left -= 1
        if self._left < 0:
            raise TooManyRoutes
        low, high, sure = self._spans.of(fork, option)
        if low == math.inf or (fork.sure and low >= fork.high):
            return
        fork.low = min(fork.low, low)
        if sure and (not fork.sure or high < fork.high):
            fork.sure, fork.high = True, high
            fork.options.insert(0, option)
        else:
            fork.high = fork.high if fork.sure else max(high, fork.high) if fork.options else high
            fork.options.append(option)

    def _pruned(self, fork: Fork) -> Fork:
        """The best option that is always open stands first, and none that cannot beat it is needed."""
        if fork.sure:
            fork.options[1:] = [
                each for each in fork.options[1:] if self._spans.of(fork, each)[0] < fork.high
            ]
        return fork


def _open(*literals: int) -> tuple[int, ...]:
    return tuple(each for each in literals if each != TRUE)


def in_order(forks: list[Fork]) -> list[Fork]:
    """These forks and all that they lead to, each after those that it leads to."""
    ordered: dict[Fork, None] = {}
    pending = [(fork, False) for fork in reversed(forks)]
    while pending:
        fork, is_ready = pending.pop()
        if is_ready:
            ordered[fork] = None
        elif fork not in ordered:
            pending += [(fork, True), *((option.then, False) for option in fork.options)]
    return list(ordered)

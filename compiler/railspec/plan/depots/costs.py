"""What the search takes an itinerary to cost: the library's `shunting_changes`, and a little for being in the way."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from itertools import pairwise

from railspec.lower.fleet.itineraries import Itinerary, Stand
from railspec.plan.depots.needs import Chore, Need
from railspec.railway.depots import Depot

ADDED, RETIMED = 3.0, 1.0

# For each second that a unit stands with nothing to do.
_IDLING = {"access": 1 / 600, "headshunt": 1 / 600, "work": 1 / 3600, "stabling": 0.0}
# Where others find no way, a few minutes on the tracks that all must pass are worth two moves.
_IDLING_IN_A_JAM = _IDLING | {"access": 1 / 30, "headshunt": 1 / 30}

# The most that counts: on a work track, more than the two moves to a stabling track.
_NIGHT = 12 * 3600


class Costs:
    """For one unit."""

    def __init__(self, need: Need, depots: Sequence[Depot]) -> None:
        self._need, self._depots, self._excused = need, depots, need.record.planned
        self._rates = _IDLING
        self.planned: dict[tuple[int, int, int], list[int]] = {}
        for move in need.record.moves:
            self.planned.setdefault(move[:3], []).append(move.dep)
        self._to_go: dict[tuple[Chore, ...], list[list[list[float]]]] = {}

    def considerate(self) -> Costs:
        """The same, but idling counts more, and even where it was planned."""
        costs = copy(self)
        costs._excused, costs._rates = (), _IDLING_IN_A_JAM
        return costs

    def move(self, depot: int, origin: int, destination: int, time: int) -> float:
        planned = self.planned.get((depot, origin, destination))
        return ADDED if planned is None else 0.0 if time in planned else RETIMED

    def rate(self, stand: Stand) -> float:
        return self._rates[self._depots[stand.depot].tracks[stand.track].kind]

    def idling(self, stand: Stand, since: int, until: int) -> float:
        """Nothing for as long as it was planned to be there."""
        if until <= since or not (rate := self.rate(stand)):
            return 0.0
        idle = until - since
        for each in self._excused:
            if each.track == stand.track and each.depot == stand.depot:
                idle -= max(min(each.dep, until) - max(each.arr, since), 0)
        return rate * min(idle, _NIGHT)

    def changes(self, itinerary: Itinerary) -> float:
        moves = [(one, other) for one, other in pairwise(itinerary) if one.visit == other.visit]
        return sum(self.move(one.depot, one.track, other.track, one.dep) for one, other in moves)

    def lateness(self, itinerary: Itinerary) -> dict[tuple[int, bool], int]:
        """How much later the trains have to be, by visit and whether it is the entry."""
        found = {}
        for number, (depot, entry, exit) in enumerate(self._need.periods):
            own = [(at, each) for at, each in enumerate(itinerary) if each.visit == number]
            if not own:
                continue
            (first_at, first), (last_at, last), tracks = own[0], own[-1], self._depots[depot].tracks
            if entry and first_at >= self._need.record.begun:
                found[number, True] = first.arr - tracks[first.track].run - entry.wait - entry.gate.time
            if exit and last_at >= self._need.record.ended:
                found[number, False] = last.dep + tracks[last.track].run - exit.gate.time
        return {key: late for key, late in found.items() if late > 0}

    def total(self, itinerary: Itinerary) -> float:
        periods = self._need.periods
        openings = (
            (periods[at].entry if enters else periods[at].exit, late)
            for (at, enters), late in self.lateness(itinerary).items()
        )
        return self.changes(itinerary) + sum(each.cost * late for each, late in openings if each)

    def to_go(self, chores: tuple[Chore, ...]) -> list[list[list[float]]]:
        """The least cost of the moves still to come, whatever the time: by visit, chores done and track."""
        if chores not in self._to_go:
            self._to_go[chores] = self._backwards(chores)
        return self._to_go[chores]

    def _backwards(self, chores: Sequence[Chore]) -> list[list[list[float]]]:
        tables: list[list[list[float]]] = []
        afterwards = [math.inf] * len(chores) + [0.0]
        for period in reversed(self._need.periods):
            depot, table = self._depots[period.depot], list[list[float]]()
            ends = [each.kind == ("access" if period.exit else each.kind) for each in depot.tracks]
            steps = [
                (
                    each.origin,
                    each.destination,
                    0.0 if (period.depot, each.origin, each.destination) in self.planned else ADDED,
                )
                for each in depot.routes
            ]
            for done in reversed(range(len(chores) + 1)):
                least = [afterwards[done] if is_end else math.inf for is_end in ends]
                for at, track in enumerate(depot.tracks) if table else ():
                    least[at] = min(least[at], table[0][at] if track.serves(chores[done].name) else math.inf)
                table.insert(0, _relaxed(least, steps))
            starts = [at for at, each in enumerate(depot.tracks) if each.kind == "access" or not period.entry]
            afterwards = [min(row[at] for at in starts) for row in table]
            tables.insert(0, table)
        return tables


def _relaxed(least: list[float], steps: Sequence[tuple[int, int, float]]) -> list[float]:
    improved = True
    while improved:
        improved = False
        for origin, destination, cost in steps:
            if least[destination] + cost < least[origin]:
                least[origin], improved = least[destination] + cost, True
    return least

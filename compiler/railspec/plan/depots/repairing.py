"""Fits all the units' itineraries together, by taking a few out and routing them again."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from railspec.backends.engine import Budget
from railspec.lower.fleet.itineraries import Itinerary
from railspec.plan.depots.costs import Costs
from railspec.plan.depots.needs import Need
from railspec.plan.depots.occupancy import Occupancy
from railspec.plan.depots.routing import routed
from railspec.railway.depots import Depot, DepotClosure

Item = TypeVar("Item")

# Well under the cost of one change, so that chance decides only between equals; and well over, to shake things up.
_SLIGHT, _STRONG = 0.3, 5.0
_SHORTLIST = 4

# An excess that is worth more tries, as when a train has to be late.
_PRESSING = 20.0


class Repair:
    """`placed` never conflict. `alone` is each unit's itinerary in an empty depot, None if it has none even there.

    `tolls`, by visit and track, keep units away from where they broke a rule that this search does not know.
    Its steps are counted and its chance is seeded, so a result does not depend on the machine.
    """

    def __init__(
        self, needs: Sequence[Need], depots: Sequence[Depot], closures: Sequence[DepotClosure]
    ) -> None:
        self.needs = {each.unit.name: each for each in needs}
        self.costs = {name: Costs(need, depots) for name, need in self.needs.items()}
        self.placed: dict[str, Itinerary] = {}
        self.alone: dict[str, Itinerary | None] = {}
        self.tolls: dict[str, dict[tuple[int, int], float]] = defaultdict(dict)
        self.occupancy, self._empty = Occupancy(depots, closures), Occupancy(depots, closures)
        self._tried: dict[str, list[Itinerary]] = defaultdict(list)
        self._random = random.Random(0)
        self._has_explored = False

    @property
    def unplaced(self) -> list[str]:
        return [name for name in self.needs if name not in self.placed]

    def begin(self, planned: Mapping[str, Itinerary], earlier: Mapping[str, Itinerary]) -> None:
        """Both have only itineraries that suit their own units. As many as fit together are kept."""
        for name in self.needs:
            self.alone[name] = planned[name] if name in planned else self._routed_alone(name)
            self.remove(name)
        for name, itinerary in {**planned, **earlier}.items():
            if not self.occupancy.blockers(self.needs[name], itinerary):
                self.put(name, itinerary)
        self._insert(sorted(self.unplaced, key=self._urgency))

    def put(self, name: str, itinerary: Itinerary) -> None:
        self.placed[name] = itinerary
        self.occupancy.place(self.needs[name], itinerary)
        self._tried[name].append(itinerary)

    def remove(self, name: str) -> None:
        """It keeps what it has had until now."""
        need = self.needs[name]
        self.placed.pop(name, None)
        past = need.record.planned[: need.record.begun]
        if need.record.ended < len(past):
            past = (*past[:-1], past[-1]._replace(dep=max(past[-1].arr, need.not_before) + 1))
        self.occupancy.place(need, past)

    def steer(self, name: str, tolls: Mapping[tuple[int, int], float]) -> None:
        """Routes a placed unit again under more tolls."""
        self.tolls[name].update(tolls)
        self._tried[name] += filter(None, [self.route(self.needs[name], self._empty)])
        self.put(name, self.route(self.needs[name], self.occupancy) or self.placed[name])

    def complete(self, steps: int, budget: Budget) -> None:
        self._insert(self.unplaced)
        for _ in range(steps):
            waiting = [name for name in self.unplaced if self.alone[name] is not None]
            if not waiting or budget.spent:
                return
            self._make_way_for(self._random.choice(waiting))

    def improve(self, steps_each: int, budget: Budget) -> None:
        for step in range(4 * steps_each):
            for name in list(self.placed):
                if self.excess(name) > (0 if step < steps_each else _PRESSING) and not budget.spent:
                    self._make_way_for(name)

    def explore(self) -> None:
        """Puts other itineraries on every shortlist."""
        self._has_explored = True
        for name, need in self.needs.items():
            found = [self.route(need, self._empty, _STRONG) for _ in range(_SHORTLIST)]
            self._tried[name] += filter(None, found)

    def excess(self, name: str) -> float:
        """How much more it costs than it would alone."""
        alone, costs = self.alone[name], self.costs[name]
        return (
            0.0
            if alone is None or name not in self.placed
            else costs.total(self.placed[name]) - costs.total(alone)
        )

    def shortlist(self, name: str) -> list[Itinerary]:
        """Its own first, if it is placed; then others that take different tracks, the cheapest first."""
        own = [self.placed[name]] if name in self.placed else []
        others = [each for each in (self.alone[name], *self._tried[name][::-1]) if each is not None]
        if own and self.excess(name) <= 0 and not (self.tolls[name] or self.unplaced or self._has_explored):
            others = []
        by_tracks: dict[object, Itinerary] = {}
        for each in (*own, *sorted(others, key=self.costs[name].total)):
            by_tracks.setdefault(
                tuple((*stand[:3], len(stand.jobs), stand.arr // 1800) for stand in each), each
            )
        return list(by_tracks.values())[:_SHORTLIST]

    def route(
        self, need: Need, occupancy: Occupancy, chance: float = _SLIGHT, considerate: bool = False
    ) -> Itinerary | None:
        name, own = need.unit.name, self.tolls[need.unit.name]
        tolls = {
            (visit, track): own.get((visit, track), 0.0) + chance * self._random.random()
            for visit, period in enumerate(need.periods)
            for track in range(len(occupancy.depots[period.depot].tracks))
        }
        occupancy.release(name)
        return routed(
            need, self.costs[name].considerate() if considerate else self.costs[name], occupancy, tolls
        )

    def _routed_alone(self, name: str) -> Itinerary | None:
        """Tasks go by due time, unless only another order works. One that is waived is left out if it must be."""
        need = self.needs[name]
        orders = [
            need.chores,
            need.chores[::-1],
            *(tuple(self._shuffled(need.chores)) for _ in need.chores[2:] * 4),
        ]
        orders.append(tuple(each for each in need.chores if not each.optional))
        for chores in dict.fromkeys(orders):
            if (found := self.route(replace(need, chores=chores), self._empty, 0.0)) is not None:
                self.needs[name] = replace(need, chores=chores)
                return found
        return None

    def _urgency(self, name: str) -> tuple[bool, int]:
        """Those that are there already come first, the last to leave first of all. The others go by entry."""
        periods = self.needs[name].periods
        if periods and periods[0].entry:
            return True, periods[0].entry.gate.time
        return False, -periods[0].exit.gate.time if periods and periods[0].exit else -(10**9)

    def _insert(self, names: Iterable[str], considerate: bool = False) -> None:
        for name in names:
            found = (
                None
                if self.alone[name] is None
                else self.route(self.needs[name], self.occupancy, _SLIGHT, considerate)
            )
            if found is None:
                self.remove(name)
            else:
                self.put(name, found)

    def _make_way_for(self, name: str) -> None:
        """Takes out the units in the way of an itinerary that it could have alone. Undone if that turns out worse."""
        need, before, score = self.needs[name], dict(self.placed), self._score()
        is_pressing = name not in self.placed or self.excess(name) > _PRESSING
        chances = self._random.choice(
            ((_SLIGHT,), (_STRONG,), (_SLIGHT, _STRONG, _STRONG))[: 2 + is_pressing]
        )
        wanted = [found for each in chances if (found := self.route(need, self._empty, each))]
        self._tried[name] += wanted
        blockers = {each for itinerary in wanted for each in self.occupancy.blockers(need, itinerary)}
        ousted = sorted(blockers & self.placed.keys())
        if is_pressing and self._random.random() < 0.3:
            ousted += self._shuffled([each for each in self.placed if each not in (name, *ousted)])[:2]
        for each in (name, *ousted):
            self.remove(each)
        order = self._shuffled(ousted)
        # It may be the one that can wait, if the others only clear their tracks when they are done.
        goes_first = not is_pressing or self._random.random() < 0.5
        order.insert(0 if goes_first else self._random.randint(0, len(order)), name)
        self._insert(order, considerate=not goes_first)
        after = self._score()
        # While units are left out, moving sideways is worth a few more changes.
        if after[0] > score[0] or (after > score and name in before):
            for each in (name, *ousted):
                self.remove(each)
            for each in (name, *ousted):
                if each in before:
                    self.put(each, before[each])

    def _score(self) -> tuple[int, float]:
        return len(self.unplaced), sum(self.costs[name].total(each) for name, each in self.placed.items())

    def _shuffled(self, items: Sequence[Item]) -> list[Item]:
        return self._random.sample(items, len(items))

"""What a plan costs each group of passengers, beside what the timetable does."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from railspec.graph.arrays import Bools, Floats
from railspec.lower.passengers.costing import least_route_costs, route_costs
from railspec.lower.passengers.paths import Groups, Paths, paths_of
from railspec.lower.passengers.rides import Rides, rides_of
from railspec.lower.spec import RuleBook
from railspec.lower.types import Type
from railspec.lower.world import windows
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Bounds
from railspec.lower.world.members import Column
from railspec.lower.world.windows import Windows
from railspec.lower.world.world import World
from railspec.railway.demand import Demand
from railspec.railway.timetable import Timetable


class _Planned(NamedTuple):
    timetable: Timetable
    scenario_rules: RuleBook
    costs: Floats


# Each plan with a cancelled or changed train is checked in a world of its own, and all have one timetable.
_last_planned: WeakKeyDictionary[Demand, _Planned] = WeakKeyDictionary()


class Travel:
    """Nothing is worked out until it is needed."""

    def __init__(self, world: World) -> None:
        self.world = world
        self._costed: list[tuple[Windows, Floats]] = []

    @cached_property
    def rides(self) -> Rides:
        return rides_of(self.world)

    @cached_property
    def groups(self) -> Groups:
        table = self.world.tables[Type.PASSENGER]
        weighing = self._limit("passengers wait weight"), self._limit("passengers transfer penalty")
        return Groups(table["origin"], table["destination"], table["time"], *weighing)

    @cached_property
    def paths(self) -> Paths:
        return paths_of(self.rides, self.groups)

    @cached_property
    def stranded_penalty(self) -> Floats:
        return self._limit("passengers stranded penalty")

    @cached_property
    def planned(self) -> Floats:
        """Each group's cost in the whole timetable, before any cut."""
        spec, rules = self.world.spec, self.world.scenario.rules
        if spec.demand is None:
            return np.zeros(0)
        known = _last_planned.get(spec.demand)
        if known is None or known.timetable is not spec.timetable or known.scenario_rules is not rules:
            plain = self.world.plain or self.world
            whole = (plain.make_uncut() if plain.make_uncut else plain).travel
            known = _Planned(spec.timetable, rules, whole.costs(windows.as_planned(whole.world)))
            _last_planned[spec.demand] = known
        return known.costs

    @property
    def served(self) -> Bools:
        """The groups that count: those that have a route in the timetable."""
        return np.isfinite(self.planned)

    def column(self, name: str) -> Column:
        return self.served if name == "served" else self._distances()

    def costs(self, plan: Windows) -> Floats:
        """Of each group's cheapest route, and infinite if it has none."""
        for known, costs in self._costed:
            if known.earliest is plan.earliest and known.switches is plan.switches:
                return costs
        running = self.rides.running(plan.switches)
        costs = route_costs(self.rides, self.paths, self.groups, running, plan.earliest)
        self._costed = [(plan, costs), *self._costed[:2]]
        return costs

    def losses(self, costs: Floats) -> Floats:
        """What each member of a group with a route of that cost loses."""
        increase = np.maximum(costs - np.where(self.served, self.planned, 0), 0)
        return np.where(self.served, np.where(np.isinf(costs), self.stranded_penalty, increase), 0.0)

    def inconvenience(self, within: Windows) -> Bounds:
        """Exact for a plan. Over wider windows it only has to be safe."""
        if self.world.completing:
            nothing = np.zeros(len(self.groups.time))
            return Bounds(nothing, nothing)
        if within.earliest is within.latest:
            losses = self.losses(self.costs(within))
            return Bounds(losses, losses)
        return Bounds(np.zeros(len(self.groups.time)), self.greatest_losses(within.latest))

    def greatest_losses(self, latest: Floats) -> Floats:
        groups, most_changes = self.groups, len(self.world.spec.network.stations)
        longest = np.maximum(latest.max(initial=0) - groups.time, 0) * np.maximum(groups.wait_weight, 1)
        return np.asarray(np.maximum(longest + most_changes * groups.transfer_penalty, self.stranded_penalty))

    def least_losses(self, earliest: Floats, latest: Floats) -> Floats:
        costs = least_route_costs(self.rides, self.paths, self.groups, earliest, latest)
        return np.minimum(self.losses(costs), self.stranded_penalty)

    def _limit(self, name: str) -> Floats:
        world = self.world.plain or self.world
        return Evaluator(world, windows.as_planned(world)).limit(world.spec.limits[name]).value

    def _distances(self) -> Floats:
        """By the shortest way along the tracks."""
        network, groups = self.world.spec.network, self.groups
        codes, position = np.unique(groups.origin << 32 | groups.destination, return_inverse=True)
        ways = (network.way(*divmod(code, 1 << 32)) or () for code in codes.tolist())
        links = ((network.link(*ends) for ends in pairwise(way)) for way in ways)
        lengths = [sum(network.sections[link[0]].length for link in own if link) for own in links]
        return np.array(lengths, np.float64)[position]

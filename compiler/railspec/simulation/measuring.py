"""How passengers fare in a plan, beside the undisrupted day."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np

from railspec.graph.arrays import Floats
from railspec.railway.results import Journeys, Load, Simulation
from railspec.railway.timetable import Timetable
from railspec.simulation.passengers.crowd import Crowd, Outcome
from railspec.simulation.together import Day


@dataclass(frozen=True)
class Measuring:
    crowd: Crowd
    planned: Outcome

    @staticmethod
    def beside(crowd: Crowd, undisrupted: Day) -> Measuring:
        """If even that day deadlocks, the timetable stands for it."""
        return Measuring(crowd, undisrupted.outcome or crowd.told((), None).following(crowd.timetabled))

    def stranded(self, outcome: Outcome) -> Floats:
        """How many of each group never arrive. The parts of a group do not add up exactly."""
        count = self.crowd.passengers.demand.count
        return np.where(count - outcome.arrived > 1e-9 * count, count - outcome.arrived, 0.0)

    def disutility(self, outcome: Outcome) -> Floats:
        """The mean of each group. Whoever is stranded counts the penalty more than on the undisrupted day."""
        passengers, arrived = self.crowd.passengers, self.planned.arrived
        usual = np.divide(self.planned.total, arrived, out=np.zeros(len(arrived)), where=arrived > 0)
        lost = self.stranded(outcome) * (usual + passengers.stranded_penalty)
        return (outcome.total + lost) / passengers.demand.count

    def arrival(self, outcome: Outcome) -> Floats:
        """Of the last of each group. Whoever is stranded arrives the penalty after the last train."""
        never = outcome.running.times.max() + self.crowd.passengers.stranded_penalty
        return np.where(self.stranded(outcome) > 0, never, outcome.arrival)

    def summary(self, plan: Timetable, outcome: Outcome, before: Outcome | None) -> Simulation:
        loads, journeys = self._loads(plan, outcome), self._journeys(outcome, before)
        return Simulation(loads, journeys, outcome.crowds, before.crowds if before else None)

    def _loads(self, plan: Timetable, outcome: Outcome) -> tuple[tuple[Load, ...], ...]:
        call = outcome.running.call
        capacity = [
            each if math.isfinite(each) else None for each in self.crowd.passengers.capacity[call].tolist()
        ]
        aboard, left = (each[call].round(6).tolist() for each in (outcome.load, outcome.left_behind))
        loads = map(Load, aboard, capacity, left)
        return tuple(tuple(islice(loads, len(train.calls)))[:-1] for train in plan.trains)

    def _journeys(self, after: Outcome, before: Outcome | None) -> tuple[Journeys, ...]:
        demand, served = self.crowd.passengers.demand, self.crowd.served
        pairs, pair = np.unique((demand.origin << 32 | demand.destination)[served], return_inverse=True)

        def totals(by_group: Floats) -> list[float]:
            return list(np.bincount(pair, by_group[served], len(pairs)).round(6).tolist())

        def cost(outcome: Outcome) -> list[float]:
            return totals(demand.count * self.disutility(outcome))

        origins, destinations = (each.tolist() for each in np.divmod(pairs, 1 << 32))
        costs = cost(self.planned), cost(before) if before else [None] * len(pairs), cost(after)
        return tuple(
            map(Journeys, origins, destinations, totals(demand.count), *costs, totals(self.stranded(after)))
        )

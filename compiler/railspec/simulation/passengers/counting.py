"""The stations' crowds, minute by minute."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Ints
from railspec.railway.restarts import StationCrowds
from railspec.simulation.passengers.kernel.layout import Fixed, State, Trains
from railspec.simulation.passengers.running import Running

# Sums of fractions of passengers differ in their last digits.
_NOBODY = 1e-6


class Counting:
    """`closed` is as in `Stations`."""

    def __init__(self, fixed: Fixed, timetabled: Running, closed: Ints) -> None:
        self._fixed = fixed
        self._closed = closed[timetabled.times[2 * closed[:, 0] + 1] < closed[:, 2]].T
        origin = np.repeat(np.arange(len(fixed.exit_walk)), np.diff(fixed.groups_from))
        time, people = fixed.time[fixed.sets_out], fixed.people[fixed.sets_out]
        self._first = int(time.min(initial=timetabled.times.min())) // 60
        self._end = int(time.max(initial=timetabled.times.max())) // 60 + 1
        self._come = np.zeros((len(fixed.exit_walk), self._end - self._first))
        np.add.at(self._come, (origin[fixed.sets_out], time // 60 - self._first), people)

    def minutes(self, running: Running) -> range:
        """Until the last person has walked out."""
        end = int(running.times.max() + self._fixed.exit_walk.max()) // 60 + 1
        return range(self._first, max(end, self._end))

    def mark_setting_down(self, trains: Trains) -> None:
        """A train that comes to a stop during a suspension, and has to stay there, is emptied."""
        call, start, end = self._closed
        arrival, departure = trains.times[2 * call], trains.times[2 * call + 1]
        trains.sets_down[call[(start <= arrival) & (arrival < end) & (end <= departure)]] = True

    def crowds(self, state: State) -> StationCrowds:
        joining = -state.entered
        joining[:, : self._come.shape[1]] += self._come
        inside, outside = np.maximum(state.most, state.change.cumsum(axis=1)), joining.cumsum(axis=1)
        inside[inside < _NOBODY] = outside[outside < _NOBODY] = 0.0
        arrived = float(state.arrived.sum())
        return StationCrowds(
            start=60 * self._first,
            capacity=self._fixed.station_capacity,
            inside=inside,
            outside=outside,
            last_arrival=int(state.arrival.max()) if arrived else None,
            journey_time=float(state.journey_time[0]) / arrived if arrived else 0.0,
            stranded=max(0.0, round(float(self._come.sum()) - arrived, 3)),
        )

"""A day's passengers, ready to be sent through one plan after another."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.railway.restarts import StationCrowds
from railspec.railway.timetable import Timetable
from railspec.simulation.passengers import compiling
from railspec.simulation.passengers.arrays import (
    blank_announcements,
    first_state,
    fixed_arrays,
    post,
    resumed_state,
    train_arrays,
)
from railspec.simulation.passengers.counting import Counting
from railspec.simulation.passengers.kernel.layout import NEVER, Known, State, Trains
from railspec.simulation.passengers.kernel.routes import crowding
from railspec.simulation.passengers.running import Running, call_count, running_of
from railspec.simulation.setup import Notice, Passengers, Stations

# People expect the mean of the loads on this many undisrupted days, on each of which they knew the days before.
_DAYS_OF_EXPERIENCE = 3

# Python takes about this many steps in the time that loading the compiled kernel takes.
_STEPS_AS_PYTHON = 100_000
_NONE = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Outcome:
    """For each group, how many `arrived` and their `total` cost. The rest is by call of the whole timetable.

    `dwell` is the time that boarding and alighting need. `running` has the times at which things happened.
    `arrival` is when the last of each group arrived, or 0 if none did.
    """

    running: Running
    arrived: Floats
    total: Floats
    load: Floats
    left_behind: Floats
    dwell: Ints
    arrival: Ints
    crowds: StationCrowds | None


class Crowd:
    """`checkpoint` may raise to give up. `notify` says why something takes longer than usual."""

    def __init__(
        self,
        passengers: Passengers,
        timetable: Timetable,
        stations: int,
        checkpoint: Callable[[], None] = lambda: None,
        notify: Callable[[str], None] = lambda _message: None,
    ) -> None:
        self.passengers, self.checkpoint, self._notify = passengers, checkpoint, notify
        self.calls = call_count(timetable)
        self.timetabled = running_of(timetable, np.arange(self.calls, dtype=np.int64), self.calls)
        self._fixed, self._hop, self._order = fixed_arrays(passengers, timetable, self.timetabled, stations)
        self._steps = [0]  # shared with those that `told` gives
        self._counting: Counting | None = None
        self._learn_usual_loads()
        self._begin_announcing()
        self.served = self._served()
        if passengers.stations is not None:
            self._begin_counting(passengers.stations)

    def told(self, notices: tuple[Notice, ...], announced_at: int | None) -> Crowd:
        """The same people, with the same experience, given other announcements."""
        crowd = copy.copy(self)
        crowd.passengers = replace(self.passengers, notices=notices, announced_at=announced_at)
        crowd._begin_announcing()
        return crowd

    @property
    def takes_time_to_board(self) -> bool:
        return bool(self.passengers.boarding_time.any() or self.passengers.time_per_passenger.any())

    def already_run(self) -> Ints:
        """The least time of each event if the day goes as in the last notice until the last announcement."""
        times, until = np.zeros(2 * self.calls, np.int64), self.passengers.announced_at
        if self._notices and until is not None and self.takes_time_to_board:
            last = self._notices[-1]
            for events in (2 * last.call, 2 * last.call + 1):
                times[events] = np.minimum(last.times[events], until)
        return times

    def _begin_announcing(self) -> None:
        passengers = self.passengers
        is_told = passengers.announced_at is not None and np.isfinite(passengers.informed_after).any()
        times = [*(each.time for each in passengers.notices), passengers.announced_at or 0] if is_told else []
        self._known = blank_announcements(self._fixed, [-math.inf, *times])
        self._notices = [running_of(each.timetable, each.call, self.calls) for each in passengers.notices]
        self._posted: list[Running | None] = [None] * (1 + len(times))
        self._post(self._known, 0, self.timetabled)
        self._last: Outcome | None = None
        self._paused: tuple[bytes, State] | None = None

    def _begin_counting(self, stations: Stations) -> None:
        """Those with no route in the timetable stay at home, or they would fill a station for ever."""
        fixed = self._fixed
        fixed.sets_out[:], fixed.exit_walk[:] = self.served[self._order], stations.exit_walk
        self._counting, peak = (
            Counting(fixed, self.timetabled, stations.closed),
            np.zeros(len(stations.capacity)),
        )
        if stations.share_of_peak.any():
            normal = self.told((), None).following(self.timetabled).crowds
            assert normal is not None
            peak = np.ceil(np.round(stations.share_of_peak * normal.peak, 6))
        fixed.station_capacity[:] = stations.capacity + peak

    def following(self, plan: Running) -> Outcome:
        """The trains keep exactly to the plan, whether or not it leaves time to board."""
        if self._last is None or not self._last.running.is_like(plan):
            held = train_arrays(plan, np.ones(len(plan.times), np.bool_), _NONE, _NONE, _NONE)
            self._last = self._run(self._announcing(plan), plan, held, resumes=True)
        return self._last

    def delaying(
        self, announced: Running, start: Running, fixed: Bools, arcs: tuple[Ints, Ints, Ints]
    ) -> Outcome:
        """Boarding delays the events that are not `fixed`, and through the arcs others."""
        return self._run(self._announcing(announced), start, train_arrays(start, fixed, *arcs))

    def push(self, arcs: tuple[Ints, Ints, Ints], times: Ints) -> bool:
        """Raises the times until they keep the arcs. False if they do not come to rest."""
        return self._kernel(len(arcs[0])).push(*arcs, times)

    def _announcing(self, plan: Running) -> Known:
        for told, running in zip(range(1, len(self._posted)), [*self._notices, plan], strict=False):
            posted = self._posted[told]
            if posted is None or not posted.is_like(running):
                self._posted[told] = None
                self._post(self._known, told, running)
                self._posted[told] = running
        return self._known

    def _post(self, known: Known, told: int, running: Running) -> None:
        kernel = self._kernel(self.calls * len(self._fixed.destination))
        latest_first = post(self._fixed, self._hop, known, told, running)
        kernel.tabulate(self._fixed, known, told, latest_first, np.zeros(len(self._fixed.hop_end), np.int64))

    def _run(self, known: Known, running: Running, trains: Trains, resumes: bool = False) -> Outcome:
        counting, kernel = self._counting, self._kernel(20 * (self.calls + len(self._order)))
        minutes = counting.minutes(running) if counting else range(1)
        if counting:
            counting.mark_setting_down(trains)
        if counting and resumes and (until := self.passengers.announced_at) is not None:
            # Plans that are alike until they are announced share that part of the day.
            so_far = (np.minimum(trains.times, until), trains.stops, trains.onward)
            key = b"".join(each.tobytes() for each in (*so_far, trains.sets_down & (so_far[0][::2] < until)))
            if self._paused is None or self._paused[0] != key:
                self._paused = key, first_state(self._fixed, known, minutes)
                kernel.run(self._fixed, known, trains, self._paused[1], until)
            state = resumed_state(self._paused[1], known, minutes)
        else:
            state = first_state(self._fixed, known, minutes)
        kernel.run(self._fixed, known, trains, state, NEVER)
        arrival = np.empty_like(state.arrival)
        arrival[self._order] = state.arrival
        arrived, total = np.empty((2, len(self._order)))
        arrived[self._order], total[self._order] = state.arrived, state.total
        happened = Running(running.call, trains.times, running.stops, running.onward)
        crowds = counting.crowds(state) if counting else None
        return Outcome(happened, arrived, total, state.load, state.left_behind, state.dwell, arrival, crowds)

    def _kernel(self, steps: int) -> compiling.Kernel:
        self.checkpoint()
        self._steps[0] += steps
        if (loaded := compiling.CODE.loaded()) is not None:
            return loaded
        if self._steps[0] <= _STEPS_AS_PYTHON:
            return compiling.INTERPRETED
        return compiling.compiled(self.checkpoint, self._notify)

    def _learn_usual_loads(self) -> None:
        fixed, loads = self._fixed, np.zeros(self.calls)
        if not np.isfinite(fixed.capacity).any():
            return
        known = blank_announcements(fixed, [-math.inf])
        for day in range(1, _DAYS_OF_EXPERIENCE + 1):
            self._post(known, 0, self.timetabled)
            trains = train_arrays(self.timetabled, np.ones(2 * self.calls, np.bool_), _NONE, _NONE, _NONE)
            loads += self._run(known, self.timetabled, trains).load
            shares = (loads / day / fixed.capacity).tolist()
            for curve in range(len(fixed.usual)):
                fixed.usual[curve] = [crowding(fixed, curve, share) for share in shares]

    def _served(self) -> Bools:
        """The groups that have a route in the timetable."""
        fixed, running = self._fixed, self.timetabled
        calls = running.leaving[running.stops[running.leaving]]
        useful = np.where(np.isfinite(self._known.ride[0, calls]), running.times[2 * calls + 1, None], -1)
        last_train = np.full((len(fixed.groups_from) - 1, len(fixed.destination)), -1, np.int64)
        np.maximum.at(last_train, fixed.station[calls], useful)
        served = np.empty(len(self._order), np.bool_)
        served[self._order] = fixed.time <= last_train[self.passengers.demand.origin[self._order], fixed.tree]
        return served

"""Lays a simulation out for the kernel."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints, starts_of
from railspec.railway.timetable import Timetable
from railspec.simulation.passengers.kernel.layout import CHANGING, STARTING, Fixed, Known, State, Trains
from railspec.simulation.passengers.running import Running
from railspec.simulation.setup import Passengers


def fixed_arrays(
    passengers: Passengers, timetable: Timetable, planned: Running, stations: int
) -> tuple[Fixed, Ints, Ints]:
    """Also the hop that leaves each call, and the demand's groups in the kernel's order."""
    demand, curves = passengers.demand, passengers.curves
    station = np.array([call.station for train in timetable.trains for call in train.calls], np.int64)
    hop, leaving = np.full(len(station), -1, np.int64), planned.leaving
    codes, hop[leaving] = np.unique(station[leaving] * stations + station[leaving + 1], return_inverse=True)
    key = demand.destination
    for column in (passengers.wait_weight, passengers.transfer_penalty, passengers.curve):
        values, position = np.unique(column, return_inverse=True)
        key = key * len(values) + position
    _, sample, tree = np.unique(key, return_index=True, return_inverse=True)
    points = np.zeros((2, len(curves), max(map(len, curves))))
    for number, curve in enumerate(curves):
        points[:, number, : len(curve)] = np.transpose(curve)
    order = np.lexsort((demand.time, demand.origin))
    limited = np.isfinite(passengers.capacity) & np.isfinite(passengers.most_load)
    room = np.multiply(
        passengers.capacity, passengers.most_load, out=np.full(len(hop), np.inf), where=limited
    )
    fixed = Fixed(
        station=station,
        walk=_floats(passengers.walk),
        capacity=np.where(passengers.capacity > 0, _floats(passengers.capacity), np.inf),
        room=np.where(passengers.capacity > 0, room, 0.0),
        boarding_time=_floats(passengers.boarding_time),
        time_per_passenger=_floats(passengers.time_per_passenger),
        hops_from=starts_of(np.bincount(codes // stations, minlength=stations)),
        hop_end=codes % stations,
        station_capacity=np.full(stations, np.inf),
        exit_walk=np.zeros(stations, np.int64),
        destination=demand.destination[sample],
        wait_weight=_floats(passengers.wait_weight[sample]),
        penalty=_floats(passengers.transfer_penalty[sample]),
        curve=passengers.curve[sample],
        curve_load=points[0],
        curve_extra=points[1],
        curve_points=np.array([len(curve) for curve in curves], np.int64),
        usual=np.zeros((len(curves), len(station))),
        groups_from=starts_of(np.bincount(demand.origin, minlength=stations)),
        tree=tree[order],
        time=demand.time[order],
        people=_floats(demand.count[order]),
        informed_after=_floats(passengers.informed_after[order]),
        sets_out=np.ones(len(order), np.bool_),
    )
    return fixed, hop, order


def blank_announcements(fixed: Fixed, since: list[float]) -> Known:
    count, calls, trees = len(since), len(fixed.station), len(fixed.destination)
    return Known(
        since=np.array(since, np.float64),
        arrival=np.zeros((count, calls), np.int64),
        departure=np.zeros((count, calls), np.int64),
        stops=np.zeros((count, calls), np.bool_),
        onward=np.zeros((count, calls), np.int64),
        board=np.zeros((count, 2, calls), np.int64),
        key=np.zeros((count, 2, calls)),
        board_from=np.zeros((count, 2, len(fixed.hop_end) + 1), np.int64),
        ride=np.zeros((count, calls, trees)),
        best=np.zeros((count, 2, calls, trees)),
    )


def post(fixed: Fixed, hop: Ints, known: Known, told: int, running: Running) -> Ints:
    """Enters a timetable, all but its costs. Returns its departures, the latest first."""
    departure, leaving = running.times[1::2], running.leaving
    known.arrival[told], known.departure[told] = running.times[::2], departure
    known.stops[told], known.onward[told], known.ride[told] = running.stops, running.onward, np.inf
    for mode, key in ((STARTING, departure), (CHANGING, departure - fixed.walk)):
        calls = leaving[running.stops[leaving] & np.isfinite(key[leaving])]
        calls = calls[np.lexsort((key[calls], hop[calls]))]
        known.board[told, mode, : len(calls)], known.key[told, mode, : len(calls)] = calls, key[calls]
        known.board_from[told, mode] = starts_of(np.bincount(hop[calls], minlength=len(fixed.hop_end)))
    return leaving[np.argsort(departure[leaving], kind="stable")][::-1].copy()


def train_arrays(running: Running, fixed_events: Bools, tail: Ints, head: Ints, gap: Ints) -> Trains:
    leaving, previous = running.leaving, np.full(len(running.times), -1, np.int64)
    going_on = leaving[running.onward[leaving + 1] >= 0] + 1
    previous[2 * leaving + 2], previous[2 * running.onward[going_on] + 1] = 2 * leaving + 1, 2 * going_on
    order = np.argsort(head, kind="stable")
    return Trains(
        stops=running.stops,
        sets_down=np.zeros_like(running.stops),
        onward=running.onward,
        events=np.concatenate([2 * leaving + 1, 2 * leaving + 2]),
        previous=previous,
        fixed=fixed_events,
        arcs_from=starts_of(np.bincount(head, minlength=len(previous))),
        tail=tail[order],
        gap=gap[order],
        times=running.times.copy(),
    )


def first_state(fixed: Fixed, known: Known, minutes: range) -> State:
    """The stations' crowds are recorded for those minutes of the day."""
    groups, calls, stations = len(fixed.time), len(fixed.station), len(fixed.groups_from) - 1
    # A train fills up once at a call, and again whenever another that leaves meanwhile draws people from it.
    # A station fills up again after each departure, and when those from each arrival have walked out.
    spare = (4 if np.isfinite(fixed.station_capacity).any() else 2) * calls + stations

    def by_party(values: np.ndarray) -> np.ndarray:
        return np.concatenate([values, np.zeros(spare, values.dtype)])

    def nobody(count: int) -> Ints:
        return np.full(count, -1, np.int64)

    return State(
        group=by_party(np.arange(groups, dtype=np.int64)),
        size=by_party(fixed.people),
        cost=np.zeros(groups + spare),
        since=by_party(_floats(fixed.time)),
        mode=np.full(groups + spare, STARTING, np.int64),
        on_platform=np.zeros(groups + spare, np.bool_),
        turned_away=np.full(groups + spare, np.inf),
        behind=nobody(groups + spare),
        parties=np.array([groups], np.int64),
        first=nobody(stations),
        last=nobody(stations),
        coming=fixed.groups_from[:-1].copy(),
        standing=nobody(stations),
        inside=np.zeros(stations),
        counted_at=np.zeros(stations, np.int64),
        first_leaving=nobody(stations),
        last_leaving=nobody(stations),
        leaving=np.zeros(calls),
        leaves_at=np.zeros(calls, np.int64),
        next_leaving=nobody(calls),
        first_minute=np.array([minutes.start], np.int64),
        most=np.zeros((stations, len(minutes))),
        change=np.zeros((stations, len(minutes))),
        entered=np.zeros((stations, len(minutes))),
        aboard=nobody(calls),
        next_standing=nobody(calls),
        left=np.zeros(calls, np.bool_),
        load=np.zeros(calls),
        exchange=np.zeros(calls),
        left_behind=np.zeros(calls),
        dwell=np.zeros(calls, np.int64),
        overdue=known.board_from[:, :, :-1].copy(),
        ahead=known.board_from[:, :, :-1].copy(),
        done=np.zeros(2 * calls, np.bool_),
        heap=np.zeros(2 * calls + 1, np.int64),
        felt=np.zeros(len(fixed.curve_points)),
        arrived=np.zeros(groups),
        total=np.zeros(groups),
        arrival=np.zeros(groups, np.int64),
        journey_time=np.zeros(1),
    )


def resumed_state(paused: State, known: Known, minutes: range) -> State:
    """A copy to go on with, under other announcements. The boards are read again from their beginnings."""
    state, width = State._make(each.copy() for each in paused), min(len(minutes), paused.most.shape[1])
    most, change, entered = by_minute = np.zeros((3, len(paused.most), len(minutes)))
    by_minute[:, :, :width] = [each[:, :width] for each in (paused.most, paused.change, paused.entered)]
    start = known.board_from[:, :, :-1]
    return state._replace(most=most, change=change, entered=entered, overdue=start.copy(), ahead=start.copy())


def _floats(values: Floats | Ints) -> Floats:
    return np.array(values, np.float64)

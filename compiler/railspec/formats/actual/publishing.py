"""Writes a plan as GTFS Realtime trip updates."""

from __future__ import annotations

import datetime
from collections.abc import Container, Sequence
from typing import TYPE_CHECKING

from railspec.formats.actual.ids import FeedIds, TripIds
from railspec.formats.actual.message import bindings
from railspec.formats.actual.omissions import Cause, Omissions
from railspec.railway.clock import clock_time
from railspec.railway.network import Network
from railspec.railway.timetable import Call, Timetable, Train

if TYPE_CHECKING:
    from google.transit.gtfs_realtime_pb2 import FeedMessage, TripUpdate

_NO_TRIP = Cause("train", "left out of the trip updates, for want of a trip_id", "fill in the column trip_id")
_NO_STOP = Cause(
    "stop", "left out of the trip updates, for want of a stop_id", "an update cannot add a stop to a trip"
)


def trip_updates(
    plan: Timetable,
    timetable: Timetable,
    network: Network,
    ids: FeedIds,
    day: datetime.date,
    start: int,
    now: int,
    skipped: Container[tuple[str, int]],
    omissions: Omissions,
) -> FeedMessage:
    """A full data set, less the trains that ended as planned before `now`. The day begins at POSIX time `start`."""
    message: FeedMessage = bindings().FeedMessage()
    message.header.gtfs_realtime_version = "2.0"
    message.header.incrementality = message.header.FULL_DATASET
    message.header.timestamp = start + now
    for train in timetable.trains:
        position = plan.train_named(train.name)
        calls = {} if position is None else _by_planned_call(plan.trains[position], train)
        if train.calls[-1].arrival < now and [c[:4] for c in calls.values()] == [c[:4] for c in train.calls]:
            continue
        own = ids.by_train.get(train.name)
        if own is None:
            omissions.add(_NO_TRIP, train.name)
            continue
        update = message.entity.add(id=train.name).trip_update
        update.trip.trip_id, update.trip.start_date = own.trip, f"{day:%Y%m%d}"
        if len(ids.by_trip[own.trip]) > 1:
            update.trip.start_time = clock_time(train.calls[0].departure)
        update.trip.schedule_relationship = update.trip.SCHEDULED if calls else update.trip.CANCELED
        update.timestamp = start + now
        for index, planned in enumerate(train.calls if calls else ()):
            call = calls.get(index)
            if index in own.stops or index in own.sequences:
                is_skipped = (
                    call is None or (planned.stops and not call.stops) or (train.name, index) in skipped
                )
                _add_stop(
                    update, own, index, planned, None if is_skipped else call, (min(calls), max(calls)), start
                )
            elif call and call.stops:
                omissions.add(_NO_STOP, f"{train.name} at {network.stations[call.station].name}")
    return message


def _by_planned_call(train: Train, whole: Train) -> dict[int, Call]:
    """A `turn` leaves a stretch of a train. On a ring, it is the latest stretch that is not early."""

    def fits(planned: Sequence[Call]) -> bool:
        return all(
            a.station == b.station and a.departure >= b.arrival
            for a, b in zip(train.calls, planned, strict=True)
        )

    firsts = reversed(range(len(whole.calls) - len(train.calls) + 1))
    first = next((each for each in firsts if fits(whole.calls[each : each + len(train.calls)])), 0)
    return dict(enumerate(train.calls, first))


def _add_stop(
    update: TripUpdate,
    ids: TripIds,
    index: int,
    planned: Call,
    call: Call | None,
    ends: tuple[int, int],
    start: int,
) -> None:
    stop = update.stop_time_update.add(stop_id=ids.stops.get(index), stop_sequence=ids.sequences.get(index))
    stop.schedule_relationship = stop.SKIPPED if call is None else stop.SCHEDULED
    if call is not None and index != ends[0]:
        stop.arrival.time, stop.arrival.delay = start + call.arrival, call.arrival - planned.arrival
    if call is not None and index != ends[1]:
        stop.departure.time, stop.departure.delay = start + call.departure, call.departure - planned.departure

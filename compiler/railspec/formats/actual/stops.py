"""The times in one trip's update."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from railspec.formats.actual.ids import TripIds
from railspec.formats.actual.omissions import Cause, Omissions
from railspec.formats.cells import shown
from railspec.railway.actual import Sighting
from railspec.railway.days import HALF_DAY
from railspec.railway.timetable import Train

if TYPE_CHECKING:
    from google.transit.gtfs_realtime_pb2 import TripUpdate

_SKIPPED, _NO_DATA = 1, 2

_OTHER_FEED = "import the GTFS feed that these updates belong to"
_UNKNOWN = Cause("stop", "not used, being no call of the trip", _OTHER_FEED)
_MISMATCH = Cause("stop", "not used, as the stop_id and the stop_sequence disagree", _OTHER_FEED)
_AMBIGUOUS = Cause("stop", "not used, as the trip calls there twice and the update has no stop_sequence")
_REPEATED = Cause("stop", "not used, as the trip's update has it twice")
_TIMELESS = Cause("stop", "with no time and no delay", None, "note")
_EMPTY = Cause("trip", "with no time and no delay", None, "note")
_FAR = Cause("time", "not used, being over 12 hours from the timetable's", "check the timetable's `timezone`")
_BACKWARDS = Cause("time", "not used, being before an earlier one of the trip")


def text_of(value: str | bytes) -> str:
    """Protobuf hands over a string that is not UTF-8 as bytes."""
    return value if isinstance(value, str) else value.decode(errors="replace")


def sightings_of(
    update: TripUpdate,
    ids: TripIds,
    stations: Mapping[str, int],
    start: int,
    as_of: int,
    omissions: Omissions,
) -> tuple[list[Sighting], list[int]]:
    """Also returns the calls that are skipped. `start` is the POSIX time at which the service day begins."""
    train = ids.train
    found: list[tuple[Sighting, str]] = []
    skipped: list[int] = []
    seen: set[int] = set()
    for stop in update.stop_time_update:
        name = shown(text_of(stop.stop_id)) or f"stop_sequence {stop.stop_sequence}"
        label = f"{shown(ids.trip)} at {name}"
        call = _call(stop, ids, stations, seen)
        if isinstance(call, Cause) or call in seen:
            omissions.add(call if isinstance(call, Cause) else _REPEATED, label)
            continue
        seen.add(call)
        if stop.schedule_relationship == _SKIPPED:
            skipped += [call] if train.calls[call].stops else []
            continue
        own = [] if stop.schedule_relationship == _NO_DATA else list(_times(stop, train, call, start))
        found += ((each, label) for each in own)
        if not own:
            omissions.add(_TIMELESS, label)
    if update.HasField("delay"):
        ahead = _around(train, update.delay, as_of, min(seen - {*skipped}, default=len(train.calls)))
        found += ((each, f"the delay of {shown(ids.trip)}") for each in ahead)
    elif not update.stop_time_update:
        omissions.add(_EMPTY, shown(ids.trip))
    sightings: list[Sighting] = []
    for each, label in sorted(found):
        if abs(each.time - train.calls[each.call].departure) > HALF_DAY:
            omissions.add(_FAR, label)
        elif sightings and each.time < sightings[-1].time:
            omissions.add(_BACKWARDS, label)
        else:
            sightings.append(each)
    return sightings, skipped


def _call(
    stop: TripUpdate.StopTimeUpdate, ids: TripIds, stations: Mapping[str, int], seen: set[int]
) -> int | Cause:
    """A stop_id may be that of another platform of the station."""
    calls, station = ids.train.calls, stations.get(text_of(stop.stop_id).strip())
    if stop.HasField("stop_sequence"):
        call = next((call for call, each in ids.sequences.items() if each == stop.stop_sequence), None)
        if call is not None:
            return call if station in (None, calls[call].station) else _MISMATCH
    visits = [index for index, each in enumerate(calls) if each.station == station]
    visits = [each for each in visits if each in ids.stops] or visits
    if len(visits) > 1:
        # Updates stand in running order.
        visits = [each for each in visits if each > max(seen, default=-1)] or visits
        if len(visits) > 1:
            return _AMBIGUOUS
    return visits[0] if visits else _UNKNOWN


def _times(stop: TripUpdate.StopTimeUpdate, train: Train, call: int, start: int) -> Iterator[Sighting]:
    """A time counts before a delay, as GTFS Realtime says. An end of the trip has one event."""
    planned = train.calls[call]
    times = {
        departs: event.time - start if event.time else due + event.delay
        for departs, event, due in (
            (False, stop.arrival, planned.arrival),
            (True, stop.departure, planned.departure),
        )
        if event.time or event.HasField("delay")
    }
    if times and call in (0, len(train.calls) - 1):
        times = {call == 0: times.get(call == 0, max(times.values()))}
    return (Sighting(train.name, call, departs, time) for departs, time in times.items())


def _around(train: Train, delay: int, as_of: int, until: int) -> list[Sighting]:
    """A whole trip's delay is that of its last event and its next, up to the first call that has its own."""
    events = [
        Sighting(train.name, index, departs, (call.departure if departs else call.arrival) + delay)
        for index, call in enumerate(train.calls[:until])
        for departs in (False, True)
        if not call.estimated and index != (len(train.calls) - 1 if departs else 0)
    ]
    past = sum(each.time < as_of for each in events)
    return events[max(past - 1, 0) : past + 1]

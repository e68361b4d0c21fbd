"""Matches the trip updates of a GTFS Realtime message to the trains of one service day."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from railspec.formats.actual.ids import FeedIds, TripIds
from railspec.formats.actual.omissions import Cause, Omissions
from railspec.formats.actual.service_day import Calendar
from railspec.formats.actual.stops import sightings_of, text_of
from railspec.formats.cells import CellError, read_time, shown
from railspec.railway.actual import Actual, Sighting
from railspec.railway.days import DAY
from railspec_dsl.diagnostics import Cell, Diagnostic, Diagnostics, InputError

if TYPE_CHECKING:
    from google.transit.gtfs_realtime_pb2 import FeedMessage, TripUpdate

_LAST_MOMENT = 2**33  # in the year 2242; more is most likely milliseconds
_RUNNING, _CANCELLED = (0, 2), (3, 7)  # SCHEDULED and UNSCHEDULED; CANCELED and DELETED

_NOT_A_TRIP = Cause("item", "not used, being no trip update", None, "note")
_WITHDRAWN = Cause("update", "not used, being marked is_deleted")
_NO_TRIP_ID = Cause("update", "not used, for want of a trip_id")
_ADDED = Cause(
    "trip", "not used, being added, duplicated or replaced", "write such trains into the timetable"
)
_UNKNOWN = Cause(
    "trip",
    "not in the timetable",
    "if they are not buses or other routes, import the GTFS feed that these updates belong to, for their day",
)
_NO_START = Cause("trip", "not used, as no start_time matches a departure of the repeated trip")
_BAD_DATE = Cause("trip", "not used, as the start_date is no date", "it should read YYYYMMDD")
_OTHER_DAY = Cause("trip", "not used, being of another service day")
_REPEATED = Cause("update", "not used, as the trip has a newer one")


class _Matched(NamedTuple):
    ids: TripIds
    update: TripUpdate
    day: datetime.date | None


def read_updates(
    message: FeedMessage,
    ids: FeedIds,
    calendar: Calendar,
    place: Cell,
    now: int | None,
    diagnostics: Diagnostics,
) -> Actual:
    """`now` is the scenario's own, if it has one."""
    omissions = Omissions(place)
    moment = message.header.timestamp or max(
        (each.trip_update.timestamp for each in message.entity), default=0
    )
    if moment > _LAST_MOMENT:
        raise InputError([Diagnostic(f"the timestamp {moment} is no time", place, "it should count seconds")])
    if not moment and (now is None or calendar.date is None):
        hint = "write `now` in the scenario, and a `date` after `timetable from`"
        raise InputError([Diagnostic("this feed has no timestamp", place, hint)])
    if message.header.incrementality:
        hint = "trains that it does not name are taken to run as the rules let them"
        diagnostics.warning("this feed is DIFFERENTIAL, so earlier messages may say more", place, hint)
    matched = list(_matched(message, ids, calendar, moment, omissions))
    day = _service_day(matched, ids, calendar, moment)
    if calendar.date not in (None, day):
        text = (
            f"these updates are for {day:%A} {day}, and the timetable for {calendar.date:%A} {calendar.date}"
        )
        diagnostics.warning(text, place, "if other trains run on that day, import the feed for it")
    start = calendar.start_of(day)
    as_of = moment - start if moment else now or 0
    newest: dict[str, _Matched] = {}
    for each in sorted(matched, key=lambda each: each.update.timestamp):
        if each.day not in (None, day):
            omissions.add(_OTHER_DAY, f"{shown(each.ids.trip)} of {each.day}")
            continue
        if each.ids.train.name in newest:
            omissions.add(_REPEATED, shown(each.ids.trip))
        newest[each.ids.train.name] = each
    sightings: list[Sighting] = []
    cancelled, skipped = [], []
    for name, each in newest.items():
        if each.update.trip.schedule_relationship in _CANCELLED:
            cancelled.append(name)
            continue
        seen, left_out = sightings_of(each.update, each.ids, ids.stations, start, as_of, omissions)
        sightings += seen
        skipped += [(name, call) for call in left_out]
    omissions.report(diagnostics)
    return Actual(tuple(sightings), max(as_of, 0), tuple(cancelled), skipped=tuple(skipped), day=day)


def _matched(
    message: FeedMessage, ids: FeedIds, calendar: Calendar, moment: int, omissions: Omissions
) -> Iterator[_Matched]:
    for entity in message.entity:
        update = entity.trip_update
        trip = text_of(update.trip.trip_id)
        trains = ids.by_trip.get(trip) or ids.by_trip.get(trip.strip(), [])
        if len(trains) > 1:
            start = _start_time(update)
            trains = [each for each in trains if each.train.calls[0].departure == start]
        day = _start_date(update)
        causes = (
            (entity.is_deleted, _WITHDRAWN),
            (not entity.HasField("trip_update"), _NOT_A_TRIP),
            (update.trip.schedule_relationship not in (*_RUNNING, *_CANCELLED), _ADDED),
            (not trip, _NO_TRIP_ID),
            (not trains and trip in ids.by_trip, _NO_START),
            (not trains, _UNKNOWN),
            (day is None and bool(update.trip.start_date), _BAD_DATE),
        )
        if cause := next((cause for applies, cause in causes if applies), None):
            omissions.add(cause, shown(trip or text_of(entity.id)) or '""')
        else:
            yield _Matched(trains[0], update, day or _nearest_day(trains[0], update, calendar, moment))


def _start_time(update: TripUpdate) -> int | None:
    with suppress(CellError):
        return read_time(text_of(update.trip.start_time))
    return None


def _start_date(update: TripUpdate) -> datetime.date | None:
    with suppress(ValueError):
        date = datetime.date.fromisoformat(text_of(update.trip.start_date).strip())
        return date if 1971 <= date.year < 9999 else None
    return None


def _nearest_day(ids: TripIds, update: TripUpdate, calendar: Calendar, moment: int) -> datetime.date | None:
    """The day on which the train runs nearest to its own times. With none, the update could be of any day."""
    times = (event.time for stop in update.stop_time_update for event in (stop.arrival, stop.departure))
    seen = next(
        (each for each in times if DAY < each < _LAST_MOMENT and abs(each - (moment or each)) < DAY), 0
    )
    middle = (ids.train.calls[0].departure + ids.train.calls[-1].arrival) // 2
    return calendar.date_at(max(seen - middle + DAY // 2, 0)) if seen else None


def _service_day(matched: list[_Matched], ids: FeedIds, calendar: Calendar, moment: int) -> datetime.date:
    """The day whose trains run at the feed's moment. Where two days overlap, that of most updates."""
    if not moment:
        assert calendar.date is not None
        return calendar.date
    trains = [each.train for each in ids.by_train.values()]
    first = min(each.calls[0].departure for each in trains)
    last = max(each.calls[-1].arrival for each in trains)
    votes = Counter(each.day for each in matched)

    def misfit(day: datetime.date) -> tuple[int, int, bool]:
        time = moment - calendar.start_of(day)
        near = [
            each.ids.train.calls[0].departure - DAY // 8
            <= time
            <= each.ids.train.calls[-1].arrival + DAY // 8
            for each in matched
            if each.day is None
        ]
        return -votes[day] - sum(near), max(first - time, time - last, 0), day != calendar.date

    today = calendar.date_at(moment)
    days = [today + datetime.timedelta(step) for step in (0, -1, 1)]
    # Tomorrow's cancellations must not outvote the trains that are running.
    running = [day for day in days if first - DAY // 8 <= moment - calendar.start_of(day) <= last + DAY // 6]
    return min(running or days, key=misfit)

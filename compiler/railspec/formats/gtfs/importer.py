"""The steps from a feed to a published timetable, in order."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from railspec.formats.gtfs.archive import Archive
from railspec.formats.gtfs.days import Calendar, other_dates, read_calendars, trains_by_date, typical_date
from railspec.formats.gtfs.routes import (
    TripRow,
    choose_routes,
    railway_name,
    read_routes,
    read_trip_rows,
    time_zone,
)
from railspec.formats.gtfs.shapes import read_courses
from railspec.formats.gtfs.stations import find_stations, read_parents
from railspec.formats.gtfs.stop_times import read_frequencies, read_stop_times
from railspec.formats.gtfs.trains import LONGEST_TURNBACK, Working, halts_of, train_names, turnbacks, workings
from railspec.formats.survey.imported import Imported, import_published
from railspec.formats.survey.names import tidy
from railspec.formats.survey.published import MOST_CALLS, Published, Site, Trip
from railspec.formats.survey.wording import counted, listed
from railspec.railway.clock import duration_text
from railspec_dsl.diagnostics import Cell, Diagnostic, Diagnostics, InputError, name_key

Value = TypeVar("Value")


@dataclass(frozen=True)
class Reading:
    """One day of a feed. `remarks` say what was chosen and what was left out."""

    published: Published
    date: datetime.date
    remarks: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...]


def import_gtfs(feed: Path, date: datetime.date | None = None, routes: Sequence[str] = ()) -> Imported:
    """A spec and a timetable for one day of a zip or a folder. Bad input raises InputError."""
    reading = read_gtfs(feed, date, routes)
    day = f"{reading.date:%A} {reading.date.isoformat()}"
    heading = f"Imported from the GTFS feed {tidy(feed.resolve().name)}, for {day}."
    return import_published(reading.published, heading, reading.remarks, reading.date, reading.diagnostics)


def read_gtfs(feed: Path, date: datetime.date | None = None, routes: Sequence[str] = ()) -> Reading:
    archive = Archive(feed)
    diagnostics = Diagnostics()
    _require_files(archive, diagnostics)
    all_routes = read_routes(archive, diagnostics)
    all_trips = read_trip_rows(archive, all_routes, diagnostics)
    chosen = choose_routes(list(all_routes.values()), routes, Cell(archive.label("routes")), diagnostics)
    trips = [trip for trip in all_trips if trip.route in chosen]
    calendars = _attempt(
        lambda: read_calendars(archive, {t.calendar for t in all_trips}, diagnostics), diagnostics
    )
    frequencies = _attempt(lambda: read_frequencies(archive, {t.id for t in trips}, diagnostics), diagnostics)
    if calendars is None or frequencies is None or diagnostics.errors:
        # The day cannot be chosen, but the user should hear of faults in the other files now.
        _attempt(lambda: _read_workings(archive, trips, {}, diagnostics), diagnostics)
        raise InputError(diagnostics.errors)

    day = _choose_date(archive, date, trips, calendars, frequencies, diagnostics)
    running = {key for key, calendar in calendars.items() if calendar.runs_on(day)}
    trips = [trip for trip in trips if trip.calendar in running]
    stations, trains = _read_workings(archive, trips, frequencies, diagnostics)
    turns, unjoined = turnbacks(trains, diagnostics)
    published = _published(archive, stations, trains, turns, diagnostics)

    others = [trip for trip in all_trips if trip.calendar in running and trip.route not in chosen]
    remarks = list(_remarks(None if date else day, others, unjoined))
    return Reading(published, day, tuple(remarks), diagnostics.found)


def _attempt(step: Callable[[], Value], diagnostics: Diagnostics) -> Value | None:
    try:
        return step()
    except InputError as error:
        diagnostics.add(*error.diagnostics)
        return None


def _require_files(archive: Archive, diagnostics: Diagnostics) -> None:
    for names in (("routes",), ("trips",), ("stops",), ("calendar", "calendar_dates")):
        if not any(map(archive.has, names)):
            message = f"the feed has no {' and no '.join(f'{name}.txt' for name in names)}"
            diagnostics.error(message, Cell(str(archive.path)), "put it beside stop_times.txt")
    diagnostics.raise_errors()


def _departures(trip: TripRow, frequencies: Mapping[str, list[range]]) -> int:
    return sum(map(len, frequencies.get(trip.id, [range(1)])))


def _choose_date(
    archive: Archive,
    date: datetime.date | None,
    trips: Sequence[TripRow],
    calendars: Mapping[str, Calendar],
    frequencies: Mapping[str, list[range]],
    diagnostics: Diagnostics,
) -> datetime.date:
    if undated := [trip for trip in trips if trip.calendar not in calendars]:
        names = listed(dict.fromkeys(tidy(trip.calendar) or '""' for trip in undated))
        message = f"no calendar has the service_id {names}: {counted(len(undated), 'trip')} left out"
        hint = "add it to calendar.txt or calendar_dates.txt"
        if len(undated) == len(trips):
            raise InputError([Diagnostic(f"no calendar has the service_id {names}", undated[0].place, hint)])
        diagnostics.warning(message, undated[0].place, hint)
    trains: Counter[str] = Counter()
    for trip in trips:
        trains[trip.calendar] += _departures(trip, frequencies)
    dates = trains_by_date(calendars, trains, around=date)
    if not dates:
        hint = "check the weekdays and the dates in calendar.txt and calendar_dates.txt"
        hint = hint if trips else "these routes have no rows here"
        raise InputError([Diagnostic("no train runs on any date", Cell(archive.label("trips")), hint)])
    if date and date not in dates:
        message = f"no trains run on {date:%A} {date.isoformat()}"
        raise InputError([Diagnostic(message, Cell(str(archive.path)), other_dates(date, dates))])
    return date or typical_date(dates)


def _read_workings(
    archive: Archive,
    trips: Sequence[TripRow],
    frequencies: Mapping[str, list[range]],
    diagnostics: Diagnostics,
) -> tuple[tuple[Site, ...], list[Working]]:
    parents = read_parents(archive)
    calls = read_stop_times(archive, {trip.id for trip in trips}, parents, diagnostics)
    used = sorted({call.stop for each in calls.values() for call in each})
    stations, station_of = find_stations(archive, used, parents, diagnostics)
    if sum(len(calls.get(trip.id, ())) * _departures(trip, frequencies) for trip in trips) > MOST_CALLS:
        message = f"the day has more than {MOST_CALLS:,} calls"
        diagnostics.error(message, Cell(str(archive.path)), "choose some routes with --route")
    diagnostics.raise_errors()
    halts = {trip: halts_of(calls.get(trip.id, ()), station_of) for trip in trips}
    if idle := [trip for trip in trips if len(halts[trip]) < 2]:
        hint = "give each trip its rows in stop_times.txt"
        if len(idle) == len(trips):
            raise InputError(
                [Diagnostic("no trip calls at two stations", Cell(archive.label("stop_times")), hint)]
            )
        names = listed(tidy(trip.id) for trip in idle)
        diagnostics.warning(f"left out, for want of calls at two stations: trip {names}", idle[0].place, hint)
        # Their stops may be ones that no other trip has.
        return _read_workings(
            archive, [each for each in trips if len(halts[each]) > 1], frequencies, diagnostics
        )
    return stations, workings(halts, frequencies, stations)


def _published(
    archive: Archive,
    stations: tuple[Site, ...],
    trains: Sequence[Working],
    turns: Mapping[int, int],
    diagnostics: Diagnostics,
) -> Published:
    names = train_names(trains, stations)
    shapes = {each.trip.shape for each in trains if each.trip.shape}
    courses = read_courses(archive, shapes, diagnostics) if shapes else {}
    services = {name_key(each.trip.route.name): each.trip.route.name for each in trains}
    trips = tuple(
        Trip(
            name=names[index],
            service=services[name_key(each.trip.route.name)],
            halts=each.halts,
            turns_into=names[turns[index]] if index in turns else None,
            mode=each.trip.route.kind,
            course=courses.get(each.trip.shape),
            id=each.trip.id,
        )
        for index, each in enumerate(trains)
    )
    name = _attempt(lambda: railway_name(archive, {each.trip.route for each in trains}), Diagnostics())
    zone = _attempt(lambda: time_zone(archive), Diagnostics())
    return Published(stations, trips, name or "", timezone=zone or "")


def _remarks(chosen_date: datetime.date | None, others: Sequence[TripRow], unjoined: int) -> Iterator[str]:
    if chosen_date:
        kind = "weekday" if chosen_date.weekday() < 5 else "day"
        yield f"{chosen_date} is a typical {kind} with the most trains; --date chooses another."
    kinds = Counter(trip.route.kind for trip in others if not trip.route.is_railway)
    parts = [counted(count, f"{kind} trip") for kind, count in kinds.most_common()]
    if railway := len(others) - kinds.total():
        parts.append(f"{counted(railway, 'trip')} of other railway routes")
    if parts:
        yield f"Left out: {listed(parts)}."
    if unjoined:
        yield (
            f"{counted(unjoined, 'train has', 'trains have')} no turnback, as the next in the block starts "
            f"elsewhere or over {duration_text(LONGEST_TURNBACK)} later."
        )

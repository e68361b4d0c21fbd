"""The days on which trips run, and the choice of one."""

from __future__ import annotations

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from railspec.formats.cells import CellError, shown
from railspec.formats.gtfs.archive import Archive
from railspec.formats.gtfs.tables import read_rows, whole_number
from railspec_dsl.diagnostics import Diagnostics, name_key

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
HORIZON = 371  # days looked at from each date that matters; some calendars run to the year 9999

Days = NDArray[np.int64]  # as `date.toordinal` counts them


@dataclass
class Calendar:
    """One service_id: weekly periods from a first to a last day, and days added or removed."""

    periods: list[tuple[int, int, tuple[bool, ...]]] = field(default_factory=list)
    exceptions: dict[int, bool] = field(default_factory=dict)

    def runs_on(self, date: datetime.date) -> bool:
        return bool(self.runs(np.array([date.toordinal()]))[0])

    def runs(self, days: Days) -> NDArray[np.bool_]:
        running = np.zeros(len(days), dtype=bool)
        for first, last, weekdays in self.periods:
            running |= (first <= days) & (days <= last) & np.array(weekdays)[(days - 1) % 7]
        added = [day for day, runs in self.exceptions.items() if runs]
        return np.where(np.isin(days, list(self.exceptions)), np.isin(days, added), running)


def read_calendars(archive: Archive, wanted: set[str], diagnostics: Diagnostics) -> dict[str, Calendar]:
    calendars: dict[str, Calendar] = defaultdict(Calendar)
    table = read_rows(archive, "calendar", ("service_id", *WEEKDAYS, "start_date", "end_date"), only=wanted)
    weeks = zip(*(table.values(each, _flag) for each in WEEKDAYS), strict=True)
    firsts, lasts = table.values("start_date", _day), table.values("end_date", _day)
    for key, first, last, week in zip(table.texts("service_id"), firsts, lasts, weeks, strict=True):
        calendars[key].periods.append((first or 1, last or 1, tuple(map(bool, week))))
    table.report(diagnostics)
    table = read_rows(archive, "calendar_dates", ("service_id", "date", "exception_type"), only=wanted)
    days, added = table.values("date", _day), table.values("exception_type", _is_added)
    for key, day, runs in zip(table.texts("service_id"), days, added, strict=True):
        calendars[key].exceptions[day or 1] = bool(runs)
    table.report(diagnostics)
    return dict(calendars)


def trains_by_date(
    calendars: Mapping[str, Calendar], trains: Mapping[str, int], around: datetime.date | None = None
) -> dict[datetime.date, int]:
    """The dates that have trains, in order. `trains` counts those of each calendar."""
    used = {key: calendars[key] for key in trains if key in calendars}
    candidates = {day for each in used.values() for day in each.exceptions}
    for first, last in {period[:2] for each in used.values() for period in each.periods}:
        starts = [first, last - 7] + ([around.toordinal() - HORIZON // 2] if around else [])
        for start in starts:
            candidates.update(range(max(first, start), min(last + 1, start + HORIZON)))
    days = np.array(sorted(candidates), dtype=np.int64)
    counts = np.zeros(len(days), dtype=np.int64)
    for key, calendar in used.items():
        counts += calendar.runs(days) * trains[key]
    return {datetime.date.fromordinal(int(day)): int(n) for day, n in zip(days, counts, strict=True) if n}


def typical_date(trains: Mapping[datetime.date, int]) -> datetime.date:
    """The busiest kind of weekday that is common, so no festival; and of those the first in midweek."""
    dates = [date for date in trains if date.weekday() < 5] or list(trains)
    often = Counter(trains[date] for date in dates)
    most = max(count for count, days in often.items() if 2 * days >= max(often.values()))
    return min(
        (date for date in dates if trains[date] == most), key=lambda d: (d.weekday() not in (1, 2, 3), d)
    )


def other_dates(date: datetime.date, trains: Mapping[datetime.date, int]) -> str:
    """Says which dates have trains, to one who asked for a date that has none."""
    first, last = min(trains), max(trains)
    if first == last:
        return f"they run only on {first}"
    nearest = [max((each for each in trains if each < date), default=None)]
    nearest.append(min((each for each in trains if each > date), default=None))
    beside = f", the nearest on {nearest[0]} and {nearest[1]}" if all(nearest) else ""
    return f"they run from {first} to {last}{beside}; try --date {typical_date(trains)}"


def _day(cell: str) -> int:
    match = re.fullmatch(
        r"([0-9]{4})(?:([0-9]{2})([0-9]{2})(?:\.0+)?|[-/.]([0-9]{1,2})[-/.]([0-9]{1,2}))", name_key(cell)
    )
    if match:
        with suppress(ValueError):
            return datetime.date(*(int(each) for each in match.groups() if each)).toordinal()
    message = f"{shown(cell)} is not a date" if cell else "the date is missing"
    raise CellError(message, "write the year, month and day, as in 20240131")


def _flag(cell: str) -> bool:
    if (number := whole_number(cell or "0")) > 1:
        raise CellError(f"{cell} is neither 0 nor 1", "write 1 if trips run on this weekday, else 0")
    return bool(number)


def _is_added(cell: str) -> bool:
    if (number := whole_number(cell)) not in (1, 2):
        raise CellError(f"no exception_type {cell}", "write 1 for a day that is added, 2 for one removed")
    return number == 1

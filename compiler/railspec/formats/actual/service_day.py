"""Between a timetable's seconds and the POSIX times of GTFS Realtime."""

from __future__ import annotations

import datetime
import zoneinfo
from collections.abc import Sequence
from typing import NamedTuple

from railspec.railway.days import HALF_DAY
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostic, InputError, closest, name_key


class Calendar(NamedTuple):
    """What follows the file's name in `timetable from`."""

    zone: zoneinfo.ZoneInfo
    date: datetime.date | None

    def start_of(self, day: datetime.date) -> int:
        """GTFS counts from twelve hours before noon, which is not midnight when the clocks change."""
        return int(datetime.datetime.combine(day, datetime.time(12), self.zone).timestamp()) - HALF_DAY

    def date_at(self, moment: int) -> datetime.date:
        return datetime.datetime.fromtimestamp(moment, self.zone).date()


def calendar_of(statements: Sequence[syntax.TableFrom]) -> Calendar:
    zone, date = _option(statements, "timezone"), _option(statements, "date")
    if zone is None:
        message = "GTFS Realtime needs the timetable's time zone"
        hint = 'after `timetable from "…"`, write one such as `timezone "Asia/Tokyo"`'
        raise InputError([Diagnostic(message, statements[0].span if statements else None, hint)])
    return Calendar(_zone(zone), None if date is None else _date(date))


def _option(statements: Sequence[syntax.TableFrom], key: str) -> syntax.Name | None:
    values = [each.value for statement in statements for each in statement.options if each.key == key]
    names = [each for each in values if isinstance(each, syntax.Name)]
    if other := next((each for each in names if each.text != names[0].text), None):
        message = f"the timetable already has the {key} {names[0].text}"
        raise InputError([Diagnostic(message, other.span, "remove one")])
    return names[0] if names else None


def _zone(name: syntax.Name) -> zoneinfo.ZoneInfo:
    try:
        return zoneinfo.ZoneInfo(name_key(name.text).strip())
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        guess = closest(name.text, sorted(zoneinfo.available_timezones()))
        hint = f"did you mean {guess}?" if guess else "write one such as Asia/Tokyo"
        raise InputError([Diagnostic(f"no time zone {name.text}", name.span, hint)]) from None


def _date(name: syntax.Name) -> datetime.date:
    try:
        date = datetime.date.fromisoformat(name_key(name.text).strip())
    except ValueError:
        date = datetime.date.min
    if not 1971 <= date.year < 9999:
        raise InputError([Diagnostic(f"{name.text} is not a date", name.span, "write it as YYYY-MM-DD")])
    return date

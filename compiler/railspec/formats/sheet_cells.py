"""The text of a workbook's cell: what its author sees there, with nothing rounded away."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta

from openpyxl.utils.datetime import to_excel
from openpyxl.utils.escape import unescape

from railspec.railway.clock import clock_time
from railspec.railway.days import DAY

# A time past 24:00 is kept as one of the calendar's first days, whatever its format shows.
_FIRST_DAYS = 31
# Sums of fractions of a day are never exact.
_ROUNDING = 0.005
_FORMAT_PART = re.compile(r'"[^"]*"|[\\!_*].|\[[^\]<>=]*\]|.', re.DOTALL)


def cell_text(value: object, number_format: str | None, epoch: datetime) -> str:
    match value:
        case str():
            return re.sub(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]", "", unescape(value))
        case bool():
            return str(value).upper()
        case int() | float():
            digits = str(value) if isinstance(value, int) else f"{value:.15g}"
            return _as_shown(digits, number_format) if digits.isdigit() and number_format else digits
        case date() if _days(value, epoch) > _FIRST_DAYS:
            return str(value).removesuffix(" 00:00:00")
        case date() | time() | timedelta():
            seconds = _days(value, epoch) * DAY
            if abs(seconds - round(seconds)) < _ROUNDING:
                return clock_time(round(seconds))
            return clock_time(int(seconds)) + f"{seconds % 1:.3f}"[1:]
    return ""


def _days(value: date | time | timedelta, epoch: datetime) -> float:
    """The number that the workbook holds."""
    return float(to_excel(value, epoch))  # type: ignore[no-untyped-call]


def _as_shown(digits: str, number_format: str) -> str:
    """A whole number under a format of digits and letters alone: `000` shows 007, and `0":"00` shows 7:05."""
    parts = _FORMAT_PART.findall(number_format.partition(";")[0])
    places = [index for index, part in enumerate(parts) if part in "0#"]
    if not places or any(len(part) == 1 and part not in "0#:- " for part in parts):
        return digits
    shown = [part.strip('"') if part[0] == '"' else "" if part[0] in "_*[" else part[-1] for part in parts]
    for index in reversed(places):
        taken = digits if index == places[0] else digits[-1:]
        shown[index], digits = taken or parts[index].strip("#"), digits.removesuffix(taken)
    return "".join(shown)

"""Numbers, durations, times, distances and ranges of names, and the usual slips in writing them."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple

from railspec_dsl.diagnostics import name_key

Kind = Literal["number", "duration", "time", "distance"]

# In seconds: what `passengers informed never` stands for.
NEVER = 1e9

MOST_NAMES_IN_RANGE = 1000
MOST_NAMES_IN_RANGES = 100_000
_MOST_DIGITS = 15

_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_SCALED = re.compile(rf"({_NUMBER})(|%|km|m)")
_SCALES: dict[str, tuple[Kind, str]] = {
    "": ("number", ""),
    "%": ("number", "e-2"),
    "km": ("distance", "e3"),
    "m": ("distance", ""),
}
_DURATION = re.compile(rf"(?:({_NUMBER})h)?(?:({_NUMBER})min)?(?:({_NUMBER})s)?")
_TIME = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")
_LOOSE_TIME = re.compile(r"([0-9]{1,2})[:時](?:([0-9]{1,2})(?:[:分](?:([0-9]{1,2})秒?)?)?)?([ap]m)?", re.I)
_AMOUNTS = re.compile(rf"({_NUMBER})([^0-9.]*)")
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "秒"), 1),
    **dict.fromkeys(("m", "min", "mins", "mn", "minute", "minutes", "分"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "時間"), 3600),
    **dict.fromkeys(("day", "days"), 86400),
}
_METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1),
    **dict.fromkeys(("km", "kms", "キロ"), 1000),
}
_EXAMPLES = "write a number as `2.5`, a duration as `2min30s`, a time as `07:15` or a distance as `2.5km`"


class Problem(NamedTuple):
    message: str
    hint: str


def read_quantity(text: str) -> tuple[Kind, float] | Problem | None:
    """The value of text that begins with a digit, or None where it is a plain name such as `1023M`."""
    too_long = re.search(rf"(?<![0-9.])[0-9]{{{_MOST_DIGITS + 1}}}|[0-9]{{40}}", text)
    if too_long:
        return Problem("this number is too long", f"write at most {_MOST_DIGITS} digits")
    if match := _SCALED.fullmatch(text):
        kind, exponent = _SCALES[match[2]]
        return kind, float(match[1] + exponent)
    if match := _TIME.fullmatch(text):
        return "time", float(int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0))
    if match := _DURATION.fullmatch(text):
        return _duration(text, match)
    problem = _time_slip(text) or _unit_slip(text)
    if problem is None and re.search("[.%]", text):
        return Problem(f"cannot read `{text}`", _EXAMPLES)
    return problem


def fractional_seconds(text: str) -> float | None:
    """The value of text such as `0.04s`."""
    match = re.fullmatch(r"([0-9]{1,9}\.[0-9]{1,15})s", name_key(text))
    return float(match[1]) if match else None


def written_duration(seconds: int) -> str:
    amounts = ((seconds // 3600, "h"), (seconds // 60 % 60, "min"), (seconds % 60, "s"))
    return "".join(f"{amount}{unit}" for amount, unit in amounts if amount) or "0s"


def written_time(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


def _duration(text: str, match: re.Match[str]) -> tuple[Kind, float] | Problem:
    # In integers, since 4.1 * 60 is not whole in floating point.
    places = 40
    scaled = 0
    for amount, unit in zip(match.groups("0"), (3600, 60, 1), strict=True):
        whole, _, fraction = amount.partition(".")
        scaled += int(whole + fraction.ljust(places, "0")) * unit
    seconds, rest = divmod(scaled, 10**places)
    if rest:
        return Problem(
            f"`{text}` is not a whole number of seconds",
            f"write `{written_duration(seconds)}` or `{written_duration(seconds + 1)}`",
        )
    return "duration", float(seconds)


def _time_slip(text: str) -> Problem | None:
    message = f"`{text}` is not a clock time"
    general = Problem(message, "write hours and minutes, as in `07:05`, `07:05:30` or `25:10`")
    match = _LOOSE_TIME.fullmatch(text) or _LOOSE_TIME.fullmatch(re.sub("(?i)(?=[ap]m$)", ":", text))
    if not match:
        return general if ":" in text else None
    hours, minutes, seconds = (int(each or 0) for each in match.groups()[:3])
    if minutes > 59 or seconds > 59:
        return Problem(message, "minutes and seconds run from 00 to 59")
    if match[4] and hours <= 12:
        hours = hours % 12 + (12 if match[4].lower() == "pm" else 0)
    return Problem(message, f"write `{written_time(hours * 3600 + minutes * 60 + seconds)}`")


def _unit_slip(text: str) -> Problem | None:
    amounts = _AMOUNTS.findall(text)
    if "".join(amount + unit for amount, unit in amounts) != text:
        return None
    numbers = [float(amount) for amount, _ in amounts]
    # A single capital is how train numbers are written: 1023M, 1S25.
    units = [unit.lower() if len(unit) > 1 else unit for _, unit in amounts]
    if all(unit in _METRES for unit in units):
        metres = sum(number * _METRES[unit] for number, unit in zip(numbers, units, strict=True))
        meant = f"{metres:.10g}m" if _METRES[units[0]] == 1 else f"{metres / 1000:.10g}km"
        return Problem(f"`{text}` is not a distance", f"write `{meant}`")
    if len(units) > 1 and not units[-1]:
        units[-1] = {3600: "min", 60: "s"}.get(_SECONDS.get(units[-2], 0), "")
    if not all(unit in _SECONDS for unit in units):
        return None
    seconds = round(sum(number * _SECONDS[unit] for number, unit in zip(numbers, units, strict=True)))
    meant = written_duration(seconds)
    if len(units) == 1 and numbers[0].is_integer() and _SECONDS[units[0]] <= 60:
        meant = amounts[0][0] + ("s" if _SECONDS[units[0]] == 1 else "min")
    return Problem(f"`{text}` is not a duration", f"write `{meant}`")


def count_names(first: str, last: str) -> list[str] | Problem:
    """The names of the range `first..last`."""
    message = f"cannot count from {first} to {last}"
    stem, last_stem = (name.rstrip("0123456789０１２３４５６７８９") for name in (first, last))
    digits, last_digits = name_key(first[len(stem) :]), name_key(last[len(last_stem) :])
    if not digits or not last_digits or name_key(stem) != name_key(last_stem):
        return Problem(
            message,
            "the two names may differ only in a number at the end, as in `S1..S16`; or list each name",
        )
    if max(len(digits), len(last_digits)) > _MOST_DIGITS:
        return Problem(message, f"write at most {_MOST_DIGITS} digits")
    numbers = range(int(digits), int(last_digits) + 1)
    if not numbers:
        return Problem(message, "a range counts up: write the lower number first, or list each name")
    if len(numbers) > MOST_NAMES_IN_RANGE:
        return Problem(message, f"a range holds at most {MOST_NAMES_IN_RANGE} names")
    counted = [str(number).zfill(len(digits)) for number in numbers]
    if counted[-1] != last_digits:
        return Problem(message, "pad both numbers with zeros alike, as in `S01..S16`")
    if not first[-1].isascii():
        wide = str.maketrans("0123456789", "０１２３４５６７８９")
        counted = [number.translate(wide) for number in counted]
    return [stem + number for number in counted]

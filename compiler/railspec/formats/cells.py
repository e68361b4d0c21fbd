"""The values in a table's cells, as people and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Callable

from railspec_dsl.diagnostics import name_key

# What printed timetables put where there is nothing to say.
DASHES = frozenset({"-", "--", "---", "‐", "–", "—", "―", "−", "ー", "..", "...", "--:--", "--:--:--"})

# Stands for a workbook's formula that has no saved result.
NOT_CALCULATED = "#NOT_CALCULATED!"
FAILED_FORMULAS = frozenset(
    {"#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", NOT_CALCULATED}
)

_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")
_PLAIN_TIME = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")
_TIME = re.compile(
    r"(?P<before>午前|午後)?(?P<hour>[0-9]{1,3})"
    r"(?::(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,]0+)?)?"
    r"|時(?P<fun>[0-9]{1,2})分(?:(?P<byou>[0-9]{1,2})秒)?)"
    r"(?P<after>[ap]\.?m\.?|午前|午後)?"
)

# A hint that is costly to find is given as a function, and found only if it is shown.
Hint = str | Callable[[], str]


class CellError(Exception):
    """A cell that cannot be read. With no message, the cause has been reported elsewhere."""

    def __init__(self, message: str = "", hint: Hint = "") -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint


def protected(cell: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula, or take for the error of one.

    A name such as 007 stays as it is, so that any CSV reader can join a plan to its timetable.
    """
    return f"'{cell}" if _is_formula(cell) else cell


def unprotected(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _is_formula(cell) else cell


def _is_formula(cell: str) -> bool:
    bare = cell.lstrip("'")
    return name_key(bare[:1]).startswith(_FORMULA_MARKS) or bare in FAILED_FORMULAS


def shown(cell: str) -> str:
    """A cell's text for a message: short, on one line, and with nothing in it invisible."""
    text = "".join(
        each if each.isprintable() or each == "\u3000" else ascii(each)[1:-1] for each in cell[:61]
    )
    return text if len(text) <= 60 else text[:60] + "…"


def read_time(cell: str) -> int | None:
    """Seconds from the start of the service day, or None for an empty cell."""
    if plain := _PLAIN_TIME.fullmatch(cell):
        return int(plain[1]) * 3600 + int(plain[2]) * 60 + int(plain[3] or 0)
    text = name_key(cell).casefold()
    if not text or text in DASHES:
        return None
    # Spaces go only beside a word: `7:0 5` is no time.
    match = _TIME.fullmatch(re.sub(r"(?<![0-9])\s+|\s+(?![0-9])", "", text))
    if match is None or (match["before"] and match["after"]):
        raise CellError(f"{shown(cell)} is not a time", _time_hint(text))
    hour = int(match["hour"])
    minute = int(match["minute"] or match["fun"])
    second = int(match["second"] or match["byou"] or 0)
    if minute > 59 or second > 59:
        raise CellError(f"{cell} is not a time", "minutes and seconds go up to 59")
    if half := match["before"] or match["after"]:
        if hour > 12:
            raise CellError(f"{cell} is not a time", f"write {hour}:{minute:02} alone")
        # 午前12:10 is how a spreadsheet writes ten past midnight, like 12:10 AM.
        hour = hour % 12 + (12 if half[0] == "p" or half == "午後" else 0)
    return hour * 3600 + minute * 60 + second


def _time_hint(text: str) -> str:
    if re.search(r"[0-9]+[-/.][0-9]+[-/.][0-9]+[ t]", text):
        return (
            "leave out the date, and write 25:10 after midnight; in a spreadsheet, use the format [h]:mm:ss"
        )
    if re.fullmatch(r"[01][.,][0-9]{3,}", text):
        return "this may be a spreadsheet's fraction of a day: give the column the format [h]:mm:ss"
    if re.fullmatch(r"[0-9:]+:[0-9]{2}[.,][0-9]+", text):
        return "time is counted in whole seconds, as in 07:05:30"
    if digits := re.fullmatch(r"([0-9]{1,2})[.h ]?([0-5][0-9])", text):
        return f"write it with a colon, as in {int(digits[1]):02}:{digits[2]}"
    if text in ("レ", "|", "||", "↓", "通過", "pass"):
        return "for a pass, leave the time empty and write pass in the column activity"
    return "write a time such as 07:05, 07:05:30 or 25:10"

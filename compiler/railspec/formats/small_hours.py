"""Tells the small hours that end a service day from those that begin it. A spreadsheet writes 24:10 as 00:10."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from railspec.railway.clock import clock_time
from railspec.railway.days import DAY
from railspec.railway.fleet import Fleet
from railspec.railway.timetable import Timetable, Train
from railspec_dsl.diagnostics import Diagnostics, name_key

_DAWN = 4 * 3600
_NIGHT_BREAK = 2 * 3600
_LATE_EVENING = 22 * 3600


class DepotClock:
    """A time before the day's first train is on the next day, unless the unit can be in a depot so early."""

    def __init__(self, timetable: Timetable, fleet: Fleet) -> None:
        self._first_train = min((train.calls[0].departure for train in timetable.trains), default=0)
        self._stabled = {unit.name for unit in fleet.units if unit.works[0].kind == "depot"}
        self._latest: dict[str | None, int] = {}

    def time(self, unit: str | None, time: int) -> int:
        return time + DAY if time < self._first_train and unit not in self._stabled else time

    def next_time(self, unit: str | None, time: int | None) -> int | None:
        """For a unit's times in their order: once it has been out, it is not in the early morning again."""
        if time is None:
            return None
        has_been_out = time < self._first_train <= self._latest.get(unit, -1)
        self._latest[unit] = time + DAY if has_been_out else self.time(unit, time)
        return self._latest[unit]


def note_trains_after_midnight(trains: Sequence[Train], diagnostics: Diagnostics) -> None:
    """For a table with no hour past 23. A train that another turns into has its day from that one."""
    turned_into = {name_key(train.turns_into) for train in trains if train.turns_into}
    if max((train.calls[-1].arrival for train in trains), default=0) < _LATE_EVENING:
        return
    unsettled = (train for train in trains if name_key(train.name) not in turned_into)
    ordered = sorted(unsettled, key=lambda train: train.calls[0].departure)
    starts = [train.calls[0].departure for train in ordered]
    if any(start < _DAWN and later - start >= _NIGHT_BREAK for start, later in pairwise(starts)):
        message = (
            f"{ordered[0].name} leaves at {clock_time(starts[0])}, which is read as the start of the day"
        )
        hint = f"if it runs after the evening's trains, write {clock_time(starts[0] + DAY)}"
        diagnostics.note(message, ordered[0].calls[0].place, hint)

"""Refuses a timetable with more trains in one place than any railway has. Sorting them out would take hours."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence

from railspec.formats.survey.journeys import Journey
from railspec.formats.survey.meetings import runs_by_section
from railspec.formats.survey.published import Site
from railspec.formats.survey.stays import stays_by_station
from railspec.railway.clock import clock_time
from railspec_dsl.diagnostics import Diagnostic, InputError

MOST_AT_ONCE = 50
_SAME_TIME = 30  # seconds


def refuse_crowds(sites: Sequence[Site], journeys: Sequence[Journey]) -> None:
    for (origin, destination), sides in runs_by_section(journeys).items():
        runs = (journeys[train].times[event : event + 2] for train, event in sides)
        _refuse_crowd(runs, f"run from {sites[origin].name} to {sites[destination].name}")
    for station, stays in stays_by_station(journeys).items():
        _refuse_crowd(sorted(stay[:2] for stay in stays), f"stand at {sites[station].name}")


def _refuse_crowd(periods: Iterable[Sequence[int]], where: str) -> None:
    ends: list[int] = []
    for start, end in periods:
        while ends and ends[0] + _SAME_TIME <= start:
            heapq.heappop(ends)
        heapq.heappush(ends, end)
        if len(ends) > MOST_AT_ONCE:
            message = f"more than {MOST_AT_ONCE} trains {where} at {clock_time(start)}"
            raise InputError([Diagnostic(message, None, "look for trains that are written many times over")])

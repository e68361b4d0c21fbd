"""The limits that a timetable keeps.

A long gap between trains shows how often they run, not how closely they can. So each limit has a few usual
values, and takes the greatest that the timetable keeps at most stations. The others get a lower one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from railspec.formats.survey.journeys import Journey
from railspec.formats.survey.meetings import Side, runs_by_section

SHORTEST_GAP = 30  # seconds; less between two trains is taken for rounding, and sets no limit
HEADWAYS = (120, 90, 60, SHORTEST_GAP)
CLEARANCES = (60, SHORTEST_GAP)
TURNBACKS = (300, 240, 180, 120, 60, 30, 0)
EXCEPTIONS = 0.25  # the share of stations that may have a lower value than the rest


@dataclass(frozen=True)
class Limit:
    """`lower` lists the stations of each lesser value. `least` is the shortest gap that keeps the limit.

    `short` counts the gaps that keep no value at all.
    """

    name: str
    seconds: int
    lower: dict[int, list[int]]
    least: int | None
    short: int


def kept_limit(name: str, gaps: Mapping[int, Iterable[int]], values: Sequence[int]) -> Limit:
    """`gaps` are by station, and `values` fall."""
    least: dict[int, int] = {}
    short = 0
    for station, each in gaps.items():
        for gap in each:
            if gap < values[-1]:
                short += 1
            else:
                least[station] = min(gap, least.get(station, gap))
    kept = {station: next(value for value in values if value <= gap) for station, gap in least.items()}
    seconds = next(v for v in values if sum(each < v for each in kept.values()) <= EXCEPTIONS * len(kept))
    lower: dict[int, list[int]] = defaultdict(list)
    for station, value in sorted(kept.items(), key=lambda each: (-each[1], each[0])):
        if value < seconds:
            lower[value].append(station)
    return Limit(name, seconds, dict(lower), min(least.values(), default=None), short)


def headway_limits(journeys: Sequence[Journey], tracks: Mapping[Side, str]) -> list[Limit]:
    departures: dict[int, list[int]] = defaultdict(list)
    arrivals: dict[int, list[int]] = defaultdict(list)
    for (origin, destination), sides in runs_by_section(journeys).items():
        by_track: dict[str | None, list[list[int]]] = defaultdict(list)
        for side in sides:
            by_track[tracks.get(side)].append(journeys[side.train].times[side.event : side.event + 2])
        for runs in by_track.values():
            departures[origin] += [behind[0] - ahead[0] for ahead, behind in pairwise(runs)]
            arrivals[destination] += [behind[1] - ahead[1] for ahead, behind in pairwise(runs)]
            # Runs that are out of order hide how close their arrivals are.
            arrivals[destination] += [
                b - a for a, b in pairwise(sorted(run[1] for run in runs)) if b - a >= SHORTEST_GAP
            ]
    return [
        kept_limit("headway departure", departures, HEADWAYS),
        kept_limit("headway arrival", arrivals, HEADWAYS),
    ]


def published_headway(journeys: Sequence[Journey]) -> int:
    """The headway that the published departures keep, for interpolated ones to keep too."""
    gaps: dict[int, list[int]] = defaultdict(list)
    for (origin, _), sides in runs_by_section(journeys).items():
        times = [journeys[train].times[event] for train, event in sides if not journeys[train].movable(event)]
        gaps[origin] += [b - a for a, b in pairwise(times)]
    return max(60, kept_limit("", gaps, HEADWAYS).seconds)


def turnback_limit(journeys: Sequence[Journey]) -> Limit | None:
    starts = {each.trip.name: each.times[0] for each in journeys}
    gaps: dict[int, list[int]] = defaultdict(list)
    for each in journeys:
        if each.trip.turns_into is not None:
            gaps[each.stations[-1]].append(starts[each.trip.turns_into] - each.times[-1])
    return kept_limit("turnback", gaps, TURNBACKS) if gaps else None

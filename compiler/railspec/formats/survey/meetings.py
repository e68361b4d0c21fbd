"""Pairs of trains that run the same way over the same sections, near enough in time to matter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from railspec.formats.survey.hops import Pair
from railspec.formats.survey.journeys import UTMOST, Journey


class Side(NamedTuple):
    """One train of a meeting, and its departure onto the first shared section."""

    train: int
    event: int


@dataclass(frozen=True)
class Meeting:
    """Its points are the shared events: 0 is the first departure, 1 the next arrival, and so on."""

    sides: tuple[Side, Side]
    stations: tuple[int, ...]

    @property
    def points(self) -> range:
        return range(2 * (len(self.stations) - 1))

    def station(self, point: int) -> int:
        return self.stations[(point + 1) // 2]

    def in_order(self, leader: int) -> tuple[Side, Side]:
        return self.sides[leader], self.sides[1 - leader]

    def certain_leaders(self, journeys: Sequence[Journey], give: float) -> list[tuple[int, int]]:
        """The points at which one side leads however its passes move, each with that side."""
        a, b = self.sides
        first, second = journeys[a.train], journeys[b.train]
        found = []
        for point in self.points:
            if first.latest(a.event + point, give) < second.earliest(b.event + point, give):
                found.append((point, 0))
            elif second.latest(b.event + point, give) < first.earliest(a.event + point, give):
                found.append((point, 1))
        return found


def find_meetings(journeys: Sequence[Journey], headway: int) -> list[Meeting]:
    meetings = []
    seen: set[tuple[Side, Side]] = set()
    for sides in _close_runs(journeys, headway):
        if sides not in seen:
            meeting = _whole_meeting(journeys, *sides)
            meetings.append(meeting)
            a, b = meeting.sides
            seen.update(
                (Side(a.train, a.event + point), Side(b.train, b.event + point))
                for point in meeting.points[::2]
            )
    return meetings


def runs_by_section(journeys: Sequence[Journey]) -> dict[Pair, list[Side]]:
    """The runs from each station to each neighbour, in order of departure."""
    runs: dict[Pair, list[Side]] = defaultdict(list)
    for train, each in enumerate(journeys):
        for call, leg in enumerate(pairwise(each.stations)):
            runs[leg].append(Side(train, 2 * call + 1))
    for sides in runs.values():
        sides.sort(key=lambda side: journeys[side.train].times[side.event : side.event + 2])
    return runs


def count_overtakes(journeys: Sequence[Journey], meetings: Sequence[Meeting]) -> int:
    return sum(
        before != after
        for meeting in meetings
        for (_, before), (_, after) in pairwise(meeting.certain_leaders(journeys, give=0))
    )


def _close_runs(journeys: Sequence[Journey], headway: int) -> Iterator[tuple[Side, Side]]:
    for sides in runs_by_section(journeys).values():
        runs = sorted((journeys[side.train].earliest(side.event, UTMOST), side) for side in sides)
        for index, (_, ahead) in enumerate(runs):
            entered = journeys[ahead.train].latest(ahead.event, UTMOST) + headway
            cleared = journeys[ahead.train].latest(ahead.event + 2, UTMOST) + headway
            for later in range(index + 1, len(runs)):
                leaves, behind = runs[later]
                if leaves >= cleared:
                    break
                arrives = journeys[behind.train].earliest(behind.event + 1, UTMOST)
                if behind.train != ahead.train and (leaves < entered or arrives < cleared):
                    yield min(ahead, behind), max(ahead, behind)


def _whole_meeting(journeys: Sequence[Journey], a: Side, b: Side) -> Meeting:
    first, second = journeys[a.train].stations, journeys[b.train].stations
    i, j = a.event // 2, b.event // 2
    while i and j and first[i - 1] == second[j - 1]:
        i, j = i - 1, j - 1
    shared = 0
    while i + shared < len(first) and j + shared < len(second) and first[i + shared] == second[j + shared]:
        shared += 1
    return Meeting((Side(a.train, 2 * i + 1), Side(b.train, 2 * j + 1)), first[i : i + shared])

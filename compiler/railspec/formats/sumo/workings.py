"""Each unit's way through the layout. A unit is one SUMO vehicle, whatever trains it works."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from railspec.formats.sumo.layout import Edge, Layout
from railspec.formats.sumo.markup import identifier
from railspec.railway.timetable import Call, Timetable, Train


@dataclass(eq=False)
class Run:
    """A train on a section. `trip` is what signals know it by, and no trip passes a signal twice."""

    train: Train
    trip: str
    start: Call
    end: Call
    platform_before: Edge
    section: Edge
    platform_after: Edge


@dataclass(eq=False)
class Stay:
    """A unit on a platform, between two runs. Its first stay has none before it, and its last none after."""

    before: Run | None
    after: Run | None

    @property
    def reverses(self) -> bool:
        return bool(self.before and self.after and self.before.platform_after != self.after.platform_before)

    @property
    def stops(self) -> bool:
        if self.before is None or self.after is None or self.before.train is not self.after.train:
            return True
        return self.reverses or self.before.end.stops


@dataclass
class Working:
    runs: list[Run] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)

    @property
    def stays(self) -> list[Stay]:
        return [Stay(before, after) for before, after in pairwise([None, *self.runs, None])]


def workings(timetable: Timetable, layout: Layout) -> list[Working]:
    """In the order of their first departures, as SUMO reads them."""
    found = [_working(trains, layout) for trains in _units(timetable)]
    return sorted(found, key=lambda working: working.runs[0].start.departure)


def _units(timetable: Timetable) -> Iterator[list[Train]]:
    by_name = {train.name: train for train in timetable.trains}
    turned_into = {train.turns_into for train in timetable.trains}
    for train in timetable.trains:
        if train.name not in turned_into:
            unit = [train]
            while (onward := unit[-1].turns_into) is not None:
                unit.append(by_name[onward])
            yield unit


def _working(trains: list[Train], layout: Layout) -> Working:
    working, standing_in = Working(), None
    for train in trains:
        visits: Counter[int] = Counter()
        lap = 1
        for start, end in pairwise(train.calls):
            if visits[start.station] or visits[end.station]:
                lap, visits = lap + 1, Counter()
            visits[start.station] += 1
            link = layout.network.link(start.station, end.station)
            assert link is not None
            index, direction = link
            if standing_in is None:
                platform = layout.platform(start.station, start.platform, direction, direction)
                working.edges.append(platform)
            else:
                last = working.runs[-1]
                platform = last.platform_after
                if last.start.station == end.station:
                    platform = layout.platform(start.station, last.end.platform, standing_in, direction)
                    layout.reverse(last.platform_after, platform)
                    working.edges.append(platform)
            section = layout.section(index, direction, start.track)
            onward, standing_in = layout.platform(end.station, end.platform, direction, direction), direction
            working.edges += [layout.link(platform, section), section, layout.link(section, onward), onward]
            trip = identifier(train.name) if lap == 1 else identifier(train.name, str(lap))
            working.runs.append(Run(train, trip, start, end, platform, section, onward))
    return working

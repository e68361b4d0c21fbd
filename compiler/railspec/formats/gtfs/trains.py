"""Makes named trains of a day's trips: one for each departure, joined by their blocks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from railspec.formats.gtfs.routes import Route, TripRow
from railspec.formats.gtfs.shapes import distance_unit
from railspec.formats.gtfs.stop_times import StopTime
from railspec.formats.survey.names import hour_and_minute, one_word, tidy, unique
from railspec.formats.survey.published import Halt, Site
from railspec.formats.survey.wording import listed
from railspec_dsl.diagnostics import Diagnostics

LONGEST_TURNBACK = 3600  # seconds; after a longer wait, a unit has surely been to a siding
SHORT_ID = 8  # characters of a trip_id that can serve as a train's name


class Working(NamedTuple):
    """One departure of a trip. A trip that frequencies.txt repeats has many."""

    trip: TripRow
    halts: tuple[Halt, ...]
    repeated: bool

    @property
    def start(self) -> int:
        return self.halts[0].departure or 0

    @property
    def end(self) -> int:
        return self.halts[-1].arrival or 0


def halts_of(calls: Sequence[StopTime], station_of: Mapping[str, int]) -> tuple[Halt, ...]:
    """Calls in a row at one station become one. A call for no passengers, with no dwell, is a pass."""
    halts: list[Halt] = []
    for call in calls:
        halt = Halt(station_of[call.stop], call.arrival, call.departure, call.passengers, call.distance)
        halt = halt._replace(ids=(call.stop, call.sequence))
        if halts and halts[-1].station == halt.station:
            before = halts.pop()
            times = [time for time in (*before[1:3], *halt[1:3]) if time is not None]
            halt = halt._replace(stops=halt.stops or before.stops)
            halt = halt._replace(arrival=min(times, default=None), departure=max(times, default=None))
        halts.append(halt)
    return tuple(
        halt._replace(stops=True) if index in (0, len(halts) - 1) or halt.arrival != halt.departure else halt
        for index, halt in enumerate(halts)
    )


def workings(
    trips: Mapping[TripRow, tuple[Halt, ...]],
    frequencies: Mapping[str, list[range]],
    stations: Sequence[Site],
) -> list[Working]:
    """In order of departure, with distances in metres."""
    by_route: dict[Route, list[tuple[Halt, ...]]] = defaultdict(list)
    for trip, halts in trips.items():
        by_route[trip.route].append(halts)
    units = {route: distance_unit(each, stations) for route, each in by_route.items()}
    found = []
    for trip, halts in trips.items():
        first = halts[0].departure or 0
        starts = {start for period in frequencies.get(trip.id, [range(first, first + 1)]) for start in period}
        for start in starts:
            moved = tuple(_moved(halt, start - first, units[trip.route]) for halt in halts)
            found.append(Working(trip, moved, trip.id in frequencies))
    return sorted(found, key=lambda each: (each.start, each.end, each.trip.id))


def train_names(trains: Sequence[Working], stations: Sequence[Site]) -> list[str]:
    """The trip_short_name, or else a short trip_id, or else the origin and the time, as in `Antioch_0403`."""
    numbers = [each.trip.short_name for each in trains]
    ids = [
        tidy(each.trip.id) if len(each.trip.id) <= SHORT_ID and not (each.repeated or number) else ""
        for each, number in zip(trains, numbers, strict=True)
    ]
    labels = [one_word(station.name) for station in stations]
    timed = [
        f"{number or labels[each.halts[0].station]}_{hour_and_minute(each.start)}"
        for each, number in zip(trains, numbers, strict=True)
    ]
    bound = [f"{name}_{labels[each.halts[-1].station]}" for each, name in zip(trains, timed, strict=True)]
    return unique(numbers, ids, timed, bound)


def turnbacks(trains: Sequence[Working], diagnostics: Diagnostics) -> tuple[dict[int, int], int]:
    """The train that each turns into, and how many others of a block follow too late or from elsewhere."""
    blocks: dict[str, list[int]] = defaultdict(list)
    for index, each in enumerate(trains):
        if each.trip.block:
            blocks[each.trip.block].append(index)
    turns: dict[int, int] = {}
    unjoined = 0
    overlapping = []
    for block, members in blocks.items():
        if any(trains[b].start < trains[a].end for a, b in pairwise(members)):
            overlapping.append(block)
            continue
        for a, b in pairwise(members):
            same_station = trains[a].halts[-1].station == trains[b].halts[0].station
            if same_station and trains[b].start - trains[a].end <= LONGEST_TURNBACK:
                turns[a] = b
            else:
                unjoined += 1
    if overlapping:
        diagnostics.warning(
            f"block {listed(map(tidy, overlapping))} has trips that run at once, and gives no turnbacks",
            trains[blocks[overlapping[0]][0]].trip.place,
            "fill in turns_into in timetable.csv where you know it",
        )
    return turns, unjoined


def _moved(halt: Halt, seconds: int, unit: float | None) -> Halt:
    arrival, departure = (None if time is None else time + seconds for time in (halt.arrival, halt.departure))
    distance = halt.distance * unit if unit and halt.distance is not None else None
    return halt._replace(arrival=arrival, departure=departure, distance=distance)

"""Changes to where opposing trains meet, on single track."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from railspec.railway.timetable import Call
from railspec.report.changes.comparison import Comparison, Decision, Visit, moved_ahead
from railspec.report.incidents import sections_of


class _Meeting(NamedTuple):
    """Where two trains meet, as a call of the first, and in words. No words if they do not meet."""

    call: int
    words: str | None


def crossings(comparison: Comparison) -> Iterator[Decision]:
    """One decision for each pair of trains whose meeting place has moved along single track."""
    told: set[tuple[int, int, int]] = set()
    for first, second in _now_first(comparison):
        # The sum of their call positions is the same all along the way that two opposing trains share.
        encounter = first[0], second[0], first[1] + second[1]
        if encounter not in told:
            told.add(encounter)
            yield _crossing(comparison, first, second)


def _now_first(comparison: Comparison) -> Iterator[tuple[Visit, Visit]]:
    """Opposing runs on one track, of which the first was not planned to clear it before the second."""
    planned, new = comparison.planned, comparison.new
    works = [
        (incident, sections_of(incident, comparison.network))
        for incident in comparison.incidents
        if incident.kind == "single"
    ]
    for (origin, destination, track), runs in comparison.runs.items():
        always = comparison.is_single(origin, destination)
        periods = [incident for incident, sections in works if (origin, destination) in sections]
        if not always and not periods:
            continue
        # A second less on each arrival, since a train may leave just as the other arrives.
        cleared = [
            (new[train][call + 1].arrival - 1, planned[train][call + 1].arrival, (train, call))
            for train, call in runs
        ]
        entering = [
            (new[train][call].departure, planned[train][call].departure, (train, call))
            for train, call in comparison.runs.get((destination, origin, track), ())
        ]
        for first, second in moved_ahead(cleared, entering):
            if always or any(
                period.start <= new[train][call].departure < (period.end or period.start)
                for period in periods
                for train, call in (first, second)
            ):
                yield first, second


def _crossing(comparison: Comparison, first: Visit, second: Visit) -> Decision:
    one, other = comparison.names[first[0]], comparison.names[second[0]]
    was = _meeting(comparison, comparison.planned, first, second)
    now = _meeting(comparison, comparison.new, first, second)
    start, end = comparison.station_name(first[0], was.call), comparison.station_name(first[0], now.call)
    if now.words and was.words:
        instead = was.words.removeprefix("at ") if now.words.startswith("at ") else was.words
        text = f"{one} and {other} cross {now.words} instead of {instead}"
    elif now.words:
        text = f"{one} leaves {start} before {other} arrives, and they cross {now.words}"
    elif was.words:
        text = f"{other} leaves {end} after {one} arrives instead of crossing it {was.words}"
    else:
        text = f"{one} runs from {start} to {end} before {other} runs the other way"
    time = comparison.new[first[0]][now.call].arrival
    return comparison.decision("cross", text, (first[0], now.call), time, first[0], second[0])


def _meeting(comparison: Comparison, trains: list[tuple[Call, ...]], first: Visit, second: Visit) -> _Meeting:
    """Follow two opposing runs, either way, to where the trains meet or their ways part."""
    ours, theirs = trains[first[0]], trains[second[0]]
    call, opposite = first[1], second[1]
    came = 0
    while (
        0 <= call < len(ours) - 1
        and 0 <= opposite < len(theirs) - 1
        and ours[call].station == theirs[opposite + 1].station
        and ours[call + 1].station == theirs[opposite].station
    ):
        if ours[call + 1].arrival <= theirs[opposite].departure:
            step = 1
        elif theirs[opposite + 1].arrival <= ours[call].departure:
            step = -1
        else:
            near, far = comparison.station_name(first[0], call), comparison.station_name(first[0], call + 1)
            return _Meeting(call, f"between {near} and {far}")
        if step == -came:
            station = call + (came < 0)
            return _Meeting(station, f"at {comparison.station_name(first[0], station)}")
        call, opposite, came = call + step, opposite - step, step
    station, their_station = call + (came < 0), opposite + (came > 0)
    # Trains that both run on from a junction cross there if they stand there together.
    together = (
        ours[station].arrival <= theirs[their_station].departure
        and theirs[their_station].arrival <= ours[station].departure
    )
    return _Meeting(station, f"at {comparison.station_name(first[0], station)}" if together else None)

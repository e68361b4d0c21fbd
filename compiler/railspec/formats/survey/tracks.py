"""Which sections have four tracks, and which of them each train takes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from railspec.formats.survey.hops import Pair, pair
from railspec.formats.survey.journeys import Journey
from railspec.formats.survey.limits import SHORTEST_GAP
from railspec.formats.survey.meetings import Side, runs_by_section
from railspec.formats.survey.overtakes import Overtake
from railspec.railway.timetable import TRACKS

FAST, SLOW = TRACKS


@dataclass(frozen=True)
class Tracks:
    """`quadruple` holds, for each such section, the pairs of a slow and a fast train that need it."""

    quadruple: dict[Pair, list[tuple[int, int]]]
    taken: dict[Side, str]


def lay_tracks(journeys: Sequence[Journey], overtakes: Sequence[Overtake]) -> Tracks:
    runs = runs_by_section(journeys)
    abreast = [
        (Side(slow.train, slow.event + 2 * step), Side(fast.train, fast.event + 2 * step))
        for overtake in overtakes
        for slow, fast in [overtake.trains]
        for step in range(len(overtake.sections))
    ]
    # The times have the last word: they may hold overtakes that could not be moved to a chosen place.
    abreast += [each for sides in runs.values() for each in _inversions(journeys, sides)]
    quadruple: dict[Pair, list[tuple[int, int]]] = defaultdict(list)
    taken: dict[Side, str] = {}
    for slow, fast in abreast:
        call = slow.event // 2
        quadruple[pair(*journeys[slow.train].stations[call : call + 2])].append((slow.train, fast.train))
        taken[slow], taken[fast] = SLOW, FAST
    for leg, sides in runs.items():
        if pair(*leg) in quadruple:
            for index, side in enumerate(sides):
                if side not in taken:
                    usual = _usual_track(journeys[side.train], side, taken)
                    near = sides[max(index - 2, 0) : index + 3]
                    busy = {taken.get(other) for other in near if _too_close(journeys, side, other)}
                    taken[side] = next((each for each in (usual, *TRACKS) if each not in busy), usual)
    return Tracks(dict(quadruple), taken)


def _inversions(journeys: Sequence[Journey], sides: Sequence[Side]) -> list[tuple[Side, Side]]:
    found = []
    running: list[tuple[int, Side]] = []
    for side in sides:
        leaves, arrives = journeys[side.train].times[side.event : side.event + 2]
        running = [(end, other) for end, other in running if end > leaves]
        found += [(other, side) for end, other in running if end > arrives]
        running.append((arrives, side))
    return found


def _too_close(journeys: Sequence[Journey], a: Side, b: Side) -> bool:
    first, second = (journeys[train].times[event : event + 2] for train, event in (a, b))
    return any(abs(one - other) < SHORTEST_GAP for one, other in zip(first, second, strict=True))


def _usual_track(journey: Journey, side: Side, taken: dict[Side, str]) -> str:
    """A train keeps to its track. Otherwise one that passes a station takes the fast one."""
    for step in (-2, 2):
        if track := taken.get(Side(side.train, side.event + step)):
            return track
    call = side.event // 2
    return SLOW if all(journey.stops[call : call + 2]) else FAST

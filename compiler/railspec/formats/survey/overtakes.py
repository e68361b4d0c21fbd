"""Where trains overtake.

The published times show that two trains change order, but seldom where. It can be at a station, if the
slower train stands there long enough, or else on four tracks. The places are chosen together, so that few
serve for all.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from railspec.formats.survey.hops import Pair, pair
from railspec.formats.survey.journeys import EASY, UTMOST, Journey
from railspec.formats.survey.meetings import Meeting, Side

LONGEST_QUADRUPLE = 3  # sections, for one overtake
SHORTEST_WAIT = 60  # seconds that a train stands, at the least, to be overtaken
WORTH_A_SECTION = 20  # seconds of headway that justify one more section of four tracks


@dataclass(frozen=True)
class Overtake:
    """Side `slow` of the meeting leads up to point `start`, and follows from point `end`.

    `gap` is the headway that the two can keep, and `shift` how far passes must move for it.
    """

    meeting: Meeting
    slow: int
    start: int
    end: int
    gap: float
    shift: float

    @property
    def sections(self) -> tuple[Pair, ...]:
        """Those that need four tracks: none for an overtake at a station."""
        if self.start % 2:
            return ()
        return tuple(
            pair(*leg) for leg in pairwise(self.meeting.stations[self.start // 2 : self.end // 2 + 2])
        )

    @property
    def works(self) -> frozenset[tuple[str, Pair]]:
        """What must exist: four-track sections, or a loop for trains from one neighbour."""
        loop = self.meeting.station(self.start - 1), self.meeting.station(self.start)
        return frozenset([("quadruple", each) for each in self.sections] or [("loop", loop)])

    @property
    def trains(self) -> tuple[Side, Side]:
        """The slow train and the fast one, at the start."""
        slow, fast = self.meeting.in_order(self.slow)
        return Side(slow.train, slow.event + self.start), Side(fast.train, fast.event + self.start)


def place_overtakes(journeys: Sequence[Journey], meetings: Sequence[Meeting], headway: int) -> list[Overtake]:
    choices = [
        _good_places(list(_places(journeys, meeting, slow, ahead, behind, headway)), journeys, headway)
        for meeting in meetings
        for (ahead, slow), (behind, fast) in pairwise(meeting.certain_leaders(journeys, UTMOST))
        if slow != fast
    ]
    built = _least_works(choices)
    return [
        min((each for each in places if each.works <= built), key=lambda each: (each.shift, len(each.works)))
        for places in choices
    ]


def leaders(journeys: Sequence[Journey], meeting: Meeting, overtakes: Sequence[Overtake]) -> list[int | None]:
    """The side that leads at each point, or None where the two are side by side on four tracks."""
    if overtakes:
        first = overtakes[0].slow
    elif certain := meeting.certain_leaders(journeys, UTMOST):
        first = certain[0][1]
    else:
        a, b = (sum(journeys[train].times[event:][: len(meeting.points)]) for train, event in meeting.sides)
        first = int(b < a)
    order: list[int | None] = [first for _ in meeting.points]
    for each in overtakes:
        for point in meeting.points[each.start + 1 :]:
            order[point] = None if point < each.end else 1 - each.slow
    return order


def _places(
    journeys: Sequence[Journey], meeting: Meeting, slow: int, ahead: int, behind: int, headway: int
) -> Iterator[Overtake]:
    """Every place between the last point at which the slow train surely leads and the first at which not."""
    spans = [(point, point + 1) for point in range(ahead, behind) if point % 2]
    for start in meeting.points[:behind:2]:
        ends = range(start + 1, min(start + 2 * LONGEST_QUADRUPLE, len(meeting.points)), 2)
        spans += [(start, end) for end in ends if end > ahead]
    (slow_train, s), (fast_train, f) = meeting.in_order(slow)
    local, express = journeys[slow_train], journeys[fast_train]
    for start, end in spans:
        lead = express.latest(f + start, EASY) - local.earliest(s + start, EASY)
        lag = local.latest(s + end, EASY) - express.earliest(f + end, EASY)
        quickest = max(
            express.earliest(f + end, EASY) - express.latest(f + start, EASY),
            (1 - EASY) * (express.times[f + end] - express.times[f + start]),
        )
        gap = min(lead, lag, (_longest(local, s + start, s + end) - quickest) / 2, headway)
        shift = max(0, gap - express.times[f + start] + local.times[s + start])
        shift += max(0, gap - local.times[s + end] + express.times[f + end])
        yield Overtake(meeting, slow, start, end, gap, shift)


def _longest(journey: Journey, first: int, last: int) -> float:
    if first // 2 == last // 2 and journey.timeless[first // 2]:
        return 0.0
    return journey.latest(last, EASY) - journey.earliest(first, EASY)


def _good_places(places: list[Overtake], journeys: Sequence[Journey], headway: int) -> list[Overtake]:
    def waits(place: Overtake) -> bool:
        train, arrival = place.trains[0]
        return place.gap >= 0 and _longest(journeys[train], arrival, arrival + 1) >= SHORTEST_WAIT

    return (
        [each for each in places if not each.sections and waits(each)]
        or [each for each in places if each.sections and each.gap >= headway]
        or [max(places, key=lambda each: each.gap - WORTH_A_SECTION * len(each.sections))]
    )


def _least_works(choices: Sequence[Sequence[Overtake]]) -> frozenset[tuple[str, Pair]]:
    """A greedy cover: builds what serves the most overtakes for its size, and moves passes least."""
    built: frozenset[tuple[str, Pair]] = frozenset()
    waiting = [[(each.works, each.shift) for each in places] for places in choices]
    while waiting:
        shifts: dict[frozenset[tuple[str, Pair]], dict[int, float]] = defaultdict(dict)
        for index, places in enumerate(waiting):
            for works, shift in places:
                shifts[works - built].setdefault(index, shift)
        built |= max(shifts, key=lambda new: (len(shifts[new]) / len(new), -sum(shifts[new].values())))
        waiting = [places for places in waiting if not any(works <= built for works, _ in places)]
    return built

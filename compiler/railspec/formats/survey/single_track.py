"""Stretches on which opposing trains only ever meet at stations, and too regularly for chance."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, groupby, islice, pairwise, product

from railspec.formats.survey.hops import Pair, pair
from railspec.formats.survey.journeys import UTMOST, Journey
from railspec.formats.survey.meetings import Side, runs_by_section
from railspec.formats.survey.pass_times import IN_ORDER, Wish
from railspec.railway.network import Line

# On part of a line, this many meetings that chance would have brought about must be missing.
MISSING_MEETINGS = 8

_Runs = Mapping[Pair, Sequence[Side]]


def likely_single(lines: Sequence[Line], journeys: Sequence[Journey]) -> set[Pair]:
    """A meeting that moving interpolated times could undo does not count."""
    runs, found = runs_by_section(journeys), set[Pair]()
    for line in lines:
        legs = [pair(*leg) for leg in pairwise(line.stations + line.stations[: line.circular])]
        for clear, group in groupby(legs, key=lambda leg: not _meet(journeys, runs, leg, UTMOST)):
            stretch = list(group)
            if not clear:
                continue
            if len(stretch) == len(legs):
                found.update(stretch if _cross(journeys, runs, stretch) else ())
            # At even intervals trains meet at the same few places, so double track too has short clear stretches.
            chance = sum(_by_chance(journeys, runs, leg) for leg in stretch)
            at_an_end = stretch[0] == legs[0] or stretch[-1] == legs[-1]
            if chance >= MISSING_MEETINGS and (
                _cross(journeys, runs, stretch) or (at_an_end and len(stretch) > 2)
            ):
                found.update(stretch)
    return found


def lone_meetings(
    lines: Sequence[Line], journeys: Sequence[Journey], single: set[Pair]
) -> dict[Pair, tuple[int, int]]:
    """The sections amid single track on which just two trains meet, which may be a slip in their times."""
    runs, found = runs_by_section(journeys), {}
    for line in lines:
        legs = [pair(*leg) for leg in pairwise(line.stations)]
        for index, leg in enumerate(legs):
            around = {*legs[max(index - 1, 0) : index + 2]} - {leg}
            if leg in single or not around or not around <= single:
                continue
            meetings = (
                (a.train, b.train)
                for a, b in product(runs.get(leg, ()), runs.get(leg[::-1], ()))
                if _room(journeys, a, b) < 0 and _room(journeys, b, a) < 0
            )
            if len(first := list(islice(meetings, 2))) == 1:
                found[leg] = first[0]
    return found


def _room(journeys: Sequence[Journey], first: Side, then: Side) -> float:
    """The most time that there can be from one run's end to another's start."""
    leaves, arrives = journeys[then.train], journeys[first.train]
    return leaves.latest(then.event, UTMOST) - arrives.earliest(first.event + 1, UTMOST)


def crossing_wishes(journeys: Sequence[Journey], sections: Iterable[Pair]) -> Iterator[Wish]:
    """Of two opposing runs, the one that can more easily be off the section first is."""
    runs = runs_by_section(journeys)
    for a, b in sorted(sections):
        sides = sorted(
            (journeys[side.train].earliest(side.event, UTMOST), side, leg)
            for leg in ((a, b), (b, a))
            for side in runs[leg]
        )
        for index, (_, one, leg) in enumerate(sides):
            end = bisect_left(
                sides, journeys[one.train].latest(one.event + 1, UTMOST), key=lambda each: each[0]
            )
            for _, other, other_leg in sides[index + 1 : end]:
                if other_leg != leg and other.train != one.train:
                    first, then = max((one, other), (other, one), key=lambda order: _room(journeys, *order))
                    yield Wish(Side(first.train, first.event + 1), then, 0, IN_ORDER)


def still_single(journeys: Sequence[Journey], sections: Iterable[Pair]) -> frozenset[Pair]:
    """Those on which the times as they are written have no meeting."""
    runs = runs_by_section(journeys)
    return frozenset(each for each in sections if not _meet(journeys, runs, each, 0))


def _meet(journeys: Sequence[Journey], runs: _Runs, section: Pair, give: float) -> bool:
    """A section with trains one way only counts as having a meeting: it tells nothing."""
    there, back = (
        sorted(
            (journeys[train].latest(event, give), journeys[train].earliest(event + 1, give))
            for train, event in runs.get(leg, ())
        )
        for leg in (section, section[::-1])
    )
    return not (there and back) or _overlap(there, back)


def _overlap(some: Sequence[tuple[float, float]], others: Sequence[tuple[float, float]]) -> bool:
    """`others` are sorted."""
    ends = list(accumulate((end for _, end in others), max))
    return any(
        (begun := bisect_left(others, end, key=lambda each: each[0])) and ends[begun - 1] > start
        for start, end in some
    )


def _cross(journeys: Sequence[Journey], runs: _Runs, stretch: Sequence[Pair]) -> bool:
    """Whether opposing trains cross at a station inside the stretch."""
    for before, after in pairwise(stretch):
        (station,) = set(before) & set(after) if before != after else (before[0],)
        a, b = sum(before) - station, sum(after) - station
        there, back = (
            sorted(
                (journeys[train].times[event], journeys[train].times[event + 3])
                for train, event in runs.get((origin, station), ())
                if journeys[train].stations[event // 2 + 2 : event // 2 + 3] == (destination,)
            )
            for origin, destination in ((a, b), (b, a))
        )
        if _overlap(there, back):
            return True
    return False


def _by_chance(journeys: Sequence[Journey], runs: _Runs, section: Pair) -> float:
    """The meetings on a section, if its trains ran at random times."""
    there, back = (
        [journeys[train].times[event : event + 2] for train, event in runs[leg]]
        for leg in (section, section[::-1])
    )
    period = max(end for _, end in there + back) - min(start for start, _ in there + back)
    occupied = len(back) * sum(end - start for start, end in there) + len(there) * sum(
        end - start for start, end in back
    )
    return occupied / max(period, 1)

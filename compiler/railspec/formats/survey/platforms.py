"""The fewest platforms that each station needs, and the one that each train takes.

Trains that enter a station from the same side of the same route form a stream. A stream has platforms of
its own, as many as its trains stand there at once. A source's own platforms are kept where they mean something.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from railspec.formats.survey.given_platforms import given_layout
from railspec.formats.survey.hops import pair
from railspec.formats.survey.journeys import Journey
from railspec.formats.survey.limits import CLEARANCES, SHORTEST_GAP
from railspec.formats.survey.meetings import Side
from railspec.formats.survey.overtakes import Overtake
from railspec.formats.survey.published import Site
from railspec.formats.survey.stays import Layout, Reason, Stay, stays_by_station
from railspec.formats.survey.tracks import SLOW, Tracks
from railspec.railway.network import DOWN, UP, Network


def lay_platforms(
    network: Network,
    sites: Sequence[Site],
    journeys: Sequence[Journey],
    overtakes: Sequence[Overtake],
    tracks: Tracks,
) -> list[Layout]:
    waiting = {(each.trains[0].train, each.trains[0].event // 2) for each in overtakes if not each.sections}
    stays = stays_by_station(journeys)
    ordered = (sorted(stays[station], key=lambda stay: stay[:3]) for station in range(len(sites)))
    return [
        given_layout(network, station, sites[station], own, journeys)
        or _layout(network, station, own, waiting, tracks)
        for station, own in enumerate(ordered)
    ]


@dataclass
class _Stream:
    terminal: bool
    entries: list[int]
    exits: list[int]
    stays: list[Stay]


def _streams(stays: Sequence[Stay]) -> Iterator[_Stream]:
    """Puts the neighbours on two sides, so that most trains run from one side to the other."""
    moves = Counter(
        pair(stay.before, stay.after)
        for stay in stays
        if stay.before is not None and stay.after is not None and stay.before != stay.after
    )
    left = {each for stay in stays for each in (stay.before, stay.after) if each is not None}
    while left:
        side = {min(left): 0}
        while move := next((each for each, _ in moves.most_common() if len(side.keys() & each) == 1), None):
            known, new = move if move[0] in side else move[::-1]
            side[new] = 1 - side[known]
        left -= side.keys()
        if len(side) == 1:
            yield _Stream(True, [*side], [*side], [s for s in stays if s.before in side or s.after in side])
            continue
        for entered in (0, 1):
            entries = [each for each in side if side[each] == entered]
            exits = [each for each in side if side[each] != entered]
            own = [s for s in stays if s.before in entries or (s.before is None and s.after in exits)]
            yield _Stream(False, entries, exits, own)


def _layout(
    network: Network, station: int, stays: Sequence[Stay], waiting: set[tuple[int, int]], tracks: Tracks
) -> Layout:
    streams = sorted(
        ((_directions(network, station, stream), stream) for stream in _streams(stays)),
        key=lambda each: (each[1].terminal, sorted(each[0])),
    )
    reasons: list[Reason] = []
    lists: tuple[list[str], list[str]] = ([], [])
    taken: dict[tuple[int, int], str] = {}
    gaps: list[int] = []
    numbered = 0
    for directions, stream in streams:
        count, why = _count(stream, station, waiting, tracks)
        reasons += why
        names = [str(numbered + each + 1) for each in range(count)]
        numbered += count
        for direction in directions:
            lists[direction].extend(names)
        free = dict.fromkeys(names, -math.inf)
        for stay in stream.stays:
            name = max(free, key=lambda each: -free[each])
            usual = names[_stands_aside(stay, stream, waiting, tracks) and count > 1]
            if stay.start - free[usual] >= CLEARANCES[0]:
                name = usual
            if free[name] > -math.inf:
                gaps.append(stay.start - int(free[name]))
            free[name] = stay.end
            taken.update(dict.fromkeys(stay.calls, name))
    ways = [sorted(directions) for directions, _ in streams]
    if ways != [[DOWN], [UP]] and not (len(streams) == 1 and streams[0][1].terminal):
        reasons.append("junction")
    if not reasons:
        return Layout(((), ()), (), {}, gaps)
    down, up = (tuple(lists[each] or lists[1 - each]) for each in (DOWN, UP))
    return Layout((down, up), tuple(dict.fromkeys(reasons)), taken, gaps)


def _directions(network: Network, station: int, stream: _Stream) -> set[int]:
    """A call has the direction of the run that brings it, or else of the one that leaves."""
    legs = [(each, station) for each in stream.entries]
    starting = [stay.after for stay in stream.stays if stay.before is None and stay.after is not None]
    legs += [(station, each) for each in (stream.exits if stream.terminal else starting)]
    return {link[1] for leg in legs if (link := network.link(*leg))}


def _count(
    stream: _Stream, station: int, waiting: set[tuple[int, int]], tracks: Tracks
) -> tuple[int, list[Reason]]:
    reasons: list[Reason] = []
    if stream.terminal:
        reasons.append("terminus")
    elif all(
        any(pair(station, each) in tracks.quadruple for each in side)
        for side in (stream.entries, stream.exits)
    ):
        reasons.append("four tracks")
    if any(stay.calls[0] in waiting for stay in stream.stays):
        reasons.append("loop")
    least = 2 if reasons else 1
    # On a through track, one train that leaves as the next arrives is taken for rounding.
    needed = _most_at_once(stream.stays, SHORTEST_GAP if stream.terminal else 0)
    if needed > least:
        reasons.append("busy")
    return max(least, needed), reasons


def _most_at_once(stays: Sequence[Stay], clearance: int) -> int:
    most = 0
    standing: list[int] = []
    for stay in stays:
        standing = [end for end in standing if end + clearance > stay.start] + [stay.end]
        most = max(most, len(standing))
    return most


def _stands_aside(stay: Stay, stream: _Stream, waiting: set[tuple[int, int]], tracks: Tracks) -> bool:
    """Whether it would rather have the second platform, and leave the first to others."""
    if stream.terminal:
        return stay.before is None
    train, call = stay.calls[0]
    slow = tracks.taken.get(Side(train, 2 * call + 1)) == SLOW
    return slow or stay.calls[0] in waiting or stay.before == stay.after

"""Which train a unit works next. A link names no partner: it pairs with the next one on the same track."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from railspec.formats.oudia.stations import Entry
from railspec.formats.oudia.trains import Visit, Working, seconds_of
from railspec.formats.survey.published import Halt
from railspec.railway.days import DAY

_SHUNT, _LINK = "0", "5"
_KEY = re.compile(r"Operation([0-9]{1,9})([AB])((?:\.[0-9]{1,9}[AB]){0,8})")


class _Link(NamedTuple):
    """A unit comes onto a track, or `leaves` it. `train` is None unless a whole train ends or starts right there."""

    time: int
    leaves: bool
    train: Working | None


def find_turnbacks(
    halts: Mapping[Working, Sequence[Halt]], entries: Sequence[Entry]
) -> tuple[dict[Working, Working], int]:
    """Also counts the links by way of a shunt, or of a portion, which are no turnback on one platform."""
    on_track: dict[tuple[int, str | None], list[_Link]] = defaultdict(list)
    for working in halts:
        for track, link in _links(working, halts[working], entries):
            on_track[track].append(link)
    turns: dict[Working, Working] = {}
    others = 0
    for links in on_track.values():
        waiting: list[_Link] = []
        for link in sorted(
            links, key=lambda each: (each.time, each.leaves, (each.train is None) == each.leaves)
        ):
            if not link.leaves:
                waiting.append(link)
            elif waiting:
                before, after = waiting.pop().train, link.train
                if before and after and _follows(halts[before], halts[after]):
                    turns[before] = after
                else:
                    others += 1
    return turns, others


def _follows(before: Sequence[Halt], after: Sequence[Halt]) -> bool:
    """The second test keeps journeys of no length from going round in a circle."""
    leaves = after[0].departure or 0
    return (before[-1].arrival or 0) <= leaves and (before[0].departure or 0) < leaves


def _links(
    working: Working, halts: Sequence[Halt], entries: Sequence[Entry]
) -> Iterator[tuple[tuple[int, str | None], _Link]]:
    visits = {each.cell: each for each in working.visits}
    timed = [each for each in working.visits if each.times]
    for key in working.block.values:
        match = _KEY.fullmatch(key)
        visit = visits.get(int(match[1])) if match else None
        if match is None or visit is None:
            continue
        entry, leaves = entries[visit.entry], key.endswith("B")
        # From the train outwards, a `B` list reads backwards.
        items = [each.strip() for each in working.block.raw(key).split(",")][:: -1 if leaves else 1]
        if not items[-1].startswith(_LINK):
            continue
        nearest = min(timed, key=lambda each: abs(each.cell - visit.cell)).times
        time = nearest[-1 if leaves else 0]
        track = _track_of_portion(working, key, visit, entry)
        for item in items:
            track, time = _after(item, entry, track, time, leaves)
        end = halts[0 if leaves else -1]
        is_end = (entry.place, track) == (end.station, end.platform) and not match[3]
        is_end &= not any(each.startswith(_SHUNT) for each in items)
        is_end &= all(
            entries[each.entry].place == entry.place
            for each in timed
            if (each.cell < visit.cell) == leaves and each is not visit
        )
        yield (entry.place, track), _Link(time, leaves, working if is_end else None)


def _track_of_portion(working: Working, key: str, visit: Visit, entry: Entry) -> str | None:
    """`Operation7B.1A` belongs to item 1 of `Operation7B`, and begins on the track where that item happens."""
    if "." not in key:
        return visit.track
    parent, position = key[:-1].rsplit(".", 1)
    track, items = _track_of_portion(working, parent, visit, entry), working.block.raw(parent).split(",")
    for item in items[: int(position) : -1] if parent.endswith("B") else items[: int(position)]:
        track = _after(item, entry, track, 0, False)[0]
    return track


def _after(item: str, entry: Entry, track: str | None, time: int, backwards: bool) -> tuple[str | None, int]:
    """Where a unit is after one item, and when. A shunt reads `0/track$leaves/arrives$flag`, a link `5/time$…`."""
    kind, *fields = re.split(r"[/$]", item)
    written = fields[:1] if kind == _LINK else fields[1:3] if kind == _SHUNT else []
    if kind == _SHUNT and fields and re.fullmatch(r"[0-9]{1,9}", fields[0]):
        track = entry.tracks[int(fields[0])] if int(fields[0]) < len(entry.tracks) else track
    times = [each for each in map(seconds_of, written) if each is not None]
    if times:
        clock = times[0 if backwards else -1]
        time = clock + round((time - clock) / DAY) * DAY
    return track, time

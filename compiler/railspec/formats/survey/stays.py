"""The time that each unit spends at a station, and the station's platforms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from railspec.formats.survey.journeys import Journey

Reason = Literal["terminus", "loop", "four tracks", "busy", "junction", "given"]


class Stay(NamedTuple):
    """`calls` are pairs of a train and its call: two in a turnback. A missing neighbour is None."""

    start: int
    end: int
    calls: tuple[tuple[int, int], ...]
    before: int | None
    after: int | None


@dataclass(frozen=True)
class Layout:
    """One station. `gaps` are the times from each stay to the next on its platform or track."""

    platforms: tuple[tuple[str, ...], tuple[str, ...]]
    reasons: tuple[Reason, ...]
    taken: dict[tuple[int, int], str]
    gaps: list[int]


def stays_by_station(journeys: Sequence[Journey]) -> dict[int, list[Stay]]:
    by_name = {each.trip.name: train for train, each in enumerate(journeys)}
    continued = {each.trip.turns_into for each in journeys}
    stays: dict[int, list[Stay]] = defaultdict(list)
    for train, each in enumerate(journeys):
        around = (None, *each.stations, None)
        for call in range(each.trip.name in continued, len(each.stations)):
            start, end = each.times[2 * call : 2 * call + 2]
            stay = Stay(start, end, ((train, call),), around[call], around[call + 2])
            if stay.after is None and each.trip.turns_into is not None:
                onward = by_name[each.trip.turns_into]
                stay = stay._replace(
                    end=journeys[onward].times[1],
                    calls=(*stay.calls, (onward, 0)),
                    after=journeys[onward].stations[1],
                )
            stays[each.stations[call]].append(stay)
    return stays

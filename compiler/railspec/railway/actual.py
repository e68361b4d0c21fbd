"""What is known of how the trains really run."""

from __future__ import annotations

import datetime
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

from railspec.railway.timetable import Timetable, Train


class Sighting(NamedTuple):
    """The time of an arrival or a departure, recorded or expected.

    `call` is a position among the calls that the train has in the timetable.
    """

    train: str
    call: int
    departs: bool
    time: int
    platform: str | None = None


@dataclass(frozen=True)
class Actual:
    """A train's `sightings` stand in running order, and never fall. Those before `as_of` are records.

    `standing` calls have a recorded arrival, and no departure yet. `skipped` calls are stops that are left out.
    `parted` trains no longer turn into their next, which has left without them.
    `day` is the service day, if the source has dates.
    """

    sightings: tuple[Sighting, ...]
    as_of: int | None
    cancelled: tuple[str, ...] = ()
    standing: tuple[tuple[str, int], ...] = ()
    skipped: tuple[tuple[str, int], ...] = ()
    parted: tuple[str, ...] = ()
    day: datetime.date | None = None


def as_reported(
    left: Timetable, whole: Timetable, skipped: Collection[tuple[str, int]], parted: Collection[str]
) -> Timetable:
    """What is `left` of the `whole` timetable, with passes at the skipped stops, and without the parted turnbacks.

    Such a pass is at the stop's planned departure.
    """
    if not (skipped or parted):
        return left
    planned = {each.name: each.calls for each in whole.trains}
    passed = {(name, *planned[name][call][:3]) for name, call in skipped}
    changed = {name for name, _ in skipped} | set(parted)

    def reported(train: Train) -> Train:
        first, *between, last = train.calls
        calls = (
            each._replace(arrival=each.departure, stops=False) if (train.name, *each[:3]) in passed else each
            for each in between
        )
        onward = None if train.name in parted else train.turns_into
        return replace(train, calls=(first, *calls, last), turns_into=onward)

    return Timetable(tuple(reported(each) if each.name in changed else each for each in left.trains))

"""What is known of how the trains really run."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import NamedTuple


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

"""A suspension, and how the trains and the stations come out of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec.railway.network import Line


def links_of(lines: Iterable[Line]) -> set[tuple[int, int]]:
    """The neighbouring stations on those lines, both ways."""
    rounds = ((*line.stations, line.stations[0]) if line.circular else line.stations for line in lines)
    return {link for stations in rounds for pair in pairwise(stations) for link in (pair, pair[::-1])}


@dataclass(frozen=True)
class RestartPolicy:
    """`restart first 2 trains within 30min then every 10min`, in seconds."""

    trains: int
    within: int
    interval: int


class Restarted(NamedTuple):
    """A train that leaves after a suspension. `at_once` is None if that run has no times."""

    train: str
    station: int
    departure: int
    at_once: int | None


@dataclass(frozen=True)
class PatternRestart:
    """The `first` trains of a pattern to enter the lines that reopen, and those that were caught `under_way`."""

    service: int
    stops: tuple[int, ...]
    reopens: int
    first: tuple[Restarted, ...]
    under_way: tuple[Restarted, ...]


@dataclass(frozen=True, eq=False)
class StationCrowds:
    """By station and by minute from `start`: the most people `inside`, and the queue `outside` as it ends.

    A station with no limit has an infinite `capacity`. `last_arrival` is None if nobody arrives.
    `journey_time` is the mean of those who do, in seconds from coming to their station's door.
    """

    start: int
    capacity: NDArray[np.float64]
    inside: NDArray[np.float64]
    outside: NDArray[np.float64]
    last_arrival: int | None
    journey_time: float
    stranded: float

    @property
    def above_capacity(self) -> NDArray[np.float64]:
        """Fractions of passengers do not add up exactly, and a station that is just full is not over."""
        above = self.inside - self.capacity[:, None]
        return np.where(above > 1e-6, above, 0.0)

    @property
    def overflow(self) -> NDArray[np.float64]:
        return np.asarray(self.above_capacity.sum(axis=1))

    @property
    def minutes_over(self) -> NDArray[np.float64]:
        return np.asarray(np.count_nonzero(self.above_capacity, axis=1), np.float64)

    @property
    def queue_outside(self) -> NDArray[np.float64]:
        return np.asarray(self.outside.sum(axis=1))

    @property
    def peak(self) -> NDArray[np.float64]:
        return np.asarray(self.inside.max(axis=1, initial=0.0))

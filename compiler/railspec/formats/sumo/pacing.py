"""The speed at which each run takes the time that the plan gives it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from railspec.formats.sumo.layout import LINK_LENGTH, PLATFORM_LENGTH
from railspec.formats.sumo.workings import Run, Working

Floats = NDArray[np.float64]

# In m/s² and m/s. The speed is no line's: it only has to be above what any timetable needs.
ACCELERATION = 1.2
TOP_SPEED = 100.0
_LEAST_SPEED = 0.01
_APPROACH = LINK_LENGTH + PLATFORM_LENGTH
_SWEEPS, _HALVINGS = 8, 24


@dataclass(frozen=True)
class Pace:
    """`shortfall` is by how many seconds the run takes too long even so."""

    speed: float
    shortfall: float


def paces(workings: Sequence[Working]) -> dict[Run, Pace]:
    runs = [run for working in workings for run in working.runs]
    ends_at_rest = np.array([stay.stops for working in workings for stay in working.stays[1:]], dtype=bool)
    starts_at_rest = np.roll(ends_at_rest, 1)
    length = np.array([LINK_LENGTH + run.section.length for run in runs])
    wanted = np.array([run.end.arrival - run.start.departure for run in runs], dtype=np.float64)
    speed = np.clip((length + _APPROACH) / np.maximum(wanted, 1), _LEAST_SPEED, TOP_SPEED)
    taken = wanted
    # At a pass, one run's speed bears on the next one's time, so all are found again until they agree.
    for _ in range(_SWEEPS):
        before = np.where(starts_at_rest, 0, np.roll(speed, 1))
        after = np.where(ends_at_rest, 0, np.roll(speed, -1))
        low, high = np.full(len(runs), _LEAST_SPEED), np.full(len(runs), TOP_SPEED)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            too_slow = _running_time(length, middle, before, after) > wanted
            low, high = np.where(too_slow, middle, low), np.where(too_slow, high, middle)
        speed, taken = high, _running_time(length, high, before, after)
    return {
        run: Pace(each, max(0.0, late))
        for run, each, late in zip(runs, speed.tolist(), (taken - wanted).tolist(), strict=True)
    }


def _running_time(length: Floats, speed: Floats, before: Floats, after: Floats) -> Floats:
    """Nothing limits the speed into a platform where the train stops, so a crawling train picks up there."""
    first, last = np.minimum(before, speed), np.minimum(after, speed)
    at_the_signal = np.minimum.reduce(
        [
            speed,
            np.sqrt(last**2 + 2 * ACCELERATION * _APPROACH),
            np.sqrt(first**2 + 2 * ACCELERATION * length),
        ]
    )
    approach = _time(np.full(len(speed), _APPROACH), at_the_signal, np.where(after, speed, TOP_SPEED), last)
    return _time(length, first, speed, at_the_signal) + approach


def _time(length: Floats, first: Floats, limit: Floats, last: Floats) -> Floats:
    """To accelerate, hold the speed, and brake."""
    squares = (first**2 + last**2) / 2
    peak = np.minimum(limit, np.sqrt(ACCELERATION * length + squares))
    held = length - (peak**2 - squares) / ACCELERATION
    return (2 * peak - first - last) / ACCELERATION + held / peak

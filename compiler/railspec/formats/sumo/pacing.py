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
_SWEEPS, _HALVINGS = 8, 24


@dataclass(frozen=True)
class Pace:
    """`shortfall` is by how many seconds the run takes too long even so."""

    speed: float
    shortfall: float


def paces(workings: Sequence[Working]) -> dict[Run, Pace]:
    runs = [run for working in workings for run in working.runs]
    passes = np.array([not stay.stops for working in workings for stay in working.stays[1:]], dtype=bool)
    length = np.array([run.section.length for run in runs])
    wanted = np.array([run.end.arrival - run.start.departure for run in runs], dtype=np.float64)
    speed = np.clip(length / np.maximum(wanted, 1), _LEAST_SPEED, TOP_SPEED)
    taken, last = wanted, np.where(passes, speed, 0)
    # At a pass, one run's speed bears on the next one's time, so all are found again until they agree.
    for _ in range(_SWEEPS):
        first = np.roll(last, 1)
        last_at_most = np.where(passes, _reached(np.roll(speed, -1), LINK_LENGTH), 0)
        low, speed = np.full(len(runs), _LEAST_SPEED), np.full(len(runs), TOP_SPEED)
        for _ in range(_HALVINGS):
            middle = (low + speed) / 2
            too_slow = _running(length, middle, first, last_at_most)[0] > wanted
            low, speed = np.where(too_slow, middle, low), np.where(too_slow, speed, middle)
        taken, last = _running(length, speed, first, last_at_most)
    return {
        run: Pace(each, max(0.0, late))
        for run, each, late in zip(runs, speed.tolist(), (taken - wanted).tolist(), strict=True)
    }


def _running(length: Floats, speed: Floats, first: Floats, last_at_most: Floats) -> tuple[Floats, Floats]:
    """The time over a link, the section, a link and the platform, and the speed at the end.

    `speed` holds on the section, and along a platform that the train passes.
    """
    on_platform = np.where(last_at_most > 0, speed, TOP_SPEED)
    lengths: list[Floats | float] = [LINK_LENGTH, length, LINK_LENGTH, PLATFORM_LENGTH]
    limits: list[Floats | float] = [TOP_SPEED, speed, TOP_SPEED, on_platform]
    at = [first, speed, speed, on_platform, np.minimum(on_platform, last_at_most)]
    for part in range(4):
        at[part + 1] = np.minimum(at[part + 1], _reached(at[part], lengths[part]))
    for part in reversed(range(4)):
        at[part] = np.minimum(at[part], _reached(at[part + 1], lengths[part]))
    times = [_time(lengths[part], at[part], limits[part], at[part + 1]) for part in range(4)]
    return np.sum(times, axis=0), at[-1]


def _reached(speed: Floats, length: Floats | float) -> Floats:
    return np.sqrt(speed**2 + 2 * ACCELERATION * length)


def _time(length: Floats | float, first: Floats, limit: Floats | float, last: Floats) -> Floats:
    """To accelerate, hold the speed, and brake."""
    squares = (first**2 + last**2) / 2
    peak = np.minimum(limit, np.sqrt(ACCELERATION * length + squares))
    held = length - (peak**2 - squares) / ACCELERATION
    return np.asarray((2 * peak - first - last) / ACCELERATION + held / peak)

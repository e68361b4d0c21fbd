"""The figures by which crowds are compared. Those beside `overflow` show what a lower one has cost."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from railspec.railway.clock import clock_time, duration_text
from railspec.railway.restarts import StationCrowds
from railspec.railway.results import Result
from railspec.report.wording import people_text


class Measure(NamedTuple):
    key: str
    label: str
    unit: str
    of: Callable[[StationCrowds], float | None]
    written: Callable[[float], str] = people_text

    def text(self, crowds: StationCrowds) -> str:
        value = self.of(crowds)
        return "none" if value is None else "never" if value == math.inf else self.written(value)


def _queues_end(crowds: StationCrowds) -> float | None:
    if crowds.outside[:, -1].any():
        return math.inf
    minutes = np.flatnonzero(crowds.outside.any(axis=0))
    return crowds.start + 60 * (int(minutes[-1]) + 2) if len(minutes) else None


MEASURES = (
    Measure("overflow", "Overflow", "person-minutes above capacity", lambda each: each.overflow.sum()),
    Measure("minutes_over", "Minutes over", "summed over the stations", lambda each: each.minutes_over.sum()),
    Measure("queue_outside", "Queues outside", "person-minutes", lambda each: each.queue_outside.sum()),
    Measure("longest_queue", "Longest queue", "people at one station", lambda each: each.outside.max()),
    Measure("queues_end", "Queues gone by", "", _queues_end, clock_time),
    Measure("last_arrival", "Last arrival", "", lambda each: each.last_arrival, clock_time),
    Measure(
        "journey_time",
        "Mean journey",
        "with the wait outside",
        lambda each: each.journey_time,
        lambda seconds: duration_text(round(seconds)),
    ),
    Measure("stranded", "Never arrive", "people", lambda each: each.stranded),
)


def compared(result: Result) -> dict[str, StationCrowds]:
    """By heading: those with nothing done, where there are any, and then the plan's."""
    simulation = result.simulation
    if simulation is None or simulation.crowds is None:
        return {}
    before = "At once" if any(each.lines for each in result.incidents) else "Nothing done"
    if result.nothing_done:
        return {before: simulation.crowds}
    return ({before: simulation.crowds_before} if simulation.crowds_before else {}) | {
        "Plan": simulation.crowds
    }

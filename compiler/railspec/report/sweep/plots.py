"""Lays a sweep's plots out. Positions are percentages of a plot's width or height, so plots fit any screen."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from railspec.railway.clock import clock_time, duration_text
from railspec.railway.sweeps import Outcome
from railspec.report.sweep.summary import Comparison, Summary

_CLOCK_STEPS = (1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
_MOST_TICKS = 6


class Axis(NamedTuple):
    low: float
    high: float
    ticks: list[tuple[float, str]]

    def at(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)


class Spread(NamedTuple):
    """A variation's objective: its least value, quartiles and greatest, and its mean beside that of nothing done."""

    label: str
    quantiles: list[float]
    mean: float | None
    baseline: float | None


class Dot(NamedTuple):
    across: float
    down: float
    radius: float
    text: str
    no_plan: bool = False


class Plot(NamedTuple):
    """`rows` label the upright axis, from the top."""

    across: Axis
    rows: list[tuple[float, str]]
    dots: list[Dot]


def axis(low: float, high: float, text: Callable[[float], str], clock: bool = False) -> Axis:
    """From a round number to a round number. A `clock` counts in minutes and hours."""
    high = high if high > low else low + 1
    rough = (high - low) / (_MOST_TICKS - 1)
    decimal = (each * 10.0 ** math.floor(math.log10(rough)) for each in (1, 2, 5, 10))
    step = next(each for each in (*(_CLOCK_STEPS if clock else ()), *decimal) if each >= rough)
    first, last = math.floor(low / step), math.ceil(high / step)
    ticks = [
        (round(100 * (each - first) / (last - first), 2), text(each * step))
        for each in range(first, last + 1)
    ]
    return Axis(first * step, last * step, ticks)


def spreads(comparison: Comparison, with_baseline: bool) -> tuple[Axis, list[Spread]]:
    summaries = comparison.summaries
    baselines = [each.baseline if with_baseline else None for each in summaries]
    values = [
        0.0,
        *(value for each in summaries for value in each.known("objective")),
        *filter(None, baselines),
    ]
    text = duration_text if comparison.in_seconds else comparison.amount
    across = axis(min(values), max(values), text, comparison.in_seconds)
    rows = []
    for summary, baseline in zip(summaries, baselines, strict=True):
        own = summary.known("objective")
        quantiles = np.quantile(own, (0, 0.25, 0.5, 0.75, 1)).tolist() if len(own) > 1 else []
        mean = across.at(fmean(own)) if own else None
        beside = None if baseline is None else across.at(baseline)
        rows.append(Spread(summary.label, list(map(across.at, quantiles)), mean, beside))
    return across, rows


def most_knock_on(comparison: Comparison) -> float:
    """The variations share a scale, so that their plots can be compared."""
    return max((value for each in comparison.summaries for value in each.known("knock_on")), default=0) or 1


def delay_map(summary: Summary, stations: Sequence[str], most: float, runs: int) -> Plot:
    """Each drawn delay at its time and station, with its run's knock-on as the area."""
    every = [delay for each in summary.outcomes for delay in each.drawn]
    used = {delay.station for delay in every}
    names = [name for name in stations if name in used] + sorted(used.difference(stations))
    rows = {name: round(100 * (row + 0.5) / len(names), 2) for row, name in enumerate(names)}
    times = [delay.time for delay in every]
    across = axis(min(times), max(*times, min(times) + 300), lambda time: clock_time(time)[:-3], clock=True)
    dots = [
        Dot(
            across.at(delay.time),
            rows[delay.station],
            _radius(outcome, most),
            _text(outcome),
            outcome.delay is None,
        )
        for outcome in sorted(summary.finished[:runs], key=lambda each: -(each.knock_on or 0))
        for delay in outcome.drawn
    ]
    return Plot(across, [(down, name) for name, down in rows.items()], dots)


def growth(summary: Summary, most: float, runs: int) -> Plot:
    """Knock-on against the length of the delays that caused it."""
    lengths = [sum(delay.by for delay in each.drawn) for each in summary.planned]
    across, upright = (axis(0, high, duration_text, clock=True) for high in (max(lengths), most))
    dots = [
        Dot(across.at(length), round(100 - upright.at(outcome.knock_on or 0), 2), 3, _text(outcome))
        for length, outcome in zip(lengths[:runs], summary.planned, strict=False)
    ]
    return Plot(across, [(round(100 - at, 2), text) for at, text in upright.ticks], dots)


def _radius(outcome: Outcome, most: float) -> float:
    if outcome.knock_on is None:
        return 4
    return round(max(16 * math.sqrt(outcome.knock_on / most), 1.5), 1)


def _text(outcome: Outcome) -> str:
    result = "no plan" if outcome.knock_on is None else f"knock-on {duration_text(outcome.knock_on)}"
    return f"{'; '.join(each.text for each in outcome.drawn)}: {result}"

"""What `assets/restarts.html` shows: a plot of each station's crowd, and the restart times."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec.railway.clock import clock_time
from railspec.railway.restarts import StationCrowds
from railspec.railway.results import Result
from railspec.report.restarts.measures import MEASURES, compared
from railspec.report.restarts.text import pattern_name

STATIONS_SHOWN = 6
_MARGIN_MINUTES, _MOST_TICKS, _MOST_STEPS = 15, 6, 720
_TICK_MINUTES = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


class Plot(NamedTuple):
    """`inside` and `outside` are outlines, with minutes across and people up."""

    heading: str
    inside: str
    outside: str
    overflow: float
    peak: float
    longest_queue: float


class StationPlots(NamedTuple):
    """Its plots share their scales, which end at `top` inside and at `queue_top` outside."""

    name: str
    capacity: float | None
    top: float
    queue_top: float
    plots: list[Plot]


def restart_panels(result: Result) -> dict[str, Any]:
    runs = compared(result)
    panels: dict[str, Any] = {
        "result": result,
        "patterns": [(pattern_name(each, result), each) for each in result.restarts],
        "headings": list(runs),
    }
    if not runs:
        return panels
    minutes = _minutes_shown(result, list(runs.values()))
    stations = [_station(result, station, runs, minutes) for station in range(len(result.network.stations))]
    stations.sort(key=lambda each: (-max(plot.overflow for plot in each.plots), -each.queue_top, -each.top))
    step = next((each for each in _TICK_MINUTES if len(minutes) <= each * _MOST_TICKS), len(minutes))

    def share(minute: float) -> float:
        return round(100 * min(max(minute - minutes.start, 0), len(minutes)) / len(minutes), 2)

    suspended = {(each.start, each.end or 0) for each in result.incidents if each.lines}
    return panels | {
        "measures": [(each.label, list(map(each.text, runs.values())), each.unit) for each in MEASURES],
        "stations": stations,
        "shown": STATIONS_SHOWN,
        "width": len(minutes),
        "ticks": [(share(each), clock_time(60 * each)[:-3]) for each in minutes if each % step == 0],
        "suspended": [(share(start / 60), share(end / 60)) for start, end in sorted(suspended)],
    }


def _minutes_shown(result: Result, runs: list[StationCrowds]) -> range:
    """From the incident until stations are within their capacity and the queues are gone, or else all day."""

    def busy(by_minute: NDArray[np.float64], run: StationCrowds) -> list[int]:
        return [run.start // 60 + each for each in np.flatnonzero(by_minute.any(axis=0)).tolist()]

    trouble = [minute for run in runs for minute in busy(run.above_capacity + run.outside, run)]
    if trouble:
        trouble += [each.start // 60 for each in result.incidents if each.lines]
        trouble += [train.departure // 60 for each in result.restarts for train in each.first[:1]]
    shown = trouble or [minute for run in runs for minute in busy(run.inside, run)] or [runs[0].start // 60]
    return range(max(0, min(shown) - _MARGIN_MINUTES), max(shown) + 2 * _MARGIN_MINUTES)


def _station(result: Result, station: int, runs: dict[str, StationCrowds], minutes: range) -> StationPlots:
    plots = []
    for heading, run in runs.items():
        inside, outside = (
            _within(each[station], run.start // 60, minutes) for each in (run.inside, run.outside)
        )
        figures = run.overflow[station], inside.max(), outside.max()
        plots.append(Plot(heading, _outline(inside), _outline(outside), *map(float, figures)))
    capacity = float(next(iter(runs.values())).capacity[station])
    limit = capacity if math.isfinite(capacity) else None
    top, queue_top = (
        max(limit or 1, *(each.peak for each in plots)),
        max(each.longest_queue for each in plots),
    )
    return StationPlots(result.network.stations[station].name, limit, top, queue_top, plots)


def _within(people: NDArray[np.float64], first: int, minutes: range) -> NDArray[np.float64]:
    columns = np.array(minutes) - first
    return np.where((columns >= 0) & (columns < len(people)), people.take(columns, mode="clip"), 0.0)


def _outline(people: NDArray[np.float64]) -> str:
    """An SVG path in steps. Over a long time each step has the most of several minutes."""
    starts = np.arange(0, len(people), math.ceil(len(people) / _MOST_STEPS))
    heights = np.maximum.reduceat(people, starts).round(0 if people.max() >= 50 else 1)
    changes = np.flatnonzero(np.diff(heights, prepend=0.0))
    steps = "".join(f"H{starts[each]}V{-heights[each] + 0:g}" for each in changes.tolist())
    return f"M0 0{steps}H{len(people)}V0Z"

"""Restarts and crowds as JSON."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from railspec.railway.clock import clock_time
from railspec.railway.restarts import Restarted, StationCrowds
from railspec.railway.results import Result
from railspec.report.restarts.measures import MEASURES

Json = dict[str, Any]


def restarts_json(result: Result) -> list[Json]:
    stations = result.network.stations

    def train(each: Restarted) -> Json:
        return {
            "train": each.train,
            "station": stations[each.station].name,
            "departure": clock_time(each.departure),
            "baseline": None if each.at_once is None else clock_time(each.at_once),
        }

    return [
        {
            "service": result.network.services[each.service].name,
            "stops": [stations[stop].name for stop in each.stops],
            "reopens": clock_time(each.reopens),
            "first": list(map(train, each.first)),
            "under_way": list(map(train, each.under_way)),
        }
        for each in result.restarts
    ]


def crowds_json(result: Result, number: Callable[[float | None], float | None]) -> Json | None:
    simulation = result.simulation
    if simulation is None or simulation.crowds is None:
        return None

    def rounded(value: float) -> float | None:
        return number(round(float(value), 3))

    def figures(crowds: StationCrowds) -> Json:
        found: Json = {}
        for measure in MEASURES:
            written = clock_time if measure.written is clock_time else rounded
            value = measure.of(crowds)
            found[measure.key] = None if value is None or value == math.inf else written(value)
        keys = ("capacity", "peak", "overflow", "minutes_over", "queue_outside")
        rows = zip(result.network.stations, *(getattr(crowds, key) for key in keys), strict=True)
        by_station = [
            {"station": at.name, **dict(zip(keys, map(rounded, own), strict=True))} for at, *own in rows
        ]
        return found | {"stations": by_station}

    before = simulation.crowds_before
    return {"plan": figures(simulation.crowds), "baseline": figures(before) if before else None}

"""The demand, and the figures that passengers go by. The commonest value of each is written once, as a default."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from railspec.formats.yaml_document import Value
from railspec.graph.arrays import Floats
from railspec.plan.config.items import Item, item, time_or_none
from railspec.plan.config.network import NetworkReader
from railspec.plan.config.stations import read_stations, station_items, suspended_calls
from railspec.plan.config.trains import Trains, read_trains, skipped_calls, train_items
from railspec.railway.clock import clock_time
from railspec.railway.demand import Demand
from railspec.simulation.setup import Curve, Notice, Passengers, Setup

GROUP_FIGURES = ("wait_weight", "transfer_penalty", "stranded_penalty", "informed_after")
CALL_FIGURES = ("walk", "capacity", "most_load", "boarding_time", "time_per_passenger")
_UNLIMITED = "unlimited"
_MAY_BE_UNLIMITED = ("informed_after", "walk", "capacity", "most_load")
_LARGEST = 10**9


def call_figures(passengers: Passengers) -> Iterator[Item]:
    """For each call of the timetable, the figures that differ from the defaults, and its suspensions."""
    suspended = suspended_calls(passengers.stations)
    return (own | suspended.get(call, {}) for call, own in enumerate(_exceptions(passengers, CALL_FIGURES)))


def passengers_item(passengers: Passengers, setup: Setup) -> Item:
    demand, stations = passengers.demand, [station.name for station in setup.network.stations]
    columns = (demand.origin, demand.destination, demand.time, demand.count, demand.kind, passengers.curve)
    groups = (
        item(
            from_=stations[origin],
            to=stations[destination],
            time=clock_time(time),
            count=count,
            kind=demand.kinds[kind] or None,
            curve=curve + 1 if curve else None,
        )
        | figures
        for origin, destination, time, count, kind, curve, figures in zip(
            *(each.tolist() for each in columns), _exceptions(passengers, GROUP_FIGURES), strict=True
        )
    )
    notices = (
        {
            "time": clock_time(each.time),
            "trains": train_items(
                each.timetable, setup.network, skipped_calls(each.timetable, each.call, setup.timetable)
            ),
        }
        for each in passengers.notices
    )
    return item(
        defaults={key: _shown(_commonest(getattr(passengers, key))) for key in GROUP_FIGURES + CALL_FIGURES},
        curves=([list(point) for point in curve] for curve in passengers.curves),
        announced_at=time_or_none(passengers.announced_at),
        notices=notices,
        stations=passengers.stations and station_items(passengers.stations, setup.network),
        groups=groups,
    )


def _exceptions(passengers: Passengers, keys: Sequence[str]) -> Iterator[Item]:
    columns = [getattr(passengers, key) for key in keys]
    defaults = list(map(_commonest, columns))
    for row in zip(*(column.tolist() for column in columns), strict=True):
        yield {key: _shown(own) for key, own, usual in zip(keys, row, defaults, strict=True) if own != usual}


def _commonest(column: Floats) -> float:
    values, counts = np.unique(column, return_counts=True)
    return float(values[counts.argmax()]) if len(values) else 0.0


def _shown(figure: float) -> float | str:
    return _UNLIMITED if figure == math.inf else figure


def read_passengers(value: Value, known: NetworkReader, whole: Trains) -> Passengers:
    value.mapping(("defaults", "curves", "announced_at", "notices", "stations", "groups"))
    given = value["defaults"].mapping(GROUP_FIGURES + CALL_FIGURES)
    defaults = {key: _figure(given[key]) for key in GROUP_FIGURES + CALL_FIGURES}
    curves, kinds = value["curves"].each(_curve, 1), {"": 0}

    def group(entry: Value) -> tuple[float, ...]:
        entry.mapping(("from", "to", "time", "count", "kind", "curve", *GROUP_FIGURES))
        origin, destination = known.stations.position(entry["from"]), known.stations.position(entry["to"])
        if origin == destination:
            entry["to"].refuse("is the station that the group starts from")
        if not (count := entry["count"].number(0, _LARGEST)):
            entry["count"].refuse("must be above 0", "remove the group")
        kind = kinds.setdefault(entry.get("kind", Value.name, ""), len(kinds))
        curve = entry.get("curve", lambda each: each.whole(1, len(curves)), 1) - 1
        figures = (entry.get(key, _figure, defaults[key]) for key in GROUP_FIGURES)
        return origin, destination, entry["time"].time(), kind, curve, count, *figures

    def notice(entry: Value) -> Notice:
        trains = read_trains(entry.mapping(("time", "trains"))["trains"], known, whole=whole.timetable)
        return Notice(entry["time"].time(), trains.timetable, trains.call)

    columns = np.array(value["groups"].each(group, 1), np.float64).T.copy()
    origin, destination, time, kind, curve = columns[:5].astype(np.int64)
    notices, announced_at = value.listed("notices", notice), value.get("announced_at", Value.time, None)
    times = [each.time for each in notices] + ([] if announced_at is None else [announced_at])
    if times != sorted(times):
        value["notices"].refuse("must be in time order, and none after `announced_at`")
    at_calls = {
        key: np.array([each.get(key, _figure, defaults[key]) for each in whole.values], np.float64)
        for key in CALL_FIGURES
    }
    return Passengers(
        demand=Demand(origin, destination, time, columns[5], kind, tuple(kinds)),
        curves=tuple(curves),
        curve=curve,
        notices=tuple(notices),
        announced_at=announced_at,
        stations=value.get("stations", lambda each: read_stations(each, known, whole), None),
        **dict(zip(GROUP_FIGURES, columns[6:], strict=True)),
        **at_calls,
    )


def _figure(value: Value) -> float:
    if value.key in _MAY_BE_UNLIMITED and value.text().strip().lower() == _UNLIMITED:
        return math.inf
    if not (figure := value.number(0, _LARGEST)) and value.key == "capacity":
        value.refuse("must be above 0", f"for no limit, write `{_UNLIMITED}`")
    return figure


def _curve(value: Value) -> Curve:
    points = value.each(lambda point: point.each(lambda each: each.number(0, _LARGEST), 2, 2), 1)
    if any(before[0] >= after[0] for before, after in pairwise(points)):
        value.refuse("must have loads that rise from point to point")
    return tuple((load, cost) for load, cost in points)

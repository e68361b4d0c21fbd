"""What the stations hold, where trains are suspended, and when they restart."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from railspec.formats.yaml_document import Value
from railspec.plan.config.items import Item, item
from railspec.plan.config.network import NetworkReader
from railspec.plan.config.trains import Trains
from railspec.railway.clock import clock_time
from railspec.railway.network import Network
from railspec.railway.restarts import PatternRestart, Restarted
from railspec.simulation.setup import Stations

SUSPENDED = "suspended"
_LARGEST, _LONGEST_WALK = 10**9, 24 * 3600


def station_items(stations: Stations, network: Network) -> Iterator[Item]:
    columns = (each.tolist() for each in (stations.capacity, stations.share_of_peak, stations.exit_walk))
    for station, capacity, share, walk in zip(network.stations, *columns, strict=True):
        limit = capacity if math.isfinite(capacity) else None
        yield item(station=station.name, capacity=limit, share_of_peak=share or None, exit_walk=walk)


def suspended_calls(stations: Stations | None) -> Mapping[int, Item]:
    periods = defaultdict(list)
    for call, start, end in stations.closed.tolist() if stations else ():
        periods[call].append([clock_time(start), clock_time(end)])
    return {call: {SUSPENDED: own} for call, own in periods.items()}


def read_stations(value: Value, known: NetworkReader, whole: Trains) -> Stations:
    """A station that is not listed has no limit."""
    count = len(known.network.stations)
    capacity, shares, walks = np.full(count, np.inf), np.zeros(count), np.zeros(count, np.int64)

    def read(entry: Value) -> None:
        entry.mapping(("station", "capacity", "share_of_peak", "exit_walk"))
        station = known.stations.position(entry["station"])
        share = shares[station] = entry.get("share_of_peak", lambda each: each.number(0, _LARGEST), 0.0)
        capacity[station] = entry.get(
            "capacity", lambda each: each.number(0, _LARGEST), 0 if share else math.inf
        )
        walks[station] = entry["exit_walk"].whole(0, _LONGEST_WALK)

    value.each(read)
    closed = [
        (call, *period)
        for call, entry in enumerate(whole.values)
        for period in entry.listed(SUSPENDED, lambda each: each.each(Value.time, 2, 2))
    ]
    return Stations(capacity, shares, walks, np.array(closed, np.int64).reshape(-1, 3))


def restart_item(restart: PatternRestart, network: Network) -> Item:
    def train(each: Restarted) -> Item:
        station = network.stations[each.station].name
        return item(train=each.train, station=station, departure=clock_time(each.departure))

    return item(
        service=network.services[restart.service].name,
        stops=[network.stations[stop].name for stop in restart.stops],
        reopens=clock_time(restart.reopens),
        first=list(map(train, restart.first)),
        under_way=list(map(train, restart.under_way)),
    )


def read_restart(value: Value, known: NetworkReader) -> PatternRestart:
    def train(entry: Value) -> Restarted:
        departure = entry.mapping(("train", "station", "departure"))["departure"].time()
        return Restarted(
            entry["train"].name(), known.stations.position(entry["station"]), departure, departure
        )

    value.mapping(("service", "stops", "reopens", "first", "under_way"))
    return PatternRestart(
        known.services.position(value["service"]),
        tuple(value["stops"].each(known.stations.position, 2)),
        value["reopens"].time(),
        tuple(value.listed("first", train)),
        tuple(value.listed("under_way", train)),
    )

"""Lays a timetable out as tables of trains, calls, runs, stays and events."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from railspec.graph.arrays import Ints, starts_of
from railspec.lower.types import TRACK_NAMES, Type
from railspec.railway.network import Network
from railspec.railway.timetable import Timetable

Column = NDArray[Any]
Table = Mapping[str, Column]


def member_tables(network: Network, timetable: Timetable, identity: Ints) -> dict[Type, dict[str, Column]]:
    """Besides the fields that rules see, each table has the columns `identity`, `unit` and `base`.

    `identity` numbers the calls in a way that a scenario's cuts do not change.
    `base` is the member's own position, and for a stay that of its first call: see `variants`.
    """
    trains = _trains(timetable)
    calls = _calls(network, timetable, trains, identity)
    events = _events(calls)
    runs = _runs(network, timetable, calls)
    stays = _stays(trains, calls)
    first, last = trains["first"], trains["last"]
    trains |= {
        "dep": calls["dep"][first],
        "arr": calls["arr"][last],
        "origin": calls["station"][first],
        "destination": calls["station"][last],
        "direction": calls["direction"][first],
        "identity": identity[first],
    }
    for table in (calls, events, runs):
        table["base"] = np.arange(len(table["identity"]), dtype=np.int64)
    stays["base"], calls["berth"] = stays["call"], stays["call"][calls["stay"]]
    planned = events["planned"]
    for table in (calls, stays):
        table["planned duration"] = planned[table["dep"]] - planned[table["arr"]]
    for table in (trains, runs):
        table["planned duration"] = planned[table["arr"]] - planned[table["dep"]]
    return {
        Type.SERVICE: {"rank": np.array([service.rank for service in network.services], np.int64)},
        Type.STATION: {"identity": np.arange(len(network.stations), dtype=np.int64)},
        Type.TRAIN: trains,
        Type.CALL: calls,
        Type.RUN: runs,
        Type.STAY: stays,
        Type.EVENT: events,
    }


def _copied(table: Table, rows: Ints, *names: str) -> dict[str, Column]:
    return {name: table[name][rows] for name in ("train", "service", "direction", "unit", *names)}


def _trains(timetable: Timetable) -> dict[str, Column]:
    starts = starts_of(np.array([len(train.calls) for train in timetable.trains], np.int64))
    onward = [
        timetable.train_named(each.turns_into) if each.turns_into else None for each in timetable.trains
    ]
    unit = list(range(len(onward)))
    for first in set(unit) - set(onward):
        train = onward[first]
        while train is not None:
            unit[train], train = first, onward[train]
    return {
        "service": np.array([train.service for train in timetable.trains], np.int64),
        "first": starts[:-1],
        "last": starts[1:] - 1,
        "turns_into": np.array([-1 if train is None else train for train in onward], np.int64),
        "unit": np.array(unit, np.int64),
    }


def _calls(network: Network, timetable: Timetable, trains: Table, identity: Ints) -> dict[str, Column]:
    rows = [
        (*call[:4], call.estimated, train.service if call.service is None else call.service)
        for train in timetable.trains
        for call in train.calls
    ]
    station, arrival, departure, stops, estimated, leaves_as = (
        np.array(rows, np.int64).reshape(-1, 6).T.copy()
    )
    position = np.arange(len(rows), dtype=np.int64)
    train = np.repeat(np.arange(len(timetable.trains)), trains["last"] - trains["first"] + 1)
    first, last = position == trains["first"][train], position == trains["last"][train]
    leaving = np.flatnonzero(~last)
    section, leaving_direction = np.full((2, len(rows)), -1, np.int64)
    section[leaving], leaving_direction[leaving] = _links(network, station[leaving], station[leaving + 1])
    event_starts = starts_of(np.where(first | last, 1, 2))
    return {
        "train": train,
        "service": np.where(first, leaves_as, leaves_as[position - 1]),
        "leaves as": leaves_as,
        "unit": trains["unit"][train],
        "identity": identity,
        "station": station,
        "direction": np.where(first, leaving_direction, leaving_direction[position - 1]),
        "first": first,
        "last": last,
        "stops": stops.astype(np.bool_) | first | last,
        "next": np.where(last, -1, position + 1),
        "previous": np.where(first, -1, position - 1),
        "arr": event_starts[:-1],
        "dep": event_starts[1:] - 1,
        "planned arrival": arrival,
        "planned departure": departure,
        "estimated": estimated.astype(np.bool_),
        "leaving section": section,
        "leaving direction": leaving_direction,
    }


def _links(network: Network, origins: Ints, destinations: Ints) -> Ints:
    count = len(network.stations)
    codes, position = np.unique(origins * count + destinations, return_inverse=True)
    links = np.array([network.link(*divmod(code, count)) for code in codes.tolist()], np.int64)
    return links.reshape(-1, 2)[position].T


def _events(calls: Table) -> dict[str, Column]:
    call = np.repeat(np.arange(len(calls["arr"])), calls["dep"] - calls["arr"] + 1)
    position = np.arange(len(call), dtype=np.int64)
    departs = (position == calls["dep"][call]) & ~calls["last"][call]
    return {
        **_copied(calls, call, "station", "estimated"),
        "service": np.where(departs, calls["leaves as"][call], calls["service"][call]),
        "self": position,
        "call": call,
        "departs": departs,
        "identity": 2 * calls["identity"][call] + departs,
        "planned": np.where(departs, calls["planned departure"][call], calls["planned arrival"][call]),
    }


def _runs(network: Network, timetable: Timetable, calls: Table) -> dict[str, Column]:
    call = np.flatnonzero(~calls["last"])
    section = calls["leaving section"][call]
    last_stop = np.maximum.accumulate(np.where(calls["stops"], np.arange(len(calls["stops"])), 0))
    numbers = {name: number for number, name in enumerate(TRACK_NAMES)}
    tracks = [numbers[each.track or "main"] for train in timetable.trains for each in train.calls[:-1]]
    return {
        **_copied(calls, call, "identity", "dep"),
        "service": calls["leaves as"][call],
        "arr": calls["arr"][call + 1],
        "set_out": calls["dep"][last_stop[call]],
        "from": calls["station"][call],
        "to": calls["station"][call + 1],
        "direction": calls["leaving direction"][call],
        "section": section,
        "track": np.array(tracks, np.int64),
        "single": np.array([each.layout == "single" for each in network.sections], np.bool_)[section],
        "length": np.array([each.length for each in network.sections], np.float64)[section],
    }


def _stays(trains: Table, calls: dict[str, Column]) -> dict[str, Column]:
    """Also gives each call its `stay`."""
    turning = np.flatnonzero(trains["turns_into"] >= 0)
    arriving, departing = trains["last"][turning], trains["first"][trains["turns_into"][turning]]
    closing_call = np.arange(len(calls["arr"]), dtype=np.int64)
    call = np.delete(closing_call, departing)
    closing_call[arriving] = departing
    calls["stay"] = np.empty_like(closing_call)
    calls["stay"][call] = calls["stay"][closing_call[call]] = np.arange(len(call))
    first, last, turnback = calls["first"][call], calls["last"][call], closing_call[call] != call
    return {
        **_copied(calls, call, "station", "stops", "arr"),
        "call": call,
        "dep": calls["dep"][closing_call[call]],
        "through": ~first & ~last,
        "turnback": turnback,
        "originates": first,
        "terminates": last & ~turnback,
        "identity": (calls["identity"][call] << 31) + calls["identity"][closing_call[call]],
    }

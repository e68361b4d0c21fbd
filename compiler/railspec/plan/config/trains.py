"""A list of trains. The timetable, an operation and a notice each add their own keys to its calls."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise, repeat
from typing import NamedTuple

import numpy as np

from railspec.formats.yaml_document import Names, Value
from railspec.graph.arrays import Ints
from railspec.plan.config.items import Item, item
from railspec.plan.config.network import NetworkReader
from railspec.railway.clock import clock_time
from railspec.railway.network import Network
from railspec.railway.timetable import TRACKS, Call, Timetable, Train

_CALL_KEYS = ("station", "arrival", "departure", "platform", "activity", "track", "service")


class Trains(NamedTuple):
    """For each call, `values` has its item in the file, and `call` its number in the whole timetable."""

    timetable: Timetable
    values: list[Value]
    call: Ints


def train_items(
    timetable: Timetable, network: Network, skipped: Sequence[int] = (), more: Iterable[Item] = repeat({})
) -> Iterator[Item]:
    """`more` has further keys for each call in turn."""
    further = iter(more)
    for index, train in enumerate(timetable.trains):
        calls = [_call_item(train, position, network) | next(further) for position in range(len(train.calls))]
        yield item(
            train=train.name,
            service=network.services[train.service].name,
            turns_into=train.turns_into,
            skips=skipped[index] or None if skipped else None,
            calls=iter(calls),
        )


def skipped_calls(part: Timetable, call: Ints, whole: Timetable) -> list[int]:
    """How many calls of the whole timetable each train has lost from its start."""
    starts = dict(zip((train.name for train in whole.trains), _starts(whole), strict=False))
    return [
        int(call[own]) - starts[train.name] for train, own in zip(part.trains, _starts(part), strict=False)
    ]


def _starts(timetable: Timetable) -> list[int]:
    return [0, *accumulate(len(train.calls) for train in timetable.trains)]


def _call_item(train: Train, position: int, network: Network) -> Item:
    call = train.calls[position]
    return item(
        station=network.stations[call.station].name,
        arrival=clock_time(call.arrival) if position else None,
        departure=clock_time(call.departure) if position < len(train.calls) - 1 else None,
        platform=call.platform,
        activity=None if call.stops else "pass",
        track=call.track,
        service=None if call.service is None else network.services[call.service].name,
    )


def read_trains(
    value: Value, known: NetworkReader, more_keys: Sequence[str] = (), whole: Timetable | None = None
) -> Trains:
    """With the `whole` timetable, each train must be a stretch of one of its trains."""
    names, values, numbers = Names("train"), list[Value](), list[int]()
    starts = _starts(whole) if whole else []

    def train(entry: Value) -> Train:
        entry.mapping(("train", "service", "turns_into", "calls", *(("skips",) if whole else ())))
        name, entries = names.declare(entry["train"]), entry["calls"].each(lambda each: each, 2)
        keys = (*_CALL_KEYS, *more_keys)
        calls = entry["calls"].each(lambda each: _call(each.mapping(keys), entries, known))
        for (before, after), place in zip(pairwise(calls), entries[1:], strict=True):
            if known.network.link(before.station, after.station) is None:
                station = known.stations.spellings[before.station]
                place["station"].refuse(f"is no neighbour of {station}", "list the passes too")
            if after.arrival < before.departure:
                place["arrival"].refuse("is before the train leaves its last station")
        first = len(numbers)
        if whole is not None:
            first, name = _place_in(whole, starts, entry, calls)
        values.extend(entries)
        numbers.extend(range(first, first + len(calls)))
        return Train(name, known.services.position(entry["service"]), tuple(calls))

    trains = value.each(train, 0 if whole else 1)
    onward = value.each(lambda entry: entry.get("turns_into", names.position, None))
    _check_turnbacks(trains, onward, value.content)
    joined = (
        replace(each, turns_into=None if into is None else trains[into].name)
        for each, into in zip(trains, onward, strict=True)
    )
    return Trains(Timetable(tuple(joined)), values, np.array(numbers, np.int64))


def _call(value: Value, entries: list[Value], known: NetworkReader) -> Call:
    arrival = value["departure" if value is entries[0] else "arrival"].time()
    departure = value["arrival" if value is entries[-1] else "departure"].time()
    for key, time in (("arrival", arrival), ("departure", departure)):
        if value.get(key, Value.time, time) != time:
            value[key].refuse("does not belong at this end of a train", "remove it")
    if departure < arrival:
        value["departure"].refuse("is before the arrival")
    station = known.stations.position(value["station"])
    platforms = Names("platform of this station", *known.network.stations[station].all_platforms)
    stops = value.get("activity", lambda each: each.word("stop", "pass"), "stop") == "stop"
    return Call(
        station,
        arrival,
        departure,
        stops,
        value.get("platform", lambda each: platforms.spellings[platforms.position(each)], None),
        value.get("track", lambda each: each.word(*TRACKS), None),
        service=value.get("service", known.services.position, None),
    )


def _place_in(whole: Timetable, starts: list[int], entry: Value, calls: list[Call]) -> tuple[int, str]:
    index = whole.train_named(entry["train"].name())
    if index is None:
        entry["train"].refuse("names no train of the `timetable`")
    skips, own = entry.get("skips", lambda each: each.whole(0), 0), whole.trains[index]
    if [call.station for call in own.calls[skips : skips + len(calls)]] != [call.station for call in calls]:
        hint = "list the same stations; `skips` counts those that it leaves out at its start"
        entry["calls"].refuse(f"differs from the way of {own.name} in the `timetable`", hint)
    return starts[index] + skips, own.name


def _check_turnbacks(trains: list[Train], onward: list[int | None], entries: list[Value]) -> None:
    taken: set[int] = set()
    for train, into, entry in zip(trains, onward, entries, strict=True):
        if into is not None:
            if into in taken or trains[into].calls[0].station != train.calls[-1].station:
                entry["turns_into"].refuse("must name a train that starts here and has no other unit")
            taken.add(into)
    for first in set(range(len(trains))) - taken:
        following = onward[first]
        while following is not None:
            taken.remove(following)
            following = onward[following]
    if taken:
        entries[min(taken)]["turns_into"].refuse("leads round in a circle")

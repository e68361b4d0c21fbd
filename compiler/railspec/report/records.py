"""A plan as plain records."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from railspec.railway.results import Result
from railspec.railway.timetable import Call, Timetable


def numbered_calls(timetable: Timetable) -> Iterator[tuple[tuple[str, int, int], int, Call]]:
    """Each call with its service, under its train, its station and the number of earlier calls there."""
    for train in timetable.trains:
        visits: Counter[int] = Counter()
        for call, service in zip(train.calls, train.services, strict=True):
            yield (train.name, call.station, visits[call.station]), service, call
            visits[call.station] += 1


def call_records(result: Result) -> list[dict[str, Any]]:
    if result.plan is None:
        return []
    planned = {key: call for key, _, call in numbered_calls(result.planned)}
    return [
        {
            "train": key[0],
            "service": result.network.services[service].name,
            "station": result.network.stations[call.station].name,
            "arrival": call.arrival,
            "departure": call.departure,
            "platform": call.platform,
            "stops": call.stops,
            "arrival_delay": call.arrival - planned[key].arrival,
            "departure_delay": call.departure - planned[key].departure,
        }
        for key, service, call in numbered_calls(result.plan)
    ]

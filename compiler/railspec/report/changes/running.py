"""Changes to how a train runs: as another service, or on the other pair of four tracks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TypeVar

from railspec.report.changes.comparison import Comparison, Decision
from railspec.report.wording import listed

MOST_STATIONS_NAMED = 6

Value = TypeVar("Value")


def service_changes(comparison: Comparison) -> Iterator[Decision]:
    for train in comparison.changed:
        planned, new = comparison.timetabled[train], comparison.running[train]
        for service, start, end in _stretches(planned.services[:-1], new.services[:-1]):
            station, name = comparison.station_name(train, start), comparison.network.services[service].name
            text = f"{new.name} {'goes on from' if start else 'leaves'} {station} as {_with_article(name)}"
            if end < len(new.calls) - 1:
                text += f" as far as {comparison.station_name(train, end)}"
            for verb, stops in (("stopping at", True), ("passing", False)):
                stations = [
                    comparison.station_name(train, call)
                    for call in range(start, end + 1)
                    if new.calls[call].stops == stops != planned.calls[call].stops
                ]
                if stations:
                    text += f", {verb} {_some(stations)}"
            yield comparison.decision("service", text, (train, start), new.calls[start].departure, train)


def track_changes(comparison: Comparison) -> Iterator[Decision]:
    for train in comparison.changed:
        planned, new = comparison.timetabled[train].calls, comparison.new[train]
        for track, start, end in _stretches([call.track for call in planned], [call.track for call in new]):
            origin, destination = (comparison.station_name(train, call) for call in (start, end))
            text = f"{comparison.names[train]} takes the {track} track from {origin} to {destination}"
            yield comparison.decision("track", text, (train, start), new[start].departure, train)


def _stretches(
    planned: Sequence[Value | None], new: Sequence[Value | None]
) -> Iterator[tuple[Value, int, int]]:
    """Each value that is not the planned one, with the calls from which and to which it holds."""
    start = 0
    for value, runs in groupby(now if now != was else None for was, now in zip(planned, new, strict=True)):
        end = start + len(list(runs))
        if value is not None:
            yield value, start, end
        start = end


def _with_article(service: str) -> str:
    """`a local` and `an express`, but `各停` and `IC` as they are."""
    if not (service.isascii() and service[0].isalpha() and service[1:2].islower()):
        return service
    return f"{'an' if service[0].lower() in 'aeiou' else 'a'} {service}"


def _some(stations: list[str]) -> str:
    if len(stations) <= MOST_STATIONS_NAMED:
        return listed(stations)
    return f"{len(stations)} more stations, from {stations[0]} to {stations[-1]}"

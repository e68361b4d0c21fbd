"""Fills in what a list of calls leaves out: the stations passed, and times by distance."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

from railspec.railway.network import Network, Section
from railspec.railway.timetable import Call


def with_passes(calls: Sequence[Call], network: Network) -> list[Call]:
    """Adds a pass at each station on the shortest way between two calls, and times the `estimated` calls.

    The first and last calls have times, and a way joins each call to the next. A pass that is added has the
    place of the call before it.
    """
    filled = [calls[0]]
    for start, end in pairwise(calls):
        if network.link(start.station, end.station) is None:
            way = network.way(start.station, end.station)
            if way is None:
                raise ValueError("no way joins two calls")
            filled += [Call(station, 0, 0, False, None, None, True, start.place) for station in way[1:-1]]
        filled.append(end)
    timed = [index for index, call in enumerate(filled) if not call.estimated]
    if len(timed) < len(filled):
        for start_index, end_index in pairwise(timed):
            if end_index > start_index + 1:
                _interpolate(filled, start_index, end_index, network)
    return filled


def sections_run(calls: Sequence[Call], network: Network) -> list[Section]:
    """The section that leaves each call but the last."""
    sections = []
    for start, end in pairwise(calls):
        link = network.link(start.station, end.station)
        if link is None:
            raise ValueError("no section joins two calls")
        sections.append(network.sections[link[0]])
    return sections


def _interpolate(calls: list[Call], start: int, end: int, network: Network) -> None:
    lengths = [section.length for section in sections_run(calls[start : end + 1], network)]
    distances = list(accumulate(lengths if any(lengths) else [1.0] * len(lengths)))
    leaves = calls[start].departure
    duration = calls[end].arrival - leaves
    for index, distance in enumerate(distances[:-1], start + 1):
        time = leaves + round(duration * distance / distances[-1])
        calls[index] = calls[index]._replace(arrival=time, departure=time, estimated=True)

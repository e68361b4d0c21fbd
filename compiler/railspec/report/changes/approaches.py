"""Changes of order between an arrival and a departure whose routes can cross outside a station."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from railspec.railway.network import DOWN, UP
from railspec.report.changes.comparison import Comparison, Decision, Visit, moved_ahead

# Moves further apart than this do not wait for each other, so their order is no decision.
CLOSE_SECONDS = 120

Timed = tuple[int, int, Visit]


def approaches(comparison: Comparison) -> Iterator[Decision]:
    """Routes can cross at junctions, at platforms for both ways, and where trains start, end or reverse."""
    network, names = comparison.network, comparison.names
    neighbours = Counter(end for section in network.sections for end in (section.start, section.end))
    always = {
        index
        for index, station in enumerate(network.stations)
        if neighbours[index] > 2 or set(station.platforms[DOWN]) & set(station.platforms[UP])
    }

    def can_cross(arrival: Visit, departure: Visit) -> bool:
        return comparison.planned[arrival[0]][arrival[1]].station in always or any(
            _leaves_its_track(comparison, *visit) for visit in (arrival, departure)
        )

    arrivals, departures = _moves(comparison)
    for approach, arriving in arrivals.items():
        leaving = departures.get(approach, [])
        station = network.stations[approach[0]].name
        for arrival, departure in moved_ahead(arriving, leaving):
            time = comparison.new[arrival[0]][arrival[1]].arrival
            gap = comparison.new[departure[0]][departure[1]].departure - time
            if gap <= CLOSE_SECONDS and can_cross(arrival, departure):
                text = f"{names[arrival[0]]} arrives at {station} before {names[departure[0]]} leaves"
                yield comparison.decision("order", text, arrival, time, arrival[0], departure[0])
        for departure, arrival in moved_ahead(leaving, arriving):
            time = comparison.new[departure[0]][departure[1]].departure
            gap = comparison.new[arrival[0]][arrival[1]].arrival - time
            if gap <= CLOSE_SECONDS and can_cross(arrival, departure):
                text = f"{names[departure[0]]} leaves {station} before {names[arrival[0]]} arrives"
                yield comparison.decision("order", text, departure, time, departure[0], arrival[0])


def _moves(
    comparison: Comparison,
) -> tuple[dict[tuple[int, int], list[Timed]], dict[tuple[int, int], list[Timed]]]:
    """Arrivals and departures by station and neighbour. On single track their order is a crossing."""
    planned, new = comparison.planned, comparison.new
    arrivals: dict[tuple[int, int], list[Timed]] = defaultdict(list)
    departures: dict[tuple[int, int], list[Timed]] = defaultdict(list)
    for (origin, destination, _), runs in comparison.runs.items():
        if not comparison.is_single(origin, destination):
            arrivals[destination, origin] += (
                (new[train][call + 1].arrival, planned[train][call + 1].arrival, (train, call + 1))
                for train, call in runs
            )
            departures[origin, destination] += (
                (new[train][call].departure, planned[train][call].departure, (train, call))
                for train, call in runs
            )
    return arrivals, departures


def _leaves_its_track(comparison: Comparison, train: int, call: int) -> bool:
    calls = comparison.planned[train]
    return call in (0, len(calls) - 1) or calls[call - 1].station == calls[call + 1].station

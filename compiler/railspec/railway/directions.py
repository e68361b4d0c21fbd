"""Which way a train is going at each of its calls."""

from itertools import pairwise

from railspec.railway.network import Network
from railspec.railway.timetable import Train


def call_directions(train: Train, network: Network) -> tuple[int, ...]:
    """That of the run that brings the train to each call, and at the first, of the run that leaves."""
    runs = [run_direction(network, start.station, end.station) for start, end in pairwise(train.calls)]
    return (runs[0], *runs)


def run_direction(network: Network, origin: int, destination: int) -> int:
    link = network.link(origin, destination)
    if link is None:
        names = network.stations[origin].name, network.stations[destination].name
        raise ValueError(f"no section joins {names[0]} and {names[1]}")
    return link[1]

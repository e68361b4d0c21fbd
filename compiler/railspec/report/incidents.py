"""Where an incident lies on the network."""

from __future__ import annotations

from itertools import pairwise

from railspec.railway.network import Network
from railspec.railway.restarts import links_of
from railspec.railway.results import Incident


def sections_of(incident: Incident, network: Network) -> set[tuple[int, int]]:
    """The neighbouring stations on its stretch, both ways. It may name them all or only the ends."""
    if incident.lines:
        return links_of(network.lines[line] for line in incident.lines)
    return {
        pair
        for origin, destination in pairwise(incident.stations)
        for one, other in pairwise(network.way(origin, destination) or ())
        for pair in ((one, other), (other, one))
    }

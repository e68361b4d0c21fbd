"""Ranks services by the share of stations that their trains pass."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from railspec.formats.survey.journeys import Journey
from railspec.railway.network import Service

SAME_RANK = 0.05  # shares that differ by less say nothing of precedence


def rank_services(journeys: Sequence[Journey]) -> tuple[Service, ...]:
    """Highest first."""
    passes: Counter[str] = Counter()
    calls: Counter[str] = Counter()
    for each in journeys:
        passes[each.trip.service] += each.stops.count(False)
        calls[each.trip.service] += len(each.stops)
    services = []
    rank, floor = -1, -1.0
    for share, name in sorted((passes[name] / calls[name], name) for name in calls):
        if share - floor > SAME_RANK:
            rank, floor = rank + 1, share
        services.append(Service(name, rank))
    return tuple(sorted(services, key=lambda service: (-service.rank, service.name)))

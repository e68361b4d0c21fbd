"""A station's platforms as the source has them."""

from __future__ import annotations

from collections.abc import Sequence

from railspec.formats.survey.journeys import Journey
from railspec.formats.survey.published import Site
from railspec.formats.survey.stays import Layout, Stay
from railspec.railway.network import DOWN, UP, Network

MOST_PLATFORMS = 62  # as many as a spec's station may have


def given_layout(
    network: Network, station: int, site: Site, stays: Sequence[Stay], journeys: Sequence[Journey]
) -> Layout | None:
    """A platform serves the directions in which the timetable uses it, so that no plan runs through a siding.

    None where the source has no platforms, or has every train on its usual one though they cannot all be there.
    """
    taken: dict[tuple[int, int], str] = {}
    used: tuple[set[str], set[str]] = (set(), set())
    free: dict[str, int] = {}
    gaps = []
    for stay in stays:
        train, call = stay.calls[0]
        name = journeys[train].halts[call].platform
        link = (
            network.link(station, stay.after or 0)
            if stay.before is None
            else network.link(stay.before, station)
        )
        if name is None or link is None:
            return None
        used[link[1]].add(name)
        taken.update(dict.fromkeys(stay.calls, name))
        if name in free:
            gaps.append(stay.start - free[name])
        free[name] = max(stay.end, free.get(name, 0))
    if len(free) > MOST_PLATFORMS or (free.keys() <= site.main_platforms and min(gaps, default=0) < 0):
        return None
    down, up = (
        tuple(name for name in site.platforms if name in (used[each] or used[1 - each]))
        for each in (DOWN, UP)
    )
    return Layout((down, up), ("given",), taken, gaps)

"""Adds to the units' shortlists what a search for one unit at a time seldom finds: several trading access tracks."""

from __future__ import annotations

from collections.abc import Iterator

from railspec.lower.fleet.grounding import Offer
from railspec.lower.fleet.itineraries import Itinerary
from railspec.plan.depots.needs import Need
from railspec.plan.depots.repairing import Repair

_NEAR = 15 * 60
_MOST_VARIED = 3


def offers(repair: Repair) -> list[Offer]:
    trouble = list(_troubled_times(repair))
    found = []
    for name, need in repair.needs.items():
        own = repair.shortlist(name)
        varied = [each for first in own[:1] for each in _by_other_access(first, need, repair, trouble)]
        found.append(
            Offer(need.unit, list(dict.fromkeys([*own, *varied[:_MOST_VARIED]])), name in repair.placed)
        )
    return found


def _troubled_times(repair: Repair) -> Iterator[int]:
    """The gates of the units that are left out, and those whose trains have to be late."""
    for name, need in repair.needs.items():
        if name not in repair.placed:
            yield from (each.gate.time for each in need.openings)
            continue
        for visit, enters in repair.costs[name].lateness(repair.placed[name]):
            if opening := need.periods[visit].entry if enters else need.periods[visit].exit:
                yield opening.gate.time


def _by_other_access(
    itinerary: Itinerary, need: Need, repair: Repair, trouble: list[int]
) -> Iterator[Itinerary]:
    for at, stand in enumerate(itinerary[need.record.begun :], need.record.begun):
        depot = repair.occupancy.depots[stand.depot]
        if depot.tracks[stand.track].kind != "access" or all(
            abs(stand.arr - each) > _NEAR for each in trouble
        ):
            continue
        neighbours = [
            each.track
            for each in (*itinerary[:at][-1:], *itinerary[at + 1 : at + 2])
            if each.visit == stand.visit
        ]
        for track, other in enumerate(depot.tracks):
            if (
                other.kind == "access"
                and track != stand.track
                and all(depot.route(track, each) for each in neighbours)
            ):
                yield (*itinerary[:at], stand._replace(track=track), *itinerary[at + 1 :])

"""The search makes each move as early as it can. This lets a unit wait where it is least in the way."""

from __future__ import annotations

from railspec.lower.fleet.itineraries import Itinerary, Stand
from railspec.plan.depots.costs import Costs
from railspec.plan.depots.needs import Need
from railspec.plan.depots.occupancy import Occupancy
from railspec.railway.depots import END_OF_DAY


def tidied(itinerary: Itinerary, need: Need, costs: Costs, occupancy: Occupancy) -> Itinerary:
    stands = list(itinerary)
    for at in reversed(range(need.record.ended, len(stands) - 1)):
        one, other = stands[at : at + 2]
        stays_on = other.jobs or other.dep == END_OF_DAY
        if one.visit != other.visit or stays_on or not costs.move(one.depot, one.track, other.track, one.dep):
            continue
        if costs.rate(other) >= costs.rate(one) and costs.rate(other):
            stands[at : at + 2] = _as_late_as_possible(one, other, at, need, occupancy)
    return tuple(stands)


def _as_late_as_possible(
    one: Stand, other: Stand, at: int, need: Need, occupancy: Occupancy
) -> tuple[Stand, Stand]:
    route = occupancy.depots[one.depot].route(one.track, other.track)
    assert route is not None
    takes, here = route.takes, [*occupancy.on_track[one.depot, one.track]]
    here += occupancy.closed.get((one.depot, one.track, None), ())
    times = {other.dep - takes, *(each.arr - takes for each in occupancy.on_route(one.depot, route))}
    times.update(time for each in here for time in (each.arr, each.dep - 1))
    for time in sorted((each for each in times if one.dep < each <= other.dep - takes), reverse=True):
        moved = one._replace(dep=time), other._replace(arr=time + takes)
        if occupancy.first_free(one.depot, route, time) == time and all(
            occupancy.takes(need, stand, position) for position, stand in enumerate(moved, at)
        ):
            return moved
    return one, other

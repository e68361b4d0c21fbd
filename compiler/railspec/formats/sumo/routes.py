"""Each unit as a SUMO vehicle, with its route, stops and speeds."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from xml.etree.ElementTree import Element

from railspec.formats.sumo.layout import TRAIN_LENGTH, Edge
from railspec.formats.sumo.markup import element
from railspec.formats.sumo.net import lane_of
from railspec.formats.sumo.pacing import ACCELERATION, TOP_SPEED, Pace
from railspec.formats.sumo.workings import Run, Stay, Working
from railspec.railway.clock import clock_time
from railspec.railway.network import Network

# A unit appears on its first platform this many seconds before it leaves.
LEAD = 2


def routes_element(workings: Sequence[Working], paces: Mapping[Run, Pace], network: Network) -> Element:
    kind = element(
        "vType",
        id="train",
        vClass="rail",
        carFollowModel="Krauss",
        length=TRAIN_LENGTH,
        accel=ACCELERATION,
        decel=ACCELERATION,
        maxSpeed=TOP_SPEED,
        sigma=0,
        speedDev=0,
    )
    return element("routes", [kind, *(_vehicle(working, paces, network) for working in workings)])


def appears(working: Working) -> int:
    return max(0, working.runs[0].start.departure - LEAD)


def _vehicle(working: Working, paces: Mapping[Run, Pace], network: Network) -> Element:
    first = working.runs[0]
    children = [element("route", edges=" ".join(edge.id for edge in working.edges))]
    for stay in working.stays:
        children += _at_platform(stay, paces, network)
        if stay.after:
            children.append(_waypoint(stay.after.section, paces[stay.after]))
    trains = dict.fromkeys(run.train.name for run in working.runs)
    children.append(element("param", key="trains", value=", ".join(trains)))
    return element(
        "vehicle",
        children,
        id=first.trip,
        type="train",
        depart=clock_time(appears(working)),
        departPos="stop",
    )


def _at_platform(stay: Stay, paces: Mapping[Run, Pace], network: Network) -> Iterator[Element]:
    before, after = stay.before, stay.after
    arrival = clock_time(before.end.arrival) if before else None
    if before and (after is None or stay.reverses):
        yield element("stop", trainStop=before.platform_after.id, arrival=arrival, duration=0)
        arrival = None
    if after is None:
        return
    trip = after.trip if before is None or before.trip != after.trip else None
    if before and not stay.stops:
        yield _waypoint(before.platform_after, paces[before], arrival=arrival, tripId=trip)
        return
    service = after.train.service if after.start.service is None else after.start.service
    yield element(
        "stop",
        trainStop=after.platform_before.id,
        arrival=arrival,
        until=clock_time(after.start.departure),
        tripId=trip,
        line=network.services[service].name if trip or after.start.service is not None else None,
    )


def _waypoint(edge: Edge, pace: Pace, **more: str | None) -> Element:
    return element("stop", lane=lane_of(edge), startPos=0, endPos=edge.length, speed=pace.speed, **more)

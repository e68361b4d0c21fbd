"""What `assets/diagram.js` draws, as plain lists and objects. Stations and services go by position."""

from __future__ import annotations

from typing import Any

from railspec.railway.network import Line, Network
from railspec.railway.results import Result
from railspec.railway.timetable import Call, Train
from railspec.report.decisions import Decision
from railspec.report.delays import as_planned, cancelled_parts, differ
from railspec.report.incidents import sections_of
from railspec.report.wording import printable

Json = dict[str, Any]

# As many as the style sheet has.
COLOURS = 8


def diagram_data(result: Result, decisions: tuple[Decision, ...]) -> Json:
    """The trains of the plan come first, in its order, and then the cancelled parts."""
    network, plan = result.network, result.plan or result.planned
    trains = []
    for train, new in zip(as_planned(plan, result.planned), plan.trains, strict=True):
        trains.append(_train(train, train.calls))
        if differ(train.calls, new.calls) or train.service != new.service:
            trains[-1]["changed"] = _running(new, new.calls)
        if new.turns_into is not None:
            trains[-1]["turnsInto"] = plan.train_named(new.turns_into)
    trains += (_train(train, calls) | {"cancelled": True} for train, calls in cancelled_parts(result))
    colours = service_colours(result)
    return {
        "stations": [printable(station.name) for station in network.stations],
        "services": [
            {"name": printable(service.name), "colour": colours.get(index, 0)}
            for index, service in enumerate(network.services)
        ],
        "lines": [_line(line, network) for line in network.lines],
        "trains": trains,
        "now": result.now,
        "incidents": [
            {
                "kind": incident.kind,
                "text": printable(incident.text),
                "stations": incident.stations,
                "sections": [] if incident.train else sorted(sections_of(incident, network)),
                "start": incident.start,
                "end": incident.end,
                "trains": [printable(incident.train)] if incident.train else [],
            }
            for incident in result.incidents
        ],
        "decisions": [
            {
                "kind": decision.kind,
                "text": printable(decision.text),
                "time": decision.time,
                "station": network.station_named(decision.station),
                "trains": [printable(name) for name in decision.trains],
            }
            for decision in decisions
        ],
    }


def service_colours(result: Result) -> dict[int, int]:
    """A colour for each service that has trains, from the lowest rank up."""
    services = result.network.services
    least_delay = result.passengers.least_delay if result.passengers else None
    timetables = filter(None, (result.timetable, result.plan, least_delay.plan if least_delay else None))
    running = {service for each in timetables for train in each.trains for service in train.services}
    used = sorted(running, key=lambda service: (services[service].rank, service))
    return {service: index % COLOURS for index, service in enumerate(used)}


def _line(line: Line, network: Network) -> Json:
    stations, positions = list(line.stations), list(line.positions)
    closing = network.link(stations[-1], stations[0]) if line.circular else None
    if closing is not None:
        stations.append(stations[0])
        positions.append(positions[-1] + network.sections[closing[0]].length)
    links = map(network.link, stations, stations[1:])
    return {
        "name": printable(line.name),
        "stations": stations,
        "positions": positions,
        "layouts": [network.sections[link[0]].layout if link else "double" for link in links],
        "major": [len(network.stations[station].all_platforms) > 1 for station in stations],
    }


def _train(train: Train, calls: tuple[Call, ...]) -> Json:
    return {
        "name": printable(train.name),
        "service": train.service,
        "stations": [call.station for call in calls],
        "planned": _running(train, calls),
    }


def _running(train: Train, calls: tuple[Call, ...]) -> Json:
    """`services` and `tracks` are left out where they would say nothing."""
    running: Json = {
        "passes": [index for index, call in enumerate(calls) if not call.stops],
        "arrivals": [call.arrival for call in calls],
        "departures": [call.departure for call in calls],
        "platforms": [printable(call.platform) if call.platform else "" for call in calls],
    }
    if any(call.track for call in calls):
        running["tracks"] = [call.track or "" for call in calls]
    if any(call.service is not None for call in calls):
        running["services"] = [train.service if call.service is None else call.service for call in calls]
    return running | {"service": train.service}

"""Stations, sections, lines and services, and the incidents that are drawn on them."""

from __future__ import annotations

from itertools import pairwise
from typing import get_args, get_type_hints

from railspec.formats.yaml_document import Names, Value
from railspec.plan.config.items import Item, item, time_or_none
from railspec.railway.clock import clock_time
from railspec.railway.network import DOWN, UP, Layout, Line, Network, Section, Service, Station
from railspec.railway.results import Incident

_INCIDENT_KINDS = get_args(get_type_hints(Incident)["kind"])


def network_items(network: Network) -> Item:
    names = [station.name for station in network.stations]
    return {
        "stations": (
            item(name=each.name, down=list(each.platforms[DOWN]), up=list(each.platforms[UP]))
            for each in network.stations
        ),
        "sections": (
            item(from_=names[each.start], to=names[each.end], length=each.length, layout=each.layout)
            for each in network.sections
        ),
        "lines": (
            item(
                name=each.name,
                stations=[names[station] for station in each.stations],
                positions=list(each.positions),
                circular=each.circular or None,
            )
            for each in network.lines
        ),
        "services": (item(name=each.name, rank=each.rank) for each in network.services),
    }


def incident_item(incident: Incident, network: Network) -> Item:
    return item(
        kind=incident.kind,
        text=incident.text,
        stations=[network.stations[station].name for station in incident.stations],
        train=incident.train,
        lines=[network.lines[line].name for line in incident.lines],
        start=clock_time(incident.start),
        end=time_or_none(incident.end),
    )


class NetworkReader:
    def __init__(self, document: Value) -> None:
        self.stations, self.services = Names("station"), Names("service")
        self._lines = Names("line")
        self._joined: set[frozenset[int]] = set()
        self.network = Network(
            tuple(document["stations"].each(self._station, 2)),
            tuple(document["sections"].each(self._section, 1)),
            tuple(document["lines"].each(self._line, 1)),
            tuple(document["services"].each(self._service, 1)),
        )

    def incident(self, value: Value) -> Incident:
        value.mapping(("kind", "text", "stations", "train", "lines", "start", "end"))
        incident = Incident(
            value["kind"].word(*_INCIDENT_KINDS),
            value["text"].text(),
            tuple(value.listed("stations", self.stations.position)),
            value["start"].time(),
            value.get("end", Value.time, None),
            value.get("train", Value.name, None),
            tuple(value.listed("lines", self._lines.position)),
        )
        if not incident.stations and incident.train is None:
            value.refuse("has an incident with no place", "give it `stations` or a `train`")
        return incident

    def _station(self, value: Value) -> Station:
        name = self.stations.declare(value.mapping(("name", "down", "up"))["name"])
        return Station(name, (tuple(value.listed("down", Value.name)), tuple(value.listed("up", Value.name))))

    def _section(self, value: Value) -> Section:
        value.mapping(("from", "to", "length", "layout"))
        start, end = self.stations.position(value["from"]), self.stations.position(value["to"])
        if start == end or frozenset((start, end)) in self._joined:
            value["to"].refuse("must be another station, with no other section between the two")
        self._joined.add(frozenset((start, end)))
        layout: Layout = value.get("layout", lambda each: each.word(*get_args(Layout)), "double")
        return Section(start, end, value["length"].number(0), layout)

    def _line(self, value: Value) -> Line:
        value.mapping(("name", "stations", "positions", "circular"))
        stations = value["stations"].each(self.stations.position, 1)
        for pair in pairwise(stations):
            if frozenset(pair) not in self._joined:
                names = " and ".join(self.stations.spellings[each] for each in pair)
                value["stations"].refuse(f"has {names} as neighbours, but no section joins them")
        positions = value["positions"].each(Value.number, len(stations), len(stations))
        circular = value.get("circular", Value.truth, False)
        return Line(self._lines.declare(value["name"]), tuple(stations), tuple(positions), circular)

    def _service(self, value: Value) -> Service:
        return Service(self.services.declare(value.mapping(("name", "rank"))["name"]), value["rank"].whole())

"""Resolves the statements that say what went wrong."""

from __future__ import annotations

from itertools import pairwise

from railspec.lower.resolve.constants import interval, seconds
from railspec.lower.resolve.failure import both, every
from railspec.lower.resolve.lets import Words
from railspec.lower.resolve.typer import Typer
from railspec.lower.spec import Cancel, Delay, Fact, Turn
from railspec.lower.types import Type
from railspec.railway import cuts
from railspec.railway.restarts import links_of
from railspec.railway.results import Incident
from railspec.railway.timetable import Timetable, Train
from railspec_dsl import syntax
from railspec_dsl.diagnostics import name_key

_KINDS = {"block": Type.BLOCK, "slow": Type.SLOWING, "single": Type.SINGLE_WORKING}


class Disruptions:
    """Gathers one scenario's disruptions."""

    def __init__(self, typer: Typer, words: Words) -> None:
        self._typer, self._words, self._names = typer, words, typer.names
        self._left: Timetable = typer.names.timetable
        self.delays: list[Delay] = []
        self.facts: list[Fact] = []
        self.cuts: list[Cancel | Turn] = []
        self.incidents: list[Incident] = []

    def add(self, node: syntax.Disruption) -> None:
        match node:
            case syntax.Delay():
                self._delay(node)
            case syntax.Restriction():
                self._restriction(node)
            case syntax.ClosePlatform():
                self._closure(node)
            case syntax.Suspend():
                self._suspension(node)
            case syntax.Cancel():
                every(lambda name: self._cancel(name, node), node.trains)
            case syntax.Turn():
                self._turn(node)

    def _train(self, name: syntax.Name) -> Train:
        return self._names.timetable.trains[self._names.find(name, Type.TRAIN)]

    def _still_running(self, name: syntax.Name) -> int:
        position = self._left.train_named(self._train(name).name)
        if position is None:
            self._names.fail(
                f"{name.text} is already cancelled", name.span, "remove one of the two statements"
            )
        return position

    def _delay(self, node: syntax.Delay) -> None:
        names = self._names
        place, by = both(
            lambda: both(lambda: self._train(node.train), lambda: names.find(node.station, Type.STATION)),
            lambda: seconds(node.by, Type.DURATION, self._typer, self._words),
        )
        train, station = place
        call = names.calls_at(names.timetable, train.name, station, node.station.span)[0]
        if call == len(train.calls) - 1:
            other = train.turns_into or "it at an earlier station"
            names.fail(
                f"{train.name} ends at {node.station.text}, so it does not leave",
                node.station.span,
                f"delay {other}",
            )
        self.delays.append(Delay(train.name, call, by, node.span))
        start = train.calls[call].departure
        self.incidents.append(Incident("delay", node.span.text, (station,), start, start + by, train.name))

    def _restriction(self, node: syntax.Restriction) -> None:
        way, timing = both(
            lambda: self._names.way(node.start, node.end),
            lambda: both(
                lambda: interval(node.during, self._typer, self._words),
                lambda: 0 if node.by is None else seconds(node.by, Type.DURATION, self._typer, self._words),
            ),
        )
        (start, end), by = timing
        links = [*pairwise(way), *(pairwise(reversed(way)) if node.both_ways else ())]
        for origin, destination in links:
            fields = {"from": origin, "to": destination, "start": start, "end": end, "by": by}
            self.facts.append(Fact(_KINDS[node.kind], fields, node.span))
        self.incidents.append(Incident(node.kind, node.span.text, way, start, end))

    def _closure(self, node: syntax.ClosePlatform) -> None:
        names = self._names
        station, period = both(
            lambda: names.find(node.station, Type.STATION),
            lambda: interval(node.during, self._typer, self._words),
        )
        start, end = period
        own = names.network.stations[station].all_platforms
        if not own:
            hint = "declare them with `platforms`, or `block` the section"
            names.fail(f"{node.station.text} has no named platforms", node.station.span, hint)
        for name in node.platforms:
            if name_key(name.text) not in map(name_key, own):
                names.fail(
                    f"{node.station.text} has no platform {name.text}", name.span, f"it has {', '.join(own)}"
                )
            fields = {
                "station": station,
                "platform": names.find(name, Type.PLATFORM),
                "start": start,
                "end": end,
            }
            self.facts.append(Fact(Type.CLOSURE, fields, node.span))
        self.incidents.append(Incident("close", node.span.text, (station,), start, end))

    def _suspension(self, node: syntax.Suspend) -> None:
        lines = self._names.network.lines
        named, during = both(
            lambda: every(self._line, node.lines), lambda: interval(node.during, self._typer, self._words)
        )
        start, end = during
        chosen = tuple(dict.fromkeys(named or range(len(lines))))
        for origin, destination in sorted(links_of(lines[each] for each in chosen)):
            fields = {"from": origin, "to": destination, "start": start, "end": end}
            self.facts.append(Fact(Type.SUSPENSION, fields, node.span))
        stations = tuple(dict.fromkeys(station for each in chosen for station in lines[each].stations))
        self.incidents.append(Incident("suspend", node.span.text, stations, start, end, lines=chosen))

    def _line(self, name: syntax.Name) -> int:
        known = [line.name for line in self._names.network.lines]
        if name_key(name.text) not in map(name_key, known):
            self._names.fail_unknown(name, "line", known)
        return list(map(name_key, known)).index(name_key(name.text))

    def _cancel(self, name: syntax.Name, node: syntax.Cancel) -> None:
        position = self._still_running(name)
        train = self._left.trains[position]
        self._left = cuts.cancel(self._left, position)
        self.cuts.append(Cancel(train.name))
        first = train.calls[0]
        self.incidents.append(
            Incident("cancel", node.span.text, (first.station,), first.departure, None, train.name)
        )

    def _turn(self, node: syntax.Turn) -> None:
        names = self._names
        positions, station = both(
            lambda: every(self._still_running, (node.arriving, node.departing)),
            lambda: names.find(node.station, Type.STATION),
        )
        arriving, departing = (self._left.trains[position] for position in positions)
        ends = [
            call
            for call in names.calls_at(self._left, arriving.name, station, node.arriving.span)
            if call > 0
        ]
        starts = names.calls_at(self._left, departing.name, station, node.departing.span)
        starts = [call for call in starts if call < len(departing.calls) - 1]
        if not ends or not starts:
            name, what = (node.arriving, "starts") if not ends else (node.departing, "ends")
            hint = "write the arriving train first, then the one that leaves"
            names.fail(
                f"{name.text} {what} at {node.station.text}, so nothing of it would run", name.span, hint
            )
        if fault := cuts.turn_fault(self._left, positions[0], ends[0], positions[1], starts[-1]):
            names.fail(fault, node.span, "write the arriving train first, then the one that leaves")
        self._left = cuts.turn(self._left, positions[0], ends[0], positions[1], starts[-1])
        self.cuts.append(Turn(arriving.name, ends[0], departing.name, starts[-1]))
        start = min(arriving.calls[ends[0]].arrival, departing.calls[0].departure)
        self.incidents.append(Incident("turn", node.span.text, (station,), start, None, arriving.name))

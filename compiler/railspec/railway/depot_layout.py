"""Builds depots from their blocks, and unit classes from their statements."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

from railspec.railway.constants import Constant
from railspec.railway.depots import Depot, DepotTrack, Route
from railspec.railway.naming import suggestion
from railspec.railway.network import Network
from railspec.railway.timetable import Timetable
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, Span, name_key


class DepotBuilder:
    """`unread` are words of statements that did not parse, which it would be a second error to miss."""

    def __init__(
        self, network: Network, constant: Constant, diagnostics: Diagnostics, unread: frozenset[str]
    ) -> None:
        self._network, self._constant = network, constant
        self._diagnostics, self._unread = diagnostics, unread

    def classes(self, nodes: Sequence[syntax.UnitClass]) -> dict[str, frozenset[int]]:
        """Several statements for one class add up."""
        services = [each.name for each in self._network.services]
        spellings: dict[str, str] = {}
        classes: dict[str, frozenset[int]] = {}
        for node in nodes:
            own = frozenset(self._positions(node.services, services, "service"))
            for name in node.classes:
                spelling = spellings.setdefault(name_key(name.text), name.text)
                classes[spelling] = classes.get(spelling, frozenset()) | own
        return classes

    def depots(self, nodes: Sequence[syntax.Depot], timetable: Timetable) -> tuple[Depot, ...]:
        seen: dict[str, Span] = {}
        return tuple(self._depot(node, timetable) for node in nodes if self._is_new("depot", node.name, seen))

    def _depot(self, node: syntax.Depot, timetable: Timetable) -> Depot:
        if timetable.train_named(node.name.text) is not None:
            hint = "a table of units could not tell them apart, so rename the depot"
            self._diagnostics.error(f"a train is called {node.name.text} too", node.name.span, hint)
        stations = self._positions([node.station], [each.name for each in self._network.stations], "station")
        seen: dict[str, Span] = {}
        tracks = tuple(
            track._replace(name=name.text)
            for statement in node.body
            if isinstance(statement, syntax.DepotTracks)
            for track in [self._track(statement)]
            for name in statement.names
            if self._is_new("track", name, seen)
        )
        if all(each.kind != "access" for each in tracks) and not self._unread:
            hint = "add the tracks that lead to the station, like `access In1, In2 run 4min`"
            self._diagnostics.error(f"depot {node.name.text} has no access track", node.name.span, hint)
        routes = self._routes([each for each in node.body if isinstance(each, syntax.Route)], tracks)
        joined = {each.origin for each in routes}
        cut_off = [
            track.name for at, track in enumerate(tracks) if at not in joined and track.kind != "access"
        ]
        if cut_off and not self._diagnostics.errors:
            message = f"no route leads to {', '.join(cut_off)}"
            self._diagnostics.warning(message, seen[name_key(cut_off[0])], "no unit can come or go there")
        return Depot(node.name.text, stations[0] if stations else 0, tracks, routes)

    def _track(self, node: syntax.DepotTracks) -> DepotTrack:
        track, given = DepotTrack("", node.kind), set()
        for option in node.options:
            if option.key in given:
                self._diagnostics.error(f"`{option.key}` stands twice here", option.span, "remove one")
            given.add(option.key)
            if option.value is None:
                track = track._replace(tasks=frozenset(name_key(each.text) for each in option.tasks))
            elif option.key == "holds":
                track = track._replace(holds=self._count(option.value))
            elif node.kind == "access":
                track = track._replace(run=self._seconds(option.value))
            else:
                hint = "the time between two tracks is what their `route` takes"
                self._diagnostics.error("only an access track has a `run`, to the station", option.span, hint)
        return track

    def _routes(self, nodes: Sequence[syntax.Route], tracks: Sequence[DepotTrack]) -> tuple[Route, ...]:
        names = [each.name for each in tracks]
        routes: dict[tuple[int, int], Route] = {}
        areas: dict[str, str] = {}
        for node in nodes:
            takes = self._seconds(node.takes)
            area = areas.setdefault(name_key(node.area.text), node.area.text) if node.area else None
            sides = [self._positions(side, names, "track") for side in (node.one_side, node.other_side)]
            pairs = [(one, other) for one, other in product(*sides) if one != other]
            if twice := next((routes[each] for each in pairs if each in routes), None):
                ends = f"{names[twice.origin]} and {names[twice.destination]}"
                hint = "two tracks have one route, since a shunting table names only the tracks"
                self._diagnostics.error(f"line {twice.span.line} already joins {ends}", node.span, hint)
            elif all(sides) and not pairs:
                self._diagnostics.error("a route needs two different tracks", node.span)
            for one, other in pairs:
                routes[one, other] = Route(one, other, takes, area, node.span)
                routes[other, one] = Route(other, one, takes, area, node.span)
        return tuple(routes.values())

    def _seconds(self, node: syntax.Expression) -> int:
        return math.ceil(round(self._constant(node, "duration") or 0, 6))

    def _count(self, node: syntax.Expression) -> int:
        value = self._constant(node, "number")
        if value is not None and (value < 1 or value != int(value)):
            self._diagnostics.error(
                "this is not a number of units", node.span, "write a whole number, 1 or more"
            )
        return max(int(value or 1), 1)

    def _positions(self, names: Sequence[syntax.Name], known: Sequence[str], what: str) -> list[int]:
        """A range with several unknown names is one error."""
        positions = {name_key(name): position for position, name in enumerate(known)}
        unknown = [each for each in names if name_key(each.text) not in positions.keys() | self._unread]
        for name in {each.span: each for each in reversed(unknown)}.values():
            hint = suggestion(name.text, known, f"{what}s", f"write a {what} that is declared")
            self._diagnostics.error(f"no {what} {name.text}", name.span, hint)
        return [positions[key] for each in names if (key := name_key(each.text)) in positions]

    def _is_new(self, what: str, name: syntax.Name, seen: dict[str, Span]) -> bool:
        if (first := seen.get(name_key(name.text))) is not None:
            message = f"there is already a {what} {name.text}, at {first.path}:{first.line}"
            self._diagnostics.error(message, name.span, "give it another name")
        seen.setdefault(name_key(name.text), name.span)
        return first is None

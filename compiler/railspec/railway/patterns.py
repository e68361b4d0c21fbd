"""Makes the trains of a clock-face `pattern`."""

from __future__ import annotations

from itertools import pairwise
from typing import TypeVar

from railspec.railway.clock import clock_time
from railspec.railway.constants import Constant
from railspec.railway.days import DAY
from railspec.railway.naming import suggestion
from railspec.railway.network import Network
from railspec.railway.passes import with_passes
from railspec.railway.timetable import Call, Train
from railspec.railway.tracks import with_tracks
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, InputError, name_key

MOST_TRAINS = 5000
MOST_CALLS = 2_000_000
_LONGEST = 7 * DAY

_EXAMPLES = {
    "service": "service local",
    "calls": "calls A, B, C",
    "run": "run 4min",
    "every": "every 10min during 06:00..23:00",
}
_Keyed = TypeVar("_Keyed", syntax.PatternNames, syntax.PatternDurations)


def pattern_trains(
    pattern: syntax.Pattern,
    network: Network,
    constant: Constant,
    diagnostics: Diagnostics,
    unread_words: frozenset[str] = frozenset(),
) -> tuple[Train, ...]:
    """A train for each departure, named like `Shuttle_0600` or `Shuttle_060130`."""
    reader = _PatternReader(pattern, network, constant, diagnostics, unread_words)
    service, calls, departures = reader.service(), reader.calls(), reader.departures()
    if service is None or calls is None or departures is None:
        return ()
    return tuple(
        Train(
            f"{pattern.name.text}_{clock_time(start).removesuffix(':00').replace(':', '')}",
            service,
            tuple(
                call._replace(arrival=start + call.arrival, departure=start + call.departure)
                for call in calls
            ),
        )
        for start in departures
    )


def refuse_too_many_calls(patterns: list[syntax.Pattern], network: Network, constant: Constant) -> None:
    """Counts before any train is made. Other errors are left to `pattern_trains`."""
    calls = 0
    for pattern in patterns:
        reader = _PatternReader(pattern, network, constant, Diagnostics(), frozenset())
        calls += len(reader.calls() or ()) * len(reader.departures() or ())
        if calls > MOST_CALLS:
            message = f"with this one, the patterns make more than {MOST_CALLS:,} calls"
            raise InputError([Diagnostic(message, pattern.name.span, "check the unit of each `every`")])


def pattern_service_names(pattern: syntax.Pattern) -> list[str]:
    """The service that a pattern names, for `with_services`."""
    statements = [each for each in pattern.body if isinstance(each, syntax.PatternNames)]
    return [name.text for each in statements if each.key == "service" for name in each.names]


class _PatternReader:
    """Each part is None after its errors are reported."""

    def __init__(
        self,
        pattern: syntax.Pattern,
        network: Network,
        constant: Constant,
        diagnostics: Diagnostics,
        unread_words: frozenset[str],
    ) -> None:
        self._pattern = pattern
        self._network = network
        self._constant = constant
        self._diagnostics = diagnostics
        self._unread_words = unread_words

    def service(self) -> int | None:
        statement = self._statement(syntax.PatternNames, "service")
        if statement is None:
            return None
        if len(statement.names) != 1:
            self._diagnostics.error("a pattern has one service", statement.span, "write a pattern for each")
            return None
        service = self._network.service_named(statement.names[0].text)
        if service is None:
            known = [each.name for each in self._network.services]
            self._unknown("service", statement.names[0], known, "add it to a line's `services`")
        return service

    def calls(self) -> list[Call] | None:
        """Those of a train that leaves at time 0."""
        statement = self._statement(syntax.PatternNames, "calls")
        names = statement.names if statement else ()
        if statement is not None and len(names) < 2:
            hint = "list where it stops, as in `calls A, B, C`"
            self._diagnostics.error("a train needs two calls or more", statement.span, hint)
        stations = self._stations(names)
        runs = self._durations("run", len(names) - 1, "from each call to the next", least=1)
        dwells = self._durations("dwell", len(names) - 2, "for each call but the first and last", least=0)
        if len(names) < 2 or stations is None or runs is None or dwells is None:
            return None
        calls = [Call(stations[0], 0, 0, place=names[0].span)]
        for station, name, run, dwell in zip(stations[1:], names[1:], runs, [*dwells, 0], strict=True):
            arrival = calls[-1].departure + run
            calls.append(Call(station, arrival, arrival + dwell, place=name.span))
        return with_tracks(with_passes(calls, self._network), self._network)

    def departures(self) -> list[int] | None:
        statements = [each for each in self._pattern.body if isinstance(each, syntax.Every)]
        if not statements:
            self._lacks("every")
        series = [(each, times) for each in statements if (times := self._series(each)) is not None]
        if not statements or len(series) < len(statements):
            return None
        if (count := sum(len(times) for _, times in series)) > MOST_TRAINS:
            statement = max(series, key=lambda each: len(each[1]))[0]
            message = f"this pattern makes {count:,} trains, and may make {MOST_TRAINS:,} at most"
            self._diagnostics.error(message, statement.period.span, "check the period's unit")
            return None
        departures: set[int] = set()
        for statement, times in series:
            if twice := departures.intersection(times):
                message = f"an earlier `every` has a train at {clock_time(min(twice))} too"
                self._diagnostics.error(
                    message, statement.span, "let each interval begin where the last ends"
                )
            departures.update(times)
        return sorted(departures)

    def _series(self, every: syntax.Every) -> range | None:
        period = self._seconds(every.period, "duration", least=1)
        start = self._seconds(every.during.start, "time", least=0)
        end = self._seconds(every.during.end, "time", least=0)
        if start is not None and end is not None and end <= start:
            after_midnight = clock_time(end + DAY).removesuffix(":00")
            hint = f"an interval does not hold its end; for a time after midnight, write {after_midnight}"
            self._diagnostics.error("this interval does not end after it begins", every.during.span, hint)
            return None
        return None if period is None or start is None or end is None else range(start, end, period)

    def _stations(self, names: tuple[syntax.Name, ...]) -> list[int] | None:
        stations = [self._network.station_named(name.text) for name in names]
        for name, station in zip(names, stations, strict=True):
            if station is None:
                known = [each.name for each in self._network.stations]
                self._unknown("station", name, known, "declare it in a line, with `station`")
        joined = True
        for (before, origin), (name, destination) in pairwise(zip(names, stations, strict=True)):
            if origin is None or destination is None:
                joined = False
            elif origin == destination:
                joined = False
                self._diagnostics.error(f"{name.text} follows itself", name.span, "remove one")
            elif self._network.way(origin, destination) is None:
                joined = False
                hint = "lines join where they share a station's name"
                self._diagnostics.error(f"no line leads from {before.text} to {name.text}", name.span, hint)
        return [station for station in stations if station is not None] if joined else None

    def _durations(self, key: str, count: int, each_is: str, least: int) -> list[int] | None:
        statement = self._statement(syntax.PatternDurations, key)
        if statement is None:
            return None if key in _EXAMPLES else [0] * count
        values = [self._seconds(value, "duration", least) for value in statement.values]
        # With fewer than two calls, which is reported, there is no right count.
        if len(values) not in (1, count) and count >= least:
            message = f"`{key}` has {len(values)} durations, but the calls need {count}"
            self._diagnostics.error(message, statement.span, f"write one {each_is}, or one for all")
            return None
        durations = [value for value in values if value is not None]
        if len(durations) < len(values):
            return None
        return durations * count if len(durations) == 1 else durations

    def _seconds(self, expression: syntax.Expression, kind: str, least: int) -> int | None:
        value = self._constant(expression, kind)
        if value is None:
            return None
        if not least <= value <= _LONGEST:
            hint = f"write a {kind} from {least}s to 168h" if kind == "duration" else "write 00:00 to 168:00"
            self._diagnostics.error(f"this {kind} is out of range", expression.span, hint)
        elif abs(value - round(value)) > 1e-6:
            hint = "time is counted in whole seconds: round it"
            self._diagnostics.error(f"this {kind} has a fraction of a second", expression.span, hint)
        else:
            return round(value)
        return None

    def _statement(self, kind: type[_Keyed], key: str) -> _Keyed | None:
        found = [each for each in self._pattern.body if isinstance(each, kind) and each.key == key]
        for again in found[1:]:
            self._diagnostics.error(f"this pattern has `{key}` already", again.span, "keep one of the two")
        if not found and key in _EXAMPLES:
            self._lacks(key)
        return found[0] if found else None

    def _lacks(self, key: str) -> None:
        if key not in self._unread_words:
            name = self._pattern.name
            hint = f"add a line such as `{_EXAMPLES[key]}`"
            self._diagnostics.error(f"the pattern {name.text} has no `{key}`", name.span, hint)

    def _unknown(self, kind: str, name: syntax.Name, known: list[str], otherwise: str) -> None:
        if name_key(name.text) not in self._unread_words:
            hint = suggestion(name.text, known, f"{kind}s", otherwise)
            self._diagnostics.error(f"no {kind} {name.text}", name.span, hint)

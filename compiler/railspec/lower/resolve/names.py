"""The names that a railway declares, and what to say when one is not among them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NoReturn

from railspec.lower.resolve.failure import Reported, both
from railspec.lower.types import TRACK_NAMES, Type
from railspec.railway.fleet import Fleet, numbered
from railspec.railway.network import DIRECTIONS, Network
from railspec.railway.timetable import Timetable
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, Span, closest, name_key
from railspec_dsl.lexer import written_name

_MOST_LISTED = 8
_OF_THE_FLEET = (Type.UNIT, Type.UNIT_CLASS, Type.DEPOT, Type.DEPOT_TRACK, Type.AREA, Type.TASK_KIND)


@dataclass(frozen=True)
class Lost:
    """What errors that are already reported have kept out of the spec. To name it is no second error.

    A pattern's trains are known by their `prefixes`. `any_train` is for a table that cannot be read at all,
    `any_crew` for faulty duties, and `any_name` for a file that a `use` cannot read.
    """

    trains: tuple[str, ...] = ()
    prefixes: tuple[str, ...] = ()
    any_train: bool = False
    any_name: bool = False
    any_crew: bool = False

    def may_hold_train(self, name: str) -> bool:
        key = name_key(name)
        by_pattern = key.startswith(tuple(map(name_key, self.prefixes)))
        return self.any_train or by_pattern or key in map(name_key, self.trains)


class Names:
    """Finds things by name. It knows none until `declare` gives it the railway."""

    def __init__(self, diagnostics: Diagnostics, unread_words: frozenset[str], lost: Lost) -> None:
        self.diagnostics = diagnostics
        self.unread_words = unread_words
        self.declare(Network((), (), (), ()), Timetable(()), lost)

    def declare(
        self,
        network: Network,
        timetable: Timetable,
        lost: Lost,
        crews: Iterable[str] = (),
        kinds: Iterable[str] = (),
    ) -> None:
        self.network, self.timetable, self._lost = network, timetable, lost
        platforms = {name_key(name): name for each in network.stations for name in each.all_platforms}
        self._spellings = {
            Type.STATION: [station.name for station in network.stations],
            Type.SERVICE: [service.name for service in network.services],
            Type.TRAIN: [train.name for train in timetable.trains],
            Type.DIRECTION: list(DIRECTIONS),
            Type.TRACK: list(TRACK_NAMES),
            Type.PLATFORM: list(platforms.values()),
            Type.CREW: list(crews),
            Type.KIND: list(kinds),
        }
        self.positions = {
            kind: {name_key(name): position for position, name in enumerate(names)}
            for kind, names in self._spellings.items()
        }
        self.declare_fleet(Fleet())

    def declare_fleet(self, fleet: Fleet) -> None:
        """After `declare`. Any error so far may have kept its tables from being read."""
        self.fleet, self._fleet_is_whole = fleet, not self.diagnostics.errors
        units, depots = ([each.name for each in own] for own in (fleet.units, fleet.depots))
        lists = (units, fleet.class_names, depots, fleet.track_names, fleet.area_names, fleet.task_names)
        for kind, names in zip(_OF_THE_FLEET, lists, strict=True):
            self._spellings[kind], self.positions[kind] = list(names), numbered(names)

    def fail(self, message: str, span: Span, hint: str | None = None) -> NoReturn:
        self.diagnostics.error(message, span, hint)
        raise Reported

    def excuse(self, *words: str) -> None:
        """Their declaration has an error, so their uses need none."""
        self.unread_words |= set(map(name_key, words))

    def is_excused(self, *words: str) -> bool:
        return self._lost.any_name or set(map(name_key, words)) <= self.unread_words

    def kinds_of(self, name: str) -> list[Type]:
        return [kind for kind, positions in self.positions.items() if name_key(name) in positions]

    def spellings(self, *kinds: Type) -> list[str]:
        return [name for kind in kinds or self._spellings for name in self._spellings[kind]]

    def find(self, name: syntax.Name, kind: Type) -> int:
        position = self.positions[kind].get(name_key(name.text))
        if position is None:
            self.fail_unknown(name, str(kind), self._spellings[kind], may_be_train=kind is Type.TRAIN)
        return position

    def fail_unknown(
        self, name: syntax.Name, what: str, known: Iterable[str], may_be_train: bool = False
    ) -> NoReturn:
        if self.is_excused(name.text) or (may_be_train and self._lost.may_hold_train(name.text)):
            raise Reported
        if self._lost.any_crew and what == str(Type.CREW):
            raise Reported
        if what in (Type.UNIT, Type.UNIT_CLASS, Type.TASK_KIND) and not self._fleet_is_whole:
            raise Reported
        candidates = [*known, *(self._lost.trains if may_be_train else ())]
        message = f"no {what} {name.span.text if name.quoted else name.text}"
        if (guess := closest(name.text, candidates)) is not None:
            self.fail(f"{message}; did you mean {self._spelt(guess)}?", name.span)
        if kinds := self.kinds_of(name.text):
            self.fail(message, name.span, f"{written_name(name.text)} is {kinds[0].described}")
        listed = ", ".join(self._spelt(each) for each in candidates[:_MOST_LISTED])
        more = ", …" if len(candidates) > _MOST_LISTED else ""
        self.fail(message, name.span, f"write one of {listed}{more}" if candidates else "none is declared")

    def _spelt(self, name: str) -> str:
        """Only a name may stand in quotes: a `let`, a limit or a collection is always a bare word."""
        return written_name(name) if self.kinds_of(name) or not name.isidentifier() else name

    def way(self, start: syntax.Name, end: syntax.Name) -> tuple[int, ...]:
        """The stations from one to the other."""
        first, last = both(lambda: self.find(start, Type.STATION), lambda: self.find(end, Type.STATION))
        if first == last:
            self.fail("a stretch needs two different stations", end.span, "name the station at its other end")
        way = self.network.way(first, last)
        if way is None:
            self.fail(f"no line joins {start.text} and {end.text}", start.span.to(end.span))
        return way

    def calls_at(self, timetable: Timetable, train: str, station: int, span: Span) -> list[int]:
        """The positions of a train's calls at a station. It has at least one."""
        position = timetable.train_named(train)
        assert position is not None
        calls = timetable.trains[position].calls
        found = [number for number, call in enumerate(calls) if call.station == station]
        if not found:
            names = [
                self.network.stations[each].name for each in (station, calls[0].station, calls[-1].station)
            ]
            self.fail(f"{train} does not come to {names[0]}", span, f"it runs from {names[1]} to {names[2]}")
        return found

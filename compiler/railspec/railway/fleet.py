"""Units, what they work, and the tasks that fall due on them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from railspec.railway.depots import Depot, ShuntingRow
from railspec.railway.timetable import Timetable, Train
from railspec_dsl.diagnostics import Place, name_key


@dataclass(frozen=True)
class Working:
    """A row of `units.csv`. A `station` stands alone, for a unit that spends the day there.

    In a row that was read, `origin` is the station where the train was planned to start, or where the depot is.
    """

    kind: Literal["train", "depot", "station"]
    name: str
    place: Place | None = field(default=None, compare=False)
    origin: int | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Unit:
    """`works` is never empty, and never has two depots in a row."""

    name: str
    unit_class: str
    works: tuple[Working, ...]

    @property
    def trains(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.works if each.kind == "train")


class Task(NamedTuple):
    """`name` is the kind of work, such as `cleaning`. It has to be finished by `due`."""

    unit: str
    name: str
    duration: int
    due: int
    place: Place | None = None


class Gate(NamedTuple):
    """A unit's entry into a depot after a train, or its exit for one.

    `time` is the train's: its arrival for an entry, and its departure for an exit.
    """

    kind: Literal["entry", "exit"]
    unit: str
    depot: str
    train: str
    time: int


class Visit(NamedTuple):
    """A unit's time in a depot. With no `entry` it starts the day there, and with no `exit` it ends it there."""

    unit: str
    depot: str
    entry: Gate | None
    exit: Gate | None

    @property
    def gates(self) -> tuple[Gate, ...]:
        return tuple(each for each in (self.entry, self.exit) if each)


@dataclass(frozen=True)
class Fleet:
    """All as planned. Every name is spelled as where it is declared.

    `classes` has the services that each class may work; if it is empty, any unit may work any train.
    `shunting` is None where the spec has no such table.
    """

    units: tuple[Unit, ...] = ()
    classes: Mapping[str, frozenset[int]] = field(default_factory=dict)
    tasks: tuple[Task, ...] = ()
    depots: tuple[Depot, ...] = ()
    shunting: tuple[ShuntingRow, ...] | None = None

    def depot_named(self, name: str) -> Depot | None:
        return next((each for each in self.depots if name_key(each.name) == name_key(name)), None)

    def fits(self, unit_class: str, train: Train) -> bool:
        return not self.classes or self.classes.get(unit_class, frozenset()).issuperset(train.services)

    # Rules know these by name alone, so two depots' tracks of one name have one number.
    @cached_property
    def class_names(self) -> tuple[str, ...]:
        return _distinct([*self.classes, *(each.unit_class for each in self.units)])

    @cached_property
    def task_names(self) -> tuple[str, ...]:
        served = [name for depot in self.depots for track in depot.tracks for name in sorted(track.tasks)]
        return _distinct([*(each.name for each in self.tasks), *served])

    @cached_property
    def area_names(self) -> tuple[str, ...]:
        return _distinct(each.area for depot in self.depots for each in depot.routes if each.area)

    @cached_property
    def track_names(self) -> tuple[str, ...]:
        return _distinct(each.name for depot in self.depots for each in depot.tracks)

    @cached_property
    def track_numbers(self) -> tuple[tuple[int, ...], ...]:
        """For each track of each depot, its position in `track_names`."""
        numbers = numbered(self.track_names)
        return tuple(tuple(numbers[name_key(each.name)] for each in depot.tracks) for depot in self.depots)


def numbered(names: Iterable[str]) -> dict[str, int]:
    return {name_key(name): position for position, name in enumerate(names)}


def _distinct(names: Iterable[str]) -> tuple[str, ...]:
    spellings: dict[str, str] = {}
    for name in names:
        spellings.setdefault(name_key(name), name)
    return tuple(spellings.values())


def running(unit: Unit, trains: Timetable) -> tuple[Working, ...]:
    """What is left of its works without the trains that do not run, and the depots that only those would reach.

    A depot that then follows itself stands once.
    """
    works, here = unit.works, unit.works[0].origin
    cancelled = [each.kind == "train" and trains.train_named(each.name) is None for each in works]
    left: list[Working] = []
    for at, each in enumerate(works):
        is_cut_off = 0 < at < len(works) - 1 and cancelled[at - 1] and cancelled[at + 1]
        if cancelled[at] or (is_cut_off and each.kind == "depot" and each.origin != here):
            continue
        if each.kind == "train" and (number := trains.train_named(each.name)) is not None:
            here = trains.trains[number].calls[-1].station
        if left[-1:] != [each]:
            left.append(each)
    return tuple(left)


def visits_of(unit: Unit, trains: Timetable) -> tuple[Visit, ...]:
    """In order, with the times that `trains` has."""
    works = running(unit, trains)

    def gate(kind: Literal["entry", "exit"], depot: str, position: int) -> Gate | None:
        if not 0 <= position < len(works) or works[position].kind != "train":
            return None
        number = trains.train_named(works[position].name)
        assert number is not None
        train = trains.trains[number]
        time = train.calls[-1].arrival if kind == "entry" else train.calls[0].departure
        return Gate(kind, unit.name, depot, train.name, time)

    return tuple(
        Visit(unit.name, each.name, gate("entry", each.name, at - 1), gate("exit", each.name, at + 1))
        for at, each in enumerate(works)
        if each.kind == "depot"
    )


def gates_of(units: Iterable[Unit], trains: Timetable) -> tuple[Gate, ...]:
    """Unit by unit, each in order."""
    return tuple(gate for unit in units for visit in visits_of(unit, trains) for gate in visit.gates)

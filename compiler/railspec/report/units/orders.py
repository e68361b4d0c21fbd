"""What a plan asks of each unit and of the shunters that the planned tables did not."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railspec.railway.clock import clock_time
from railspec.railway.depots import ShuntingRow
from railspec.railway.fleet import Unit, Working, running
from railspec.railway.results import Result
from railspec.railway.timetable import Timetable


class Order(NamedTuple):
    time: int
    unit: str
    text: str


class Move(NamedTuple):
    unit: str
    origin: str
    destination: str
    start: int
    end: int


def changed_units(result: Result) -> list[Unit]:
    assert result.units is not None and result.plan is not None
    pairs = zip(result.units.units, result.units.planned.units, strict=True)
    return [unit for unit, planned in pairs if _works(unit, result) != _works(planned, result)]


def unit_orders(result: Result) -> list[Order]:
    """One for each place where a unit does not do what was planned to follow, in time order."""
    assert result.units is not None
    planned = {unit.name: _works(unit, result) for unit in result.units.planned.units}
    after = {works[at]: works[at + 1 : at + 3] for works in planned.values() for at in range(len(works))}
    found = []
    for unit in changed_units(result):
        works = _works(unit, result)
        if (start := _until_a_train(works)) != (before := _until_a_train(planned[unit.name])):
            found.append(_order(unit, None, start, before, result))
        for at, each in enumerate(works):
            now, before = _until_a_train(works[at + 1 :]), _until_a_train(after.get(each, ()))
            if each.kind == "train" and now != before:
                found.append(_order(unit, each, now, before, result))
    return sorted(found)


def moves(rows: Iterable[ShuntingRow], units: Sequence[Unit], timetable: Timetable) -> Iterator[Move]:
    """Two rows with a train between them make no move."""
    own: defaultdict[str, list[ShuntingRow]] = defaultdict(list)
    for row in rows:
        own[row.unit].append(row)
    for unit in units:
        numbers = (each for each in map(timetable.train_named, unit.trains) if each is not None)
        departures = [timetable.trains[each].calls[0].departure for each in numbers]
        for one, other in pairwise(own[unit.name]):
            if one.end is None or other.start is None or one.track == other.track:
                continue
            if not any(one.end <= each < other.start for each in departures):
                yield Move(unit.name, one.track, other.track, one.end, other.start)


def shunting_orders(result: Result) -> list[Order]:
    """The moves and tasks that the planned table does not have, and the planned moves of units with none such."""
    plan = result.units
    assert plan is not None and result.plan is not None
    before = plan.planned.shunting or ()
    planned, made = (
        set(moves(before, plan.planned.units, result.timetable)),
        set(moves(plan.shunting, plan.units, result.plan)),
    )
    found = [
        Order(each.start, each.unit, f"move from {each.origin} to {each.destination}")
        for each in made - planned
    ]
    begun = {(row.unit, row.track, row.start, row.task) for row in before}
    found += (
        Order(row.start or 0, row.unit, f"begin {row.task} on {row.track}")
        for row in plan.shunting
        if row.task and (row.unit, row.track, row.start, row.task) not in begun
    )
    told = {each.unit for each in found}
    found += (
        Order(each.start, each.unit, f"do not move from {each.origin} to {each.destination}")
        for each in planned - made
        if each.unit not in told
    )
    return sorted(found)


def _works(unit: Unit, result: Result) -> tuple[Working, ...]:
    assert result.plan is not None
    return tuple(each for each in running(unit, result.plan) if each.kind != "station")


def _until_a_train(works: tuple[Working, ...]) -> tuple[Working, ...]:
    return works[: 2 if works and works[0].kind == "depot" else 1]


def _order(
    unit: Unit, last: Working | None, works: tuple[Working, ...], planned: tuple[Working, ...], result: Result
) -> Order:
    plan = result.plan
    assert plan is not None
    trains = {each.name: each for each in plan.trains}

    def doing(works: tuple[Working, ...], timed: bool) -> str:
        if not works:
            return "stay there"
        if works[-1].kind == "depot":
            return f"{'go into' if last else 'stay in'} {works[0].name}"
        train = works[-1].name + (
            f" at {clock_time(trains[works[-1].name].calls[0].departure)}" if timed else ""
        )
        if len(works) == 1:
            return f"work {train}"
        return (
            f"go into {works[0].name} and out for {train}" if last else f"leave {works[0].name} for {train}"
        )

    text = f"{doing(works, True)} (planned: {doing(planned, False)})"
    if last is not None:
        end = trains[last.name].calls[-1]
        return Order(
            end.arrival,
            unit.name,
            f"after {last.name} at {result.network.stations[end.station].name}, {text}",
        )
    firsts = (trains[each.name].calls[0].departure for each in (*works, *planned) if each.kind == "train")
    return Order(min(firsts, default=0), unit.name, text)

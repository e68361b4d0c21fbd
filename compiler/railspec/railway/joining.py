"""Joins the trains of all tables and patterns into one timetable, and settles their turnbacks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from railspec.railway.clock import clock_time
from railspec.railway.days import on_day_of
from railspec.railway.directions import run_direction
from railspec.railway.naming import suggestion, wrong_direction
from railspec.railway.network import Network
from railspec.railway.timetable import Call, Timetable, Train
from railspec_dsl.diagnostics import Cell, Diagnostics, Place, name_key

# A unit that stands longer than this over midnight may be meant for the same morning's train.
_LONG_TURNBACK = 3 * 3600
# Finding a likely slip among all trains is slow, and a column of wrong names has one cause.
_SUGGESTIONS = 50


def join_trains(
    trains: Sequence[Train],
    network: Network,
    diagnostics: Diagnostics,
    unread_words: frozenset[str] = frozenset(),
) -> Timetable:
    """A second train of one name, and a turnback that cannot be, are reported and left out."""
    joined = _distinct(trains, diagnostics)
    onward = _turnbacks(joined, network, diagnostics, unread_words)
    _break_cycles(joined, onward, diagnostics)
    named = {name_key(train.turns_into) for train in joined if train.turns_into}
    turned_into = set(onward.values())
    for index, train in enumerate(joined):
        if name_key(train.name) not in named:
            _check_first_platform(train, network, diagnostics)
        joined[index] = replace(train, turns_into=joined[onward[index]].name if index in onward else None)
    for first in range(len(joined)):
        arriving = first
        while first not in turned_into and arriving in onward:
            departing = onward[arriving]
            joined[departing] = _on_day_of_arrival(joined[arriving], joined[departing], diagnostics)
            joined[arriving], joined[departing] = _on_one_platform(
                joined[arriving], joined[departing], network, diagnostics
            )
            arriving = departing
    return Timetable(tuple(joined))


def _distinct(trains: Sequence[Train], diagnostics: Diagnostics) -> list[Train]:
    by_key: dict[str, Train] = {}
    repeats: dict[str, list[Train]] = {}
    for train in trains:
        if name_key(train.name) in by_key:
            place = train.calls[0].place
            repeats.setdefault(place.path if place else "", []).append(train)
        else:
            by_key[name_key(train.name)] = train
    for train, *others in repeats.values():
        first = by_key[name_key(train.name)].calls[0].place
        message = f"there is a train {train.name} already" + (f", at {first}" if first else "")
        if others:
            message += f" (also {', '.join(each.name for each in others[:10])}"
            message += f" and {len(others) - 10:,} more)" if len(others) > 10 else ")"
        diagnostics.error(message, _cell(train.calls[0], "train"), "give each train its own name")
    return list(by_key.values())


def _turnbacks(
    trains: list[Train], network: Network, diagnostics: Diagnostics, unread_words: frozenset[str]
) -> dict[int, int]:
    """The position of the train that each turns into."""
    by_key = {name_key(train.name): index for index, train in enumerate(trains)}
    arrivals: dict[int, int] = {}
    unknown = 0
    for index, train in enumerate(trains):
        if train.turns_into is None:
            continue
        end, place = train.calls[-1], _cell(train.calls[-1], "turns_into")
        departing = by_key.get(name_key(train.turns_into))
        if departing is None:
            if name_key(train.turns_into) not in unread_words:
                unknown += 1
                hint = _unknown_train_hint(train, trains if unknown <= _SUGGESTIONS else [])
                diagnostics.error(f"no train {train.turns_into}", place, hint)
        elif (start := trains[departing].calls[0]).station != end.station:
            message = (
                f"{train.name} ends at {network.stations[end.station].name}, "
                f"but {trains[departing].name} starts at {network.stations[start.station].name}"
            )
            diagnostics.error(
                message, place, "name a train that starts there, or add the empty run as a train"
            )
        elif (other := arrivals.setdefault(departing, index)) != index:
            message = f"{trains[other].name} and {train.name} both turn into {trains[departing].name}"
            diagnostics.error(message, place, "a train has one unit: leave one of the two cells empty")
    return {arriving: departing for departing, arriving in arrivals.items()}


def _unknown_train_hint(train: Train, trains: list[Train]) -> str:
    end = train.calls[-1].station
    starting = [each.name for each in trains if each.calls[0].station == end and each is not train]
    otherwise = "name a train that starts where this one ends, or leave the cell empty"
    return suggestion(train.turns_into or "", starting, "trains that start there", otherwise)


def _break_cycles(trains: list[Train], onward: dict[int, int], diagnostics: Diagnostics) -> None:
    seen = set()
    for first in list(onward):
        chain, index = [], first
        while index in onward and index not in seen:
            seen.add(index)
            chain.append(index)
            index = onward[index]
        if chain and index == first:
            last = max(chain, key=lambda each: trains[each].calls[-1].arrival)
            name, following = trains[last].name, trains[onward.pop(last)].name
            if name == following:
                message = f"{name} turns into itself"
            else:
                message = f"{name} turns into {following}, whose turnbacks lead back to {name}"
            hint = "leave the cell empty for a unit's last train of the day"
            diagnostics.error(message, _cell(trains[last].calls[-1], "turns_into"), hint)


def _on_day_of_arrival(arriving: Train, departing: Train, diagnostics: Diagnostics) -> Train:
    """A unit that arrives at 23:55 and leaves at 00:10 leaves on the next day."""
    arrival, written = arriving.calls[-1].arrival, departing.calls[0].departure
    shift = on_day_of(written, arrival) - written
    if not shift:
        return departing
    if written + shift - arrival > _LONG_TURNBACK:
        message = (
            f"{departing.name} is taken to leave on the next day, at {clock_time(written + shift)}, "
            f"since {arriving.name} turns into it at {clock_time(arrival)}"
        )
        hint = "if that is so, write its times past 24:00; if not, leave this cell empty"
        diagnostics.warning(message, _cell(arriving.calls[-1], "turns_into"), hint)
    calls = (c._replace(arrival=c.arrival + shift, departure=c.departure + shift) for c in departing.calls)
    return replace(departing, calls=tuple(calls))


def _on_one_platform(
    arriving: Train, departing: Train, network: Network, diagnostics: Diagnostics
) -> tuple[Train, Train]:
    end, start = arriving.calls[-1], departing.calls[0]
    station = network.stations[end.station]
    direction = run_direction(network, arriving.calls[-2].station, end.station)
    platform = end.platform or start.platform
    if start.platform not in (None, platform):
        message = (
            f"{departing.name} leaves from platform {start.platform}, "
            f"but {arriving.name}, which turns into it, arrives at platform {platform}"
        )
        hint = "a turnback stays on one platform: write the same in both rows, or leave one empty"
        diagnostics.error(message, _cell(start, "platform"), hint)
    elif end.platform is None and platform is not None and platform not in station.platforms[direction]:
        message, hint = wrong_direction(station, platform, direction)
        message += f", and the unit arrives as one, {arriving.name}"
        diagnostics.error(message, _cell(start, "platform"), hint)
    return (
        replace(arriving, calls=(*arriving.calls[:-1], end._replace(platform=platform))),
        replace(departing, calls=(start._replace(platform=platform), *departing.calls[1:])),
    )


def _check_first_platform(train: Train, network: Network, diagnostics: Diagnostics) -> None:
    start = train.calls[0]
    station = network.stations[start.station]
    direction = run_direction(network, start.station, train.calls[1].station)
    if start.platform is not None and start.platform not in station.platforms[direction]:
        message, hint = wrong_direction(station, start.platform, direction)
        hint += f"; if a unit turns back there, write {train.name} in the arriving train's turns_into"
        diagnostics.error(message, _cell(start, "platform"), hint)


def _cell(call: Call, column: str) -> Place | None:
    return replace(call.place, column=column) if isinstance(call.place, Cell) else call.place

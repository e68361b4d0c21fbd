"""What a scenario's `cancel` and `turn` leave of a timetable."""

from __future__ import annotations

from dataclasses import replace

from railspec.railway.timetable import Timetable, Train


def cancel(timetable: Timetable, train: int) -> Timetable:
    """A train that was to turn into it ends, and one that it was to turn into starts by itself.

    The trains after it move up one position.
    """
    name = timetable.trains[train].name
    others = (each for index, each in enumerate(timetable.trains) if index != train)
    return Timetable(tuple(_not_turning_into(name, each) for each in others))


def turn(
    timetable: Timetable, arriving: int, arriving_call: int, departing: int, departing_call: int
) -> Timetable:
    """One train ends at a call, and turns into another that starts at a call at the same station.

    The turnbacks at the ends that are cut off go too. Raises ValueError with the `turn_fault`, if any.
    """
    if fault := turn_fault(timetable, arriving, arriving_call, departing, departing_call):
        raise ValueError(fault)
    leaving = timetable.trains[departing]
    trains = [_not_turning_into(leaving.name, each) for each in timetable.trains]
    coming = trains[arriving]
    end, start = coming.calls[arriving_call], leaving.calls[departing_call]
    end = end._replace(departure=end.arrival, stops=True, track=None)
    start = start._replace(arrival=start.departure, stops=True, platform=end.platform)
    trains[arriving] = replace(coming, calls=(*coming.calls[:arriving_call], end), turns_into=leaving.name)
    trains[departing] = replace(leaving, calls=(start, *leaving.calls[departing_call + 1 :]))
    trains[arriving] = trains[arriving].running_as(coming.services[:arriving_call])
    trains[departing] = trains[departing].running_as(leaving.services[departing_call:-1])
    return Timetable(tuple(trains))


def turn_fault(
    timetable: Timetable, arriving: int, arriving_call: int, departing: int, departing_call: int
) -> str | None:
    """Why the turn cannot be made, in words for the user."""
    coming, leaving = timetable.trains[arriving], timetable.trains[departing]
    if arriving == departing:
        return f"{coming.name} cannot turn into itself"
    if coming.calls[arriving_call].station != leaving.calls[departing_call].station:
        return f"{coming.name} would end at one station and {leaving.name} start at another"
    if arriving_call == 0:
        return f"{coming.name} starts there, so it cannot end there"
    if departing_call == len(leaving.calls) - 1:
        return f"{leaving.name} ends there, so it cannot start there"
    following = leaving.turns_into
    while following is not None and (index := timetable.train_named(following)) is not None:
        if index == arriving:
            return f"the unit of {leaving.name} works {coming.name} afterwards, so it cannot come from it"
        following = timetable.trains[index].turns_into
    return None


def _not_turning_into(name: str, train: Train) -> Train:
    return replace(train, turns_into=None) if train.turns_into == name else train

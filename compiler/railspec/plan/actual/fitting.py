"""Fits actual times to what a plan can hold, and says what that changes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from railspec.formats.actual.omissions import Cause, Omissions
from railspec.lower.spec import Delay, Scenario, Spec
from railspec.lower.types import Type
from railspec.lower.world.build import after_cuts, build_world
from railspec.plan.actual.awaited import awaited
from railspec.railway.actual import Actual, Sighting, as_reported
from railspec.railway.timetable import Timetable, Train
from railspec_dsl.diagnostics import Diagnostics, Place, Span, name_key

_OVERDUE = 60  # seconds after which a log would be expected to have the next arrival

_CUT = Cause("time", "not used, as the scenario cancels or turns the train")
_EARLY = Cause("time", "before the timetable's, and taken as on time", None, "note")
_STOOD = Cause("stop", "where the timetable has a pass, and taken as a pass at the departure")
_PASSED = Cause("stop", "skipped, and planned as a pass", None, "note")
_SKIPPED = Cause(
    "stop",
    "skipped, but still planned, being a train's end or a place for a `crew relief` or a `transfer`",
    "to cut a train short, write a `turn`",
)
_PLATFORM = Cause(
    "platform", "not used, being none for the train's direction", "add it to the station's `platforms`"
)
_STANDING = Cause("train", "taken to stand, having an arrival and no departure", None, "note")
_AWAITED = Cause(
    "train",
    "taken to be still awaited, as this log has every other time",
    "if one is further on, add its row; if one does not run, `cancel` it",
    "note",
)
_RAN_ON = Cause(
    "train",
    "taken to have run on after the last record",
    "if one has not, add a row with the time at which it is expected",
    "note",
)
_OTHER_UNIT = Cause("turnback", "given up, as another unit must have worked on")


def planned_time(train: Train, sighting: Sighting) -> int:
    call = train.calls[sighting.call]
    return call.departure if sighting.departs else call.arrival


def first_calls(timetable: Timetable) -> dict[str, int]:
    """Where each train's calls begin among all the timetable's."""
    starts = accumulate((len(each.calls) for each in timetable.trains), initial=0)
    return dict(zip((each.name for each in timetable.trains), starts, strict=False))


def records_and_expected(scenario: Scenario) -> tuple[list[Sighting], list[Sighting]]:
    assert scenario.actual is not None
    sightings, known_until = scenario.actual.sightings, min(scenario.now or 0, scenario.actual.as_of or 0)
    records = [each for each in sightings if each.time < known_until]
    return records, [each for each in sightings if each.time >= known_until]


def as_delays(sightings: Sequence[Sighting], timetable: Timetable, span: Span) -> list[Delay]:
    trains = {each.name: each for each in timetable.trains}
    return [
        Delay(
            each.train,
            each.call,
            max(each.time - planned_time(trains[each.train], each), 0),
            span,
            not each.departs,
        )
        for each in sightings
    ]


def passed_stops(actual: Actual, scenario: Scenario, spec: Spec) -> list[tuple[str, int]]:
    """The skipped stops that can become passes. Duties and transfers are written for trains that stop."""
    needed = spec.roster.relief | {each.station for each in (spec.rules + scenario.rules).transfers}
    trains = {each.name: each for each in spec.timetable.trains}
    between = {each.name: each.calls[1:-1] for each in after_cuts(spec.timetable, scenario.cuts)[0].trains}
    calls = ((name, index, trains[name].calls[index]) for name, index in actual.skipped)
    return [
        (name, index)
        for name, index, call in calls
        if call in between.get(name, ()) and call.station not in needed
    ]


def fitted(actual: Actual, scenario: Scenario, spec: Spec, place: Place, diagnostics: Diagnostics) -> Actual:
    """A pass has one sighting, as a departure. A train that stands is expected to leave at `now` or later."""
    omissions, now = Omissions(place), scenario.now or 0
    passed, firsts = passed_stops(actual, scenario, spec), first_calls(spec.timetable)
    trains = {each.name: each for each in as_reported(spec.timetable, spec.timetable, passed, ()).trains}
    left, identity = after_cuts(spec.timetable, scenario.cuts)
    spans = {
        each.name: (int(identity[first]), len(each.calls) - 1)
        for each, first in zip(left.trains, first_calls(left).values(), strict=True)
    }

    offsets = {name: first - firsts[name] for name, (first, _) in spans.items()}

    def label(train: str, call: int) -> str:
        return f"{train} at {spec.network.stations[trains[train].calls[call].station].name}"

    kept: dict[tuple[str, int, bool], Sighting] = {}
    unusable = _on_unusable_platforms(actual, spec)
    for train, index in sorted(unusable):
        omissions.add(_PLATFORM, label(train, index))
    for each in actual.sightings:
        each = each._replace(platform=None) if each[:2] in unusable else each
        first, runs = spans.get(each.train, (0, 0))
        if not 0 <= firsts[each.train] + each.call - first - (not each.departs) < runs:
            omissions.add(_CUT, label(each.train, each.call))
            continue
        call = trains[each.train].calls[each.call]
        is_end = firsts[each.train] + each.call == first + runs
        each = each._replace(departs=each.departs or not (call.stops or is_end))
        if each[:3] in kept and kept[each[:3]].time != each.time:
            omissions.add(_STOOD, label(each.train, each.call))
        elif each.time < min(now, planned_time(trains[each.train], each)) and not call.estimated:
            omissions.add(_EARLY, label(each.train, each.call))
        kept[each[:3]] = each
    # A feed drops the stops that a train has left, so only a table's silence says anything.
    due = awaited(list(kept.values()), left, now, offsets) if actual.day is None else []
    for each in due or ():
        each = each._replace(departs=each.departs or each[:2] in passed)
        kept[each[:3]] = each
        omissions.add(_AWAITED, label(each.train, each.call))
    for train, index in actual.standing if due is None else ():
        if (arrival := kept.get((train, index, False))) and arrival.time < now:
            kept[train, index, True] = Sighting(train, index, True, now)
            omissions.add(_STANDING, label(train, index))
    for train, index in actual.skipped:
        omissions.add(_PASSED if (train, index) in passed else _SKIPPED, label(train, index))
    sightings = sorted(kept.values(), key=lambda each: (firsts[each.train], each.call, each.departs))
    last = {each.train: each for each in sightings}
    parted = list(_parted(sightings, left, now))
    for arriving in parted:
        omissions.add(_OTHER_UNIT, f"{arriving.name} into {arriving.turns_into}")
    for each in last.values() if due is None else ():
        if each.departs and _next_arrival(trains[each.train], each) + _OVERDUE < now:
            omissions.add(_RAN_ON, label(each.train, each.call))
    omissions.report(diagnostics)
    return replace(actual, sightings=tuple(sightings), parted=tuple(each.name for each in parted))


def _next_arrival(train: Train, departure: Sighting) -> int:
    return departure.time + train.calls[departure.call + 1].arrival - planned_time(train, departure)


def _parted(sightings: Sequence[Sighting], timetable: Timetable, now: int) -> Iterator[Train]:
    """The trains that are still to be seen when a later train of their unit has been."""
    began = {each.train: each.time for each in reversed(sightings)}
    ended = {each.train: each.time for each in sightings}
    onward = {each.name: each.turns_into for each in timetable.trains}
    for train in (each for each in timetable.trains if each.name in ended):
        later = train.turns_into
        while later is not None and later not in began:
            later = onward[later]
        if later is not None and began[later] < min(now, ended[train.name]):
            yield train


def _on_unusable_platforms(actual: Actual, spec: Spec) -> set[tuple[str, int]]:
    named = [each for each in actual.sightings if each.platform]
    if not named:
        return set()
    world, firsts = build_world(spec, spec.undisrupted), first_calls(spec.timetable)
    table, calls = world.tables[Type.CALL], np.array([firsts[each.train] + each.call for each in named])
    names = np.array([spec.platform_names[name_key(each.platform or "")] for each in named])
    usable = world.platforms.mask(table["station"][calls], names) & table["usable platforms"][calls]
    return {each[:2] for each, fits in zip(named, usable.tolist(), strict=True) if not fits}

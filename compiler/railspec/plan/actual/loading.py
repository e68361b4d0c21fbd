"""Reads the file of each `actual from`, and gives its scenario a `now`, cancellations and incidents."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from railspec.formats.actual.ids import FeedIds, read_ids
from railspec.formats.actual.message import is_realtime, parse_message
from railspec.formats.actual.service_day import calendar_of
from railspec.formats.actual.table import read_log
from railspec.formats.actual.trips import read_updates
from railspec.formats.spec_files import beside
from railspec.formats.text import read_bytes
from railspec.formats.workbook import file_of
from railspec.lower.spec import Cancel, Scenario, Spec
from railspec.plan.actual.fitting import fitted, passed_stops, planned_time
from railspec.plan.actual.rounds import with_earlier_round, with_earlier_times
from railspec.railway.actual import Actual
from railspec.railway.clock import duration_text
from railspec.railway.results import Incident
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Cell, Diagnostics, InputError, name_key

NOTABLE = 60  # seconds that a train must lose for the report to mark the place


def timetable_statements(spec: Spec) -> list[syntax.TableFrom]:
    tables = (each for file in spec.files for each in file.statements if isinstance(each, syntax.TableFrom))
    return [each for each in tables if name_key(each.table.text) == "timetable"]


def feed_ids(spec: Spec) -> FeedIds:
    return read_ids([beside(each.path) for each in timetable_statements(spec)], spec.timetable, spec.network)


def with_actual_times(spec: Spec) -> Spec:
    """Raises InputError with the errors of every such file."""
    diagnostics = Diagnostics()
    scenarios: dict[str | None, Scenario] = {}

    def completed(scenario: Scenario) -> Scenario:
        try:
            own = _with_file(with_earlier_round(scenario, scenarios), spec, diagnostics)
            return with_earlier_times(own, spec.timetable)
        except InputError as error:
            diagnostics.add(*error.diagnostics)
            return scenario

    for name, scenario in spec.scenarios.items():
        scenarios[name] = completed(scenario)
    tests = tuple(replace(each, scenario=completed(each.scenario)) for each in spec.tests)
    diagnostics.raise_errors()
    every = (*scenarios.values(), *(each.scenario for each in tests))
    paths = (beside(each.actual_from.path) for each in every if each.actual_from)
    return replace(
        spec,
        scenarios={name: scenarios[name] for name in spec.scenarios},
        tests=tests,
        inputs=tuple(dict.fromkeys((*spec.inputs, *paths))),
        diagnostics=spec.diagnostics + diagnostics.found,
    )


def _with_file(scenario: Scenario, spec: Spec, diagnostics: Diagnostics) -> Scenario:
    if scenario.actual_from is None:
        return scenario
    name = scenario.actual_from.path
    path, now = beside(name), scenario.now if scenario.now_is_written else None
    data, place = read_bytes(file_of(path), name.span), Cell(str(path))
    actual: Actual | None
    if is_realtime(path, data):
        message, calendar = parse_message(data, path, name.span), calendar_of(timetable_statements(spec))
        actual = read_updates(message, feed_ids(spec), calendar, place, now, diagnostics)
    elif (actual := read_log(path, spec.timetable, spec.network, diagnostics, name.span)) is None:
        return scenario
    elif now is not None:
        actual = replace(actual, as_of=now)
    if not (actual.sightings or actual.cancelled):
        diagnostics.warning("this gives no time for any train of the timetable", place)
    if now is None and actual.as_of is not None:
        scenario = replace(scenario, now=actual.as_of)
    scenario = _with_cancellations(scenario, actual, spec)
    passed = passed_stops(actual, scenario, spec)
    actual = fitted(actual, scenario, spec, place, diagnostics)
    timed = {each[:2] for each in actual.sightings}
    return replace(
        scenario,
        actual=actual,
        incidents=(*scenario.incidents, *_delays(actual, scenario, spec)),
        skipped=(*(each for each in scenario.skipped if each not in timed), *passed),
        parted=tuple(dict.fromkeys((*scenario.parted, *actual.parted))),
    )


def _with_cancellations(scenario: Scenario, actual: Actual, spec: Spec) -> Scenario:
    trains = [each for each in spec.timetable.trains if each.name in actual.cancelled]
    trains = [each for each in trains if Cancel(each.name) not in scenario.cuts]
    incidents = (
        Incident(
            "cancel",
            f"{each.name} is cancelled",
            (each.calls[0].station,),
            each.calls[0].departure,
            None,
            each.name,
        )
        for each in trains
    )
    return replace(
        scenario,
        cuts=(*scenario.cuts, *(Cancel(each.name) for each in trains)),
        incidents=(*scenario.incidents, *incidents),
    )


def _delays(actual: Actual, scenario: Scenario, spec: Spec) -> Iterator[Incident]:
    """Each place at which a train is a minute later than at the last such place; failing any, the worst."""
    trains = {each.name: each for each in spec.timetable.trains}
    now = scenario.now or 0
    late = [(each.time - planned_time(trains[each.train], each), each) for each in actual.sightings]
    marked: dict[str, int] = {}
    notable = []
    for delay, each in late:
        if delay >= marked.get(each.train, 0) + NOTABLE:
            marked[each.train] = delay
            notable.append((delay, each))
    notable = notable or [each for each in sorted(late, key=lambda each: each[0])[-1:] if each[0] > 0]
    for delay, each in sorted(notable, key=lambda each: each[1].time - each[0]):
        station = trains[each.train].calls[each.call].station
        verb = (("reached", "left"), ("is to reach", "is to leave"))[each.time >= now][each.departs]
        text = f"{each.train} {verb} {spec.network.stations[station].name} {duration_text(delay)} late"
        yield Incident("delay", text, (station,), each.time - delay, each.time, each.train)

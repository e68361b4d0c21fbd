"""What a later round keeps of the actual times of the rounds before it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from railspec.lower.spec import Cancel, Delay, Scenario, Turn
from railspec.plan.actual.fitting import as_delays, records_and_expected
from railspec.railway.actual import Actual
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import Diagnostic, InputError


def latest_with_actual(scenario: Scenario) -> Scenario | None:
    """The scenario, or else the last round before it, whose actual times have been read."""
    if scenario.actual is not None:
        return scenario
    return None if scenario.after is None else latest_with_actual(scenario.after.scenario)


def with_earlier_round(scenario: Scenario, done: Mapping[str | None, Scenario]) -> Scenario:
    """A later round begins with the disruptions of the earlier one, to which its file may have added."""
    if scenario.after is None:
        return scenario
    written, earlier = scenario.after.scenario, done[scenario.after.scenario.name]
    if (scenario.now or 0) < (earlier.now or 0):
        message = f"this round's `now` is before that of {earlier.name}"
        raise InputError([Diagnostic(message, scenario.after.folder.span, "write a later `now`")])
    incidents = [
        each
        for each in scenario.incidents[len(written.incidents) :]
        if each.kind != "cancel" or Cancel(each.train or "") not in earlier.cuts
    ]
    cuts = [each for each in scenario.cuts[len(written.cuts) :] if each not in earlier.cuts]
    for cut in (each for each in cuts if isinstance(each, Turn)):
        if gone := [name for name in (cut.arriving, cut.departing) if Cancel(name) in earlier.cuts]:
            message = f"{gone[0]} is cancelled in {earlier.name}, so it cannot be turned"
            raise InputError([Diagnostic(message, scenario.after.folder.span, "remove that `turn`")])
    return replace(
        scenario,
        after=scenario.after._replace(scenario=earlier),
        cuts=(*earlier.cuts, *cuts),
        incidents=(*earlier.incidents, *incidents),
        skipped=earlier.skipped,
        parted=earlier.parted,
    )


def with_earlier_times(scenario: Scenario, timetable: Timetable) -> Scenario:
    """Earlier records stay, and so do the known delays of each train for which this round has no newer time."""
    source = scenario.after and latest_with_actual(scenario.after.scenario)
    if not source:
        return scenario
    assert source.actual is not None
    renewed = {each.train for each in scenario.actual.sightings} if scenario.actual else set()
    delays = (each for each in _known_delays(source, timetable) if each.by and each.train not in renewed)
    scenario = replace(scenario, delays=(*scenario.delays, *delays))
    if scenario.actual is None:
        return scenario
    return replace(scenario, actual=_after_records(scenario.actual, source))


def _known_delays(scenario: Scenario, timetable: Timetable) -> list[Delay]:
    """Those that its own file expects, and those that it has kept from earlier ones."""
    assert scenario.actual_from is not None
    files, earlier = [], scenario
    while earlier.after is not None:
        earlier = earlier.after.scenario
        files += [earlier.actual_from.span] if earlier.actual_from else []
    kept = [each for each in scenario.delays if each.span in files]
    return kept + as_delays(records_and_expected(scenario)[1], timetable, scenario.actual_from.span)


def _after_records(actual: Actual, earlier: Scenario) -> Actual:
    """A feed drops the stops that a train has left. Where the two files disagree, the newer counts."""
    first = {each.train: each for each in reversed(actual.sightings)}
    kept = (
        each
        for each in records_and_expected(earlier)[0]
        if (newer := first.get(each.train)) is None or (each[:3] < newer[:3] and each.time <= newer.time)
    )
    return replace(actual, sightings=tuple(sorted((*kept, *actual.sightings), key=lambda each: each[:3])))

"""Draws random delays, and adds them to a scenario."""

from __future__ import annotations

import random
from dataclasses import replace

from railspec.lower.spec import Cancel, Delay, Scenario, Spec
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.results import Incident
from railspec.railway.sweeps import DrawnDelay, RandomDelays
from railspec_dsl.diagnostics import Diagnostic, InputError, Source, Span
from railspec_dsl.lexer import written_name

# A train's position in the timetable, and a call's in the train.
Departure = tuple[int, int]


def departures(spec: Spec, scenario: Scenario, delays: RandomDelays) -> list[Departure]:
    """Those that a `delay` statement can name: from a stop, at a train's first call at that station.

    The past is left alone, and so are the trains that the scenario cancels or turns.
    """
    cut = {
        name
        for each in scenario.cuts
        for name in ((each.train,) if isinstance(each, Cancel) else (each.arriving, each.departing))
    }
    start, end = delays.during or (0, float("inf"))
    start = max(start, scenario.now or 0)
    found = []
    for position, train in enumerate(spec.timetable.trains):
        seen = set()
        for index, call in enumerate(train.calls[:-1] if train.name not in cut else ()):
            if (call.stops or index == 0) and call.station not in seen and start <= call.departure < end:
                found.append((position, index))
            seen.add(call.station)
    if (trains := len({train for train, _ in found})) < delays.trains:
        period = (
            f"in {clock_time(start)}..{clock_time(end)}" if delays.during else f"from {clock_time(start)} on"
        )
        message = (
            f"a draw delays {delays.trains} of the trains that leave a stop {period}, and there are {trains}"
        )
        raise InputError([Diagnostic(message, None, "widen --during, or lower --delayed-trains")])
    return found


def with_draw(
    spec: Spec, scenario: Scenario, delays: RandomDelays, draw: int
) -> tuple[Scenario, tuple[DrawnDelay, ...]]:
    """A draw depends on the seed and its number alone, so every set of values meets the same delays."""
    # Python promises that `random()`, and no other method, gives the same numbers in every version.
    uniform = random.Random(f"{delays.seed}/{draw}").random
    left, drawn = departures(spec, scenario, delays), []
    for _ in range(delays.trains):
        position, index = left[int(uniform() * len(left))]
        by = delays.least + int(uniform() * (delays.most - delays.least + 1))
        left = [each for each in left if each[0] != position]
        train = spec.timetable.trains[position]
        call = train.calls[index]
        station = spec.network.stations[call.station].name
        text = f"delay {written_name(train.name)} at {written_name(station)} by {duration_text(by)}"
        drawn.append(DrawnDelay(train.name, station, call.departure, by, text))
        incident = Incident("delay", text, (call.station,), call.departure, call.departure + by, train.name)
        scenario = replace(
            scenario,
            delays=(*scenario.delays, Delay(train.name, index, by, Span(Source("draw", text), 0, len(text)))),
            incidents=(*scenario.incidents, incident),
            now=call.departure if scenario.now is None else min(scenario.now, call.departure),
        )
    return scenario, tuple(drawn)

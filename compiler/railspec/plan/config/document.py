"""The whole file: `compile --to sim` writes it, and `simulate` runs it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat
from pathlib import Path

import numpy as np

from railspec.backends.writers.yaml_text import yaml_text
from railspec.formats.table import bulk_reading
from railspec.formats.yaml_document import Value, parse_yaml, read_yaml
from railspec.graph.arrays import Ints
from railspec.plan.config.items import Item, item, time_or_none
from railspec.plan.config.network import NetworkReader, incident_item, network_items
from railspec.plan.config.operations import operation_item, read_operation
from railspec.plan.config.passengers import CALL_FIGURES, call_figures, passengers_item, read_passengers
from railspec.plan.config.stations import SUSPENDED
from railspec.plan.config.trains import read_trains, train_items
from railspec.plan.config.verdict import Recorded, digest, verdict_item
from railspec.railway.clock import clock_time
from railspec.railway.results import Result
from railspec.simulation.nothing_done import run_with_nothing_done
from railspec.simulation.setup import Operation, Setup
from railspec.simulation.simulator import simulated
from railspec_dsl.diagnostics import Diagnostic, Source

FORMAT, VERSION = "railspec-sim", 1
_HEADING = "# A railspec simulation. Run it with `railspec simulate` and this file's name.\n"
_KEYS = (
    *("format", "version", "scenario", "now", "stations", "sections", "lines", "services", "incidents"),
    *("timetable", "operation", "undisrupted", "passengers", "verdict"),
)
_COMPILE_AGAIN = "make the change in the spec, and compile it again"
_LATEST = 10_000 * 3600


@bulk_reading()
def config_text(setup: Setup, judged: Result) -> str:
    """`judged` is what `simulate` makes of the spec."""
    text = _HEADING + yaml_text(_document(setup))
    of_run = digest(parse_yaml(Source("", text)), judged)
    return text + yaml_text({"verdict": verdict_item(judged, simulated(setup), of_run)})


def _document(setup: Setup) -> Item:
    passengers = setup.passengers
    return item(
        format=FORMAT,
        version=VERSION,
        scenario=setup.scenario,
        now=time_or_none(setup.now),
        **network_items(setup.network),
        incidents=(incident_item(each, setup.network) for each in setup.incidents),
        timetable=train_items(
            setup.timetable, setup.network, more=call_figures(passengers) if passengers else repeat({})
        ),
        operation=operation_item(setup.operation, setup),
        undisrupted=setup.undisrupted and operation_item(setup.undisrupted, setup),
        passengers=passengers and passengers_item(passengers, setup),
    )


@bulk_reading()
def simulate_config(path: Path) -> Result:
    document = read_yaml(path)
    _check_format(document)
    known = NetworkReader(document.mapping(_KEYS))
    setup, calls = _setup(document, known)
    recorded = document.get("verdict", lambda each: Recorded(each, known), None)
    run = simulated(setup)
    if recorded is not None and recorded.digest == digest(document, run):
        return recorded.applied_to(run)
    if run.plan is not None:
        _check_trains_run_forwards(setup.operation, calls)
        times = np.array([call[1:3] for train in run.plan.trains for call in train.calls], np.int64)
        _check_reach(setup.operation, times.reshape(-1, 2), calls)
    if recorded is None:
        return run
    message = "this run is not the one that was compiled, so the spec's objective and findings are left out"
    hint = f"the objective is {run.objective_text}; remove `verdict` to silence this"
    return replace(run, diagnostics=(Diagnostic(message, document["verdict"].span, hint, "note"),))


def _check_format(document: Value) -> None:
    if not isinstance(document.content, dict) or "format" not in document.content:
        document.refuse("is not a simulator config", "`railspec compile --to sim` writes one")
    if document["format"].text().strip() != FORMAT:
        document["format"].refuse(f"is not {FORMAT}", "`railspec compile --to sim` writes a simulator config")
    if (version := document["version"].whole(1)) > VERSION:
        document["version"].refuse(
            f"is {version}, and this railspec reads up to {VERSION}", "upgrade railspec"
        )


def _setup(document: Value, known: NetworkReader) -> tuple[Setup, list[Value]]:
    whole = read_trains(document["timetable"], known, (*CALL_FIGURES, SUSPENDED))
    operation, calls = read_operation(document["operation"], known, whole.timetable)
    passengers = document.get("passengers", lambda each: read_passengers(each, known, whole), None)
    undisrupted = None
    if passengers is not None:
        undisrupted, usual_calls = read_operation(document["undisrupted"], known, whole.timetable)
        _check_trains_run_forwards(operation, calls)
        _check_trains_run_forwards(undisrupted, usual_calls)
    elif "undisrupted" in document.content:
        document["undisrupted"].refuse("has no use without `passengers`", "remove it")
    scenario, now = document.get("scenario", Value.name, None), document.get("now", Value.time, None)
    incidents = tuple(document.listed("incidents", known.incident))
    return Setup(
        known.network, whole.timetable, scenario, now, incidents, operation, undisrupted, passengers
    ), calls


def _check_trains_run_forwards(operation: Operation, calls: list[Value]) -> None:
    """Passengers are moved by compiled code, which takes this for granted."""
    solution = run_with_nothing_done(operation.graph).solution
    if solution is None:
        return
    arrival, departure = solution.times[operation.arr].tolist(), solution.times[operation.dep].tolist()
    for before, call in _successions(operation):
        if arrival[call] < departure[before] or departure[call] < arrival[call]:
            hint = "an arc has to lead to each event from the one before it"
            calls[call]["events"].refuse("would take its train back in time", hint)
    for call, time in enumerate(departure):
        if time >= _LATEST:
            calls[call]["events"].refuse(f"would happen at {clock_time(time)}", "check the gaps of the arcs")


def _successions(operation: Operation) -> Iterator[tuple[int, int]]:
    first = 0
    for train in operation.timetable.trains:
        yield from ((call, call + 1) for call in range(first, first + len(train.calls) - 1))
        first += len(train.calls)


def _check_reach(operation: Operation, times: Ints, calls: list[Value]) -> None:
    """The graph has only the pairs of trains that can meet near the compiled run."""
    events, own = operation.graph.events, np.stack([operation.arr, operation.dep], axis=1)
    beyond = (times > events.reach[own]) & (events.reach[own] < events.latest[own])
    if beyond.any():
        call, end = np.argwhere(beyond)[times[beyond].argmin()]
        time, reach = clock_time(int(times[call, end])), clock_time(int(events.reach[own[call, end]]))
        fault = f"would happen at {time}, but the file has its rules only up to its `reach`, {reach}"
        calls[call]["events"].refuse(fault, _COMPILE_AGAIN)

"""Results as JSON objects. Their keys are part of the command line's interface."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import Any

from railspec.railway.clock import clock_time
from railspec.railway.results import Measured, Result, Verdict, Violation
from railspec.report.crews.as_json import crews_json
from railspec.report.decisions import decisions
from railspec.report.findings import SEVERITIES
from railspec.report.passengers import stranded
from railspec.report.restarts.as_json import crowds_json, restarts_json
from railspec.report.units.as_json import units_json
from railspec.report.wording import finite
from railspec_dsl.diagnostics import Cell, Diagnostic, Place

Json = dict[str, Any]


def verdict_json(verdict: Verdict) -> Json:
    return {
        "passed": verdict.passed,
        "objective": number_json(verdict.objective),
        "violations": violations_json(verdict.violations),
        "diagnostics": [diagnostic_json(each) for each in verdict.diagnostics],
    }


def result_json(result: Result) -> Json:
    from railspec.report.explaining.as_json import no_plan_json

    return {
        "status": result.status,
        "objective": number_json(result.objective),
        "bound": number_json(result.bound),
        "baseline": number_json(result.baseline),
        "baseline_breaks": list(result.baseline_breaks),
        **no_plan_json(result),
        "transfers": [
            {
                "feeder": each.feeder,
                "onward": each.onward,
                "station": result.network.stations[each.station].name,
                "departure": clock_time(each.time),
                "kept": each.kept,
                "held": each.held,
            }
            for each in result.transfers
        ],
        "simulation": _simulation(result),
        "restarts": restarts_json(result),
        "crowds": crowds_json(result, number_json),
        "deadlock": [
            {
                "train": each.train,
                "station": each.station,
                "awaited": each.awaited,
                "awaited_at": each.awaited_at,
                "rule": each.rule,
            }
            for each in result.deadlock
        ],
        "scenario": result.scenario,
        "engine": result.engine,
        "engine_reason": result.engine_reason,
        "seconds": number_json(round(result.seconds, 3)),
        "interrupted": result.interrupted,
        "decisions": [
            {
                "kind": each.kind,
                "text": each.text,
                "time": clock_time(each.time),
                "station": each.station,
                "trains": list(each.trains),
            }
            for each in decisions(result)
        ],
        "passengers": result.passengers
        and {
            "chosen": _measured(result.passengers.chosen, result),
            "least_delay": _measured(result.passengers.least_delay, result),
        },
        "crews": crews_json(result, number_json),
        **units_json(result),
        "violations": violations_json(result.violations),
        "diagnostics": [diagnostic_json(each) for each in result.diagnostics],
    }


def diagnostic_json(diagnostic: Diagnostic) -> Json:
    return {
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        "hint": diagnostic.hint,
        "source": source_json(diagnostic.place),
    }


def _measured(measured: Measured | None, result: Result) -> Json | None:
    if measured is None:
        return None
    stations = result.network.stations
    return {
        "delay": number_json(measured.delay),
        "inconvenience": number_json(measured.inconvenience),
        "stranded": number_json(stranded(measured)),
        "flows": [
            {
                "origin": stations[flow.origin].name,
                "destination": stations[flow.destination].name,
                "passengers": number_json(flow.passengers),
                "loss": number_json(flow.loss),
                "stranded": number_json(flow.stranded),
            }
            for flow in measured.flows
        ],
    }


def _simulation(result: Result) -> Json | None:
    """Totals only: a network has thousands of pairs of stations, and of runs."""
    if result.simulation is None:
        return None
    journeys, loads = result.simulation.journeys, result.simulation.loads
    totals = {
        "passengers": (each.passengers for each in journeys),
        "disutility": (each.after for each in journeys),
        "planned_disutility": (each.planned for each in journeys),
        "left_behind": (each.left_behind for runs in loads for each in runs),
        "stranded": (each.stranded for each in journeys),
    }
    return {name: number_json(round(sum(values), 3)) for name, values in totals.items()}


def violations_json(violations: Iterable[Violation]) -> list[Json]:
    # Finding a line number reads the file's text, and thousands of violations share a few spans.
    source = cache(source_json)
    return [
        {
            "rule": each.rule,
            "description": each.description,
            "severity": SEVERITIES[each.standing],
            "standing": each.standing,
            "source": source(each.source),
            "statement": source(each.statement),
            "crews": list(each.crews),
            "units": list(each.units),
            "tasks": list(each.tasks),
            "trains": list(each.trains),
            "place": each.place,
            "time": None if each.time is None else clock_time(each.time),
            "shortfall": number_json(each.shortfall),
            "unit": "s" if each.in_seconds else None,
        }
        for each in violations
    ]


def source_json(place: Place | None) -> Json | None:
    """A table's column is a heading, so it has another key than the numbered column of a text."""
    if place is None:
        return None
    if isinstance(place, Cell):
        return {"path": place.path, "row": place.row, "field": place.column}
    return {"path": place.path, "line": place.line, "column": place.column, "text": place.text}


def number_json(value: float | None) -> int | float | None:
    value = finite(value)
    if value is None:
        return None
    return int(value) if value == int(value) else float(value)

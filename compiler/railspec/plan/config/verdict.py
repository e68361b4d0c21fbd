"""What the spec's own text says of the run: its objective, and its findings with their source lines.

A config holds no expression, so it cannot work these out. They are used only for the very same file and run.
"""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace
from functools import cache
from typing import get_args

from railspec.formats.yaml_document import Value
from railspec.plan.config.items import Item, item, time_or_none
from railspec.plan.config.network import NetworkReader
from railspec.plan.config.stations import read_restart, restart_item
from railspec.railway.results import Result, Standing, Violation
from railspec_dsl.diagnostics import Cell, Diagnostic, Place, Source, Span

_KEYS = ("digest", "objective", "in_seconds", "value", "findings", "notes", "restarts")
_FINDING_KEYS = (
    *("rule", "standing", "trains", "crews", "place", "time", "shortfall", "in_seconds"),
    *("description", "source", "statement"),
)
_LONGEST_FILE = 10**6


def digest(document: Value, run: Result) -> str:
    """Of the file's values, however they are laid out, and of the run that they give."""
    values = {key: value.plain() for key, value in document.content.items() if key != "verdict"}
    times = [call[1:3] for train in run.plan.trains for call in train.calls] if run.plan else None
    return hashlib.sha256(json.dumps([values, times], sort_keys=True).encode()).hexdigest()[:32]


def verdict_item(judged: Result, run: Result, of_run: str) -> Item:
    """`value` is left out where the simulator finds it by itself."""
    return item(
        digest=of_run,
        objective=judged.objective_text,
        in_seconds=judged.objective_in_seconds,
        value=None if judged.objective == run.objective else judged.objective,
        findings=map(_finding_item, judged.violations),
        notes=(
            item(severity=each.severity, message=each.message, hint=each.hint, place=_place_item(each.place))
            for each in judged.diagnostics
        ),
        restarts=[restart_item(each, judged.network) for each in judged.restarts],
    )


def _finding_item(violation: Violation) -> Item:
    return item(
        rule=violation.rule,
        standing=violation.standing,
        trains=list(violation.trains),
        crews=list(violation.crews),
        place=violation.place,
        time=time_or_none(violation.time),
        shortfall=violation.shortfall,
        in_seconds=violation.in_seconds,
        description=violation.description,
        source=_place_item(violation.source),
        statement=_place_item(violation.statement),
    )


def _place_item(place: Place | None) -> Item | None:
    if isinstance(place, Span):
        return item(file=place.path, line=place.line, column=place.column, text=place.text)
    return None if place is None else item(file=place.path, row=place.row, heading=place.column)


class Recorded:
    def __init__(self, value: Value, known: NetworkReader) -> None:
        self._span = cache(_span)
        self.digest = value.mapping(_KEYS)["digest"].text()
        self.objective, self._in_seconds = value["objective"].text(), value["in_seconds"].truth()
        self._value = value.get("value", lambda each: each.number(-1e300, 1e300), None)
        self._restarts = tuple(value.listed("restarts", lambda each: read_restart(each, known)))
        self._findings, self._notes = (
            value.listed("findings", self._finding),
            value.listed("notes", self._note),
        )

    def applied_to(self, run: Result) -> Result:
        run = replace(
            run,
            objective_text=self.objective,
            objective_in_seconds=self._in_seconds,
            diagnostics=tuple(self._notes),
        )
        if run.plan is None:
            return run
        objective = run.objective if self._value is None else self._value
        breaks = tuple(dict.fromkeys(each.rule for each in self._findings if each.standing == "broken"))
        return replace(
            run,
            status="infeasible" if breaks else "feasible",
            objective=objective,
            baseline=None if breaks else objective,
            baseline_breaks=breaks,
            violations=tuple(self._findings),
            restarts=self._restarts,
        )

    def _finding(self, value: Value) -> Violation:
        return Violation(
            rule=value.mapping(_FINDING_KEYS)["rule"].name(),
            description=value.get("description", Value.text, None),
            source=self._source(value["source"]),
            statement=value.get("statement", self._source, None),
            trains=tuple(value.listed("trains", Value.name)),
            place=value.get("place", Value.text, None),
            time=value.get("time", Value.time, None),
            shortfall=value.get("shortfall", lambda each: each.number(0, 1e300), None),
            in_seconds=value["in_seconds"].truth(),
            standing=value["standing"].word(*get_args(Standing)),
            crews=tuple(value.listed("crews", Value.name)),
        )

    def _note(self, value: Value) -> Diagnostic:
        return Diagnostic(
            value.mapping(("severity", "message", "hint", "place"))["message"].text(),
            value.get("place", self._place, None),
            value.get("hint", Value.text, None),
            "note" if value["severity"].word("note", "warning") == "note" else "warning",
        )

    def _place(self, value: Value) -> Place:
        if "line" in value.mapping().content:
            return self._source(value)
        path = value.mapping(("file", "row", "heading"))["file"].text()
        return Cell(path, value.get("row", Value.whole, None), value.get("heading", Value.text, None))

    def _source(self, value: Value) -> Span:
        value.mapping(("file", "line", "column", "text"))
        line, column = value["line"].whole(1, _LONGEST_FILE), value["column"].whole(1, _LONGEST_FILE)
        return self._span(value["file"].text(), line, column, value["text"].text())


def _span(path: str, line: int, column: int, text: str) -> Span:
    """The spec is not at hand, so the text stands at its place in a file that is otherwise blank."""
    before = "\n" * (line - 1) + " " * (column - 1)
    return Span(Source(path, before + text), len(before), len(before) + len(text))

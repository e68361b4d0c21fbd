"""An operation's graph. Items refer to each other by name, so no position can be out of range."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from railspec.formats.yaml_document import Names, Value
from railspec.graph import model
from railspec.graph.arrays import Ints, Ragged
from railspec.graph.model import TRUE, ChoiceKind, Citation, EventKind, Graph, Label, Origins
from railspec.plan.config.graph_writing import CLOCK_NAME, NOT

GRAPH_KEYS = ("events", "choices", "arcs", "rows", "clauses")
_KINDS = {
    "arrival": EventKind.ARRIVAL,
    "departure": EventKind.DEPARTURE,
    "pass": EventKind.PASS,
    "value": EventKind.HELPER,
}


class _Event(NamedTuple):
    earliest: int
    latest: int
    reach: int
    planned: int
    kind: int
    label: Label


class _Row(NamedTuple):
    """Terms are pairs of a weight and an event, or a weight and a literal."""

    events: list[tuple[int, int]]
    literals: list[tuple[int, int]]
    least: int
    guards: list[int]
    rule: int


class GraphReader:
    def __init__(self, value: Value) -> None:
        # No file can name the choice that is always true.
        self.events, self._choices = Names("event", CLOCK_NAME), Names("choice", "")
        self._rules: dict[str, int] = {}
        events = [_Event(0, 0, 0, 0, EventKind.CLOCK, Label("", "")), *value["events"].each(self._event)]
        planned, costs = zip((True, 0.0), *value.listed("choices", self._choice), strict=True)
        arcs, rows = value.listed("arcs", self._arc), value.listed("rows", self._row)
        clauses, nothing = value.listed("clauses", self._clause), _ints([])
        self.graph = Graph(
            model.Events(
                _ints(each.earliest for each in events),
                _ints(each.latest for each in events),
                _ints(each.reach for each in events),
                _ints(each.planned for each in events),
                _ints(each.kind for each in events),
                _origins(model.FIRST, range(len(events))),
            ),
            model.Choices(
                _ints([ChoiceKind.CONSTANT] + [ChoiceKind.ALTERNATIVE] * (len(planned) - 1)),
                np.array(planned, np.bool_),
                _origins(model.RULE, [-1] * len(planned)),
            ),
            model.Arcs(
                _ints(each.events[0][1] for each in arcs),
                _ints(each.events[1][1] for each in arcs),
                _ints(each.least for each in arcs),
                _guards(arcs),
                _cited(arcs),
            ),
            model.Rows(
                *_terms([each.events for each in rows]),
                *_terms([each.literals for each in rows]),
                _ints(each.least for each in rows),
                _guards(rows),
                _cited(rows),
            ),
            model.Clauses(
                _terms([each.literals for each in clauses])[0],
                _ints(each.least for each in clauses),
                _cited(clauses),
            ),
            model.Selections(Ragged.of([]), nothing, nothing, nothing, nothing),
            (model.Objective(0.0, np.zeros(len(events)), np.array(costs, np.float64)),),
            # The last citation is what position -1 finds.
            model.Legend(
                [Citation(name, "", 0) for name in (*self._rules, "no rule")], [each.label for each in events]
            ),
        )

    def _event(self, value: Value) -> _Event:
        value.mapping(("name", "kind", "train", "station", "planned", "earliest", "latest", "reach"))
        self.events.declare(value["name"])
        kind = _KINDS[value["kind"].word(*_KINDS)]
        read = Value.whole if kind == EventKind.HELPER else Value.time
        earliest, latest, planned = (read(value[key]) for key in ("earliest", "latest", "planned"))
        label = Label(value.get("train", Value.text, ""), value.get("station", Value.text, ""))
        return _Event(earliest, latest, value.get("reach", read, latest), planned, kind, label)

    def _choice(self, value: Value) -> tuple[bool, float]:
        if self._choices.declare(value.mapping(("name", "planned", "cost"))["name"]).startswith(NOT):
            value["name"].refuse("cannot begin with `not`")
        return value["planned"].truth(), value.get("cost", Value.number, 0.0)

    def _arc(self, value: Value) -> _Row:
        value.mapping(("from", "to", "gap", "when", "rule"))
        ends = [(-1, self.events.position(value["from"])), (1, self.events.position(value["to"]))]
        return _Row(ends, [], value["gap"].whole(), value.listed("when", self._literal), self._rule(value))

    def _row(self, value: Value) -> _Row:
        value.mapping(("events", "choices", "at_least", "when", "rule"))

        def term(pair: Value, of_choice: bool) -> tuple[int, int]:
            weight, name = pair.each(lambda each: each, 2, 2)
            return weight.whole(), self._literal(name) if of_choice else self.events.position(name)

        return _Row(
            value.listed("events", lambda pair: term(pair, False)),
            value.listed("choices", lambda pair: term(pair, True)),
            value["at_least"].whole(-(2**53), 2**53),
            value.listed("when", self._literal),
            self._rule(value),
        )

    def _clause(self, value: Value) -> _Row:
        literals = value.mapping(("at_least", "of", "rule")).listed("of", self._literal)
        return _Row([], [(1, each) for each in literals], value["at_least"].whole(), [], self._rule(value))

    def _literal(self, value: Value) -> int:
        return 2 * self._choices.position(value, without=NOT) + value.text().startswith(NOT)

    def _rule(self, value: Value) -> int:
        return -1 if value["rule"].is_null else self._rules.setdefault(value["rule"].name(), len(self._rules))


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def _terms(lists: Sequence[list[tuple[int, int]]]) -> tuple[Ragged, Ints]:
    items = Ragged.of([[item for _, item in terms] for terms in lists])
    return items, _ints(weight for terms in lists for weight, _ in terms)


def _guards(rows: Sequence[_Row]) -> Ints:
    guards = np.full((len(rows), max((len(each.guards) for each in rows), default=0) or 1), TRUE, np.int64)
    for index, row in enumerate(rows):
        if row.guards:
            guards[index, : len(row.guards)] = row.guards
    return guards


def _cited(rows: Sequence[_Row]) -> Origins:
    return _origins(model.RULE, [each.rule for each in rows])


def _origins(column: int, values: Sequence[int]) -> Origins:
    origins = np.full((len(values), 4), -1, np.int32)
    origins[:, column] = values
    return origins

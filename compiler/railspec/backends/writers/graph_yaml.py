"""The constraint graph as YAML, one item a line."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from railspec.backends.writers.names import Names, Texts, cited, subjects
from railspec.backends.writers.yaml_text import yaml_text
from railspec.graph.arrays import Floats, Ints, Ragged
from railspec.graph.model import TRUE, ChoiceKind, EventKind, Graph, Label, Objective, Origins

FORMAT, VERSION = "railspec-graph", 1

_Item = dict[str, Any]


def graph_yaml(graph: Graph) -> str:
    return yaml_text(_Document(graph).sections())


class _Document:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.names = graph, Names(graph)
        self.literals = np.stack([self.names.choices, "not " + self.names.choices], axis=1).ravel()
        sizes = np.cumsum([len(graph.arcs), len(graph.rows)])
        self.arc_names, self.row_names, self.clause_names = np.split(self.names.constraints, sizes)

    def sections(self) -> _Item:
        """Iterators are written as blocks, and lists on one line."""
        graph = self.graph
        return {
            "format": FORMAT,
            "version": VERSION,
            "sources": self._sources(),
            "events": self._with_origins(self._events(), graph.events.origin),
            "choices": self._with_origins(self._choices(), graph.choices.origin),
            "arcs": self._with_origins(self._guarded(self._arcs(), graph.arcs.guards), graph.arcs.origin),
            "rows": self._with_origins(self._guarded(self._rows(), graph.rows.guards), graph.rows.origin),
            "clauses": self._with_origins(self._clauses(), graph.clauses.origin),
            "objectives": map(self._objective, graph.objectives),
        }

    def _sources(self) -> Iterator[_Item]:
        graph = self.graph
        tables = (graph.events, graph.choices, graph.arcs, graph.rows, graph.clauses)
        used = np.unique(np.concatenate([cited(table.origin) for table in tables]))
        citations = {
            self.names.sources[each]: graph.legend.citations[each] for each in used[used >= 0].tolist()
        }
        for name, citation in citations.items():
            yield {"name": name, "file": citation.path, "line": citation.line, "text": citation.name}

    def _events(self) -> Iterator[_Item]:
        events = self.graph.events
        for name, kind, earliest, latest, reach, planned in _zipped(
            self.names.events, events.kind, events.earliest, events.latest, events.reach, events.planned
        ):
            item = {"name": name, "kind": EventKind(kind).name.lower(), "window": [earliest, latest]}
            yield item | ({"reach": reach} if reach < latest else {}) | {"planned": planned}

    def _choices(self) -> Iterator[_Item]:
        for name, kind, planned in _zipped(
            self.names.choices, self.graph.choices.kind, self.graph.choices.planned
        ):
            yield {"name": name, "kind": ChoiceKind(kind).name.lower(), "planned": planned}

    def _arcs(self) -> Iterator[_Item]:
        arcs, events = self.graph.arcs, self.names.events
        for name, tail, head, gap in _zipped(self.arc_names, events[arcs.tail], events[arcs.head], arcs.gap):
            yield {"name": name, "from": tail, "to": head, "gap": gap}

    def _rows(self) -> Iterator[_Item]:
        rows = self.graph.rows
        for row, (name, least) in enumerate(_zipped(self.row_names, rows.least)):
            terms = _terms(rows.events, rows.event_weights, row, self.names.events)
            terms += _terms(rows.literals, rows.literal_weights, row, self.literals)
            yield {"name": name, "terms": terms, "at_least": least}

    def _clauses(self) -> Iterator[_Item]:
        clauses = self.graph.clauses
        for clause, (name, need) in enumerate(_zipped(self.clause_names, clauses.need)):
            yield {"name": name, "at_least": need, "of": self.literals[clauses.literals[clause]].tolist()}

    def _objective(self, objective: Objective) -> _Item:
        weights: Floats = np.concatenate([objective.event_weights, objective.choice_weights])
        names = np.concatenate([self.names.events, self.names.choices])
        terms = map(list, _zipped(weights[weights != 0], names[weights != 0]))
        return {"constant": float(objective.constant), "terms": terms}

    def _guarded(self, items: Iterable[_Item], guards: Ints) -> Iterator[_Item]:
        for item, literals in zip(items, guards.tolist(), strict=True):
            if when := [self.literals[literal] for literal in literals if literal != TRUE]:
                item["when"] = when
            yield item

    def _with_origins(self, items: Iterable[_Item], origin: Origins) -> Iterator[_Item]:
        citations, labels = self.graph.legend.citations, [*self.graph.legend.labels, Label("", "")]
        for item, ((rule, _, first, second), source) in zip(
            items, _zipped(origin, cited(origin)), strict=True
        ):
            trains, stations = subjects(labels[first], labels[second])
            known = {
                "rule": rule >= 0 and citations[rule].name,
                "source": source >= 0 and self.names.sources[source],
                "trains": trains,
                "stations": stations,
            }
            yield item | {key: value for key, value in known.items() if value}


def _zipped(*columns: np.ndarray[Any, Any]) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.tolist() for column in columns), strict=True)


def _terms(lists: Ragged, weights: Ints, row: int, names: Texts) -> list[list[Any]]:
    return [
        list(term) for term in _zipped(weights[lists.starts[row] : lists.starts[row + 1]], names[lists[row]])
    ]

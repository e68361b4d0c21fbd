"""An operation's graph, less all that keeping the planned orders and platforms has already decided."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import CLOCK, FIRST, RULE, EventKind, Graph, Origins
from railspec.graph.paths import all_guards, literal_values
from railspec.graph.reduction import with_matches
from railspec.plan.config.items import Item, distinct, item
from railspec.railway.clock import clock_time
from railspec.simulation.nothing_done import open_choices

CLOCK_NAME, NOT = "clock", "not "
_VERBS = {EventKind.ARRIVAL: "arr", EventKind.DEPARTURE: "dep", EventKind.PASS: "pass"}


class GraphWriter:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._open = graph, open_choices(graph)
        self._choices = with_matches(graph.choices.planned, graph.selections)
        self._true, self._varies = literal_values(self._choices), np.repeat(self._open, 2)
        self._choice_names = {
            choice: f"option {number}" for number, choice in enumerate(np.flatnonzero(self._open).tolist(), 1)
        }
        self._labels = [
            graph.legend.labels[label] if label >= 0 else None
            for label in graph.events.origin[:, FIRST].tolist()
        ]
        self.event_names = distinct(
            CLOCK_NAME
            if event == CLOCK
            else " ".join([_VERBS.get(kind, "value"), *filter(None, label or ())])
            for event, (kind, label) in enumerate(zip(graph.events.kind.tolist(), self._labels, strict=True))
        )

    def items(self) -> Item:
        lists = {"choices": self._choice_items(), "rows": self._rows(), "clauses": self._clauses()}
        occasional = {key: iter(found) for key, each in lists.items() if (found := list(each))}
        return {"events": self._events(), "arcs": self._arcs(), **occasional}

    def _events(self) -> Iterator[Item]:
        events = self._graph.events
        columns = (events.kind, events.planned, events.earliest, events.latest, events.reach)
        rows = zip(self.event_names, self._labels, *(each.tolist() for each in columns), strict=True)
        for name, label, kind, planned, earliest, latest, reach in list(rows)[1:]:
            shown = int if kind == EventKind.HELPER else clock_time
            yield item(
                name=name,
                kind="value" if kind == EventKind.HELPER else EventKind(kind).name.lower(),
                train=label and (label.train or None),
                station=label and (label.station or None),
                planned=shown(planned),
                earliest=shown(earliest),
                latest=shown(latest),
                reach=shown(reach) if reach < latest else None,
            )

    def _choice_items(self) -> Iterator[Item]:
        costs = np.zeros(len(self._open))
        for objective in reversed(self._graph.objectives):
            costs = np.where(objective.choice_weights != 0, objective.choice_weights, costs)
        for choice, name in self._choice_names.items():
            yield item(name=name, planned=bool(self._choices[choice]), cost=float(costs[choice]) or None)

    def _arcs(self) -> Iterator[Item]:
        arcs, names = self._graph.arcs, self.event_names
        for arc in self._possible(arcs.guards):
            yield item(
                from_=names[arcs.tail[arc]],
                to=names[arcs.head[arc]],
                gap=int(arcs.gap[arc]),
                when=self._undecided(arcs.guards[arc]),
            ) | self._rule(arcs.origin, arc)

    def _rows(self) -> Iterator[Item]:
        rows = self._graph.rows
        for row in self._possible(rows.guards):
            times = rows.event_weights[rows.events.starts[row] : rows.events.starts[row + 1]].tolist()
            weights = rows.literal_weights[rows.literals.starts[row] : rows.literals.starts[row + 1]]
            literals = rows.literals[row]
            varies = self._varies[literals]
            yield item(
                events=[
                    [weight, self.event_names[each]]
                    for weight, each in zip(times, rows.events[row], strict=True)
                ],
                choices=[
                    list(each)
                    for each in zip(weights[varies].tolist(), self._undecided(literals), strict=True)
                ],
                at_least=int(rows.least[row] - weights[~varies & self._true[literals]].sum()),
                when=self._undecided(rows.guards[row]),
            ) | self._rule(rows.origin, row)

    def _clauses(self) -> Iterator[Item]:
        clauses = self._graph.clauses
        lacking = clauses.need - clauses.literals.total((self._true & ~self._varies)[clauses.literals.items])
        for clause in np.flatnonzero(lacking > 0).tolist():
            of = self._undecided(clauses.literals[clause])
            yield item(at_least=int(lacking[clause]), of=of) | self._rule(clauses.origin, clause)

    def _possible(self, guards: Ints) -> list[int]:
        found: list[int] = np.flatnonzero(all_guards(self._true | self._varies, guards)).tolist()
        return found

    def _undecided(self, literals: Ints) -> list[str]:
        names = self._choice_names
        return [NOT * (each & 1) + names[each >> 1] for each in literals.tolist() if each >> 1 in names]

    def _rule(self, origins: Origins, row: int) -> Item:
        cited = int(origins[row, RULE])
        return {"rule": self._graph.legend.citations[cited].name if cited >= 0 else None}

"""The rows that a rule becomes in the model as written, with each M and the bounds that it comes from."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property
from typing import Literal

import numpy as np

from railspec.backends.milp.linearise import linearise
from railspec.backends.milp.model import Table
from railspec.backends.writers.names import Names
from railspec.graph.arrays import Bools, Ints
from railspec.graph.model import CLOCK, FALSE, FIRST, RULE, SECOND, STATEMENT, TRUE, EventKind, Origins
from railspec.lower.ground.grounding import Grounded
from railspec.lower.spec import Rule
from railspec.plan.explaining.asking import same_name
from railspec.plan.explaining.chains import Sources
from railspec.railway.clock import clock_time
from railspec.railway.explanations import Bound, ModelRow, RuleRows

End = Literal["earliest", "latest"]
Terms = list[tuple[int, int]]

_WORD = re.compile(r"(?<=\.)\w+")


def rows_of(
    model: Grounded, rule: Rule, train: str | None, station: str | None, most: int | None
) -> RuleRows:
    """Only those about that train and that station, if given."""
    reader = _Reader(model)
    graph, milp = model.graph, reader.milp
    found: list[tuple[Table, int, int]] = []
    always_hold, largest = 0, 0
    for table, origin in reader.origins.items():
        own = reader.about(origin, rule, train, station)
        rows = np.flatnonzero(milp.row_table == table)
        rows = rows[own[milp.row_item[rows]]]
        own[milp.row_item[rows]] = False
        found += (
            (table, item, row) for item, row in zip(milp.row_item[rows].tolist(), rows.tolist(), strict=True)
        )
        if table in reader.guards:
            switched = (reader.guards[table] != TRUE).any(axis=1)
            largest = max(largest, int(milp.big_m[rows][switched[milp.row_item[rows]]].max(initial=0)))
        if table == Table.ARCS:
            bounds = own & ~switched & ((graph.arcs.tail == CLOCK) | (graph.arcs.head == CLOCK))
            found += ((table, item, -1) for item in np.flatnonzero(bounds).tolist())
            own &= ~bounds
        always_hold += int(own.sum())
    # The rows that give an order its meaning are filed under the first rule that asks for it. They go last.
    found.sort(key=lambda each: reader.origins[each[0]][each[1], STATEMENT] < 0)
    shown = tuple(reader.row(*each) for each in found[:most])
    return RuleRows(rule.name, rule.description, rule.span, shown, len(found), always_hold, largest or None)


class _Reader:
    def __init__(self, model: Grounded) -> None:
        graph = self._graph = model.graph
        self.milp, self._names, self._sources = linearise(graph), Names(graph), Sources(model)
        # An LP file has stand-ins for names such as Japanese ones.
        self._spellings = {word: name for name, word in self._names.words.items()}
        self.origins = {
            Table.ARCS: graph.arcs.origin,
            Table.ROWS: graph.rows.origin,
            Table.CLAUSES: graph.clauses.origin,
        }
        self.guards = {Table.ARCS: graph.arcs.guards, Table.ROWS: graph.rows.guards}
        self._columns = np.concatenate(
            [self._names.events[self.milp.events], self._names.choices[self.milp.choices]]
        )

    def about(self, origin: Origins, rule: Rule, train: str | None, station: str | None) -> Bools:
        legend = self._graph.legend
        requirements = map(self._sources.requirement, range(len(legend.citations)))
        own = np.array([*(each is not None and same_name(each.rule, rule) for each in requirements), False])[
            origin[:, RULE]
        ]
        for column, name in enumerate((train, station)):
            if name is not None:
                fits = np.array([*(label[column] == name for label in legend.labels), False])
                own &= fits[origin[:, FIRST]] | fits[origin[:, SECOND]]
        return np.asarray(own)

    def row(self, table: Table, item: int, row: int) -> ModelRow:
        name = self._names.constraints[sum(len(self.origins[each]) for each in Table if each < table) + item]
        statement = self._sources.statement(int(self.origins[table][item, STATEMENT]))
        events, literals, least = self._terms(table, item)
        guards = (
            [each for each in self.guards[table][item].tolist() if each != TRUE]
            if table in self.guards
            else []
        )
        meaning = self._inequality(events, literals, least)
        if guards:
            meaning += f" if {' and '.join(map(self._condition, dict.fromkeys(guards)))}"
        meaning = _WORD.sub(lambda word: self._spellings.get(word[0], word[0]), meaning)
        if row < 0:
            return ModelRow(name, "bound", meaning, None, statement)
        start, end = self.milp.columns.starts[row : row + 2]
        written = zip(
            self.milp.weights[start:end].tolist(),
            self._columns[self.milp.columns.items[start:end]],
            strict=True,
        )
        text = f"{_sum(written)} >= {self.milp.least[row]}"
        kind: Literal["arc", "row", "clause"] = ("arc", "row", "clause")[table]
        if not guards:
            return ModelRow(name, kind, meaning, text, statement)
        big_m = int(self.milp.big_m[row])
        ends: list[End] = ["earliest" if weight > 0 else "latest" for weight, _ in events]
        bounds = tuple(self._bound(event, end) for (_, event), end in zip(events, ends, strict=True))
        parts = [
            (-weight, f"{each.end}({each.variable})")
            for (weight, _), each in zip(events, bounds, strict=True)
        ]
        parts.sort(key=lambda each: each[0] < 0)
        constant = big_m + sum(weight * each.time for (weight, _), each in zip(events, bounds, strict=True))
        is_moment = len(bounds) == 1 and bounds[0].is_time and abs(events[0][0]) == 1
        size = clock_time(abs(constant)) if is_moment else str(abs(constant))
        total = _sum([*parts, (int(np.sign(constant)), size)])
        return ModelRow(name, kind, meaning, text, statement, big_m, total, bounds)

    def _terms(self, table: Table, item: int) -> tuple[Terms, Terms, int]:
        """The weights on events and on literals, and the least that they add up to."""
        arcs, rows, clauses = self._graph.arcs, self._graph.rows, self._graph.clauses
        only = np.array([item], np.int64)
        if table == Table.ARCS:
            ends = ((1, int(arcs.head[item])), (-1, int(arcs.tail[item])))
            return [each for each in ends if each[1] != CLOCK], [], int(arcs.gap[item])
        if table == Table.CLAUSES:
            return (
                [],
                [(1, each) for each in clauses.literals.take(only).items.tolist()],
                int(clauses.need[item]),
            )
        events, literals = (
            list(zip(weights[items.positions(only)].tolist(), items.take(only).items.tolist(), strict=True))
            for weights, items in ((rows.event_weights, rows.events), (rows.literal_weights, rows.literals))
        )
        return events, literals, int(rows.least[item])

    def _inequality(self, events: Terms, literals: Terms, least: int) -> str:
        if len(events) == 1 and not literals and abs(events[0][0]) == 1 and self._is_time(events[0][1]):
            sign, event = events[0]
            return f"{self._names.events[event]} {'>=' if sign > 0 else '<='} {clock_time(sign * least)}"
        terms = [(weight, self._names.events[event]) for weight, event in events]
        return f"{_sum([*terms, *((weight, self._literal(each)) for weight, each in literals)])} >= {least}"

    def _literal(self, literal: int) -> str:
        if literal <= FALSE:
            return "1" if literal == TRUE else "0"
        name = self._names.choices[literal >> 1]
        return f"(1 - {name})" if literal & 1 else str(name)

    def _condition(self, literal: int) -> str:
        return f"{self._names.choices[literal >> 1]} = {1 - (literal & 1)}"

    def _is_time(self, event: int) -> bool:
        return bool(self._graph.events.kind[event] != EventKind.HELPER)

    @cached_property
    def _tight(self) -> dict[End, Ints]:
        """For each end of the windows, the arcs that always hold and carry that end on exactly."""
        arcs, events = self._graph.arcs, self._graph.events
        always = (arcs.guards == TRUE).all(axis=1)
        ends: dict[End, Ints] = {"earliest": events.earliest, "latest": events.latest}
        return {
            end: np.flatnonzero(always & (times[arcs.tail] + arcs.gap == times[arcs.head]))
            for end, times in ends.items()
        }

    def _bound(self, event: int, end: End) -> Bound:
        """Follows the least times that narrowed the window back to the rule that began it."""
        arcs, events, tight = self._graph.arcs, self._graph.events, self._tight[end]
        near, far, times = (
            (arcs.head, arcs.tail, events.earliest)
            if end == "earliest"
            else (arcs.tail, arcs.head, events.latest)
        )
        queue, steps = [event], {event: 0}
        requirement, statement, current = None, None, event
        for current in queue:
            own = tight[near[tight] == current]
            if len(stated := own[far[own] == CLOCK]):
                requirement = self._sources.requirement(int(arcs.origin[stated[0], RULE]))
                statement = self._sources.statement(int(arcs.origin[stated[0], STATEMENT]))
                break
            time, planned = int(times[current]), int(events.planned[current])
            if self._is_time(current) and self._sources.opens_window(time, planned, end == "earliest"):
                requirement = self._sources.of_earliest(time, planned)
                break
            for other in far[own].tolist():
                if other not in steps:
                    steps[other] = steps[current] + 1
                    queue.append(other)
        rule, source = (requirement.rule.name, statement or requirement.span) if requirement else (None, None)
        name = self._names.events[event]
        return Bound(
            name, end, int(times[event]), self._is_time(event), rule, source, steps[current] if rule else 0
        )


def _sum(terms: Iterable[tuple[int, str]]) -> str:
    parts = (
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight)} '}{name}"
        for weight, name in terms
        if weight
    )
    return " ".join(parts).removeprefix("+ ") or "0"

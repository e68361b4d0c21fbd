"""The constraint graph in Graphviz's DOT language.

Events are boxes and arcs are arrows, dashed where they have guards. A row or a clause is a note, tied to the
events and choices that it mentions.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from railspec.backends.writers.names import Names, cited, subjects
from railspec.backends.writers.stand_ins import printable
from railspec.backends.writers.values import event_value
from railspec.graph.model import CLOCK, FIRST, RULE, SECOND, TRUE, EventKind, Graph, Label, Origins

# Graphviz refuses a string of more than 16,384 bytes.
_LONGEST_TEXT = 2000


def graph_dot(graph: Graph) -> str:
    drawing = _Drawing(graph)
    lines = [
        "rankdir=LR;",
        'node [shape=box, fontname="sans-serif", fontsize=10];',
        'edge [fontname="sans-serif", fontsize=9];',
        *drawing.events(),
        *drawing.arcs(),
        *drawing.choices(),
        *drawing.rows(),
        *drawing.clauses(),
    ]
    return "digraph railspec {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _quoted(*lines: str) -> str:
    """Graphviz expands backslashes and HTML entities in a label."""
    text = "\n".join(printable(line) for line in lines if line)[:_LONGEST_TEXT]
    for special, escape in (("\\", "\\\\"), ('"', '\\"'), ("&", "&amp;"), ("\n", "\\n")):
        text = text.replace(special, escape)
    return f'"{text}"'


class _Drawing:
    """Labels show the user's own names. Identifiers and tooltips are the names that the other formats use."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.names = graph, Names(graph)
        self.labels = [*graph.legend.labels, Label("", "")]
        self.choice_titles = self._titles(self.names.choices.tolist(), graph.choices.origin)
        sizes = np.cumsum([len(graph.arcs), len(graph.rows)])
        self.arc_names, self.row_names, self.clause_names = np.split(self.names.constraints, sizes)

    def _titles(self, names: list[str], origin: Origins) -> list[str]:
        titles = []
        for name, (first, second) in zip(names, origin[:, [FIRST, SECOND]].tolist(), strict=True):
            trains, stations = subjects(self.labels[first], self.labels[second])
            stem, _, repeat = name.partition("~")
            titles.append(
                " ".join(filter(None, [stem.partition(".")[0], *trains, *stations, repeat and f"~{repeat}"]))
            )
        return titles

    def _rules(self, origin: Origins) -> list[str]:
        citations = self.graph.legend.citations
        rules = np.where(origin[:, RULE] >= 0, origin[:, RULE], cited(origin))
        return [citations[rule].name if rule >= 0 else "" for rule in rules.tolist()]

    def _conditions(self, guards: list[int]) -> list[str]:
        return [f"if {'not ' * (each & 1)}{self.choice_titles[each >> 1]}" for each in guards if each != TRUE]

    def events(self) -> Iterator[str]:
        events, arcs, names = self.graph.events, self.graph.arcs, self.names.events
        clock_used = any(CLOCK in each for each in (arcs.tail, arcs.head, self.graph.rows.events.items))
        for event, title in enumerate(self._titles(names.tolist(), events.origin)):
            if event != CLOCK or clock_used:
                kind = int(events.kind[event])
                ends = dict.fromkeys(
                    event_value(int(end[event]), kind) for end in (events.earliest, events.latest)
                )
                shape = ", shape=ellipse" if kind in (EventKind.CLOCK, EventKind.HELPER) else ""
                yield f'"{names[event]}" [label={_quoted(title, " to ".join(ends))}{shape}];'

    def arcs(self) -> Iterator[str]:
        arcs, events = self.graph.arcs, self.names.events
        columns = (self.arc_names, events[arcs.tail], events[arcs.head], arcs.gap, arcs.guards)
        for rule, name, tail, head, gap, guards in zip(
            self._rules(arcs.origin), *(column.tolist() for column in columns), strict=True
        ):
            conditions = self._conditions(guards)
            label = _quoted(f"{rule} {gap}s".strip(), *conditions)
            style = ", style=dashed" if conditions else ""
            yield f'"{tail}" -> "{head}" [label={label}, tooltip="{name}"{style}];'

    def choices(self) -> Iterator[str]:
        literals = np.concatenate([self.graph.rows.literals.items, self.graph.clauses.literals.items])
        for choice in np.unique(literals >> 1).tolist():
            label = _quoted(self.choice_titles[choice])
            yield f'"{self.names.choices[choice]}" [label={label}, shape=hexagon];'

    def rows(self) -> Iterator[str]:
        rows = self.graph.rows
        for row, (name, rule) in enumerate(zip(self.row_names, self._rules(rows.origin), strict=True)):
            yield _note(name, rule, f"sum >= {rows.least[row]}", *self._conditions(rows.guards[row].tolist()))
            for at in range(*rows.events.starts[row : row + 2]):
                yield _tie(self.names.events[rows.events.items[at]], name, f"{rows.event_weights[at]:+}")
            for at in range(*rows.literals.starts[row : row + 2]):
                yield self._literal_tie(int(rows.literals.items[at]), name, f"{rows.literal_weights[at]:+}")

    def clauses(self) -> Iterator[str]:
        clauses = self.graph.clauses
        for clause, (name, rule) in enumerate(
            zip(self.clause_names, self._rules(clauses.origin), strict=True)
        ):
            yield _note(name, rule, f"at least {clauses.need[clause]}")
            for literal in clauses.literals[clause].tolist():
                yield self._literal_tie(literal, name, "")

    def _literal_tie(self, literal: int, note: str, weight: str) -> str:
        return _tie(self.names.choices[literal >> 1], note, f"{weight} {'not' * (literal & 1)}".strip())


def _note(name: str, *lines: str) -> str:
    # The prefix keeps a rule called `dep` or `order` apart from an event or a choice.
    return f'"note {name}" [label={_quoted(*lines)}, tooltip="{name}", shape=note];'


def _tie(node: str, note: str, label: str) -> str:
    return f'"{node}" -> "note {note}" [label="{label}", style=dotted, arrowhead=none];'

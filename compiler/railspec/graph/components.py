"""Splits a graph into parts that can be solved one at a time."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from railspec.graph.arrays import Ints, Ragged
from railspec.graph.model import CLOCK, FALSE, TRUE, Graph, Objective, Selections
from railspec.graph.paths import all_guards, literal_values
from railspec.graph.reduction import undecided_matches
from railspec.graph.solution import Solution
from railspec.graph.tables import some_arcs, some_choices, some_clauses, some_events, some_rows


def connected(count: int, left: Ints, right: Ints) -> Ints:
    """For each of `count` nodes, the least node that the edges from `left` to `right` join it to."""
    roots = np.arange(count, dtype=np.int64)
    while len(left):
        np.minimum.at(roots, np.maximum(left, right), np.minimum(left, right))
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        left, right = roots[left], roots[right]
        apart = np.flatnonzero(left != right)
        left, right = left[apart], right[apart]
    return roots


@dataclass(frozen=True)
class Part:
    """A graph of its own, with the whole graph's number for each of its events and choices.

    Its objectives count only what it costs above the floor, so they are never negative.
    """

    graph: Graph
    events: Ints
    choices: Ints

    def project(self, whole: Solution) -> Solution:
        return Solution(whole.times[self.events], whole.choices[self.choices])


class Components:
    """The independent parts of a graph, numbered from 0 and built when asked for.

    Fixed events, the clock and constants connect nothing, and are copied into each part that refers to them.
    Part 0 has the constraints among these alone. A solution costs `floors[k]` in objective k, plus what its
    parts cost.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        events, arcs, rows, selections = graph.events, graph.arcs, graph.rows, graph.selections
        # Events and choices are nodes, and node 0 stands for all that is fixed.
        event_node = np.arange(len(events)) * (events.earliest != events.latest)
        literal_node = np.repeat(len(events) + np.arange(len(graph.choices)), 2)
        literal_node[[TRUE, FALSE]] = 0
        edges: list[tuple[Ints, Ints]] = []

        def join(columns: Iterable[Ints], *lists: tuple[Ragged, Ints]) -> Ints:
            """Joins the nodes of each item of a table, and returns one of them."""
            columns = list(columns)
            anchor: Ints = np.max(columns, axis=0)
            members = [(each.owners, nodes[each.items]) for each, nodes in lists]
            for owners, nodes in members:
                np.maximum.at(anchor, owners, nodes)
            for ends, nodes in [*((anchor, each) for each in columns), *((anchor[o], n) for o, n in members)]:
                wanted = np.flatnonzero((nodes > 0) & (nodes != ends))
                edges.append((ends[wanted], nodes[wanted]))
            return anchor

        arc = join([event_node[arcs.tail], event_node[arcs.head], *literal_node[arcs.guards.T]])
        row = join(literal_node[rows.guards.T], (rows.events, event_node), (rows.literals, literal_node))
        clause = join([np.zeros(len(graph.clauses), np.int64)], (graph.clauses.literals, literal_node))
        selection = join([event_node[selections.event]], (selections.options, literal_node))
        matters = undecided_matches(selections)
        members = (literal_node[selections.match], selection[selections.left], selection[selections.right])
        match = join(each * matters for each in members)

        left, right = (np.concatenate(side) for side in zip(*edges, strict=True))
        nodes = np.concatenate([event_node, literal_node[0::2]])
        roots = connected(len(nodes), left, right)[nodes]
        numbers = np.cumsum(roots == np.arange(len(nodes)), dtype=np.int64) - 1
        part = numbers[roots]
        self._count = int(numbers[-1]) + 1
        self.event_part, self.choice_part = part[: len(events)], part[len(events) :]
        self._item_parts = [part[each] for each in (arc, row, clause, selection, match)]
        self._item_parts[-1][~matters] = len(self)  # a match of two decided selections is in no part
        self.floors = tuple(self.cheapest(each).cost(each) for each in graph.objectives)

    def __len__(self) -> int:
        return self._count

    def cheapest(self, objective: Objective) -> Solution:
        """Every time and choice at its cheaper end, whatever that breaks. Unpriced choices are as planned."""
        events, weights = self.graph.events, objective.choice_weights
        choices = np.where(weights == 0, self.graph.choices.planned, weights < 0)
        choices[0] = True
        return Solution(np.where(objective.event_weights < 0, events.latest, events.earliest), choices)

    def broken_by(self, trial: Solution) -> Ints:
        """The parts in which the trial breaks a window or a constraint."""
        events, arcs, rows, clauses = self.graph.events, self.graph.arcs, self.graph.rows, self.graph.clauses
        times, true = trial.times, literal_values(trial.choices)
        totals = rows.events.total(rows.event_weights * times[rows.events.items])
        totals += rows.literals.total(rows.literal_weights * true[rows.literals.items])
        arc_part, row_part, clause_part, _, _ = self._item_parts
        broken = np.zeros(len(self), np.bool_)
        broken[self.event_part[(times < events.earliest) | (times > events.latest)]] = True
        broken[arc_part[(times[arcs.head] - times[arcs.tail] < arcs.gap) & all_guards(true, arcs.guards)]] = (
            True
        )
        broken[row_part[(totals < rows.least) & all_guards(true, rows.guards)]] = True
        broken[clause_part[clauses.literals.total(true[clauses.literals.items]) < clauses.need]] = True
        return np.flatnonzero(broken)

    def paid_for_by(self, trial: Solution) -> Ints:
        """The parts in which the trial is above the floor of the first objective."""
        paying = np.zeros(len(self), np.bool_)
        for objective in self.graph.objectives[:1]:
            best = self.cheapest(objective)
            paying[self.event_part[(objective.event_weights != 0) & (trial.times != best.times)]] = True
            paying[self.choice_part[(objective.choice_weights != 0) & (trial.choices != best.choices)]] = True
        return np.flatnonzero(paying)

    def unsettled_by(self, trial: Solution) -> list[Part]:
        """The parts that the trial breaks or pays for. In all the others it is optimal."""
        numbers = {*self.broken_by(trial).tolist(), *self.paid_for_by(trial).tolist()}
        return [self.part(number) for number in sorted(numbers)]

    def combine(self, trial: Solution, solved: Iterable[tuple[Part, Solution]]) -> Solution:
        """The trial, with these parts' solutions in their places."""
        times, choices = trial.times.copy(), trial.choices.copy()
        for part, solution in solved:
            times[part.events], choices[part.choices] = solution.times, solution.choices
        return Solution(times, choices)

    @cached_property
    def _members(self) -> list[Ragged]:
        tables = (self.event_part, self.choice_part, *self._item_parts)
        return [Ragged.grouped(each, np.arange(len(each)), len(self) + 1) for each in tables]

    def part(self, number: int) -> Part:
        whole = self.graph
        own_events, own_choices, *items = (members[number] for members in self._members)
        arcs, rows = some_arcs(whole.arcs, items[0]), some_rows(whole.rows, items[1])
        clauses, selections = (
            some_clauses(whole.clauses, items[2]),
            _some_selections(whole.selections, *items[3:]),
        )
        events = _union(
            np.array([CLOCK]), own_events, arcs.tail, arcs.head, rows.events.items, selections.event
        )
        choices = _union(np.array([0]), own_choices)

        def event(old: Ints) -> Ints:
            return np.searchsorted(events, old)

        def literal(old: Ints) -> Ints:
            return 2 * np.searchsorted(choices, old >> 1) + (old & 1)

        def literals(old: Ragged) -> Ragged:
            return Ragged(old.starts, literal(old.items))

        row_events = Ragged(rows.events.starts, event(rows.events.items))
        graph = Graph(
            some_events(whole.events, events),
            some_choices(whole.choices, choices),
            replace(arcs, tail=event(arcs.tail), head=event(arcs.head), guards=literal(arcs.guards)),
            replace(rows, events=row_events, literals=literals(rows.literals), guards=literal(rows.guards)),
            replace(clauses, literals=literals(clauses.literals)),
            replace(
                selections,
                options=literals(selections.options),
                event=event(selections.event),
                match=literal(selections.match),
            ),
            tuple(self._share(each, events, choices) for each in whole.objectives),
            whole.legend,
        )
        return Part(graph, events, choices)

    def _share(self, objective: Objective, events: Ints, choices: Ints) -> Objective:
        weights = np.where(self.event_part[events] > 0, objective.event_weights[events], 0.0)
        prices = np.where(choices > 0, objective.choice_weights[choices], 0.0)
        cheapest = np.where(weights < 0, self.graph.events.latest[events], self.graph.events.earliest[events])
        return Objective(-float(weights @ cheapest + np.minimum(prices, 0).sum()), weights, prices)


def _union(*parts: Ints) -> Ints:
    values = np.sort(np.concatenate(parts))
    return values[np.diff(values, prepend=-1) > 0]


def _some_selections(selections: Selections, own: Ints, matches: Ints) -> Selections:
    left, right = selections.left[matches], selections.right[matches]
    kept = _union(own, left, right)
    return Selections(
        selections.options.take(kept),
        selections.event[kept],
        np.searchsorted(kept, left),
        np.searchsorted(kept, right),
        selections.match[matches],
    )

"""Rewrites a graph as linear rows.

Arcs, rows and clauses all take the form `a @ x >= b`. If the windows let `a @ x` fall no lower than `low`,
then M = b - low is the least number for which

    a @ x + M * (the number of guards that are false) >= b

says nothing once a guard is false. A row with M <= 0 always holds, and is dropped.

Once the choices are made, arcs are difference constraints with whole numbers, and their vertices are whole.
So only the events that stand in a general row are declared integer.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railspec.backends.milp.model import Milp, Table
from railspec.graph.arrays import Bools, Ints, Ragged, starts_of
from railspec.graph.model import FALSE, TRUE, ChoiceKind, Graph


class _Terms(NamedTuple):
    """Entries of the matrix. The variables are all the graph's events, then all its choices."""

    row: Ints
    variable: Ints
    weight: Ints

    def where(self, wanted: Bools | Ints) -> _Terms:
        return _Terms(self.row[wanted], self.variable[wanted], self.weight[wanted])


def linearise(graph: Graph) -> Milp:
    """The programme that minimises the graph's first objective.

    Fixed events get no column. Nor do events and choices on which no row and no cost depends.
    """
    events, event_count = graph.events, len(graph.events)
    empty_windows = np.flatnonzero(events.earliest > events.latest)
    upper = np.ones(event_count + len(graph.choices), np.int64)
    upper[:event_count] = np.maximum(events.latest - events.earliest, 0)

    least = np.concatenate(
        [
            graph.arcs.gap,
            graph.rows.least,
            graph.clauses.need,
            (events.earliest - events.latest)[empty_windows],
        ]
    )
    guard_row, guard, never_on = _distinct_guards(graph)
    body = _bodies(graph, least, guard_row, guard)
    body = _merged(body.where(upper[body.variable] > 0), len(upper))

    big_m = least.copy()
    np.subtract.at(big_m, body.row, np.minimum(body.weight, 0) * upper[body.variable])
    big_m[never_on] = 0
    kept = big_m > 0
    switches = _literal_terms(guard_row, guard ^ 1, big_m[guard_row], least, event_count)
    terms = _joined([body.where(kept[body.row]), switches.where(kept[switches.row])])
    terms = terms.where(np.argsort(terms.row, kind="stable"))

    sizes = [len(graph.arcs), len(graph.rows), len(graph.clauses), len(empty_windows)]
    table = np.repeat(np.arange(len(Table), dtype=np.int64), sizes)
    item = np.concatenate([*(np.arange(size, dtype=np.int64) for size in sizes[:-1]), empty_windows])

    constant, cost = 0.0, np.zeros(len(upper))
    if graph.objectives:
        objective = graph.objectives[0]
        cost = np.concatenate([objective.event_weights, objective.choice_weights], dtype=np.float64)
        constant = objective.constant + float(cost[:event_count] @ events.earliest + cost[event_count])
    used = (cost != 0) & (upper > 0)
    used[event_count] = False
    used[terms.variable] = True
    integer = np.zeros(len(upper), np.bool_)
    integer[terms.variable[table[terms.row] == Table.ROWS]] = True
    integer[event_count:] = graph.choices.kind != ChoiceKind.MATCH

    lengths = np.bincount(terms.row, minlength=len(least))[kept]
    return Milp(
        constant=constant,
        cost=cost[used],
        upper=upper[used],
        integer=integer[used],
        columns=Ragged(starts_of(lengths), (np.cumsum(used) - 1)[terms.variable]),
        weights=terms.weight,
        least=least[kept],
        events=np.flatnonzero(used[:event_count]),
        choices=np.flatnonzero(used[event_count:]),
        row_table=table[kept],
        row_item=item[kept],
        big_m=big_m[kept],
    )


def _distinct_guards(graph: Graph) -> tuple[Ints, Ints, Ints]:
    """Each row's guards, once each, as rows and literals; and the rows whose guards cannot all be true."""
    rows, literals, never_on = [], [], []
    for first_row, matrix in ((0, graph.arcs.guards), (len(graph.arcs), graph.rows.guards)):
        ordered = np.sort(matrix, axis=1)
        before = np.full_like(ordered, TRUE)
        before[:, 1:] = ordered[:, :-1]
        row, position = np.nonzero((ordered != before) & (ordered != FALSE))
        rows.append(first_row + row)
        literals.append(ordered[row, position])
        # FALSE is the negation of the padding, so this finds it too.
        never_on.append(first_row + np.nonzero(ordered == before ^ 1)[0])
    return np.concatenate(rows), np.concatenate(literals), np.concatenate(never_on)


def _bodies(graph: Graph, least: Ints, guard_row: Ints, guard: Ints) -> _Terms:
    """What each row says where its guards are true. Constants move into `least`."""
    arcs, rows, clauses, event_count = graph.arcs, graph.rows, graph.clauses, len(graph.events)
    arc = np.arange(len(arcs), dtype=np.int64)
    times = _joined(
        [
            _Terms(arc, arcs.head, np.ones_like(arc)),
            _Terms(arc, arcs.tail, -np.ones_like(arc)),
            _Terms(len(arcs) + rows.events.owners, rows.events.items, rows.event_weights),
        ]
    )
    np.subtract.at(least, times.row, times.weight * graph.events.earliest[times.variable])

    # A row counts only where its guards are true, so there a literal that is also a guard is a constant.
    row, literals, width = len(arcs) + rows.literals.owners, rows.literals.items, 2 * len(graph.choices)
    guarded = (guard_row * width + guard)[guard_row >= len(arcs)]
    known = np.where(np.isin(row * width + literals, guarded), TRUE, literals)
    known[np.isin(row * width + (literals ^ 1), guarded)] = FALSE
    clause, members = len(arcs) + len(rows) + clauses.literals.owners, clauses.literals.items
    return _joined(
        [
            times,
            _literal_terms(row, known, rows.literal_weights, least, event_count),
            _literal_terms(clause, members, np.ones_like(members), least, event_count),
        ]
    )


def _literal_terms(row: Ints, literals: Ints, weight: Ints, least: Ints, event_count: int) -> _Terms:
    """A negated literal is 1 - x, and TRUE is 1. Those constants move into `least`."""
    negated, variable = (literals & 1).astype(np.bool_), literals > FALSE
    np.subtract.at(least, row, weight * (negated == variable))
    return _Terms(row, event_count + (literals >> 1), np.where(negated, -weight, weight)).where(variable)


def _joined(parts: Sequence[_Terms]) -> _Terms:
    return _Terms(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _merged(terms: _Terms, variable_count: int) -> _Terms:
    """One term for each row and variable, and none of weight 0."""
    key = terms.row * variable_count + terms.variable
    order = np.argsort(key, kind="stable")
    firsts = np.flatnonzero(np.diff(key[order], prepend=-1))
    weight = np.add.reduceat(terms.weight[order], firsts)
    shown = order[firsts[weight != 0]]
    return _Terms(terms.row[shown], terms.variable[shown], weight[weight != 0])

"""Replaces choices by constants or by other literals, in every table of a graph."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Bools, Ints, Ragged
from railspec.graph.model import FALSE, TRUE, Arcs, Clauses, Graph, Objective, Rows, Selections
from railspec.graph.passes.grouping import run_starts
from railspec.graph.reduction import Infeasible, Reduction, Step, translated, undecided_matches
from railspec.graph.tables import some_arcs, some_choices, some_clauses, some_rows


def assume(graph: Graph, literals: Ints) -> Reduction:
    """Makes the literals true."""
    equals = 2 * np.arange(len(graph.choices), dtype=np.int64)
    equals[literals >> 1] = literals & 1
    equals[0] = TRUE
    if (translated(literals, equals) != TRUE).any():
        raise Infeasible("a choice must be both true and false")
    return substitute(graph, equals)


def substitute(graph: Graph, equals: Ints) -> Reduction:
    """Puts the literal `equals[c]` for each choice c. The choices that it names stand for themselves."""
    stays = equals == 2 * np.arange(len(equals))
    if stays.all():
        return Reduction.keeping_choices(graph)
    sources = np.flatnonzero(stays)
    literals = translated(equals, 2 * (np.cumsum(stays, dtype=np.int64) - 1))
    new = np.stack([literals, literals ^ 1], axis=1).ravel()
    clauses = graph.clauses
    reduced = replace(
        graph,
        choices=some_choices(graph.choices, sources),
        arcs=_arcs(graph.arcs, new),
        rows=_rows(graph.rows, new),
        clauses=plain_clauses(replace(clauses, literals=_renamed(clauses.literals, new))),
        selections=_selections(graph.selections, new),
        objectives=tuple(_objective(each, literals, len(sources)) for each in graph.objectives),
    )
    return Reduction(reduced, literals, sources, (Step(literals),))


def plain_guards(guards: Ints) -> tuple[Ints, Bools]:
    """Each row's different guards in falling order, so with TRUE last, and whether they can all be true."""
    columns = list(guards.T)
    possible = np.ones(len(guards), np.bool_)
    for first in range(len(columns)):
        for second in range(first + 1, len(columns)):
            high, low = (
                np.maximum(columns[first], columns[second]),
                np.minimum(columns[first], columns[second]),
            )
            possible &= high != low ^ 1
            columns[first], columns[second] = high, np.where(high == low, TRUE, low)
        possible &= columns[first] != FALSE
    while len(columns) > 1 and not columns[-1][possible].any():
        columns.pop()
    return np.stack(columns, axis=1), possible


def plain_clauses(clauses: Clauses) -> Clauses:
    """Sorted clauses without constants or opposite literals, less those that always hold."""
    items, owners = clauses.literals.items, clauses.literals.owners
    need = clauses.need - np.bincount(owners[items == TRUE], minlength=len(clauses))
    bits = int(items.max(initial=1)).bit_length()
    keys = np.sort((owners << bits | items)[(items > FALSE) & (need > 0)[owners]])
    if (keys[1:] >> 1 == keys[:-1] >> 1).any():
        starts = np.flatnonzero(run_starts(keys))
        keys, copies = keys[starts], np.diff(starts, append=len(keys))
        # Of a literal and its opposite, exactly one is true.
        pairs = np.flatnonzero(keys[1:] == keys[:-1] ^ 1)
        cancelled = np.minimum(copies[pairs], copies[pairs + 1])
        copies[pairs] -= cancelled
        copies[pairs + 1] -= cancelled
        np.subtract.at(need, keys[pairs] >> bits, cancelled)
        keys = np.repeat(keys, np.clip(need[keys >> bits], 0, copies))
    kept = np.flatnonzero(need > 0)
    starts = np.append(0, np.cumsum(np.bincount(keys >> bits, minlength=len(need))[kept]))
    return Clauses(Ragged(starts, keys & ((1 << bits) - 1)), need[kept], clauses.origin.take(kept, axis=0))


def clauses_where(clauses: Clauses, wanted: Bools) -> Clauses:
    return clauses if wanted.all() else some_clauses(clauses, np.flatnonzero(wanted))


def arcs_where(arcs: Arcs, wanted: Bools) -> Arcs:
    return arcs if wanted.all() else some_arcs(arcs, np.flatnonzero(wanted))


def matches_where(selections: Selections, wanted: Bools) -> Selections:
    left, right, match = selections.left[wanted], selections.right[wanted], selections.match[wanted]
    return replace(selections, left=left, right=right, match=match)


def _renamed(lists: Ragged, new: Ints) -> Ragged:
    return Ragged(lists.starts, new[lists.items])


def _arcs(arcs: Arcs, new: Ints) -> Arcs:
    guards, possible = plain_guards(new[arcs.guards])
    return arcs_where(replace(arcs, guards=guards), possible)


def _rows(rows: Rows, new: Ints) -> Rows:
    guards, possible = plain_guards(new[rows.guards])
    literals, weights = _renamed(rows.literals, new), rows.literal_weights
    least = rows.least - literals.total(weights * (literals.items == TRUE))
    varies = literals.items > FALSE
    rows = replace(rows, literals=literals.keep(varies), literal_weights=weights[varies], least=least)
    return some_rows(replace(rows, guards=guards), np.flatnonzero(possible))


def _selections(selections: Selections, new: Ints) -> Selections:
    """A constant match stays while it still limits a selection, for an engine that reasons about capacity."""
    renamed = replace(selections, options=_renamed(selections.options, new), match=new[selections.match])
    return matches_where(renamed, undecided_matches(renamed))


def _objective(objective: Objective, literals: Ints, count: int) -> Objective:
    """A weight w on `not c` is the constant w and the weight -w on c."""
    by_literal = np.bincount(literals, objective.choice_weights, minlength=2 * count)
    weights = (by_literal[0::2] - by_literal[1::2]).astype(np.float64)
    weights[0] = 0
    constant = objective.constant + float(by_literal[TRUE] + by_literal[3::2].sum())
    return Objective(constant, objective.event_weights, weights)

"""Rewrites a graph so that each arc has at most one guard and each conflict is a clause.

Arcs under several guards get a new literal, which a clause sets when all the guards are true. Where a match
guards arcs together with both sides of one choice, as a shared platform does with an order, the two new
literals share a clause: "they differ, or this one goes first, or that one does".
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints, Ragged
from railspec.graph.model import FALSE, TRUE, Graph
from railspec.graph.solution import Solution


@dataclass(frozen=True)
class NormalForm:
    """`guard` has one literal for each of the graph's arcs. New choice k stands for all of `guard_sets[k]`.

    The clauses from `first_two_sided` on say `x or not x`, for each choice that costs something either way.
    """

    graph: Graph
    guard: Ints
    guard_sets: Ints
    clauses: Ragged
    need: Ints
    first_two_sided: int
    literal_cost: Floats

    @property
    def choice_count(self) -> int:
        return len(self.graph.choices) + len(self.guard_sets)

    def choices_in(self, solution: Solution) -> Bools:
        return np.concatenate([solution.choices, solution.holds(self.guard_sets).all(axis=1)])


def normal_form(graph: Graph) -> NormalForm:
    guards = np.sort(np.pad(graph.arcs.guards, ((0, 0), (1, 0)), constant_values=TRUE), axis=1)
    is_match = np.zeros(2 * len(graph.choices), np.bool_)
    is_match[graph.selections.match] = True
    is_match[[TRUE, FALSE]] = False
    guard = guards[:, -1].copy()
    several = np.flatnonzero((guards[:, -2] != TRUE) | is_match[guard])
    guard_sets, which = _distinct_rows(guards[several])
    new = 2 * (len(graph.choices) + np.arange(len(guard_sets), dtype=np.int64))
    guard[several] = new[which]

    parts = [graph.clauses.literals, *_defining_clauses(guard_sets, new, is_match)]
    weights = np.pad(graph.objectives[0].choice_weights, (0, len(new)))
    literal_cost = np.stack([np.maximum(weights, 0), np.maximum(-weights, 0)], axis=1).ravel()
    literal_cost[[TRUE, FALSE]] = 0
    restricts = (np.bincount(guard, minlength=len(literal_cost)) > 0) | (literal_cost > 0)
    two_sided = 2 + 2 * np.flatnonzero(restricts[2::2] & restricts[3::2])
    clauses = Ragged.joined([*parts, _from_columns(two_sided, two_sided ^ 1)])
    need = np.pad(graph.clauses.need, (0, len(clauses) - len(graph.clauses)), constant_values=1)
    return NormalForm(graph, guard, guard_sets, clauses, need, len(clauses) - len(two_sided), literal_cost)


def _distinct_rows(rows: Ints) -> tuple[Ints, Ints]:
    order = np.lexsort(rows.T)
    is_first = np.ones(len(rows), np.bool_)
    is_first[1:] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
    which = np.empty(len(rows), np.int64)
    which[order] = np.cumsum(is_first) - 1
    return rows[order[is_first]], which


def _from_columns(*columns: Ints) -> Ragged:
    matrix = np.stack(columns, axis=1)
    return Ragged(np.arange(len(matrix) + 1, dtype=np.int64) * len(columns), matrix.ravel())


def _defining_clauses(guard_sets: Ints, new: Ints, is_match: Bools) -> list[Ragged]:
    lower, higher = guard_sets[:, -2], guard_sets[:, -1]
    is_pair = (
        (guard_sets[:, :-2] == TRUE).all(axis=1) & (lower != TRUE) & (is_match[lower] | is_match[higher])
    )
    match, side = np.where(is_match[higher], higher, lower), np.where(is_match[higher], lower, higher)
    pairs = np.flatnonzero(is_pair)
    pairs = pairs[np.lexsort((side[pairs], match[pairs]))]
    opposed = (match[pairs[1:]] == match[pairs[:-1]]) & (side[pairs[1:]] == side[pairs[:-1]] ^ 1)
    one, other = pairs[:-1][opposed], pairs[1:][opposed]
    both = np.concatenate([one, other])
    rest = np.setdiff1d(np.arange(len(new)), both, assume_unique=True)
    plain = _from_columns(*(guard_sets[rest].T ^ 1), new[rest])
    return [
        _from_columns(match[one] ^ 1, new[one], new[other]),
        _from_columns(new[both] ^ 1, side[both]),
        plain.keep(plain.items != FALSE),
    ]

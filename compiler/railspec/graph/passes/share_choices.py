"""Lets one choice serve for all that must agree, such as two trains' order between passing places.

If l conflicts with k, then l => not k. If `not l` also conflicts with `not k`, then l and `not k` are equal.
A literal that conflicts with itself, with TRUE, or with both k and `not k`, is false. Conflicts come from
short positive cycles and from clauses of two literals.

Each class of equal literals keeps one choice. A MATCH is kept only if all are, as a MILP need not make it
whole.
"""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.components import connected
from railspec.graph.model import TRUE, ChoiceKind, Graph
from railspec.graph.passes.conflicts import clause_conflicts, cycle_conflicts, pair_keys, pairs_of
from railspec.graph.passes.grouping import among, distinct
from railspec.graph.passes.substitution import substitute
from railspec.graph.reduction import Infeasible, Reduction

_KEPT_FIRST = (
    ChoiceKind.CONSTANT,
    ChoiceKind.CHANGE,
    ChoiceKind.ORDER,
    ChoiceKind.PLATFORM,
    ChoiceKind.ALTERNATIVE,
    ChoiceKind.MATCH,
)


def share_choices(graph: Graph) -> Reduction:
    conflicts = distinct(np.concatenate([cycle_conflicts(graph), clause_conflicts(graph)]))
    first, second = pairs_of(graph, conflicts)

    def conflict(one: Ints, other: Ints) -> Ints:
        return np.flatnonzero(among(pair_keys(graph, one, other), conflicts))

    false = np.concatenate(
        [
            second[(first == TRUE) | (first == second)],
            first[conflict(first, second ^ 1)],
            second[conflict(first ^ 1, second)],
        ]
    )
    mutual = conflict(first ^ 1, second ^ 1)
    left = np.concatenate([first[mutual], false ^ 1])
    right = np.concatenate([second[mutual] ^ 1, np.full(len(false), TRUE)])
    return substitute(graph, _representatives(graph, left, right))


def _representatives(graph: Graph, left: Ints, right: Ints) -> Ints:
    """The literal that stands for each choice, where each of `left` equals its `right`."""
    preference = np.argsort(_KEPT_FIRST)[graph.choices.kind]
    literals = (2 * np.argsort(preference, kind="stable")[:, None] + np.arange(2)).ravel()
    ranks = np.empty_like(literals)
    ranks[literals] = np.arange(len(literals))
    ends = (ranks[np.concatenate([side, side ^ 1])] for side in (left, right))
    equals: Ints = literals[connected(len(literals), *ends)[ranks]]
    if (equals[0::2] == equals[1::2]).any():
        raise Infeasible("a choice must equal its opposite")
    return equals[0::2]

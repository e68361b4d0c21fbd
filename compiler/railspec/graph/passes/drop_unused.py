"""Drops the choices that nothing depends on.

A choice in no constraint and no objective takes its planned value.

A match m of the selections L and R is unused if it stands only in clauses that its meaning implies. A clause
with m is implied if its other literals cannot all be false while L and R take different places, and one with
`not m` if they cannot while L and R take the same place. Such a match goes with those clauses, and is worked
out on restoring.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Bools, Ints
from railspec.graph.model import FALSE, ChoiceKind, Graph
from railspec.graph.passes.substitution import assume, clauses_where, matches_where
from railspec.graph.reduction import Reduction, option_table


def drop_unused(graph: Graph) -> Reduction:
    used = np.zeros(len(graph.choices), np.bool_)
    for literals in (graph.arcs.guards, graph.rows.guards, graph.rows.literals.items):
        used[literals >> 1] = True
    for objective in graph.objectives:
        used |= objective.choice_weights != 0
    used[0] = True

    selections = graph.selections
    idle_matches, defining = _idle_matches(graph, used)
    clauses = clauses_where(graph.clauses, ~defining)
    graph = replace(graph, clauses=clauses, selections=matches_where(selections, ~idle_matches))
    used[clauses.literals.items >> 1] = True
    unused = np.flatnonzero(~used)
    reduction = assume(graph, 2 * unused + ~graph.choices.planned[unused])
    if not idle_matches.any():
        return reduction
    return replace(
        reduction, steps=(replace(reduction.steps[0], dropped=matches_where(selections, idle_matches)),)
    )


def _idle_matches(graph: Graph, used: Bools) -> tuple[Bools, Bools]:
    """Which matches can go, and which clauses go with them."""
    selections, literals = graph.selections, graph.clauses.literals
    choices = selections.match >> 1
    candidate = ~used & (graph.choices.kind == ChoiceKind.MATCH)
    candidate &= np.bincount(choices, minlength=len(used)) == 1
    candidate[selections.options.items >> 1] = False
    match_of = np.zeros(len(used), np.int64)
    match_of[choices] = np.arange(len(choices))

    positions = np.flatnonzero(candidate[literals.items >> 1])
    clauses, own = literals.owners[positions], literals.items[positions]
    candidate[own[~_implied(graph, clauses, own, match_of[own >> 1])] >> 1] = False
    defining = np.zeros(len(literals), np.bool_)
    defining[clauses[candidate[own >> 1]]] = True
    return candidate[choices], defining


def _implied(graph: Graph, clauses: Ints, own: Ints, matches: Ints) -> Bools:
    """Whether each clause, in which `own` is a literal of that match, follows from what the match means."""
    selections, table = graph.selections, option_table(graph.selections)
    literals = graph.clauses.literals.take(clauses)
    owners = literals.owners
    # For each place, whether the selection can take it with no literal of the clause known to be true.
    sides = []
    for side in (selections.left[matches], selections.right[matches]):
        open_places = np.zeros((table.shape[1], len(clauses)), np.bool_)
        options = [column[side][owners] for column in table.T]
        excluding = sum(option == literals.items ^ 1 for option in options)
        for place, option in enumerate(options):
            true = (option == literals.items) | (excluding > (option == literals.items ^ 1))
            open_places[place] = table[side, place] != FALSE
            open_places[place, owners[true]] = False
        sides.append(open_places)
    left, right = sides
    same = (left & right).sum(axis=0)
    breakable = np.where(own == selections.match[matches], left.sum(axis=0) * right.sum(axis=0) - same, same)
    return np.asarray((breakable == 0) & (graph.clauses.need[clauses] == 1))

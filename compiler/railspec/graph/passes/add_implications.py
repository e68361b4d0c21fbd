"""Writes what short positive cycles imply as clauses.

If l and k close a positive cycle, every solution keeps `not l or not k`. The large-M rows of the cycle say so
too, but only once l and k are whole, so the clause tightens a MILP's relaxation.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Ragged
from railspec.graph.model import Clauses, Graph
from railspec.graph.passes.conflicts import clause_conflicts, cycle_conflicts, pairs_of
from railspec.graph.passes.grouping import among
from railspec.graph.passes.substitution import plain_clauses
from railspec.graph.reduction import Reduction
from railspec.graph.tables import joined_clauses


def add_implications(graph: Graph) -> Reduction:
    conflicts = cycle_conflicts(graph)
    first, second = pairs_of(graph, conflicts[~among(conflicts, clause_conflicts(graph))])
    literals = Ragged(
        2 * np.arange(len(first) + 1, dtype=np.int64), np.stack([first, second], axis=1).ravel() ^ 1
    )
    implied = plain_clauses(
        Clauses(literals, np.ones(len(first), np.int64), graph.choices.origin[second >> 1])
    )
    return Reduction.keeping_choices(replace(graph, clauses=joined_clauses([graph.clauses, implied])))

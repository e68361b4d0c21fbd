"""Passes that shrink a graph. None renumbers events, and none loses the times of a valid solution."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from railspec.graph.arrays import Ints
from railspec.graph.model import Graph
from railspec.graph.passes.add_implications import add_implications
from railspec.graph.passes.apply_cutoff import apply_cutoff
from railspec.graph.passes.drop_dominated import drop_dominated
from railspec.graph.passes.drop_satisfied import drop_satisfied
from railspec.graph.passes.drop_unused import drop_unused
from railspec.graph.passes.fix_choices import fix_choices
from railspec.graph.passes.share_choices import share_choices
from railspec.graph.passes.substitution import assume
from railspec.graph.passes.tighten_windows import tighten_windows
from railspec.graph.reduction import Reduction

Pass = Callable[[Graph], Reduction]

_MOST_ROUNDS = 6


def reduce(graph: Graph, cutoff: float | None = None, *, implications: bool = False) -> Reduction:
    """A smaller graph with the same optimum. Raises Infeasible if it finds that there is no solution.

    Solutions whose first objective is above `cutoff` may be lost. `implications` adds clauses that help a
    MILP.
    """
    propagate = partial(_propagate, cutoff=cutoff)
    passes: tuple[Pass, ...] = (
        propagate,
        drop_dominated,
        share_choices,
        propagate,
        drop_dominated,
        drop_unused,
    )
    return _run(graph, (*passes, add_implications) if implications else passes)


def fix_literals(graph: Graph, literals: Ints) -> Reduction:
    """The graph of the solutions in which all these literals are true. Raises Infeasible as `reduce` does."""
    return _run(graph, (partial(assume, literals=literals), _propagate, drop_dominated, drop_unused))


def _run(graph: Graph, passes: Sequence[Pass]) -> Reduction:
    reduction = Reduction.keeping_choices(graph)
    for each in passes:
        reduction = reduction.then(each(reduction.graph))
    return reduction


def _propagate(graph: Graph, cutoff: float | None = None) -> Reduction:
    """Narrow windows fix choices, whose arcs then narrow the windows."""
    bounding = () if cutoff is None else (partial(apply_cutoff, cutoff=cutoff), tighten_windows)
    reduction = Reduction.keeping_choices(graph)
    for _ in range(_MOST_ROUNDS):
        one_round = _run(reduction.graph, (tighten_windows, *bounding, fix_choices, drop_satisfied))
        reduction = reduction.then(one_round)
        if len(one_round.sources) == len(one_round.literals):
            break
    return reduction

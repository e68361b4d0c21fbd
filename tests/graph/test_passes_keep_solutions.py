"""Every pass against brute force."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

from railspec.graph.arrays import Ragged
from railspec.graph.model import TRUE, ChoiceKind, Clauses
from railspec.graph.passes import fix_literals, reduce
from railspec.graph.passes.add_implications import add_implications
from railspec.graph.passes.apply_cutoff import apply_cutoff
from railspec.graph.passes.drop_dominated import drop_dominated
from railspec.graph.passes.drop_satisfied import drop_satisfied
from railspec.graph.passes.drop_unused import drop_unused
from railspec.graph.passes.fix_choices import fix_choices
from railspec.graph.passes.share_choices import share_choices
from railspec.graph.passes.tighten_windows import tighten_windows
from railspec.graph.reduction import Infeasible
from railspec.graph.solution import Solution
from railspec.graph.tables import joined_clauses, some_arcs
from tests.graph.random_graphs import all_solutions, assignments, railway_graph, random_graph

PASSES = [
    tighten_windows,
    fix_choices,
    drop_satisfied,
    drop_dominated,
    drop_unused,
    share_choices,
    add_implications,
]


def ruled_railway(seed):
    """A railway with some of its arcs left out, and with clauses of a user's own on platforms and matches."""
    graph, rng = railway_graph(seed, trains=2, stations=4), np.random.default_rng(seed)
    literals = np.flatnonzero(np.repeat(graph.choices.kind != ChoiceKind.ORDER, 2))
    own = Ragged.of([rng.choice(literals, rng.integers(2, 4)) for _ in range(2)])
    clauses = joined_clauses([graph.clauses, Clauses(own, np.ones(2, np.int64), graph.arcs.origin[:2])])
    arcs = some_arcs(graph.arcs, np.flatnonzero(rng.random(len(graph.arcs)) < 0.6))
    arcs = some_arcs(arcs, np.flatnonzero((arcs.guards[:, 1:] == TRUE).all(axis=1) | (seed % 2 == 0)))
    return replace(graph, arcs=arcs, clauses=clauses)


SEEDS = {random_graph: range(100), railway_graph: range(12), ruled_railway: range(8)}


def solutions_of(graph, make):
    """All of them for a random graph, and the earliest under each assignment for a railway."""
    return all_solutions(graph) if make is random_graph else list(assignments(graph))


@cache
def solved(make, seed):
    graph = make(seed)
    return graph, solutions_of(graph, make)


def samples(solutions):
    return solutions[:: len(solutions) // 10 + 1]


def costs(graph, solution):
    return [solution.cost(objective) for objective in graph.objectives]


def check_selections(graph, solution):
    selections = graph.selections
    taken = [np.flatnonzero(solution.holds(selections.options[s])) for s in range(len(selections.options))]
    assert all(len(places) == 1 for places in taken)
    same = [taken[a][0] == taken[b][0] for a, b in zip(selections.left, selections.right, strict=True)]
    assert solution.holds(selections.match).tolist() == same


def check(make, seed, transform, wanted=lambda solution: True, only_wanted=False):
    graph, solutions = solved(make, seed)
    kept = [each for each in solutions if wanted(each)]
    try:
        reduction = transform(graph)
    except Infeasible:
        assert not kept, seed
        return
    reduced = reduction.graph
    found = solutions_of(reduced, make)
    times = {each.times.tobytes() for each in found}
    assert {each.times.tobytes() for each in kept} <= times, seed
    if make is random_graph:
        assert times <= {each.times.tobytes() for each in solutions}, seed
    for solution in samples(kept):
        projected = reduction.project(solution)
        assert projected.satisfies(reduced), seed
        assert costs(reduced, projected) == costs(graph, solution), seed
    for solution in samples(found):
        restored = reduction.restore(solution)
        assert restored.satisfies(graph), seed
        assert costs(graph, restored) == costs(reduced, solution), seed
        assert wanted(restored) or not only_wanted, seed
        check_selections(reduced, solution)
    # The other choices determine every MATCH.
    whole = reduced.choices.kind != ChoiceKind.MATCH
    for solution in samples(found):
        for match in np.flatnonzero(~whole):
            other = Solution(solution.times, solution.choices ^ (np.arange(len(whole)) == match))
            clauses = reduced.clauses
            assert (clauses.literals.total(other.holds(clauses.literals.items)) < clauses.need).any(), seed


@pytest.mark.parametrize("make", SEEDS)
@pytest.mark.parametrize("transform", [*PASSES, reduce, partial(reduce, implications=True)])
def test_a_pass_keeps_every_solution_and_adds_none(make, transform):
    for seed in SEEDS[make]:
        check(make, seed, transform)


@pytest.mark.parametrize("make", SEEDS)
@pytest.mark.parametrize("transform", [apply_cutoff, reduce])
@pytest.mark.parametrize("above", [0, 3])
def test_a_cutoff_keeps_what_costs_no_more(make, transform, above):
    for seed in SEEDS[make]:
        graph, solutions = solved(make, seed)
        objective = graph.objectives[0]
        cutoff = min((each.cost(objective) for each in solutions), default=0) + above
        check(make, seed, partial(transform, cutoff=cutoff), lambda s, o=objective, c=cutoff: s.cost(o) <= c)


@pytest.mark.parametrize("make", SEEDS)
def test_fixing_literals_keeps_just_the_solutions_that_have_them(make):
    for seed in SEEDS[make]:
        literals = np.random.default_rng(seed).integers(0, 2 * len(solved(make, seed)[0].choices), seed % 3)
        transform = partial(fix_literals, literals=literals)
        check(make, seed, transform, lambda s, fixed=literals: s.holds(fixed).all(), only_wanted=True)


@pytest.mark.parametrize("make", SEEDS)
def test_the_samples_are_mostly_solvable_but_not_all(make):
    solvable = [bool(solved(make, seed)[1]) for seed in SEEDS[make]]
    assert sum(solvable) > 0.4 * len(solvable)
    assert make is not random_graph or not all(solvable)

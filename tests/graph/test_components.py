from functools import partial

import numpy as np
import pytest

from railspec.graph.components import Components, connected
from railspec.graph.model import CLOCK, TRUE
from railspec.graph.passes import reduce
from railspec.graph.reduction import Infeasible
from railspec.graph.solution import Solution
from tests.graph.random_graphs import Sketch, best_solution, brute_force, railway_graph, random_graph
from tests.graph.test_passes_keep_solutions import check_selections


def test_connected_names_each_group_by_its_least_node():
    nodes = np.random.default_rng(0).permutation(1000)
    roots = connected(1001, np.delete(nodes[:-1], 400), np.delete(nodes[1:], 400))
    assert set(roots[nodes[:401]]) == {nodes[:401].min()}
    assert set(roots[nodes[401:]]) == {nodes[401:].min()}
    assert roots[1000] == 1000


def test_fixed_events_and_constants_connect_nothing():
    sketch = Sketch()
    past = sketch.event(5, 5, 0, weight=1)
    a, b, c, d = (sketch.event(10, 50, weight=1) for _ in range(4))
    x = sketch.choice()
    sketch.arc(past, a, 10, TRUE)
    sketch.arc(past, b, 1, x)
    sketch.arc(c, CLOCK, -20, x ^ 1)
    sketch.arc(CLOCK, d, 10)
    graph = sketch.build()
    components = Components(graph)
    assert components.event_part.tolist() == [0, 0, 1, 2, 2, 3]
    assert components.floors == (5,)

    trial = Solution(np.array([0, 5, 10, 10, 10, 11]), graph.choices.planned)
    assert (components.broken_by(trial).tolist(), components.paid_for_by(trial).tolist()) == ([1], [3])
    first, second = components.unsettled_by(trial)
    assert (first.events.tolist(), second.events.tolist()) == ([CLOCK, past, a], [CLOCK, d])
    assert (brute_force(first.graph), second.project(trial).cost(second.graph.objectives[0])) == (5, 1)


def reduced_railway(seed):
    graph = railway_graph(seed, width=12)
    try:
        return reduce(graph, brute_force(graph)).graph
    except Infeasible:
        return graph


@pytest.mark.parametrize(
    ("make", "seeds"), [(random_graph, 300), (partial(railway_graph, trains=2), 20), (reduced_railway, 40)]
)
def test_the_best_of_each_unsettled_part_make_the_best_whole(make, seeds):
    for seed in range(seeds):
        graph = make(seed)
        components, trial = Components(graph), Solution(graph.events.earliest, graph.choices.planned)
        solved = [(part, best_solution(part.graph)) for part in components.unsettled_by(trial)]
        if any(solution is None for _, solution in solved):
            assert brute_force(graph) is None, seed
            continue
        whole = components.combine(trial, solved)
        assert whole.satisfies(graph), seed
        assert whole.cost(graph.objectives[0]) == brute_force(graph), seed
        parts = [components.part(number) for number in range(len(components))]
        for rank, objective in enumerate(graph.objectives):
            shares = [part.project(whole).cost(part.graph.objectives[rank]) for part in parts]
            assert min(shares) >= 0
            assert components.floors[rank] + sum(shares) == whole.cost(objective), seed
        for part, solution in solved:
            check_selections(part.graph, solution)

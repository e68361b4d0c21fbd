import itertools

import numpy as np
import pytest

from railspec.graph.paths import Arc, LongestPaths, PositiveCycle, earliest_times, least_times
from tests.graph.random_graphs import railway_graph, random_graph, slow_earliest_times


def as_list(times):
    return None if times is None else times.tolist()


def test_earliest_times_agree_with_bellman_ford():
    outcomes = set()
    for seed, make in itertools.product(range(150), (random_graph, railway_graph)):
        graph, rng = make(seed), np.random.default_rng(seed)
        for share in (0.05, 0.3, 0.5):
            choices = graph.choices.planned ^ (rng.random(len(graph.choices)) < share)
            choices[0] = True
            expected = as_list(slow_earliest_times(graph, choices))
            assert as_list(earliest_times(graph, choices)) == expected, seed
            outcomes.add(expected is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(40))
def test_any_order_gives_the_least_times_or_a_positive_cycle(seed):
    rng = np.random.default_rng(seed)
    hidden = rng.integers(0, 10**6, 200)
    tail, head = rng.integers(0, 200, (2, 1500))
    gap = hidden[head] - hidden[tail] - rng.integers(0, 50, 1500)
    gap[:20] += 60 * (seed % 2)
    start = np.zeros(200, np.int64)
    expected = start.copy()
    for _ in range(200):
        np.maximum.at(expected, head, expected[tail] + gap)
    if (expected[tail] + gap <= expected[head]).all():
        assert least_times(tail, head, gap, start, rng.permutation(200)).tolist() == expected.tolist()
        return
    with pytest.raises(PositiveCycle) as raised:
        least_times(tail, head, gap, start, rng.permutation(200))
    cycle = raised.value.arcs
    assert gap[cycle].sum() > 0
    assert head[cycle].tolist() == np.roll(tail[cycle], -1).tolist()
    assert len(set(head[cycle])) == len(cycle)


def chain():
    return LongestPaths(
        np.array([0, 1]), np.array([1, 2]), np.array([5, 5]), np.array([0, 0, 12, 9]), np.arange(4)
    )


def test_an_added_arc_moves_what_follows_until_it_is_removed():
    paths = chain()
    assert paths.times == [0, 5, 12, 9]
    assert paths.add([Arc(3, 1, 1, 2)]) == {1: 5, 2: 12}
    assert paths.times == [0, 10, 15, 9]
    paths.remove(Arc(3, 1, 1, 2))
    assert paths.add([Arc(0, 3, 30, 3)]) == {3: 9}


def test_an_arc_that_closes_a_cycle_changes_nothing():
    paths = chain()
    with pytest.raises(PositiveCycle) as raised:
        paths.add([Arc(2, 0, -9, 7)])
    assert sorted(raised.value.arcs) == [0, 1, 7]
    assert paths.times == [0, 5, 12, 9]
    assert paths.add([Arc(3, 2, 50, 8)]) == {2: 12}

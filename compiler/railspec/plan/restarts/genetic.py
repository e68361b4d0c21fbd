"""The genetic algorithm of Hino and Arai, with their parameters. They give no size of population."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from railspec.plan.restarts.waits import Minutes, Rank

POPULATION, GENERATIONS = 50, 100
_ELITES, _TOURNAMENT, _CROSSOVER, _MUTATION = 2, 2, 0.95, 0.1


def evolve(rank: Callable[[Minutes], Rank], most: Minutes, seed: int, generations: int = GENERATIONS) -> None:
    """The caller's `rank` sees every member, and keeps the best. Restarting at once is among the first."""
    random, ends = np.random.default_rng(seed), np.array(most) + 1
    members = random.integers(ends, size=(POPULATION, len(most)))
    members[0], shape = 0, (POPULATION - _ELITES, len(most))
    for _ in range(generations):
        members = np.array(sorted(map(tuple, members.tolist()), key=rank))
        # The members stand in order, so the lowest number wins a tournament.
        mothers, fathers = members[random.integers(POPULATION, size=(_TOURNAMENT, 2, shape[0])).min(axis=0)]
        crossed = (random.random((shape[0], 1)) < _CROSSOVER) & (random.random(shape) < 0.5)
        children = np.where(crossed, fathers, mothers)
        children = np.where(random.random(shape) < _MUTATION, random.integers(ends, size=shape), children)
        members = np.concatenate([members[:_ELITES], children])

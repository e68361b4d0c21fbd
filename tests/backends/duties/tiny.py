"""Tiny random problems, and their answers by trying everything. This shares no code with the engine."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np

from railspec.backends.duties.problem import NO_TIME, Crew, DutyProblem, Past

INF = math.inf


def tiny_problem(seed, pieces=None, judged=None):
    rng = random.Random(seed)
    count = rng.randint(0, 6) if pieces is None else pieces
    departure = np.array([rng.randint(0, rng.choice([2, 14, 14])) for _ in range(count)], np.int64)
    arrival = departure + np.array([rng.choice([0, 0, 1, 2, 3, 4]) for _ in range(count)], np.int64)
    nodes, density = range(2 * count), rng.choice([0.4, 0.7, 1])
    arcs = [(a, b) for a in nodes for b in nodes if arrival[a // 2] <= departure[b // 2]]
    arcs = np.array([arc for arc in arcs if rng.random() < density], np.int64).reshape(-1, 2)
    step = rng.choice([0, 1, 1, 0.5])
    unit = step or 0.37

    def costs(size, forbidden, most=3):
        return np.array(
            [INF if rng.random() < forbidden else unit * rng.randint(0, most) for _ in range(size)], float
        )

    def limits(low, high):
        kind, same = rng.random(), rng.randint(low, high)
        return np.array(
            [INF if kind < 0.3 else same if kind < 0.7 else rng.randint(low, high) for _ in nodes], float
        )

    def crew():
        least = rng.choice([0, 1, 1, 1, 2])
        node_cost = costs(2 * count, 0.1) - unit * (rng.random() < 0.15)
        node_cost[1::2] += costs(count, rng.choice([0.3, 1]), 0)
        past = Past()
        if count and rng.random() < 0.4:
            past = Past(-rng.randint(0, 3), rng.randint(0, 2), -rng.randint(0, 2), rng.randrange(-1, count))
        return Crew(
            least,
            max(least, rng.choice([1, 1, 2, 3])),
            costs(2 * count, 0.2),
            node_cost,
            costs(len(arcs), 0.1),
            costs(2 * count, 0.2),
            float(costs(1, 0.2)[0]),
            limits(3, 9),
            limits(4, 16),
            limits(3, 8),
            limits(0, 4),
            np.array([rng.choice([0, 0, 1, 2]) for _ in nodes], np.int64),
            np.array([rng.choice([0, 0, 1, 2, 4]) for _ in arcs], np.int64),
            rng.choice([0, 0, 0, 1, 3]),
            past,
            tuple(
                tuple(rng.sample(nodes, min(count, rng.randint(0, 3)))) for _ in range(rng.choice([0, 0, 2]))
            ),
        )

    train = np.array([rng.choice([3, 7, 8]) for _ in range(count)], np.int64)
    uncovered = costs(count, rng.choice([0, 0, 0.3, 1]), 20)
    crews = [crew() for _ in range(rng.choice([0, 1, 2, 2, 3, 3]))]
    problem = DutyProblem(departure, arrival, train, uncovered, arcs[:, 0], arcs[:, 1], crews, None, step)
    if rng.random() < 0.5 if judged is None else judged:
        return replace(problem, judge=_fickle_judge(problem, seed, unit))
    return problem


def _fickle_judge(problem, seed, unit):
    """It rejects some duties and raises the cost of others, for reasons that no path shows."""
    paths = [all_paths(problem, crew) for crew in problem.crews]

    def verdict(crew, nodes):
        rng = random.Random(f"{seed} {crew} {nodes}")
        cost = 0 if nodes in problem.crews[crew].known_duties else paths[crew].get(nodes, INF)
        return cost + unit * rng.choice([0, 0, 0, 1, 5, INF]), rng.randint(0, 5)

    def judge(crews, duties):
        verdicts = [verdict(int(crew), tuple(duties[index].tolist())) for index, crew in enumerate(crews)]
        return tuple(np.array(each, float) for each in zip(*verdicts, strict=True))

    return judge


def all_paths(problem, crew):
    """Each path of the crew, the empty one too, and its cost."""
    found = {(): crew.idle_cost}
    onward = {}
    for arc, (tail, head) in enumerate(zip(problem.arc_from.tolist(), problem.arc_to.tolist(), strict=True)):
        onward.setdefault(tail, []).append((head, arc))

    def walk(path, cost, flags):
        cost += crew.node_cost[path[-1]]
        if cost == INF or not _last_node_keeps_limits(problem, crew, path):
            return
        if flags & crew.needed_flags == crew.needed_flags:
            found[path] = min(found.get(path, INF), cost + crew.end_cost[path[-1]])
        for head, arc in onward.get(path[-1], ()):
            if all(head // 2 != node // 2 for node in path):
                walk((*path, head), cost + crew.arc_cost[arc], flags | crew.arc_flags[arc])

    for node in range(2 * len(problem.departure)):
        walk((node,), crew.start_cost[node], crew.start_flags[node])
    return {path: cost for path, cost in found.items() if cost < INF}


def _last_node_keeps_limits(problem, crew, path):
    departure, arrival, past, node = problem.departure, problem.arrival, crew.past, path[-1]
    start = departure[path[0] // 2] if past.start == NO_TIME else past.start
    if arrival[node // 2] - start > crew.most_elapsed[node]:
        return False
    if node % 2:
        return True
    driven = [each // 2 for each in path if each % 2 == 0]
    spell_start = past.spell_start
    for before, piece in itertools.pairwise([past.driven_piece, *driven]):
        rested = departure[piece] - arrival[before] >= crew.least_break[2 * piece]
        if before < 0 or (rested and problem.train[piece] != problem.train[before]):
            spell_start = departure[piece]
    return (
        past.driven + (arrival - departure)[driven].sum() <= crew.most_driven[node]
        and arrival[node // 2] - spell_start <= crew.longest_spell[node]
    )


def true_costs(problem):
    """For each crew, the cost of each duty that it may take."""
    from railspec.graph.arrays import Ragged

    tables = []
    for index, crew in enumerate(problem.crews):
        costs = all_paths(problem, crew)
        if problem.judge and (duties := [*costs, *crew.known_duties]):
            costs = dict(
                zip(duties, problem.judge(np.full(len(duties), index), Ragged.of(duties))[0], strict=True)
            )
        tables.append({duty: cost for duty, cost in costs.items() if cost < INF})
    return tables


def cost_of(problem, tables, duties):
    people = Counter(crew for crew, _ in duties)
    drivers = Counter(node // 2 for _, nodes in duties for node in nodes if node % 2 == 0)
    if any(not crew.least <= people[index] <= crew.most for index, crew in enumerate(problem.crews)):
        return INF
    if max(drivers.values(), default=0) > 1:
        return INF
    uncovered = sum(cost for piece, cost in enumerate(problem.uncovered_cost) if piece not in drivers)
    return uncovered + sum(tables[crew].get(nodes, INF) for crew, nodes in duties)


def optimum(problem, tables):
    people = [
        (index, place < crew.least) for index, crew in enumerate(problem.crews) for place in range(crew.most)
    ]
    cheapest = [{} for _ in tables]
    for table, by_pieces in zip(tables, cheapest, strict=True):
        for nodes, cost in table.items():
            pieces = sum(1 << node // 2 for node in nodes if node % 2 == 0)
            by_pieces[pieces] = min(cost, by_pieces.get(pieces, INF))

    @cache
    def rest(person, covered):
        if person == len(people):
            return sum(cost for piece, cost in enumerate(problem.uncovered_cost) if not covered >> piece & 1)
        crew, must_work = people[person]
        options = [
            cost + rest(person + 1, covered | each)
            for each, cost in cheapest[crew].items()
            if not each & covered
        ]
        return min([*options, INF if must_work else rest(person + 1, covered)])

    return rest(0, 0)


def all_rosters(problem, tables):
    choices = [
        [
            [(index, nodes) for nodes in duties]
            for count in range(crew.least, crew.most + 1)
            for duties in itertools.combinations_with_replacement(sorted(tables[index]), count)
        ]
        for index, crew in enumerate(problem.crews)
    ]
    rosters = (tuple(itertools.chain(*parts)) for parts in itertools.product(*choices))
    return {roster: cost for roster in rosters if (cost := cost_of(problem, tables, roster)) < INF}

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from railspec.backends.duties import branching, engine, generation, survey
from railspec.backends.duties.engine import plan_duties, reachable_nodes
from railspec.backends.duties.paths import PathCosts
from railspec.backends.engine import Budget
from tests.backends.duties.tiny import all_paths, all_rosters, cost_of, optimum, tiny_problem, true_costs


def assert_true(problem, outcome, bounds=()):
    """Whatever the outcome claims is so."""
    tables = true_costs(problem)
    best = optimum(problem, tables)
    assert max([outcome.bound, *bounds]) <= best + 1e-6
    assert outcome.cost == pytest.approx(
        math.inf if outcome.duties is None else cost_of(problem, tables, outcome.duties)
    )
    assert (outcome.duties is None) == (outcome.cost == math.inf)
    if outcome.proved:
        assert outcome.cost == pytest.approx(best)


@pytest.mark.parametrize("seed", range(150))
def test_the_optimum_is_found_and_proved(seed):
    problem, bounds = tiny_problem(seed), []
    outcome = plan_duties(problem, Budget(), progress=lambda _, bound: bounds.append(bound))
    assert outcome.proved
    assert_true(problem, outcome, bounds)


def test_the_tiny_problems_are_of_every_kind():
    problems = [tiny_problem(seed) for seed in range(150)]
    optima = [optimum(problem, true_costs(problem)) for problem in problems]
    assert 10 < optima.count(math.inf) < 75
    assert 50 < sum(problem.judge is not None for problem in problems) < 100


@pytest.mark.parametrize("seed", range(60))
def test_the_proof_needs_no_heuristic(seed, monkeypatch):
    monkeypatch.setattr(engine, "fill_greedily", lambda *_: None)
    monkeypatch.setattr(engine, "select", lambda *_, **__: None)
    for module in (engine, branching):
        monkeypatch.setattr(module, "dive", lambda _, solved, **__: solved.scope)
    monkeypatch.setattr(branching, "_FEW_DUTIES", 0)
    problem = knotty_problem(seed)
    outcome = plan_duties(problem, Budget())
    assert outcome.proved
    assert_true(problem, outcome)


def knotty_problem(seed):
    """A judge who likes only some duties of two or three pieces makes the linear programme fractional."""
    problem = tiny_problem(seed, pieces=7, judged=False)
    nodes, arcs = np.ones(14), np.zeros(len(problem.arc_to))
    free = dict.fromkeys(("most_driven", "most_elapsed", "longest_spell"), math.inf * nodes)
    plain = {
        "start_cost": nodes,
        "end_cost": 0 * nodes,
        "arc_cost": arcs,
        "node_cost": np.tile([0, math.inf], 7),
    }
    crews = [
        replace(crew, **free, **plain, needed_flags=0, idle_cost=0, known_duties=()) for crew in problem.crews
    ]
    problem = replace(problem, crews=crews, uncovered_cost=np.full(7, 9.0), step=1)

    def judge(people, duties):
        def cost(crew, duty):
            chance = random.Random(f"{seed} {crew} {duty}")
            return chance.choice([1, 2, 3, math.inf]) if len(duty) in (2, 3) else 20 * len(duty)

        costs = [cost(int(crew), duties[index].tolist()) for index, crew in enumerate(people)]
        return np.array(costs, float), np.zeros(len(costs))

    return replace(problem, judge=judge)


@pytest.mark.parametrize("seed", range(200, 250))
def test_a_quick_answer_is_true(seed):
    problem = tiny_problem(seed)
    assert_true(problem, plan_duties(problem, Budget(), effort=0.1))


@pytest.mark.parametrize("seed", range(300, 350))
def test_a_search_that_drops_paths_claims_nothing_false(seed, monkeypatch):
    for name in ("NARROW", "WIDE", "EXACT"):
        monkeypatch.setattr(generation, name, 1)
    monkeypatch.setattr(survey, "_MOST_LISTED", 1)
    monkeypatch.setattr(survey, "_labels_for", lambda _: 8)
    problem = tiny_problem(seed, pieces=6)
    assert_true(problem, plan_duties(problem, Budget()))


@pytest.mark.parametrize("seed", range(400, 425))
def test_the_ways_of_a_large_problem_lead_to_the_optimum_too(seed, monkeypatch):
    monkeypatch.setattr(generation, "_MANY_PIVOTS", -1)
    monkeypatch.setattr(generation, "_MOST_ROUGH_ROUNDS", 11)
    monkeypatch.setattr(generation, "FEW_PIECES", 3)
    monkeypatch.setattr(engine, "_PATIENCE", 2)
    problem = tiny_problem(seed, pieces=6) if seed % 2 else knotty_problem(seed)
    outcome = plan_duties(problem, Budget())
    assert outcome.proved
    assert_true(problem, outcome)


@pytest.mark.parametrize("seed", range(500, 560))
def test_the_best_rosters_may_be_refused(seed):
    problem = tiny_problem(seed, pieces=2)
    problem = replace(problem, crews=problem.crews[:2])
    rosters = all_rosters(problem, true_costs(problem))
    ranked = sorted(rosters, key=rosters.get)
    refused, asked = set(ranked[:4]), []
    outcome = plan_duties(problem, Budget(), refuse=lambda duties: asked.append(duties) or duties in refused)
    assert outcome.proved
    assert outcome.cost == pytest.approx(rosters[ranked[4]] if len(ranked) > 4 else math.inf)
    assert outcome.duties is None or (outcome.duties in asked and outcome.duties not in refused)
    assert len(asked) == len(set(asked))


@pytest.mark.parametrize("seed", range(600, 630))
def test_any_start_is_harmless(seed):
    problem, chance = tiny_problem(seed, pieces=4), random.Random(seed)
    start = [(chance.randint(-1, 3), chance.choices(range(-1, 9), k=chance.randint(0, 3))) for _ in range(30)]
    outcome = plan_duties(problem, Budget(), start)
    assert outcome.proved
    assert_true(problem, outcome)


@pytest.mark.parametrize("seed", range(700, 800))
def test_reachable_nodes_and_path_costs(seed):
    problem = tiny_problem(seed)
    costs, chance = PathCosts(problem), random.Random(seed)
    for index, crew in enumerate(problem.crews):
        paths = all_paths(problem, crew)
        assert set(np.flatnonzero(reachable_nodes(problem, index))) == {
            node for path in paths for node in path
        }
        nodes = range(2 * len(problem.departure))
        for path in [
            *list(paths)[:20],
            *(tuple(chance.sample(nodes, min(2, len(nodes)))) for _ in range(20)),
        ]:
            assert costs.of(crew, path) == pytest.approx(paths.get(path, math.inf))

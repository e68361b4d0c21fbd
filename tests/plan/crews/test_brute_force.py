"""New duties against every possible roster, judged by a plain reading of the rules."""

import itertools
import os
import random

import pytest

import railspec
from tests.plan.crews.plain_rules import Crew, Piece, keeps_limits
from tests.plan.crews.shuttle import clock, load, revise

# Each is a rule of the user's own, and what it asks of a finished duty's pieces that have not left.
OWN_RULES = [
    ("", lambda crew, duty, later: True),
    (
        "for l in legs where l.crew == D0 and l.drives; require l.from != B",
        lambda crew, duty, later: crew.name != "D0" or all(p.start != "B" for p, drives in later if drives),
    ),
    (
        "for l in legs; require l.dep - l.previous.arr <= 25min",
        lambda crew, duty, later: all(
            b[0].leaves - a[0].arrives <= 25 for a, b in itertools.pairwise(duty) if b in later
        ),
    ),
    (
        "for d in duties where exists(d.last_leg) and d.last_leg.position > 3\n"
        "require any(l.dep - l.previous.arr >= 12min for l in legs where l.duty == d)",
        lambda crew, duty, later: (
            not later
            or len(duty) <= 3
            or any(b[0].leaves - a[0].arrives >= 12 for a, b in itertools.pairwise(duty))
        ),
    ),
]

OBJECTIVES = [
    ("100 * uncovered + 10 * stranded + changed_duties", (100, 10, 1, 0, 0)),
    ("50 * uncovered + riding / 1min + 3 * changed_duties + overtime / 1min", (50, 0, 3, 1, 1)),
]


def pieces_of(name, way, start):
    return [Piece(name, *way[:2], start, start + 10), Piece(name, *way[1:], start + 11, start + 21)]


def duties_of(crew, pieces, now, limits):
    def extended(duty):
        yield duty
        for step in itertools.product([each for each in pieces if each.leaves >= now], (True, False)):
            if keeps_limits(crew, (*duty, step), limits):
                yield from extended((*duty, step))

    return extended(tuple(step for step in crew.planned if step[0] in pieces and step[0].leaves < now))


def least_cost(crews, pieces, now, limits, weights, is_fine):
    uncovered, stranded, changed, riding, overtime = weights
    best = {frozenset(): 0}
    for crew in crews:
        options = {}
        for duty in duties_of(crew, pieces, now, limits):
            if is_fine(crew, duty, [step for step in duty if step[0].leaves >= now]):
                cost = stranded * ((duty[-1][0].end if duty else crew.origin) != crew.home) + changed * (
                    duty != crew.planned
                )
                cost += riding * 10 * sum(not drives for _, drives in duty)
                cost += overtime * max(duty[-1][0].arrives - crew.until, 0) if duty else 0
                driven = frozenset(piece for piece, drives in duty if drives)
                options[driven] = min(cost, options.get(driven, cost))
        joined = {}
        for (one, cost), (other, more) in itertools.product(best.items(), options.items()):
            if not one & other:
                joined[one | other] = min(cost + more, joined.get(one | other, cost + more))
        best = joined
    return min(cost + uncovered * (len(pieces) - len(driven)) for driven, cost in best.items())


@pytest.mark.parametrize("seed", range(int(os.environ.get("RAILSPEC_SEEDS", "1")) * 24))
def test_new_duties_are_the_best_possible(tmp_path, seed):
    rng, trains, crews, rows = random.Random(seed), {}, [], []
    for number in range(3):
        way, start, planned = rng.choice(["ABC", "CBA"]), 3 * number + 10 * rng.randint(0, 2), []
        for _ in range(2):
            name = f"T{len(trains) + 10}"
            trains[name] = way, start
            planned += [(piece, True) for piece in pieces_of(name, way, start)]
            rows.append(f"D{number},{name},{way[0]},{way[2]},drive")
            way, start = way[::-1], start + rng.choice([30, 30, 40])
        first, last = planned[0][0], planned[-1][0]
        crews.append(Crew(f"D{number}", first.start, first.leaves, last.end, last.arrives, tuple(planned)))
    station = rng.choice("ABC")
    crews.append(Crew("X", station, 5, station, 60, ()))
    cancelled, now = rng.sample(sorted(trains), rng.randint(1, 2)), rng.choice([0, 0, 12, 25])
    limits = (
        rng.choice([0, 3, 9]),
        rng.choice([5, 10, 15]),
        rng.choice([21, 35, 70]),
        rng.choice([30, 40, 60]),
        rng.choice([0, 15, 40]),
    )
    (rule, is_fine), (objective, weights) = OWN_RULES[seed % 4], rng.choice(OBJECTIVES)

    names = ("changeover >=", "break >=", "continuous driving <=", "driving <=", "overtime <=")
    lines = [f"crew {name} {value}min" for name, value in zip(names, limits, strict=True)]
    lines += [f"rule own {{ {rule} }}"] * bool(rule) + [f"cancel {', '.join(cancelled)}", f"now {clock(now)}"]
    lines += [
        f"crew reserve X at {station} during 07:05..08:00",
        'revised from "revised.csv"',
        "allow crew changes",
    ]
    revise(tmp_path, cancelled, trains)
    spec = load(
        tmp_path, "\n".join(["scenario s {", *lines, f"minimize {objective}", "}"]), "\n".join(rows), trains
    )
    result = railspec.solve(spec, time_limit=None)

    pieces = [
        piece for name, each in trains.items() if name not in cancelled for piece in pieces_of(name, *each)
    ]
    least = least_cost(crews, pieces, now, limits, weights, is_fine)
    assert result.objective == pytest.approx(least)
    assert result.bound <= least + 1e-6
    assert result.status == "optimal" or seed % 4 == 3
    assert result.baseline is None or result.baseline >= least - 1e-6

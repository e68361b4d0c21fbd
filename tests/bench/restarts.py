"""Restarts: the ring's ten demands, BART, and the search beside the published genetic algorithm and SciPy's."""

import contextlib
import csv
import json
import math
import runpy
import shutil
import statistics
import sys
from collections import Counter

import numpy as np

from tests.bench import specs
from tests.bench.tables import megabytes, number, seconds
from tests.bench.timing import ROOT, Failure

RING = ROOT / "specs" / "ring"
SEEDS, PUBLISHED_CUT = range(10), 0.677
STATION_HOLDS, TRAIN_HOLDS = 1000, 400
RING_SIMULATIONS, BART_SIMULATIONS, BART_TIME_LIMIT = 1000, 500, 240

# Hino and Arai give no size of population.
POPULATION, ELITES, TOURNAMENT, CROSSOVER, MUTATION = 50, 2, 2, 0.95, 0.1

# Assumptions: the matrix has no hours, and the feed no capacities.
BART_HOURS = {
    "05:00..07:00": 7,
    "07:00..10:00": 27,
    "10:00..16:00": 22,
    "16:00..19:00": 30,
    "19:00..23:00": 14,
}
BART_RESTART = """
capacity train = 700
load <= 200%
capacity station = normal peak

scenario incident {
  suspend during 17:00..18:30
  restart first 2 trains within 30min then every 10min
  minimize overflow
}
"""


def restarts(runner, findings):
    rings = [_ring(runner.folder / f"ring-{seed}", seed) for seed in SEEDS]
    timings = [_solved(runner, findings, each) for each in rings]
    cuts, slowest = [_cut(each.answers[0]) for each in timings], max(each.seconds for each in timings)
    findings.target("ring: each of ten demands in under 20 s", f"at most {slowest:.1f} s", slowest < 20)
    findings.target(
        f"ring: the published cut in overflow, {PUBLISHED_CUT:.1%}",
        f"median {statistics.median(cuts):.1%}, from {min(cuts):.1%} to {max(cuts):.1%}",
        statistics.median(cuts) >= PUBLISHED_CUT,
    )
    least = sum(
        each.answers[0]["objective"] == unavoidable_overflow(ring)
        for ring, each in zip(rings, timings, strict=True)
    )
    findings.target("ring: only the overflow that no restart avoids", f"{least} of ten", least == len(rings))
    compared = {
        "ring, median of ten": [runner.timed(__name__, each, RING_SIMULATIONS, once=True) for each in rings]
    }
    try:
        bart = _bart(runner.folder / "bart-restart")
        timing = _solved(runner, findings, bart, "--time-limit", BART_TIME_LIMIT)
        measured = f"a cut of {_cut(timing.answers[0]):.1%} in {seconds(timing)}, {megabytes(timing)}"
        findings.target("bart: a 90-minute suspension within 10 minutes", measured, timing.seconds < 600)
        compared["bart"] = [runner.timed(__name__, bart, BART_SIMULATIONS, once=True)]
    except specs.Unavailable as reason:
        findings.skipped.append(str(reason))
    for case, own in compared.items():
        answers = [each.answers[0] for each in own]
        medians = {name: statistics.median(each["cuts"][name] for each in answers) for name in SEARCHES}
        row = {"case": case, "plans simulated by each": number(answers[0]["simulations"])}
        findings.rows.append(row | {name: f"{cut:.1%}" for name, cut in medians.items()})


def unavoidable_overflow(ring):
    """Counted from the demand alone.

    Nobody leaves Higashi or Nishi before the first train comes. From Kita it brings all who waited there for that
    station. The other way round it is full, with those from the three other stations.
    """
    waiting, from_kita = Counter(), Counter()
    with (ring / "demand.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            waiting[row["origin"]] += int(row["passengers"])
            from_kita[row["destination"]] += int(row["passengers"]) * (row["origin"] == "Kita")
    return sum(
        max(0, min(waiting[each], STATION_HOLDS) + min(from_kita[each], TRAIN_HOLDS) - STATION_HOLDS)
        for each in ("Higashi", "Nishi")
    )


def _solved(runner, findings, spec, *options):
    folder = runner.folder / f"{spec.name}-plan"
    timing = runner.railspec("solve", spec, *options, "-o", folder, once=True)
    answer = timing.answers[0]
    verdict = runner.railspec("check", spec, "--scenario", "incident", "--plan", folder, once=True).answers[0]
    if not verdict["passed"] or verdict["objective"] != answer["objective"]:
        raise Failure(f"`check --plan` disagrees with the restart of {spec.name}")

    def change(key, written=number):
        return " to ".join(written(answer["crowds"][run][key]) for run in ("baseline", "plan"))

    findings.rows.append(
        {
            "case": spec.name,
            "time": seconds(timing),
            "overflow": change("overflow", lambda value: number(round(value))),
            "cut": f"{_cut(answer):.1%}",
            "queues outside": change("queue_outside", lambda value: number(round(value))),
            "mean journey, s": change("journey_time", lambda value: number(round(value))),
            "last arrival": change("last_arrival", str),
        }
    )
    return timing


def _cut(answer):
    return 1 - answer["objective"] / answer["baseline"]


def _ring(folder, seed):
    shutil.copytree(RING, folder)
    runpy.run_path(str(RING / "make_demand.py"))["write_demand"](seed, folder / "demand.csv")
    return folder


def _bart(folder):
    spec = specs.bart_with_passengers(folder) / "line.rail"
    lines = spec.read_text(encoding="utf-8").rpartition("\nscenario incident")[0].splitlines()
    lines = [each for each in lines if not each.startswith("demand from")]
    lines += (f'demand from "od.csv" during {hours} share {share}%' for hours, share in BART_HOURS.items())
    spec.write_text("\n".join(lines) + BART_RESTART, encoding="utf-8")
    return folder


def _first_members(most, random):
    """Restarting at once is among them."""
    members = random.integers(np.array(most) + 1, size=(POPULATION, len(most)))
    members[0] = 0
    return members


def _genetic(rank, most):
    """The published algorithm, for as many generations as `rank` allows."""
    random, shape = np.random.default_rng(0), (POPULATION - ELITES, len(most))
    members = _first_members(most, random)
    while True:
        members = np.array(sorted(map(tuple, members.tolist()), key=rank))
        # The members stand in order, so the lowest number wins a tournament.
        mothers, fathers = members[random.integers(POPULATION, size=(TOURNAMENT, 2, shape[0])).min(axis=0)]
        crossed = (random.random((shape[0], 1)) < CROSSOVER) & (random.random(shape) < 0.5)
        children, mutants = (
            np.where(crossed, fathers, mothers),
            random.integers(np.array(most) + 1, size=shape),
        )
        members = np.concatenate(
            [members[:ELITES], np.where(random.random(shape) < MUTATION, mutants, children)]
        )


def _differential(rank, most):
    from scipy.optimize import differential_evolution

    def cost(point):
        """It takes one number, so each part of a rank is squeezed below the one before."""
        missed, *rest = rank(tuple(map(int, point)))
        return (
            5000 + math.asinh(min(missed, 1e9)) if missed else 100 * math.asinh(rest[0]) + math.asinh(rest[1])
        )

    random, bounds = np.random.default_rng(0), [(0, each) for each in most]
    options = {"maxiter": 10**4, "tol": 0, "polish": False, "integrality": [True] * len(most)}
    differential_evolution(cost, bounds, init=_first_members(most, random), seed=random, **options)


def _local(rank, most):
    from railspec.plan.restarts.search import search

    search(rank, most)


SEARCHES = {"railspec": _local, "genetic algorithm": _genetic, "differential evolution": _differential}


class _Spent(Exception):
    pass


def _best_found(search, estimates, most, simulations):
    """Waits that break a rule, or give a plan that was seen before, cost no simulation. They have a limit too."""
    ranks, plans = {}, set()

    def rank(minutes):
        if minutes not in ranks:
            if len(plans) >= simulations or len(ranks) >= 20 * simulations:
                raise _Spent
            ranks[minutes] = estimates(minutes)
            if ranks[minutes][0] == 0:
                plans.add(ranks[minutes])
        return ranks[minutes]

    with contextlib.suppress(_Spent):
        search(rank, most)
    return min(plans)[2]


def _compare(path, simulations):
    import railspec
    from railspec.plan.restarts.estimates import Estimates
    from railspec.plan.restarts.waits import Waits
    from railspec.plan.simulated.runs import Runs
    from railspec.plan.simulated.trials import Best, Trials
    from railspec.plan.situation import world_of

    spec = railspec.load(path)
    world = world_of(spec._railway, spec._resolved.scenarios["incident"])
    study, waits = world.simulated, Waits(world)
    estimates = Estimates(Trials(Runs(world, study.crowd), Best(lambda _cost: None)), waits, study)
    at_once = estimates((0,) * len(waits.most))[2]
    found = {name: _best_found(each, estimates, waits.most, simulations) for name, each in SEARCHES.items()}
    return {"simulations": simulations, "cuts": {name: 1 - each / at_once for name, each in found.items()}}


if __name__ == "__main__":
    print(json.dumps(_compare(sys.argv[1], int(sys.argv[2]))))

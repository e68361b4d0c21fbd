"""Small invented problems, and their optima by trying every order of events."""

import math
import random
from pathlib import Path

import pytest

from railspec.formats.displib.files import Component, Operation, Problem

DATA = Path(__file__).resolve().parents[3] / "shared" / "data" / "displib"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="DISPLIB is not in ../shared/data")


def as_json(problem):
    def operation(each):
        fields = {key: value for key, value in each._asdict().items() if value is not None}
        return fields | {
            "resources": [{"resource": name, "release_time": time} for name, time in each.resources]
        }

    return {
        "trains": [[operation(each) for each in train] for train in problem.trains],
        "objective": [{"type": "op_delay", **each._asdict()} for each in problem.objective],
    }


def run_through(*resources, on_track=False, duration=5, release=0):
    """A train that holds each resource in turn. A tuple is a choice of tracks."""
    stages = [each if isinstance(each, tuple) else (each,) for each in resources]
    stages, train = [*([] if on_track else [(None,)]), *stages, (None,)], []
    for stage, following in zip(stages, [*stages[1:], ()], strict=True):
        first = len(train) + len(stage)
        for name in stage:
            held, ways = [(name, release)] if name else [], list(range(first, first + len(following)))
            train.append(Operation(0, None if train else 0, duration if name else 0, held, ways))
    return train


def by_arrival(*trains):
    return Problem(trains, [Component(index, len(train) - 1, 0, 1, 0) for index, train in enumerate(trains)])


def random_problem(seed, trains=3, longest=4, resources="abc"):
    """Rich in what is rare in real ones: zero times, deadlines, exits that hold, and a resource named twice."""
    rng = random.Random(seed)

    def operation(index, count):
        is_end = index in (0, count - 1)
        held = rng.choices(
            resources, k=rng.choice((0,) * (2 if index == 0 else 9) + (1,) if is_end else (0, 1, 1, 1, 2))
        )
        ways = {index + 1, *(way for way in range(index + 2, min(index + 4, count)) if rng.random() < 0.3)}
        return Operation(
            rng.choice((0, 0, 0, 0, 2, 7)) if index else 0,
            rng.choice((None,) * 12 + (5, 12)) if index else rng.choice((0, 0, None, 3)),
            rng.choice((0, 0, 1, 3, 5)),
            [(name, rng.choice((0, 0, 0, 1, 6))) for name in held],
            sorted(ways - {count}),
        )

    counts = [rng.choice((1, *[longest - 1, longest, longest] * 3)) for _ in range(rng.randint(2, trains))]
    objective = [
        Component(train, index, rng.randrange(8), rng.choice((0, 1, 1, 3)), rng.choice((0, 0, 4)))
        for train, count in enumerate(counts)
        for index in (count - 1, rng.randrange(count))[: rng.randint(1, 2)]
    ]
    return Problem([[operation(index, count) for index in range(count)] for count in counts], objective)


def optimum(problem):
    """Infinite if there is no solution. In a given order, each event does best to come as early as it can."""
    best = math.inf

    def go_on(now, places, kept, cost):
        nonlocal best
        if all(
            place and place[0] == len(train) - 1 for place, train in zip(places, problem.trains, strict=True)
        ):
            best = min(best, cost)
        for index, (train, place) in enumerate(zip(problem.trains, places, strict=True)):
            held = {
                name
                for other, at in enumerate(places)
                if at and other != index
                for name, _ in problem.trains[other][at[0]].resources
            }
            for way in train[place[0]].successors if place else [0]:
                wanted = {name for name, _ in train[way].resources}
                waits = [until for other, name, until in kept if other != index and name in wanted]
                time = max(
                    now, train[way].start_lb, place[1] + train[place[0]].min_duration if place else 0, *waits
                )
                price = cost + sum(
                    each.coeff * (time - each.threshold) + each.increment
                    for each in problem.objective
                    if (each.train, each.operation) == (index, way) and time >= each.threshold
                )
                if (
                    wanted & held
                    or price >= best
                    or (train[way].start_ub is not None and time > train[way].start_ub)
                ):
                    continue
                left = (
                    [(index, name, time + release) for name, release in train[place[0]].resources]
                    if place
                    else []
                )
                go_on(time, [*places[:index], (way, time), *places[index + 1 :]], kept + left, price)

    go_on(0, [None] * len(problem.trains), [], 0)
    return best

"""Invented graphs that are hard in the ways that the search's shortcuts depend on."""

import itertools
import random

from railspec.graph.model import CLOCK, FALSE, ChoiceKind
from tests.graph.random_graphs import Sketch


def crowded_station(seed):
    """Stays compete for unequal sets of platforms, and only so many may be late."""
    rng, sketch = random.Random(seed), Sketch()
    places, stays, late = rng.randint(2, 4), [], []
    for _ in range(rng.randint(4, 7)):
        time = rng.randint(0, 8)
        arrival = sketch.event(time, time + 60, weight=rng.choice([1, 1, 2, 0.5]))
        departure = sketch.event(time, time + 70, weight=rng.choice([0, 1]))
        sketch.arc(arrival, departure, rng.randint(2, 7))
        allowed = sorted(rng.sample(range(places), rng.choice([places, places, rng.randint(1, places)])))
        stays.append((arrival, departure, sketch.selection(arrival, allowed, rng.choice(allowed), places)))
        late.append(sketch.choice(False, price=rng.choice([0, 0, 3])))
        sketch.arc(arrival, CLOCK, -time - 2, late[-1] ^ 1)
    sketch.clause(*(literal ^ 1 for literal in late), need=rng.randint(1, len(late) - 2))
    for one, other in itertools.combinations(stays, 2):
        match = sketch.match(one[2], other[2])
        if match != FALSE:
            order = sketch.choice(True, ChoiceKind.ORDER)
            for first, second, guard in ((one, other, order), (other, one, order ^ 1)):
                sketch.arc(first[0], second[0], 0, guard)
                sketch.arc(first[1], second[0], 1, guard, match)
    return sketch.build()


def job_shop(seed, jobs=4, machines=3):
    """Many conflicts move the same events, which is where adding up their costs could overstate a bound."""
    rng, sketch = random.Random(seed), Sketch()
    uses = [[] for _ in range(machines)]
    for _ in range(jobs):
        event = sketch.event(rng.randint(0, 5), 500)
        for machine in rng.sample(range(machines), machines):
            start, event, length = (
                event,
                sketch.event(0, 500, weight=rng.choice([0, 1, 3])),
                rng.randint(1, 9),
            )
            sketch.arc(start, event, length)
            uses[machine].append((start, length))
    for one, other in (pair for own in uses for pair in itertools.combinations(own, 2)):
        order = sketch.choice(True, ChoiceKind.ORDER)
        sketch.arc(one[0], other[0], one[1], order)
        sketch.arc(other[0], one[0], other[1], order ^ 1)
    return sketch.build()

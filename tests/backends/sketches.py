"""Small graphs, written one item at a time."""

import itertools

import numpy as np

from railspec.graph.arrays import Ragged
from railspec.graph.builder import GraphBuilder
from railspec.graph.model import ChoiceKind, Citation, EventKind, Label, Legend, Objective


def ints(values):
    return np.array(list(values), np.int64)


class Sketch:
    def __init__(self):
        self.builder = GraphBuilder()
        self.event_weights, self.choice_weights = [0.0], [0.0]
        self.citations, self.labels = [], []

    def origin(self, rule=None, statement=None, first=None, second=None):
        def place(table, item):
            if item is not None and item not in table:
                table.append(item)
            return -1 if item is None else table.index(item)

        cited = [place(self.citations, each and Citation(*each)) for each in (rule, statement)]
        labelled = [place(self.labels, each and Label(*each)) for each in (first, second)]
        return np.array([cited + labelled], np.int32)

    def event(self, earliest, latest, weight=0.0, kind=EventKind.DEPARTURE, **origin):
        self.event_weights.append(weight)
        return int(self.builder.add_events([earliest], latest, earliest, kind, self.origin(**origin))[0])

    def choice(self, weight=0.0, kind=ChoiceKind.ORDER, planned=True, **origin):
        self.choice_weights.append(weight)
        return int(self.builder.add_choices([planned], kind, self.origin(**origin))[0])

    def arc(self, tail, head, gap, when=(), **origin):
        self.builder.add_arcs([tail], head, gap, [ints([each]) for each in when], self.origin(**origin))

    def row(self, least, events=(), literals=(), when=(), **origin):
        """Terms are pairs of a weight and an item."""
        self.builder.add_rows(
            Ragged.of([[item for _, item in events]]),
            ints(weight for weight, _ in events),
            Ragged.of([[item for _, item in literals]]),
            ints(weight for weight, _ in literals),
            ints([least]),
            [ints([each]) for each in when],
            self.origin(**origin),
        )

    def clause(self, literals, need=1, **origin):
        self.builder.add_clauses(Ragged.of([literals]), need, self.origin(**origin))

    def graph(self, constant=0.0):
        objective = Objective(constant, np.array(self.event_weights), np.array(self.choice_weights))
        return self.builder.build([objective], Legend(self.citations, self.labels))


def two_trains(
    local="L101", rapid="R103", station="Daiba", rule="departure_headway", path="/bay/headways.rail"
):
    """The rapid is ready 30s after the local and counts three times. It goes first, at a cost of 120."""
    sketch = Sketch()
    calls = (local, station), (rapid, station)
    one = sketch.event(25200, 25800, 1, first=calls[0])
    other = sketch.event(25230, 25830, 3, first=calls[1])
    order = sketch.choice(first=calls[0], second=calls[1])
    source = {"rule": (rule, "/std/headway.rail", 3), "statement": ("headway departure >= 90s", path, 12)}
    sketch.arc(one, other, 90, [order], first=calls[0], second=calls[1], **source)
    sketch.arc(other, one, 90, [order ^ 1], first=calls[1], second=calls[0], **source)
    return sketch.graph(-25200 - 3 * 25230)


def queue_of_trains(count, seed=0, window=14400):
    """Trains that are ready at nearly the same time take one track in any order. Hard to prove beyond ten."""
    random, sketch = np.random.default_rng(seed), Sketch()
    ready, needs = random.integers(0, 200, count), random.integers(60, 240, count)
    trains = [sketch.event(time, time + window, int(random.integers(1, 9))) for time in ready]
    for one, other in itertools.combinations(range(count), 2):
        order = sketch.choice()
        sketch.arc(trains[one], trains[other], needs[one], [order])
        sketch.arc(trains[other], trains[one], needs[other], [order ^ 1])
    return sketch.graph()

"""Seeded tiny graphs, and their answers by brute force. Nothing here uses the code under test."""

import itertools
import random

import numpy as np

from railspec.graph.arrays import Ragged
from railspec.graph.builder import GraphBuilder
from railspec.graph.model import CLOCK, FALSE, TRUE, ChoiceKind, EventKind, Objective, Selections
from railspec.graph.solution import Solution


class Sketch:
    """Writes a graph one item at a time."""

    def __init__(self):
        self.builder = GraphBuilder()
        self.weights, self.prices, self.constant = {}, {}, 0.0
        self.planned_times, self.planned_choices = [0], [True]
        self.options, self.selection_events, self.matches = [], [], []

    def event(self, earliest, latest, planned=None, weight=0, kind=EventKind.ARRIVAL):
        """The weight is on the time since `planned`, which is `earliest` unless given."""
        planned = earliest if planned is None else planned
        event = int(self.builder.add_events([earliest], latest, planned, kind)[0])
        self.planned_times.append(planned)
        self.weights[event] = weight
        self.constant -= weight * planned
        return event

    def choice(self, planned=True, kind=ChoiceKind.ALTERNATIVE, price=0):
        literal = int(self.builder.add_choices([planned], kind)[0])
        self.planned_choices.append(bool(planned))
        self.prices[literal >> 1] = price
        return literal

    def arc(self, tail, head, gap, *guards):
        self.builder.add_arcs([tail], head, gap, [np.array([guard]) for guard in guards])

    def clause(self, *literals, need=1):
        self.builder.add_clauses(Ragged.of([literals]), need)

    def row(self, events, literals, least, *guards):
        """Events and literals are lists of (item, weight)."""
        columns = []
        for terms in (events, literals):
            columns += [Ragged.of([[item for item, _ in terms]]), np.array([w for _, w in terms], np.int64)]
        self.builder.add_rows(*columns, np.array([least]), [np.array([guard]) for guard in guards])

    def selection(self, event, allowed, planned, places):
        options = [FALSE] * places
        if len(allowed) == 1:
            options[allowed[0]] = TRUE
        elif len(allowed) == 2:
            options[allowed[0]] = self.choice(planned == allowed[0], ChoiceKind.PLATFORM)
            options[allowed[1]] = options[allowed[0]] ^ 1
        else:
            for place in allowed:
                options[place] = self.choice(planned == place, ChoiceKind.PLATFORM)
            self.clause(*(options[place] for place in allowed))
            self.clause(*(options[place] ^ 1 for place in allowed), need=len(allowed) - 1)
        self.options.append(options)
        self.selection_events.append(event)
        return len(self.options) - 1

    def match(self, left, right):
        pairs = list(zip(self.options[left], self.options[right], strict=True))
        if all(FALSE in pair for pair in pairs):
            return FALSE
        if (TRUE, TRUE) in pairs:
            return TRUE
        match = self.choice(
            any(self.as_planned(a) and self.as_planned(b) for a, b in pairs), ChoiceKind.MATCH
        )
        for a, b in pairs:
            if a != FALSE:
                self.clause(a ^ 1, b ^ 1, match)
                self.clause(a ^ 1, b, match ^ 1)
        self.matches.append((left, right, match))
        return match

    def as_planned(self, literal):
        return self.planned_choices[literal >> 1] != bool(literal & 1)

    def build(self, *later_objectives):
        left, right, match = np.array(self.matches, np.int64).reshape(-1, 3).T
        events = np.array(self.selection_events, np.int64)
        self.builder.selections = Selections(Ragged.of(self.options), events, left, right, match)
        weights = np.array([self.weights.get(each, 0) for each in range(self.builder.event_count)], float)
        prices = np.array([self.prices.get(each, 0) for each in range(self.builder.choice_count)], float)
        return self.builder.build([Objective(self.constant, weights, prices), *later_objectives])


def random_graph(seed, *, rows=True, negative_weights=True):
    """Up to four narrow events and five choices, tied by anything. Some have no solution."""
    rng, sketch = random.Random(seed), Sketch()
    weights = [0, 1, 1, 2, 0.5, *([-1, -2] if negative_weights else [])]
    events = []
    for _ in range(rng.randint(1, 4)):
        earliest = rng.randint(-2, 4)
        latest = earliest + rng.choice([0, 2, 4, 5, 6])
        events.append(sketch.event(earliest, latest, earliest - rng.randint(0, 2), rng.choice(weights)))
    kinds = [ChoiceKind.ORDER, ChoiceKind.ALTERNATIVE, ChoiceKind.ALTERNATIVE]
    choices = [
        sketch.choice(rng.random() < 0.5, rng.choice(kinds), rng.choice([0, 0, 3]) * rng.choice(weights))
        for _ in range(rng.randint(1, 5))
    ]

    def literal():
        return rng.choice([TRUE, FALSE]) if rng.random() < 0.06 else rng.choice(choices) ^ rng.randint(0, 1)

    def guards():
        return [literal() for _ in range(rng.choice([0, 1, 1, 1, 1, 2, 2, 3]))]

    def ends():
        pool = [CLOCK, *events, *events]
        return rng.choices(pool, k=2) if rng.random() < 0.05 else rng.sample([CLOCK, *events], 2)

    for _ in range(rng.randint(0, 7)):
        sketch.arc(*ends(), rng.randint(-4, 3), *guards())
    for _ in range(rng.randint(0, 2)):
        (a, b), order = ends(), literal()
        sketch.arc(a, b, rng.randint(0, 2), order)
        sketch.arc(b, a, rng.randint(0, 2), order ^ 1)
    for _ in range(rng.randint(0, 3)):
        size = rng.choice([1, 2, 2, 2, 3, 3, 4, 5])
        sketch.clause(
            *(literal() for _ in range(size)), need=rng.choice([1, 1, 1, size // 2, (size + 1) // 2])
        )
    for _ in range(rng.randint(0, 2) if rows else 0):
        times = [(rng.choice(events), rng.choice([-2, -1, 1, 2])) for _ in range(rng.randint(0, 3))]
        literals = [(literal(), rng.choice([-3, -1, 1, 4])) for _ in range(rng.randint(0, 2))]
        sketch.row(times, literals, rng.randint(-6, 4), *guards())
    later = [
        np.array([rng.choice(weights) for _ in range(len(each) + 1)], float) for each in (events, choices)
    ]
    return sketch.build(Objective(1.0, *later))


def railway_graph(seed, *, trains=None, stations=None, width=None, pairs_within=None):
    """An invented line with one late train: orders on sections and at stations, platforms, and matches.

    It has no rows and no negative weights. With the defaults it is small enough for `brute_force`.
    """
    rng, sketch = random.Random(seed), Sketch()
    trains = trains or rng.choice([2, 2, 3])
    stations = stations or (rng.choice([3, 4]) if trains == 2 else 3)
    width = width or rng.choice([12, 25, 60])
    pairs_within = pairs_within or trains
    headway, clearance = rng.randint(1, 3), rng.randint(1, 2)
    platforms = [rng.choice([1, 1, 2, 2, 3]) for _ in range(stations)]
    late = rng.randrange(trains), rng.randrange(stations - 1), rng.randint(1, 11)

    calls = {}
    for train in range(trains):
        time, previous = 8 * train, None
        for station in range(stations):
            inner = 0 < station < stations - 1
            stops = inner and rng.random() < 0.7
            delay = late[2] if (train, station) == late[:2] else 0
            kind = (
                EventKind.PASS
                if inner and not stops
                else EventKind.ARRIVAL
                if station
                else EventKind.DEPARTURE
            )
            arrival = departure = sketch.event(
                time + delay * (not stops), time + width, time, int(station > 0), kind
            )
            if stops:
                departure = sketch.event(time + 2 + delay, time + 2 + width, time + 2, 0, EventKind.DEPARTURE)
                sketch.arc(arrival, departure, rng.randint(1, 2))
            if previous is not None:
                sketch.arc(
                    previous, arrival, sketch.planned_times[arrival] - sketch.planned_times[previous] - 1
                )
            count = platforms[station]
            allowed = sorted(rng.sample(range(count), rng.choice([count, count, rng.randint(1, count)])))
            selection = sketch.selection(arrival, allowed, rng.choice(allowed), count) if inner else None
            calls[train, station] = arrival, departure, selection
            time, previous = time + 7, departure

    for a in range(trains):
        for b, station in itertools.product(range(a + 1, min(trains, a + 1 + pairs_within)), range(stations)):
            if station + 1 < stations:
                order = sketch.choice(True, ChoiceKind.ORDER)
                for first, second, guard in ((a, b, order), (b, a, order ^ 1)):
                    sketch.arc(calls[first, station][1], calls[second, station][1], 0, guard)
                    sketch.arc(calls[first, station][1], calls[second, station][1], headway, guard)
                    sketch.arc(calls[first, station + 1][0], calls[second, station + 1][0], headway, guard)
            if 0 < station < stations - 1:
                order = sketch.choice(True, ChoiceKind.ORDER)
                match = sketch.match(calls[a, station][2], calls[b, station][2])
                for first, second, guard in ((a, b, order), (b, a, order ^ 1)):
                    sketch.arc(calls[first, station][0], calls[second, station][0], 0, guard)
                    if match != FALSE:
                        sketch.arc(
                            calls[first, station][1], calls[second, station][0], clearance, guard, match
                        )
    return sketch.build()


def slow_earliest_times(graph, choices):
    """Bellman and Ford's least times under the choices, or None."""
    arcs = graph.arcs
    active = Solution(graph.events.earliest, choices).holds(arcs.guards).all(axis=1)
    return _least_times(graph, active)


def _least_times(graph, active):
    arcs, times = graph.arcs, graph.events.earliest.copy()
    tail, head, gap = arcs.tail[active], arcs.head[active], arcs.gap[active]
    for _ in range(len(times) + 1):
        if (times > graph.events.latest).any():
            return None
        if (times[tail] + gap <= times[head]).all():
            return times
        np.maximum.at(times, head, times[tail] + gap)
    return None


def assignments(graph):
    """Each assignment that keeps the clauses and leaves the arcs some times, with the least such times."""
    count, clauses = len(graph.choices), graph.clauses

    def extend(values):
        true = np.zeros(2 * count, bool)
        true[[2 * choice + (not value) for choice, value in enumerate(values)]] = True
        if (clauses.literals.total(~true[clauses.literals.items ^ 1]) < clauses.need).any():
            return
        times = _least_times(graph, true[graph.arcs.guards].all(axis=1))
        if times is not None and len(values) == count:
            yield Solution(times, np.array(values))
        elif times is not None:
            yield from extend([*values, True])
            yield from extend([*values, False])

    return extend([True])


def _valid_times(graph, choices):
    events, arcs, rows = graph.events, graph.arcs, graph.rows
    times = np.indices(events.latest - events.earliest + 1).reshape(len(events), -1).T + events.earliest
    holds = Solution(events.earliest, choices).holds
    for arc in np.flatnonzero(holds(arcs.guards).all(axis=1)):
        times = times[times[:, arcs.head[arc]] - times[:, arcs.tail[arc]] >= arcs.gap[arc]]
    constants = rows.literals.total(rows.literal_weights * holds(rows.literals.items))
    for row in np.flatnonzero(holds(rows.guards).all(axis=1)):
        weights = rows.event_weights[rows.events.starts[row] : rows.events.starts[row + 1]]
        times = times[times[:, rows.events[row]] @ weights + constants[row] >= rows.least[row]]
    return times


def all_solutions(graph):
    """Every solution. Only for windows as narrow as those of `random_graph`."""
    return [
        Solution(times, each.choices)
        for each in assignments(graph)
        for times in _valid_times(graph, each.choices)
    ]


def best_solution(graph):
    objective = graph.objectives[0]
    candidates = list(assignments(graph))
    if len(graph.rows) or (objective.event_weights < 0).any():
        valid = [(_valid_times(graph, each.choices), each.choices) for each in candidates]
        candidates = [
            Solution(times[np.argmin(times @ objective.event_weights)], choices)
            for times, choices in valid
            if len(times)
        ]
    return min(candidates, key=lambda each: each.cost(objective), default=None)


def brute_force(graph):
    """The least value of the first objective, or None if there is no solution."""
    best = best_solution(graph)
    return None if best is None else best.cost(graph.objectives[0])

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from railspec.graph.model import CLOCK, ChoiceKind, EventKind
from railspec.simulation.nothing_done import run_with_nothing_done
from tests.graph.random_graphs import (
    Sketch,
    all_solutions,
    railway_graph,
    random_graph,
    slow_earliest_times,
)

HOURS = 14400


class Line(Sketch):
    def call(self, planned, late=0):
        return self.event(planned + late, planned + HOURS, planned, weight=1)

    def helper(self, planned, weight=0):
        return self.event(-HOURS, 2 * HOURS, planned, weight, EventKind.HELPER)

    def literal(self, arcs, price=0):
        holds = all(self.planned_times[head] - self.planned_times[tail] >= gap for tail, head, gap in arcs)
        literal = self.choice(holds, price=price)
        for arc in arcs:
            self.arc(*arc, literal)
        return literal

    def either(self, *arcs, two_way=False):
        if two_way:
            self.arc(*arcs[1], self.literal(arcs[:1]) ^ 1)
        else:
            self.clause(*(self.literal([arc]) for arc in arcs))

    def run(self, *events, valid=True):
        self.graph = self.build()
        self.solution = run_with_nothing_done(self.graph).solution
        assert self.solution.satisfies(self.graph) == valid
        return self.solution.times[list(events)].tolist()

    @property
    def cost(self):
        return self.solution.cost(self.graph.objectives[0])


def before(event, time):
    return event, CLOCK, 1 - time


def not_before(event, time):
    return CLOCK, event, time


@pytest.fixture(params=[(False, 1), (False, -1), (True, 1), (True, -1)])
def either(request):
    """Writes two alternatives in each of the ways in which a graph may have them."""
    two_way, step = request.param
    return lambda line, *arcs: line.either(*arcs[::step], two_way=two_way)


@pytest.mark.parametrize(("late", "expected"), [(0, 100), (99, 199), (100, 500), (399, 500), (450, 550)])
def test_a_train_waits_for_the_end_of_a_block(either, late, expected):
    line = Line()
    departure = line.call(100, late)
    either(line, before(departure, 200), not_before(departure, 500))
    assert line.run(departure) == [expected]


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("planned_run", [100, 200])
@pytest.mark.parametrize(
    ("start", "late", "blocked_until", "leaves", "least"),
    [
        (200, 50, 0, 150, 90),
        (200, 150, 0, 250, 160),
        (0, 150, 0, 250, 160),
        (0, 450, 0, 550, 90),
        (0, 395, 510, 510, 90),
    ],
)
def test_a_train_runs_slowly_only_if_it_leaves_during_the_works(
    order, planned_run, start, late, blocked_until, leaves, least
):
    line = Line()
    departure, arrival = line.call(100, late), line.call(100 + planned_run)
    line.arc(departure, arrival, 90)
    slow = [before(departure, start), not_before(departure, 500), (departure, arrival, 160)]
    line.either(*(slow[each] for each in order))
    if blocked_until:
        line.either(before(departure, 400), not_before(departure, blocked_until))
    assert line.run(departure, arrival) == [leaves, max(100 + planned_run, leaves + least)]


@pytest.mark.parametrize("planned_dwell", [30, 60])
@pytest.mark.parametrize(("late", "dwell"), [(240, 30), (241, 60)])
def test_a_train_dwells_longer_only_if_late(either, planned_dwell, late, dwell):
    line = Line()
    arrival, departure = line.call(0, late), line.call(planned_dwell)
    line.arc(arrival, departure, 30)
    either(line, before(arrival, 241), (arrival, departure, 60))
    assert line.run(departure) == [late + dwell]


@pytest.mark.parametrize(("late", "cost"), [(180, 180), (181, 781)])
def test_a_preference_is_paid_for(late, cost):
    line = Line()
    arrival = line.call(0, late)
    line.clause(line.literal([before(arrival, 181)]), line.choice(False, price=600))
    line.run()
    assert line.cost == cost


@pytest.mark.parametrize(("late", "cost"), [(0, 600), (300, 300)])
def test_no_train_waits_for_a_preference_and_none_that_is_met_is_paid_for(late, cost):
    line = Line()
    departure, pays = line.call(0, late), line.choice(True, price=600)
    line.arc(*not_before(departure, 200), pays ^ 1)
    assert line.run(departure) == [late]
    assert line.cost == cost


@pytest.mark.parametrize("own_delay", [0, 200])
def test_a_transfer_is_kept(either, own_delay):
    line = Line()
    arrival, departure = line.call(0, 900), line.call(100, own_delay)
    either(line, (arrival, departure, 60), not_before(departure, 280))
    assert line.run(departure) == [960]


def test_a_transfer_that_would_close_a_cycle_is_given_up(either):
    line = Line()
    arrival, departure = line.call(0), line.call(100)
    line.arc(departure, arrival, 10, line.choice(True, ChoiceKind.ORDER))
    either(line, (arrival, departure, 60), not_before(departure, 280))
    assert line.run(arrival, departure) == [290, 280]


def test_the_timetables_side_of_a_distance_is_kept(either):
    line = Line()
    first, second = line.call(0, 900), line.call(100)
    either(line, (first, second, 75), (second, first, 75))
    assert line.run(first, second) == [900, 975]


def test_an_alternative_that_is_overrun_leaves_no_wait_behind():
    line = Line()
    first, second = line.call(0), line.call(100)
    line.clause(
        line.literal([before(second, 200), not_before(first, 10)]), line.literal([not_before(second, 300)])
    )
    line.either(not_before(second, 250), not_before(second, 260))
    assert line.run(first, second) == [0, 300]


def test_a_count_holds_back_only_as_many_as_it_must():
    line = Line()
    events = [line.call(time) for time in (100, 110, 120, 130)]
    line.clause(*(line.literal([not_before(event, 200)]) for event in events), need=2)
    assert line.run(*events) == [100, 110, 200, 200]


def test_upper_bounds_and_hopeless_rules_do_not_stop_the_run():
    line = Line()
    first, second, third = line.call(0, 500), line.event(100, 200), line.call(200)
    line.arc(first, second, 100)
    line.arc(second, third, 100)
    line.arc(*before(first, 100))
    line.either(before(first, 50), before(third, 250))
    line.either(before(third, 300), not_before(third, 800))
    assert line.run(first, second, third, valid=False) == [500, 600, 800]


@pytest.mark.parametrize(("latest", "expected"), [(HOURS, 380), (0, 0)])
def test_a_longest_dwell_holds_back_an_arrival_unless_it_is_past(latest, expected):
    line = Line()
    arrival, departure = line.event(0, latest), line.call(60, 440)
    line.arc(departure, arrival, -120)
    assert line.run(arrival, departure, valid=latest > 0) == [expected, 500]


def test_an_alternative_within_the_window_comes_before_one_beyond_it(either):
    line = Line()
    first, second = line.call(0), line.event(100, 110)
    either(line, not_before(first, 50), not_before(second, 120))
    assert line.run(first, second) == [50, 100]


def test_a_deadlock_names_its_arcs():
    line = Line()
    a, b, c = line.call(0), line.call(10), line.call(20)
    order = line.choice(False, ChoiceKind.ORDER)
    line.arc(a, c, 1, order)
    line.arc(a, b, 10)
    line.arc(c, a, 0, order ^ 1)
    line.arc(b, c, 10)
    run = run_with_nothing_done(line.build())
    assert run.solution is None
    assert run.deadlock.tolist() in ([1, 3, 2], [3, 2, 1], [2, 1, 3])


def test_rows_choose_literals_and_push_nothing():
    line = Line()
    a, b, pays = line.call(0, 50), line.call(100), line.choice(False, price=7)
    line.row([(a, -2), (b, 1)], [(pays, 1000)], 50)
    assert line.run(a, b) == [50, 100]
    assert line.cost == 57


@pytest.mark.parametrize(("sign", "expected"), [(1, 700), (-1, 100)])
def test_a_max_or_min_follows_its_events_and_moves_none(sign, expected):
    line = Line()
    events = [line.call(0, 600), line.call(100), line.call(200)]
    line.either(before(events[0], 50), not_before(events[0], 700))
    helper = line.helper(200 if sign > 0 else 0)
    for event in events:
        line.arc(*(event, helper)[::sign], 0)
    line.either(*((*(helper, event)[::sign], 0) for event in events))
    assert line.run(*events, helper) == [700, 100, 200, expected]


def test_helpers_in_rows_take_their_values_from_the_innermost_out():
    line = Line()
    a, b, c = line.call(300, 100), line.call(100, 50), line.call(200)
    least, greatest = line.helper(100), line.helper(200, weight=1)
    line.arc(least, b, 0)
    line.arc(least, c, 0)
    line.row([(greatest, 1), (a, -1), (least, 1)], [], 0)
    assert line.run(a, b, c, least, greatest) == [400, 150, 200, 150, 250]


def test_a_helper_that_is_to_be_high_rises_to_its_value():
    line = Line()
    a, b = line.call(0, 500), line.call(100)
    greatest = line.helper(100, weight=-1)
    line.either((greatest, a, 0), (greatest, b, 0))
    assert line.run(a, b, greatest) == [500, 100, 500]


def test_a_helper_that_falls_as_an_event_waits_is_settled_again():
    line = Line()
    a, b = line.call(300), line.call(100)
    distance, later = line.helper(200), line.helper(300)
    line.row([(distance, 1), (a, -1), (b, 1)], [], 0)
    line.row([(distance, -1), (a, 1), (b, -1)], [], 0)
    line.row([(later, 2), (a, -1)], [], 200)
    line.arc(later, b, 0)
    assert line.run(a, b, distance) == [300, 250, 50]


def test_a_railway_runs_in_its_planned_order():
    for seed in range(40):
        graph = railway_graph(seed, trains=5, stations=5, width=1000)
        wrong_matches = graph.choices.planned ^ (graph.choices.kind == ChoiceKind.MATCH)
        run = run_with_nothing_done(replace(graph, choices=replace(graph.choices, planned=wrong_matches)))
        assert run.solution.choices.tolist() == graph.choices.planned.tolist()
        assert run.solution.times.tolist() == slow_earliest_times(graph, graph.choices.planned).tolist()
        assert run.solution.satisfies(graph)


def test_a_run_with_valid_times_has_valid_choices_and_no_needless_wait():
    valid = 0
    for seed in range(1000):
        graph = random_graph(seed)
        run = run_with_nothing_done(graph)
        if run.solution is None:
            assert graph.arcs.gap[run.deadlock].sum() > 0
            continue
        times, choices = run.solution.times, run.solution.choices
        closed = graph.choices.kind != ChoiceKind.ALTERNATIVE
        assert (choices == graph.choices.planned)[closed].all()
        if run.solution.satisfies(graph):
            valid += 1
            assert times.tolist() == slow_earliest_times(graph, choices).tolist(), seed
        else:
            same_times = [each for each in all_solutions(graph) if np.array_equal(each.times, times)]
            assert not any((each.choices == choices)[closed].all() for each in same_times), seed
    assert valid > 300

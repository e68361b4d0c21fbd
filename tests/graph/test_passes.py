"""What each pass does to a small graph."""

from dataclasses import replace

import numpy as np
import pytest

from railspec.graph.model import CLOCK, FALSE, TRUE, ChoiceKind, EventKind
from railspec.graph.passes import fix_literals, reduce
from railspec.graph.passes.add_implications import add_implications
from railspec.graph.passes.apply_cutoff import apply_cutoff
from railspec.graph.passes.drop_dominated import drop_dominated
from railspec.graph.passes.drop_satisfied import drop_satisfied
from railspec.graph.passes.drop_unused import drop_unused
from railspec.graph.passes.fix_choices import fix_choices
from railspec.graph.passes.share_choices import share_choices
from railspec.graph.passes.tighten_windows import tighten_windows
from railspec.graph.reduction import Infeasible
from railspec.graph.solution import Solution
from tests.graph.random_graphs import Sketch


def arcs_of(graph):
    arcs = graph.arcs
    table = np.column_stack([arcs.tail, arcs.head, arcs.gap, arcs.guards]).tolist()
    return [(*row[:3], *filter(None, row[3:])) for row in table]


def clauses_of(graph):
    return [
        (graph.clauses.literals[each].tolist(), need) for each, need in enumerate(graph.clauses.need.tolist())
    ]


def windows_of(graph):
    return list(zip(graph.events.earliest.tolist(), graph.events.latest.tolist(), strict=True))[1:]


def test_windows_narrow_along_unconditional_arcs_only():
    sketch = Sketch()
    a, b, c = (sketch.event(0, 100) for _ in range(3))
    sketch.arc(CLOCK, a, 5)
    sketch.arc(a, b, 10)
    sketch.arc(b, a, -20)
    sketch.arc(a, CLOCK, -50)
    sketch.arc(b, c, 30, sketch.choice())
    assert windows_of(tighten_windows(sketch.build()).graph) == [(5, 50), (15, 70), (0, 100)]


def test_a_positive_cycle_is_infeasible_however_wide_the_windows():
    sketch = Sketch()
    a, b = sketch.event(0, 10**12), sketch.event(0, 10**12)
    sketch.arc(a, b, 10)
    sketch.arc(b, a, -9)
    with pytest.raises(Infeasible):
        reduce(sketch.build())


def test_an_arc_that_cannot_hold_fixes_its_guard_and_what_the_clauses_then_need():
    sketch = Sketch()
    a, b = sketch.event(0, 10), sketch.event(20, 30)
    x, y, z, free = (sketch.choice() for _ in range(4))
    sketch.arc(b, a, 0, x)
    sketch.arc(a, b, 15, x ^ 1, free)
    sketch.clause(x, y)
    sketch.clause(y ^ 1, z ^ 1, z ^ 1, free, need=2)
    reduction = fix_choices(sketch.build())
    assert reduction.literals.tolist() == [TRUE, FALSE, TRUE, FALSE, 2]
    assert arcs_of(reduction.graph) == [(a, b, 15, 2)]
    assert clauses_of(reduction.graph) == []


def test_satisfied_constraints_go():
    sketch = Sketch()
    a, b = sketch.event(0, 10), sketch.event(20, 30)
    x, y = sketch.choice(), sketch.choice()
    sketch.arc(a, b, 10, x)
    sketch.arc(a, b, 11, x, x)
    sketch.arc(a, b, 12, x, x ^ 1)
    sketch.row([(b, 2), (a, -1)], [(x, -5)], 25)
    sketch.row([(b, 2), (a, -1)], [(x, -5)], 26)
    sketch.clause(x, y, x ^ 1)
    sketch.clause(x, y, x ^ 1, TRUE, FALSE, need=3)
    graph = drop_satisfied(sketch.build()).graph
    assert (arcs_of(graph), graph.rows.least.tolist(), clauses_of(graph)) == (
        [(a, b, 11, x)],
        [26],
        [([y], 1)],
    )


def test_the_longest_of_parallel_arcs_stays():
    sketch = Sketch()
    a, b = sketch.event(0, 100), sketch.event(0, 100)
    x, y = sketch.choice(), sketch.choice()
    for arc in [(a, b, 20, x), (a, b, 90, x), (a, b, 90, x), (a, b, 10, y), (a, b, 10), (b, a, 5, x ^ 1)]:
        sketch.arc(*arc)
    assert arcs_of(drop_dominated(sketch.build()).graph) == [(a, b, 90, x), (a, b, 10), (b, a, 5, x ^ 1)]


@pytest.mark.parametrize(("cutoff", "delays"), [(0, [0, 0, 0]), (10, [10, 10, 5]), (40, [25, 33, 20])])
def test_a_cutoff_counts_what_a_delay_pushes(cutoff, delays):
    sketch = Sketch()
    a, b, c = (
        sketch.event(0, 999, weight=1),
        sketch.event(100, 999, weight=1),
        sketch.event(200, 999, weight=2),
    )
    sketch.arc(a, b, 90)
    sketch.arc(b, c, 70)
    sketch.choice(price=40)
    reduction = apply_cutoff(sketch.build(), cutoff)
    assert [latest - earliest for earliest, latest in windows_of(reduction.graph)] == delays
    assert reduction.literals[1] == (2 if cutoff == 40 else FALSE)


def test_a_cutoff_follows_a_long_chain_to_its_end():
    sketch = Sketch()
    events = [sketch.event(10 * step, 10**6, weight=0.1) for step in range(100)]
    for event in events[1:]:
        sketch.arc(event - 1, event, 10)
    assert windows_of(apply_cutoff(sketch.build(), 70).graph)[0] == (0, 7)
    with pytest.raises(Infeasible):
        apply_cutoff(sketch.build(), -0.01)


def two_trains(*, can_overtake, opposing=False):
    """Two trains through a station, with an order there and one on the section either side."""
    sketch, kinds = Sketch(), [EventKind.DEPARTURE, EventKind.ARRIVAL] * 2
    a, b = (
        [sketch.event(start + 100 * n, 9999, kind=kind) for n, kind in enumerate(kinds)] for start in (0, 500)
    )
    for event in a[1:] + b[1:]:
        sketch.arc(event - 1, event, 30)
    orders = [sketch.choice(True, ChoiceKind.ORDER) for _ in range(3)]
    for first, second, side in ((a, b, 0), (b, a, 1)):
        for run, order in ((0, orders[0]), (2, orders[2])):
            if opposing:
                own = 2 - run if side else run
                sketch.arc(first[own + 1], second[2 - own], 30, order ^ side)
            else:
                sketch.arc(first[run], second[run], 90, order ^ side)
                sketch.arc(first[run + 1], second[run + 1], 90, order ^ side)
        sketch.arc(first[1], second[1], 0, orders[1] ^ side)
        if not can_overtake:
            sketch.arc(first[2], second[1], 60, orders[1] ^ side)
    return sketch.build()


@pytest.mark.parametrize(
    ("can_overtake", "opposing", "literals"),
    [(False, False, [2, 2, 2]), (True, False, [2, 2, 4]), (False, True, [2, 2, 2]), (True, True, [2, 4, 6])],
)
def test_one_order_serves_between_passing_places(can_overtake, opposing, literals):
    assert (
        share_choices(two_trains(can_overtake=can_overtake, opposing=opposing)).literals.tolist()[1:]
        == literals
    )


def test_one_way_implications_become_clauses_on_request():
    graph = two_trains(can_overtake=True, opposing=True)
    assert clauses_of(reduce(graph).graph) == []
    with_clauses = reduce(graph, implications=True).graph
    # A train that is first through the far section was first at the station, and so through the near one.
    assert clauses_of(with_clauses) == [([2, 5], 1), ([4, 7], 1)]
    assert clauses_of(add_implications(with_clauses).graph) == clauses_of(with_clauses)


def test_a_literal_that_closes_a_cycle_alone_is_false():
    sketch = Sketch()
    a, b, c = (sketch.event(start, 999) for start in (0, 10, 20))
    sketch.arc(a, b, 10)
    sketch.arc(b, c, 10)
    sketch.arc(c, a, -19, sketch.choice())
    sketch.arc(c, a, -20, sketch.choice())
    assert share_choices(sketch.build()).literals.tolist() == [TRUE, FALSE, 2]


@pytest.mark.parametrize(
    ("kinds", "kept"),
    [
        ("MATCH MATCH", "MATCH"),
        ("MATCH ALTERNATIVE", "ALTERNATIVE"),
        ("ALTERNATIVE PLATFORM MATCH", "PLATFORM"),
        ("PLATFORM ORDER", "ORDER"),
    ],
)
def test_the_choice_that_stays_has_the_strongest_kind_and_its_own_planned_value(kinds, kept):
    sketch = Sketch()
    literals = [sketch.choice(kind != kept, ChoiceKind[kind]) for kind in kinds.split()]
    for literal in literals[1:]:
        sketch.clause(literal - 2, literal)
        sketch.clause(literal - 1, literal ^ 1)
    choices = share_choices(sketch.build()).graph.choices
    assert (choices.kind.tolist()[1:], choices.planned.tolist()[1:]) == ([ChoiceKind[kept]], [False])


def two_stays(places):
    sketch = Sketch()
    left, right = (sketch.selection(sketch.event(0, 100), range(places), 0, places) for _ in range(2))
    return sketch, sketch.match(left, right)


def test_an_unused_match_goes_with_its_clauses_and_is_worked_out_again():
    sketch, match = two_stays(3)
    graph = sketch.build()
    reduction = drop_unused(graph)
    assert (len(reduction.graph.selections.match), len(reduction.graph.clauses)) == (0, 4)
    apart = Solution(graph.events.earliest, np.array([1, 1, 0, 0, 0, 0, 1], bool))
    restored = reduction.restore(apart)
    assert restored.satisfies(graph)
    assert not restored.choices[match >> 1]


def test_a_match_that_a_rule_or_a_later_objective_needs_stays():
    sketch, match = two_stays(2)
    graph = sketch.build()
    assert len(drop_unused(graph).graph.choices) == 1
    priced = replace(graph.objectives[0], choice_weights=np.array([0.0, 0, 0, 1]))
    assert len(drop_unused(sketch.build(priced)).graph.choices) == 4
    sketch.clause(match, sketch.options[0][0])
    assert drop_unused(sketch.build()).graph.selections.match.tolist() == [match]


def test_fixed_literals_reach_the_selections():
    sketch, match = two_stays(2)
    graph = sketch.build()
    reduction = fix_literals(graph, np.array([sketch.options[0][1], match ^ 1]))
    assert reduction.graph.selections.options.items.tolist() == [FALSE, TRUE, TRUE, FALSE]
    assert len(reduction.graph.selections.match) == 0
    with pytest.raises(Infeasible):
        fix_literals(graph, np.array([match, match ^ 1]))

import random
from itertools import permutations

import pytest

from railspec.railway.results import Incident
from railspec.report.changes.comparison import moved_ahead
from railspec.report.changes.holds import MOST_HOLDS
from railspec.report.decisions import Decision, decisions
from tests.report.railways import at, case, network, overtaken, result

LINE = network("A B C D")
SINGLE = network("A B C D", layouts={"A B": "single", "B C": "single", "C D": "single"})
TERMINUS = network("A B C", platforms={"C": (("1", "2"), ("1", "2"))})


def told(railway, planned, plan, **changes):
    """The decisions other than holds."""
    return [each.text for each in decisions(result(railway, planned, plan, **changes)) if each.kind != "hold"]


def held(railway, planned, plan, *incidents):
    found = decisions(result(railway, planned, plan, incidents=incidents))
    return [each.text for each in found if each.kind == "hold"]


def test_decisions_have_a_kind_a_time_a_station_and_trains():
    assert decisions(overtaken()) == (
        Decision("hold", "Hold L1 at B until 07:07:00 (4min late)", at(4), "B", ("L1",)),
        Decision("overtake", "R3 overtakes L1 at B instead of C", at(6), "B", ("R3", "L1")),
    )


def test_no_plan_and_no_change_need_no_decision():
    assert decisions(overtaken(plan=None)) == ()
    assert decisions(overtaken(plan=overtaken().planned)) == ()


AT_B = ["L1: A 0, B 2-6, C 8-9, D 12", "R3: A 3, B 5, C 6, D 8"]
NOWHERE = ["L1: A 0, B 2-3, C 5-6, D 9", "R3: A 6, B 8, C 9, D 11"]


@pytest.mark.parametrize(
    ("planned", "plan", "expected"),
    [
        (
            AT_B,
            ["L1: A 0, B 2-6, C 8-11, D 14", "R3: A 6, B 8, C 10, D 12"],
            ["R3 overtakes L1 at C instead of B"],
        ),
        (
            AT_B,
            [AT_B[0], "R3: A 10, B 12, C 13, D 15"],
            ["R3 no longer overtakes L1 at B and follows it to D"],
        ),
        (
            AT_B,
            ["L1: A 5, B 7-8, C 10-11, D 14", AT_B[1]],
            ["R3 leaves A ahead of L1 instead of overtaking at B"],
        ),
        (NOWHERE, ["L1: A 0, B 2-10, C 12-13, D 16", NOWHERE[1]], ["R3 overtakes L1 at B"]),
        (NOWHERE, ["L1: A 8, B 10-11, C 13-14, D 17", NOWHERE[1]], ["R3 leaves A ahead of L1"]),
        (
            NOWHERE,
            ["L1: A 0, B 2-10, C 12-13, D 16", "R3: A 6, B 8, C 9-15, D 17"],
            ["R3 overtakes L1 at B", "L1 overtakes R3 at C"],
        ),
        (NOWHERE, ["L1: A 1, B 3-4, C 6-7, D 10", NOWHERE[1]], []),
    ],
)
def test_an_overtake_is_told_once_for_its_whole_stretch(planned, plan, expected):
    assert told(LINE, planned, plan) == expected


def test_passing_two_trains_at_once_is_one_decision():
    planned = ["L1: A 0, B 2, C 4", "L2: A 2, B 4, C 6", "R3: A 4, B 6, C 8"]
    plan = ["L1: A 0, B 2-8, C 10", "L2: A 2, B 4-10, C 12", planned[2]]
    assert told(LINE, planned, plan) == ["R3 overtakes L1 and L2 at B"]


def test_a_tie_has_no_order():
    assert told(LINE, ["L1: A 0, B 2", "L2: A 0, B 2"], ["L1: A 1, B 3", "L2: A 0, B 2"]) == []
    assert told(LINE, ["L1: A 0, B 2", "L2: A 1, B 3"], ["L1: A 1, B 3", "L2: A 1, B 3"]) == []


def test_a_tie_on_the_way_does_not_tell_a_change_twice():
    planned = ["L1: A 0, B 2-4, C 6, D 8", "L2: A 1, B 3-4, C 6-7, D 9"]
    assert told(LINE, planned, ["L1: A 5, B 7-9, C 11, D 13", planned[1]]) == ["L2 leaves A ahead of L1"]


def test_fast_and_slow_tracks_have_no_order_until_they_join():
    railway = network("A B C", layouts={"A B": "quadruple"})
    planned = ["L1: A 0 slow, B 3, C 6", "R3: A 3 fast, B 5, C 8"]
    assert told(railway, planned, ["L1: A 4 slow, B 7, C 10", planned[1]]) == ["R3 leaves B ahead of L1"]


def test_the_order_at_a_junction():
    railway = network("A J K L", "X J K L")
    planned = ["L1: A 0, J 2, K 4, L 6", "L2: X 2, J 4, K 6, L 8"]
    assert told(railway, planned, ["L1: A 5, J 7, K 9, L 11", planned[1]]) == ["L2 leaves J ahead of L1"]


def test_laps_of_a_ring_are_one_stretch():
    ring = network("A B C", circular=True)
    planned = ["L1: A 0, B 4, C 8, A 12, B 16, C 20", "L2: A 2, B 6, C 10, A 14, B 18, C 22"]
    plan = ["L1: A 0, B 4-7, C 11, A 15, B 19, C 23", planned[1]]
    assert told(ring, planned, plan) == ["L2 overtakes L1 at B"]


def test_a_stretch_runs_on_through_a_reversal():
    planned = ["L1: A 0, B 4, C 8-9, B 13, A 17", "L2: A 2, B 6, C 10-11, B 15, A 19"]
    plan = ["L1: A 0, B 4-7, C 10.5-12, B 16, A 20", planned[1]]
    assert told(LINE, planned, plan) == ["L2 overtakes L1 at B", "L2 arrives at C before L1 leaves"]


CROSS_AT_C = ["L1: A 0, B 3, C 6-7, D 10", "L2: D 3, C 6-7, B 10, A 13"]


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (["L1: A 6, B 9-10, C 13, D 16", CROSS_AT_C[1]], "L2 and L1 cross at B instead of C"),
        (
            ["L1: A 14, B 17, C 20, D 23", CROSS_AT_C[1]],
            "L1 leaves A after L2 arrives instead of crossing it at C",
        ),
    ],
)
def test_a_crossing_moves_on_single_track(plan, expected):
    assert told(SINGLE, CROSS_AT_C, plan) == [expected]


def test_trains_that_were_not_planned_to_meet():
    planned = ["L1: A 0, B 3, C 6, D 9", "L2: D 10, C 13, B 16, A 19"]
    assert told(SINGLE, planned, ["L1: A 7, B 10, C 13, D 16", planned[1]]) == [
        "L2 leaves D before L1 arrives, and they cross at C"
    ]
    assert told(SINGLE, planned, ["L1: A 20, B 23, C 26, D 29", planned[1]]) == [
        "L2 runs from D to A before L1 runs the other way"
    ]


def test_a_crossing_moves_on_to_double_track():
    railway = network("A B C D", layouts={"B C": "single"})
    plan = ["L1: A 9, B 12, C 15, D 18", CROSS_AT_C[1]]
    assert told(railway, CROSS_AT_C, plan) == ["L2 and L1 cross between B and A instead of at C"]
    assert told(LINE, CROSS_AT_C, plan) == []


def test_single_track_working_orders_trains_only_while_it_lasts():
    planned = ["L1: A 0, B 3, C 6, D 9", "L2: D 1, C 4, B 7, A 10"]
    plan = [planned[0], "L2: D 1, C 4-6, B 9, A 12"]
    for start, expected in (0, ["L1 and L2 cross at C instead of between B and C"]), (30, []):
        works = Incident("single", "single B -- C", (1, 2), at(start), at(start + 20))
        assert told(LINE, planned, plan, incidents=(works,)) == expected


def test_an_arrival_and_a_departure_change_order_at_a_terminus():
    planned = ["L1: B 0, C 3 #1", "L2: C 5 #2, B 8"]
    assert told(TERMINUS, planned, ["L1: B 3, C 6 #1", planned[1]]) == ["L2 leaves C before L1 arrives"]
    assert told(TERMINUS, planned, ["L1: B 4.5, C 17 #1", planned[1]]) == []


def test_a_turnback_changes_platform_once():
    planned = ["L1: B 0, C 3 #1 > L2", "L2: C 8 #1, B 11"]
    plan = ["L1: B 0, C 3 #2 > L2", "L2: C 8 #2, B 11"]
    assert told(TERMINUS, planned, plan) == ["L1 takes platform 2 at C instead of 1 and leaves from it as L2"]


def test_a_new_turnback_may_move_only_the_train_that_leaves():
    planned = ["L1: B 0, C 3 #1 > L2", "L2: C 8 #2, B 11"]
    plan = [planned[0], "L2: C 8 #1, B 11"]
    assert told(TERMINUS, planned, plan) == ["L2 takes platform 1 at C instead of 2"]


def test_trains_from_different_lines_swap_turns_at_a_platform():
    railway = network("A J", "X J", platforms={"J": (("1",), ("1",))})
    planned = ["L1: A 0, J 3 #1", "L2: X 3, J 6 #1"]
    assert told(railway, planned, ["L1: A 6, J 9 #1", planned[1]]) == ["L2 uses platform 1 at J before L1"]


def test_only_the_longest_hold_of_a_train_is_told():
    plan = ["L1: A 2, B 4-10, C 12-16, D 19"]
    assert held(LINE, NOWHERE[:1], plan) == ["Hold L1 at B until 07:10:00 (7min late)"]


@pytest.mark.parametrize(
    ("incident", "is_hold"),
    [
        (Incident("delay", "", (1,), at(3), at(13), "L1"), False),
        (Incident("delay", "", (1,), at(3), at(6), "L1"), True),
        (Incident("delay", "", (1,), at(3), at(13), "L9"), True),
        (Incident("block", "", (0, 3), at(3), at(13)), False),
        (Incident("block", "", (2, 3), at(3), at(13)), True),
        (Incident("block", "", (1, 2), at(20), at(30)), True),
    ],
)
def test_a_wait_that_the_incident_forces_is_no_hold(incident, is_hold):
    found = held(LINE, NOWHERE[:1], ["L1: A 0, B 2-13, C 15-16, D 19"], incident)
    assert found == ["Hold L1 at B until 07:13:00 (10min late)"] * is_hold


def test_a_train_whose_unit_comes_late_is_not_held():
    planned = ["L1: B 0, C 3 > L2", "L2: C 8, B 11"]
    assert held(LINE, planned, ["L1: B 0, C 13 > L2", "L2: C 18, B 21"]) == []


def test_a_queue_gives_only_its_longest_holds():
    planned = [f"L{n}: A {n}, B {n + 2}" for n in range(30)]
    found = held(LINE, planned, [f"L{n}: A {2 * n}, B {2 * n + 2}" for n in range(30)])
    assert [text.split()[1] for text in found] == [f"L{n}" for n in range(30 - MOST_HOLDS, 30)]


@pytest.mark.parametrize("seed", range(20))
def test_moved_ahead_finds_what_trying_every_pair_finds(seed):
    rng = random.Random(seed)
    moves = [(rng.randrange(8), rng.randrange(8), (train, 0)) for train in range(15)]
    expected = [(a[2], b[2]) for a, b in permutations(moves, 2) if a[0] < b[0] and a[1] > b[1]]
    assert sorted(moved_ahead(moves, moves)) == sorted(expected)


@pytest.mark.parametrize(
    "name", ["overtake-1", "overtake-17", "single-1", "single-6", "cuts-1", "works-2", "hour-1", "peak-1"]
)
def test_the_pairs_told_are_the_pairs_that_changed_places(name):
    solved = case(name)
    leaving = {}
    for planned, new in zip(solved.planned.trains, solved.plan.trains, strict=True):
        for here, there, actual in zip(planned.calls, planned.calls[1:], new.calls, strict=False):
            section, direction = solved.network.link(here.station, there.station)
            track = section, None if solved.network.sections[section].layout == "single" else direction
            leaving.setdefault(track, []).append((here.departure, actual.departure, planned.name))
    swapped = {
        frozenset((a[2], b[2]))
        for runs in leaving.values()
        for a, b in permutations(runs, 2)
        if a[0] < b[0] and a[1] > b[1]
    }
    found = decisions(solved)
    on_the_line = [
        each for each in found if each.kind in ("overtake", "follow", "cross") or "ahead" in each.text
    ]
    assert {
        frozenset((each.trains[0], other)) for each in on_the_line for other in each.trains[1:]
    } == swapped
    assert [each.time for each in found] == sorted(each.time for each in found)
    assert len({each.text for each in found}) == len(found)


def test_a_turn_that_moves_a_train_off_its_published_platform_is_told():
    assert "R108 takes platform 1 at Daiba instead of 3" in [each.text for each in decisions(case("cuts-1"))]

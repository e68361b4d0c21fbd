"""Decisions that only an `allow` permits."""

from dataclasses import replace

from railspec.railway.timetable import Timetable
from railspec.report.as_json import result_json
from railspec.report.decisions import decisions
from railspec.report.delays import late_trains
from railspec.report.diagram_data import diagram_data
from railspec.report.page import report_html
from railspec.report.terminal import result_text
from tests.report.railways import at, converted, network, result

LINE = network("A B C D")
SHUTTLE = ["L4: B 0, A 5 > L5", "L5: A 10, B 15 > L6", "L6: B 20, A 25 > L7", "L7: A 30, B 35"]


def told(solved):
    return [(each.kind, each.text) for each in decisions(solved)]


def test_a_cancellation_and_the_turnback_that_closes_its_gap_are_one_decision():
    solved = result(LINE, SHUTTLE, ["L4: B 0, A 28 > L7", "L7: A 33, B 38"])
    (decision,) = result_json(solved)["decisions"]
    assert decision == {
        "kind": "cancel",
        "text": "Cancel L5 and L6; the unit of L4 works L7",
        "time": "07:10:00",
        "station": "A",
        "trains": ["L5", "L6", "L4", "L7"],
    }
    assert [(solved.plan.trains[each.train].name, each.worst) for each in late_trains(solved)] == [
        ("L4", 23 * 60),
        ("L7", 180),
    ]
    drawn = diagram_data(solved, ())["trains"]
    assert [(each["name"], each.get("turnsInto"), "cancelled" in each) for each in drawn] == [
        ("L4", 1, False),
        ("L7", None, False),
        ("L5", None, True),
        ("L6", None, True),
    ]
    assert '<button type="button" data-train="1"><i class="key"></i>L7<' in report_html(solved)


def test_cancelling_at_either_end_of_a_units_day_with_no_train_late():
    solved = result(LINE, SHUTTLE, SHUTTLE[2:])
    assert "Cancel L4 and L5; their unit starts with L6" in result_text(solved)
    solved = result(LINE, SHUTTLE, [SHUTTLE[0], "L5: A 10, B 15"])
    assert told(solved) == [("cancel", "Cancel L6 and L7; the unit of L5 stays at B")]
    assert "Trains cancelled" in report_html(result(LINE, SHUTTLE, []))


def test_a_swap_says_where_each_train_now_leaves_from():
    planned = ["L1: C 0, D 5 #1 > L2", "R3: C 3, D 8 #2 > R4", "L2: D 12 #1, C 17", "R4: D 20 #2, C 25"]
    plan = ["L1: C 0, D 5 #1 > R4", "R3: C 3, D 11 #2 > L2", "L2: D 19 #2, C 24", "R4: D 20 #1, C 25"]
    assert told(result(LINE, planned, plan)) == [
        ("turn", "At D, L1 turns into R4 instead of L2, and R4 leaves from platform 1"),
        ("turn", "At D, R3 turns into L2 instead of R4, and L2 leaves from platform 2"),
    ]


def test_a_swap_with_a_train_that_was_to_end():
    trains = ["L1: C 0, D 5", "L3: C 3, D 8", "L2: D 12, C 17"]
    solved = result(LINE, [f"{trains[0]} > L2", *trains[1:]], [trains[0], f"{trains[1]} > L2", trains[2]])
    assert [text for _, text in told(solved)] == [
        "At D, L1 ends instead of turning into L2",
        "At D, L3 turns into L2 instead of ending",
    ]


def test_a_change_of_service_names_the_new_stops():
    solved = converted()
    assert told(solved) == [("service", "R3 goes on from B as a local, stopping at C and D")]
    assert decisions(solved)[0].time == at(3)
    (drawn,) = diagram_data(solved, ())["trains"]
    assert (drawn["planned"]["passes"], drawn["changed"]["passes"]) == ([2, 3], [])
    assert drawn["changed"]["services"] == [0, 1, 1, 1, 1]


def test_a_change_of_service_may_drop_stops_from_the_start():
    solved = result(LINE, ["L1: A 0, B 2-3, C 5-6, D 8"], ["L1: A 1, B 3, C 6-7, D 9"])
    (train,) = solved.plan.trains
    calls = tuple(call._replace(service=0, stops=index != 1) for index, call in enumerate(train.calls))
    solved = replace(solved, plan=Timetable((replace(train, calls=calls),)))
    assert told(solved) == [("service", "L1 leaves A as a rapid, passing B")]


def test_passing_on_the_other_track_is_no_change_of_order():
    railway = network("A B C D", layouts={"B C": "quadruple", "C D": "quadruple"})
    planned = ["L1: A 0, B 2 slow, C 6 slow, D 10", "L3: A 1, B 3 slow, C 7 slow, D 11"]
    plan = ["L1: A 0, B 2 slow, C 12 slow, D 16", "L3: A 1, B 3 fast, C 7 fast, D 11"]
    assert told(result(railway, planned, plan)) == [("track", "L3 takes the fast track from B to D")]

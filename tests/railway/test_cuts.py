import pytest

from railspec.railway.cuts import cancel, turn, turn_fault
from railspec.railway.timetable import Call, Timetable, Train


def shuttle(name, start, stations, turns_into):
    times = [(start, start), (start + 100, start + 130), (start + 200, start + 200)]
    calls = (
        Call(station, *time, platform=name, track="slow")
        for station, time in zip(stations, times, strict=True)
    )
    return Train(name, 0, tuple(calls), turns_into)


UNIT = Timetable(
    (
        shuttle("W", 0, (2, 1, 0), "X"),
        shuttle("X", 1000, (0, 1, 2), "Y"),
        shuttle("Y", 2000, (2, 1, 0), "Z"),
        shuttle("Z", 3000, (0, 1, 2), None),
    )
)


def turnbacks(timetable):
    return {train.name: train.turns_into for train in timetable.trains}


def test_cancel_cuts_both_turnbacks():
    assert turnbacks(cancel(UNIT, 1)) == {"W": None, "Y": "Z", "Z": None}


def test_turn_makes_new_ends_on_one_platform():
    turned = turn(UNIT, 1, 1, 2, 1)
    assert turned.trains[1].calls == (UNIT.trains[1].calls[0], Call(1, 1100, 1100, True, "X", None))
    assert turned.trains[2].calls == (Call(1, 2130, 2130, True, "X", "slow"), UNIT.trains[2].calls[2])
    assert turnbacks(turned) == turnbacks(UNIT)


def test_turn_cuts_the_turnbacks_at_the_ends_that_go():
    assert turnbacks(turn(UNIT, 0, 1, 3, 1)) == {"W": "Z", "X": "Y", "Y": None, "Z": None}


def test_a_pass_becomes_a_stop():
    passing = [
        Train(each.name, 0, tuple(c._replace(stops=False) for c in each.calls)) for each in UNIT.trains
    ]
    turned = turn(Timetable(tuple(passing)), 1, 1, 2, 1)
    assert (turned.trains[1].calls[-1].stops, turned.trains[2].calls[0].stops) == (True, True)


@pytest.mark.parametrize(
    ("where", "fault"),
    [
        ((1, 1, 1, 1), "itself"),
        ((1, 0, 3, 0), "X starts there"),
        ((0, 2, 2, 2), "Y ends there"),
        ((1, 1, 2, 0), "another"),
        ((2, 1, 0, 1), "the unit of W works Y afterwards"),
    ],
)
def test_a_turn_that_cannot_be(where, fault):
    assert fault in turn_fault(UNIT, *where)
    with pytest.raises(ValueError, match=fault):
        turn(UNIT, *where)

import pytest

from railspec.railway.joining import join_trains
from railspec.railway.timetable import Call, Train
from railspec_dsl.diagnostics import Cell, Diagnostics
from tests.railway.building import BAY, network_of, only

NETWORK = network_of(BAY)
DOWN_TO_DAIBA, UP_FROM_DAIBA = (2, 3), (3, 2)


def train(name, stations, hour=7, turns_into=None, platforms=(None, None)):
    times = round(hour * 3600), round(hour * 3600) + 300
    calls = (
        Call(station, time, time, platform=platform, place=Cell(name, row))
        for row, (station, time, platform) in enumerate(zip(stations, times, platforms, strict=True), 2)
    )
    return Train(name, 0, tuple(calls), turns_into)


def join(*trains):
    diagnostics = Diagnostics()
    return join_trains(trains, NETWORK, diagnostics).trains, diagnostics


def turnback(arrives, leaves):
    return join(
        train("L1", DOWN_TO_DAIBA, turns_into="Ｌ２", platforms=(None, arrives)),
        train("L2", UP_FROM_DAIBA, 8, platforms=(leaves, None)),
    )


@pytest.mark.parametrize(
    ("arrives", "leaves", "both"), [("2", None, "2"), (None, "1", "1"), (None, None, None)]
)
def test_a_turnback_has_one_platform_and_one_spelling(arrives, leaves, both):
    (first, second), diagnostics = turnback(arrives, leaves)
    assert (first.calls[-1].platform, second.calls[0].platform, first.turns_into) == (both, both, "L2")
    assert not diagnostics.found


@pytest.mark.parametrize(
    ("arrives", "leaves", "message"),
    [("1", "2", "arrives at platform 1"), (None, "3", "not for down trains")],
)
def test_a_turnback_on_a_wrong_platform(arrives, leaves, message):
    error = only(turnback(arrives, leaves)[1])
    assert error.place == Cell("L2", 2, "platform")
    assert message in error.message


def test_a_train_that_starts_by_itself_needs_a_platform_for_its_own_direction():
    error = only(join(train("L2", UP_FROM_DAIBA, platforms=("1", None)))[1])
    assert error.message == "platform 1 at Daiba is not for up trains"


def test_a_unit_carries_its_trains_past_midnight():
    trains, diagnostics = join(
        train("L3", DOWN_TO_DAIBA, 0.5),
        train("L2", UP_FROM_DAIBA, 0.25, "L3"),
        train("L1", DOWN_TO_DAIBA, 23.75, "L2"),
    )
    assert [each.calls[0].departure / 3600 for each in trains] == [24.5, 24.25, 23.75]
    assert not diagnostics.found


def test_a_turnback_over_the_whole_night_gets_a_warning():
    trains, diagnostics = join(train("L1", DOWN_TO_DAIBA, 23, "L2"), train("L2", UP_FROM_DAIBA, 5))
    assert trains[1].calls[0].departure == 29 * 3600
    assert only(diagnostics).severity == "warning"


@pytest.mark.parametrize(
    ("trains", "place", "message"),
    [
        ([("L1", (2, 3)), ("Ｌ1", (3, 2))], Cell("Ｌ1", 2, "train"), "a train Ｌ1 already, at L1, row 2"),
        ([("L1", (2, 3), 7, "L20"), ("L2", (3, 2))], Cell("L1", 3, "turns_into"), "did you mean L2?"),
        ([("L1", (2, 3), 7, "L2"), ("L2", (2, 3))], Cell("L1", 3, "turns_into"), "L2 starts at Chidori"),
        (
            [("L1", (2, 3), 7, "L2"), ("L2", (3, 2), 9), ("L3", (2, 3), 8, "L2")],
            Cell("L3", 3, "turns_into"),
            "L1 and L3 both turn into L2",
        ),
        ([("L2", (3, 2), 8, "L1"), ("L1", (2, 3), 7, "L2")], Cell("L2", 3, "turns_into"), "lead back to L2"),
    ],
)
def test_errors(trains, place, message):
    joined, diagnostics = join(*(train(*each) for each in trains))
    error = only(diagnostics)
    assert (error.severity, error.place) == ("error", place)
    assert message in f"{error.message}; {error.hint}"
    assert place.path not in [each.name for each in joined if each.turns_into]

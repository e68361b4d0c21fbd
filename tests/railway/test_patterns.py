import pytest

from railspec.railway.directions import call_directions
from railspec.railway.network import DOWN, UP
from railspec.railway.patterns import pattern_service_names, pattern_trains
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics
from tests.railway.building import BAY, journey, literal, network_of, only, statements

PARTS = {
    "service": "service local",
    "calls": "calls Aoba, Chidori, Daiba",
    "run": "run 3min",
    "dwell": "",
    "every": "every 10min during 06:00..06:20",
}


def pattern(**parts):
    return statements("pattern Shuttle {\n" + "\n".join((PARTS | parts).values()) + "\n}", syntax.Pattern)[0]


def trains(line=BAY, **parts):
    diagnostics = Diagnostics()
    made = pattern_trains(pattern(**parts), network_of(line), literal, diagnostics)
    assert not diagnostics.found
    return made


def test_skipped_stations_are_passed():
    assert journey(trains(run="run 3min, 5min", dwell="dwell 40s")[1], network_of(BAY)) == [
        "Aoba 06:10:00 06:10:00",
        "Benten 06:11:00 06:11:00 pass ~",
        "Chidori 06:13:00 06:13:40",
        "Daiba 06:18:40 06:18:40",
    ]


def test_names_have_seconds_only_where_the_departure_has():
    made = trains(every="every 1h during 24:00..26:00; every 90s during 06:00..06:03")
    assert [each.name for each in made] == ["Shuttle_0600", "Shuttle_060130", "Shuttle_2400", "Shuttle_2500"]


def test_a_train_may_reverse():
    train = trains(calls="calls Benten, Chidori, Benten, Aoba", dwell="dwell 5min, 1min")[0]
    assert [call.departure - call.arrival for call in train.calls] == [0, 300, 60, 0]
    assert call_directions(train, network_of(BAY)) == (DOWN, DOWN, UP, UP)


def test_four_tracks_are_taken_on_the_slow_one():
    train = trains(BAY.replace("}", "quadruple Benten -- Enoki }"))[0]
    assert [call.track for call in train.calls] == [None, "slow", "slow", None]


def test_service_names():
    assert pattern_service_names(pattern()) == ["local"]


@pytest.mark.parametrize(
    ("parts", "message", "hint"),
    [
        ({"service": ""}, "has no `service`", "service local"),
        ({"calls": ""}, "has no `calls`", "calls A"),
        ({"run": ""}, "has no `run`", "run 4min"),
        ({"every": ""}, "has no `every`", "every 10min"),
        ({"service": "service locl"}, "no service locl", "did you mean local?"),
        ({"calls": "calls Aoba, Diaba"}, "no station Diaba", "did you mean Daiba?"),
        ({"calls": "calls Aoba"}, "two calls or more", "calls A"),
        ({"calls": "calls Aoba, Aoba"}, "follows itself", "remove"),
        ({"run": "run 1min, 2min, 3min"}, "has 3 durations, but the calls need 2", "one for all"),
        ({"dwell": "dwell 1min, 2min"}, "has 2 durations, but the calls need 1", "one for all"),
        ({"run": "run 1min; run 2min"}, "has `run` already", "keep one"),
        ({"run": "run 0s"}, "out of range", "from 1s"),
        ({"every": "every 0s during 06:00..07:00"}, "out of range", "from 1s"),
        ({"every": "every 1s during 06:00..23:00"}, "makes 61,200 trains", "unit"),
        ({"every": "every 1h during 06:00..08:00; every 1h during 07:00..09:00"}, "07:00:00", "interval"),
    ],
)
def test_errors(parts, message, hint):
    diagnostics = Diagnostics()
    pattern_trains(pattern(**parts), network_of(BAY), literal, diagnostics)
    assert message in only(diagnostics).message
    assert hint in only(diagnostics).hint


def test_an_interval_that_runs_backwards_suggests_the_next_day():
    diagnostics = Diagnostics()

    def past_one(expression, kind):
        return 3600 if expression.span.text == "23:30" else expression.value

    assert not pattern_trains(
        pattern(every="every 1h during 23:00..23:30"), network_of(BAY), past_one, diagnostics
    )
    assert only(diagnostics).hint.endswith("25:00")

import pytest

import railspec
from tests.simulation.small import departures, scenario, simulate, write

MISTAKES = {
    "passengers crowding = 2": "a curve needs two points or more",
    "passengers crowding = 100% -> 0, 50% -> 1": "this point does not come after the one before",
    "passengers crowding = 0% -> -1, 50% -> 1": "a curve has no negative numbers",
    "passengers crowding = 0% -> 0s, 50% -> 1": "this is a duration, where a number is needed",
    "dwell >= 0% -> 0, 50% -> 1": "`dwell` takes a duration, not a curve",
    "boarding time = 15s + 1s per person": "`boarding time` has no rate per person",
    "boarding time = 15s + 2 per passenger": "this is a number, where a duration is needed",
    "dwell >= 15s + 1s per passenger": "`dwell` has no rate per passenger",
    "passengers informed after 5": "this is a number, where a duration is needed",
    "passengers transfer penalty = 1min for elderley": "no kind of passenger elderley; did you mean elderly?",
    "passengers informed never for local": "`passengers informed` is about passengers, not trains",
    "rule fair { for p in passengers; require p.disutility <= 1h }": "a rule cannot use `disutility`",
    "rule fair { require disutility <= 100h }": "a rule cannot use `disutility`",
    scenario("minimize delay / 1s * delay"): "both sides of * depend on the plan",
    scenario("minimize count(given(p.limit.passengers_crowding) for p in passengers)"): "is a curve",
    scenario("allow transfer changes between A and B"): "only `allow track changes` takes `between`",
    "passengers informed": "`after`",
    "passengers informed soon": "`never`",
}


@pytest.mark.parametrize("text", MISTAKES)
def test_a_mistake_gets_one_error(tmp_path, text):
    with pytest.raises(railspec.InputError) as raised:
        railspec.load(write(tmp_path, text, ["A B 07:00 1 elderly"]))
    (error,) = raised.value.diagnostics
    assert MISTAKES[text] in f"{error.message}; {error.hint}"


@pytest.mark.parametrize(
    ("text", "leaves"),
    [
        ("boarding time = 0.5s per passenger", "07:03:50"),
        ("boarding time = 20s + 20s + ０.５s per passenger", "07:04:30"),
        ("boarding time = (1s + 1s) per passenger", "07:06:20"),
        ("let rate = 1s / 4\nboarding time = 15s + rate per passenger", "07:03:40"),
        ("boarding time = 2s per passenger\nboarding time = 40s at B", "07:03:40"),
        ("boarding time = 2s per passenger for L2", "07:03:30"),
        (
            "limit load <= number on trains\nload <= 1\ncapacity train = 900\nboarding time = 1s per passenger",
            "07:04:40",
        ),
    ],
)
def test_the_ways_to_write_a_boarding_time(tmp_path, text, leaves):
    assert departures(simulate(tmp_path, text, ["B D 07:00 100"]), "L1")[1] == leaves

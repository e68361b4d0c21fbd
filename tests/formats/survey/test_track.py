"""Passes, overtakes, tracks, platforms and limits."""

from pathlib import Path

import pytest

from railspec.formats.survey.imported import import_published
from railspec.formats.survey.limits import HEADWAYS, kept_limit
from railspec.formats.survey.published import Halt, Published, Site, Trip
from railspec.formats.survey.railway import survey
from railspec.plan.loading import load_spec
from tests.formats.gtfs.feeds import rows, times
from tests.formats.survey.published import assert_passes_check, at, load, publish, straight, with_example

CASES = Path(__file__).resolve().parents[2] / "cases"


@pytest.fixture
def checked(tmp_path):
    def run(*arguments, **fields):
        result = import_published(publish(*arguments, **fields), "An invented railway.")
        assert_passes_check(result, tmp_path)
        return result

    return run


def statements(result):
    return [text for line in result.spec.splitlines() if (text := line.split("#")[0].strip())]


def test_a_plain_line_gets_no_more_than_it_needs(checked):
    assert statements(checked(straight("ABC"), "1: A 0, B 3, C 6", "2: C 3, B 6, A 9")) == [
        "line Bay {",
        "services local",
        "station A at 0km platforms 1, 2",
        "station B at 3km",
        "station C at 6km platforms 1, 2",
        "}",
        'timetable from "timetable.csv"',
        "headway departure >= 2min",
        "headway arrival >= 2min",
        "platform clearance >= 1min",
    ]


def test_passes_and_untimed_stops_are_interpolated_by_distance(checked):
    result = checked({"A": at(0), "B": at(1), "C": at(4), "D": at(8)}, "1: A 0, B, C, D 16", "2: A 30, D 38")
    assert [(row["departure"], row["activity"]) for row in rows(result) if row["station"] in "BC"] == [
        ("07:02:00", "stop"),
        ("07:08:00", "stop"),
        ("07:31:00", "pass"),
        ("07:34:00", "pass"),
    ]


def test_a_pass_moves_just_enough_to_keep_the_headway(checked):
    result = checked(straight("ABC"), "1: A 0, B 7.5, C 12", "2 rapid: A 3, C 15")
    assert times(result, "2")[1] == ("B", "07:09:30", "07:09:30")
    assert result.counts["overtakes"] == 0


def test_a_train_that_waits_is_overtaken_in_a_loop(checked):
    result = checked(
        straight("ABCD"), "1: A 0, B 4-9, C 13-13.5, D 17", "2 rapid: A 3, D 11", "3: A 30, B 34-35, C 39"
    )
    assert "station B at 3km platforms down 1, 2 up 3" in statements(result)
    assert "services rapid > local" in statements(result)
    assert "dwell >= 1min at B" in statements(result)
    assert [(row["platform"], row["departure"]) for row in rows(result) if row["station"] == "B"][:2] == [
        ("2", "07:09:00"),
        ("1", "07:06:00"),
    ]
    assert (result.counts["overtakes"], result.counts["loops"], result.counts["quadruple_sections"]) == (
        1,
        1,
        0,
    )


def test_an_unknown_arrival_is_moved_to_make_a_wait(checked):
    result = checked(straight("ABC"), "1: A 0, B -14, C 19", "2 rapid: A 9, C 15")
    assert (result.counts["loops"], result.counts["quadruple_sections"]) == (1, 0)
    assert times(result, "1")[1][1] < times(result, "2")[1][1] < "07:14:00" == times(result, "1")[1][2]


def test_an_overtake_on_the_move_needs_four_tracks(checked):
    result = checked(straight("ABCD"), "1: A 0, B 3, C 13, D 16", "2: A 3, B 6, C 10, D 13")
    assert [each for each in statements(result) if "quadruple" in each] == ["quadruple B -- C"]
    assert [row["track"] for row in rows(result)] == ["", "slow", "", "", "", "fast", "", ""]
    assert "GUESS: 2 overtakes 1 here." in result.spec


def test_overtakes_both_ways_share_their_four_tracks(checked):
    result = checked(
        straight("ABCDEF"),
        "1: A 0, B 7, C 14, D 21, E 28, F 35",
        "2 rapid: A 10, F 25",
        "3: F 0, E 7, D 14, C 21, B 28, A 35",
        "4 rapid: F 11, A 26",
    )
    assert result.counts["overtakes"] == 2
    assert [each for each in statements(result) if "quadruple" in each] == ["quadruple C -- D"]
    assert "headway arrival >= 2min" in statements(result)


def test_three_trains_abreast_are_trusted(checked):
    result = checked(straight("AB"), "1: A 0, B 30", "2: A 5, B 25", "3: A 10, B 20")
    assert result.counts["overtakes"] == 3
    assert "trust timetable" in statements(result)


def test_a_tie_is_trusted_and_does_not_lower_the_headway(checked):
    result = checked(straight("ABC"), "1: A 0, B 3, C 6", "2: A 0, B 3, C 6", "3: A 5, B 8, C 11")
    assert {"trust timetable", "headway departure >= 2min", "station B at 3km"} <= set(statements(result))


def test_a_terminus_has_a_platform_for_each_unit_that_stands_there(checked):
    arrivals = [f"{each}: A {5 * each}, B {5 * each + 4}" for each in range(3)]
    departures = [f"{each + 3}: B {5 * each + 20}, A {5 * each + 24}" for each in range(3)]
    result = checked(straight("AB"), *arrivals, *departures, turns_into={"0": "3", "1": "4", "2": "5"})
    assert {"station B at 3km platforms 1, 2, 3", "turnback >= 5min"} <= set(statements(result))


def test_a_turnback_on_a_through_line_stands_aside(checked):
    trips = "1: A 0, B 3", "2: B 20, A 23", "3: A 5, B 8, C 11"
    assert "station B at 3km" in statements(checked(straight("ABC"), *trips))
    result = checked(straight("ABC"), *trips, turns_into={"1": "2"})
    assert [row["platform"] for row in rows(result) if row["station"] == "B"] == ["2", "2", "1"]


def test_routes_that_cross_have_their_own_platforms(checked):
    points = straight("ABC") | {"N": at(3, 3), "S": at(3, -3)}
    result = checked(points, "1: A 0, B 3, C 6", "2: N 0, B 3, S 6")
    assert len({row["platform"] for row in rows(result) if row["station"] == "B"}) == 2
    assert result.counts["short_gaps"] == 0


def test_a_limit_is_lower_only_where_it_must_be():
    limit = kept_limit("headway", {0: [300], 1: [0, 130], 2: [125], 3: [70, 600]}, HEADWAYS)
    assert (limit.seconds, limit.lower, limit.least, limit.short) == (120, {60: [3]}, 70, 1)
    assert kept_limit("headway", {0: [300], 1: [95], 2: [100]}, HEADWAYS).seconds == 90


def test_the_example_is_a_comment_until_it_is_uncommented(checked, tmp_path):
    result = checked(straight("ABC"), "1: A 0, B 3, C 6")
    assert not load(result, tmp_path).scenarios
    assert len(load(with_example(result), tmp_path).scenarios) == 1


def test_the_loops_of_a_known_line_are_found_from_its_stops_alone():
    spec = load_spec(CASES / "hour-1" / "line.rail", {})
    network = spec.network
    sites = [
        Site(each.name, at(km / 1000))
        for each, km in zip(network.stations, network.lines[0].positions, strict=True)
    ]
    trips = [
        Trip(train.name, str(train.service), tuple(Halt(*call[:3]) for call in train.calls if call.stops))
        for train in spec.timetable.trains
    ]
    found = survey(Published(tuple(sites), tuple(trips)))
    assert found.overtakes == sum(map(len, found.loops.values())) > 0
    assert all(len(network.stations[station].platforms[0]) == 2 for station in found.loops)
    assert not found.quadruple
    assert min(seconds for limit in found.limits[:2] for seconds in (limit.seconds, *limit.lower)) >= 90

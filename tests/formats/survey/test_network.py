"""Sections and lines, from stopping patterns."""

from itertools import pairwise

import pytest

from railspec.formats.survey.geometry import Course, Point, distance
from railspec.formats.survey.imported import import_published
from railspec.formats.survey.railway import survey
from tests.formats.survey.published import assert_passes_check, at, publish, straight


def sections(published):
    network = survey(published).network
    names = [station.name for station in network.stations]
    return sorted("".join(sorted(names[each.start] + names[each.end])) for each in network.sections)


def lines(published):
    network = survey(published).network
    return ["".join(network.stations[each].name for each in line.stations) for line in network.lines]


def test_distance_is_along_the_great_circle():
    assert distance(Point(0, 0), Point(90, 0)) == pytest.approx(10_007_550, rel=1e-4)
    assert distance(Point(60, 179.5), Point(60, -179.5)) == pytest.approx(55_597, rel=1e-3)


@pytest.mark.parametrize("points", [straight("ABCD"), dict.fromkeys("ABCD")], ids=["located", "not located"])
def test_an_express_hop_is_no_section(points):
    assert sections(publish(points, "1: A 0, B 3, C 6, D 9", "2: D 20, A 26")) == ["AB", "BC", "CD"]


def test_an_express_passes_where_two_locals_meet_end_on():
    published = publish(straight("ABCDE"), "1: A 0, B 3, C 6", "2: C 0, D 3, E 6", "3: A 20, E 28")
    assert lines(published) == ["ABCDE"]


def test_an_express_follows_a_horseshoe():
    points = {"A": at(0), "B": at(0, 4), "C": at(2, 4), "D": at(2)}
    assert sections(publish(points, "1: A 0, B 5, C 8, D 13", "2: A 20, D 30")) == ["AB", "BC", "CD"]
    assert "AD" in sections(publish(points, "1: A 0, B 5, C 8, D 13", "2: A 20, D 23"))


def test_skip_stop_trains_share_a_line():
    assert lines(publish(straight("ABCDEF"), "1: A 0, B 3, D 8, F 13", "2: A 9, C 14, E 19, F 22")) == [
        "ABCDEF"
    ]


def test_two_ways_far_apart_stay_two():
    points = {"A": at(0), "B": at(3, 3), "C": at(5, -3), "D": at(9)}
    assert sections(publish(points, "1: A 0, B 4, D 9", "2: A 9, C 14, D 19")) == ["AB", "AC", "BD", "CD"]


def test_a_wye_keeps_its_three_sides(tmp_path):
    points = {"W": at(-2), "N": at(0, 0.5), "S": at(0.8), "X": at(1, 3), "Y": at(3, -2)}
    published = publish(
        points,
        "1: W 0, N 3, X 6",
        "2: W 10, S 13, Y 16",
        "3: X 7, N 11, S 13, Y 18",
        "4: Y 10, S 13, N 15, X 18",
    )
    assert sections(published) == ["NS", "NW", "NX", "SW", "SY"]
    assert_passes_check(import_published(published, ""), tmp_path)


def test_the_course_on_the_ground_tells_a_chord_from_an_express():
    points = {"A": at(0), "B": at(3, 0.7), "C": at(6)}
    trips = "1: A 0, B 4, C 8", "2: A 20, C 25"
    chord = Course([at(each / 10) for each in range(61)])
    by_b = Course([at(each / 10, 0.7 - abs(each - 30) * 0.7 / 30) for each in range(61)])
    assert sections(publish(points, *trips, course={"2": chord})) == ["AB", "AC", "BC"]
    assert sections(publish(points, *trips, course={"2": by_b})) == ["AB", "BC"]
    assert sections(publish(points, *trips, course={"2": Course([at(0), at(6)])})) == ["AB", "BC"]


def test_a_train_does_not_pass_a_tram_s_stops():
    published = publish(straight("ABC"), "1: A 0, B 4, C 8", "2: A 20, C 25", mode={"1": "tram"})
    assert sections(published) == ["AB", "AC", "BC"]


@pytest.mark.parametrize("located", [True, False])
def test_a_ring_is_a_circular_line(located, tmp_path):
    points = {"A": at(0), "B": at(3), "C": at(0, 4)} if located else dict.fromkeys("ABC")
    result = import_published(publish(points, "1: A 0, B 3, C 8, A 12"), "")
    assert f"line Bay circular {12 if located else 10}km {{" in result.spec
    assert assert_passes_check(result, tmp_path).network.lines[0].circular


def test_a_train_that_reverses_or_loops_calls_twice(tmp_path):
    points = {"A": at(0), "B": at(3), "C": at(5, 2), "D": at(5, -2)}
    for trip, found in (("1: A 0, B 3, C 6, B 9, D 12", 3), ("1: A 0, B 3, C 6, D 9, B 12, A 15", 4)):
        spec = assert_passes_check(import_published(publish(points, trip), ""), tmp_path)
        assert len(spec.network.sections) == found
        assert [call.station for call in spec.timetable.trains[0].calls].count(
            spec.network.station_named("B")
        ) == 2


def test_branches_run_from_end_to_end_and_down_from_the_trunk():
    points = straight("ABCD") | {"E": at(6, 4)}
    published = publish(points, "1: D 0, C 3, B 6, A 9", "2: E 10, B 16, A 19", "3: C 20, B 23")
    assert lines(published) == ["ABCD", "ABE"]
    network = survey(published).network
    assert all(network.link(*leg)[1] == 0 for line in network.lines for leg in pairwise(line.stations))
    assert network.lines[1].positions == (0, 3000, 8000)

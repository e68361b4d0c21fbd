"""Stations: merging, names and distances."""

import pytest

from railspec.formats.gtfs.names import shortened, without_platform
from tests.formats.gtfs.feeds import BAY, CALLS, column, imported, times
from tests.formats.survey.published import assert_passes_check, with_example

STOPS = "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
RAPID_FROM_E = BAY["stop_times"].replace("07:20:00,A", "07:20:00,E")
NAMES = ["Aoba", "Benten", "Chidori", "Daiba"]


@pytest.mark.parametrize("name", ["Aoba", "AOBA", "Aoba Platform 2", "Aoba (northbound)"])
def test_near_stops_of_one_name_are_one_station(name, tmp_path):
    result = imported(tmp_path, stops=BAY["stops"] + f"E,{name},35.001,139.001\n", stop_times=RAPID_FROM_E)
    assert column(result, "station") == NAMES


def test_far_stops_of_one_name_are_two_stations(tmp_path):
    result = imported(tmp_path, stops=BAY["stops"] + "E,Aoba,35.06,139.05\n", stop_times=RAPID_FROM_E)
    assert column(result, "station") == ["Aoba (A)", *NAMES[1:], "Aoba (E)"]


def test_a_parent_station_joins_and_names_its_platforms(tmp_path):
    stops = STOPS + (
        "P,Aoba,35,139,\nA,1,35,139,P\nF,2,35,139,P\nE,front,,,F\n"
        "B,Benten,35.02,139,\nC,Chidori,35.04,139,\nD,Daiba,35.06,139,\n"
    )
    assert column(imported(tmp_path, stops=stops, stop_times=RAPID_FROM_E), "station") == NAMES


def test_two_declared_stations_stay_two_however_near(tmp_path):
    stops = (
        STOPS
        + "P,Aoba,35,139,\nQ,Aoba,35,139.002,\nA,,,,P\nB,,,,Q\nC,Chidori,35.04,139,\nD,Daiba,35.06,139,\n"
    )
    assert column(imported(tmp_path, stops=stops), "station")[:2] == ["Aoba (P)", "Aoba (Q)"]


def test_two_calls_in_a_row_at_one_station_are_one(tmp_path):
    calls = CALLS + "t1,7:00,7:00,A,1\nt1,7:03,7:03,B,2\nt1,7:05,7:05,E,3\nt1,7:08,7:08,C,4\n"
    result = imported(tmp_path, stops=BAY["stops"] + "E,Benten,35.02,139\n", stop_times=calls)
    assert times(result, "101")[1:] == [("Benten", "07:03:00", "07:05:00"), ("Chidori", "07:08:00", "")]


@pytest.mark.parametrize(
    ("names", "short"),
    [
        (
            "Aoba Bay|Benten Bay|Chidori Bay|Daiba Bay|Enoki Bay Station",
            "Aoba|Benten|Chidori|Daiba|Enoki",
        ),
        ("Metro Aoba Station|Metro Benten Station|Metro Old Town Station", "Aoba|Benten|Old Town"),
        ("青葉駅|弁天駅|台場駅|津駅|駅前", "青葉|弁天|台場|津|駅前"),
        ("Aoba Park|Benten Park|Chidori Park|Daiba", None),
        ("1st Street|2nd Street|3rd Street", None),
        ("Stop 1|Stop 2|Stop 3", None),
        ("Aoba|Aoba West|Benten West|Chidori West|Daiba West", None),
    ],
)
def test_only_what_nearly_all_names_share_is_dropped(names, short):
    assert shortened(names.split("|")) == (short or names).split("|")


def test_what_names_a_platform():
    names = ["東京 1番線", "東京（２番のりば）", "Hbf Gleis 10a", "Race Track", "麻布十番", "Platform 9"]
    assert list(map(without_platform, names)) == ["東京", "東京", "Hbf", *names[3:]]


def test_any_name_stays_text(tmp_path):
    names = ['=1+1 "x" \\ #', "station", "07:15", "S1..S3 } {"]
    stops = BAY["stops"]
    for old, new in zip(NAMES, names, strict=True):
        stops = stops.replace(old, '"' + new.replace('"', '""') + '"')
    routes = BAY["routes"].replace("local", '"all\nstops"').replace("rapid", "@rapid")
    result = imported(tmp_path, stops=stops, routes=routes, trips=BAY["trips"].replace("101", "-1 for"))
    spec = assert_passes_check(with_example(result), tmp_path)
    assert [station.name for station in spec.network.stations] == names
    assert [service.name for service in spec.network.services] == ["@rapid", "all stops"]
    assert spec.timetable.trains[0].name == "-1 for"


@pytest.mark.parametrize(
    ("metres", "position"),
    [(1, "7.5km"), (1000, "7.5km"), (1609.344, "7.5km"), (0.3048, "7.5km"), (37, "6.66km")],
)
def test_distances_in_any_unit_that_fits_the_map(metres, position, tmp_path):
    calls = CALLS.replace("\n", ",shape_dist_traveled\n") + "".join(
        f"t1,7:{10 + step}:00,7:{10 + step}:00,{stop},{step},{(400 + 2500 * step) / metres}\n"
        for step, stop in enumerate("ABCD")
    )
    assert f"station Daiba at {position} " in imported(tmp_path, stop_times=calls).spec

"""Times, repeats, names and blocks."""

import pytest

from tests.formats.gtfs.feeds import BAY, CALLS, column, errors, imported, rows, times
from tests.formats.survey.published import assert_passes_check

FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"


def shuttle(*trips):
    """Each trip is its id, block, origin, departure, destination and arrival."""
    cells = [trip.split(",") for trip in trips]
    return {
        "trips": "route_id,service_id,trip_id,block_id\n" + "".join(f"L,week,{c[0]},{c[1]}\n" for c in cells),
        "stop_times": CALLS
        + "".join(f"{t},{dep},{dep},{a},1\n{t},{arr},{arr},{b},2\n" for t, _, a, dep, b, arr in cells),
    }


@pytest.mark.parametrize("after_midnight", ["24:02:00", "00:02:00"])
def test_a_train_runs_on_past_midnight(after_midnight, tmp_path):
    result = imported(tmp_path, **shuttle(f"1,,A,23:58:00,B,{after_midnight}"))
    assert times(result, "1") == [("Aoba", "", "23:58:00"), ("Benten", "24:02:00", "")]


def test_rows_go_by_stop_sequence_and_may_lack_times(tmp_path):
    calls = CALLS + "t1,07:09:00,,D,100\nt1,,,B,9\nt1,,07:06:00,C,10\nt1,06:55:00,07:00:00,A,0\n"
    result = imported(tmp_path, stop_times=calls)
    assert times(result, "101") == [
        ("Aoba", "", "07:00:00"),
        ("Benten", "07:03:00", "07:03:00"),
        ("Chidori", "07:06:00", "07:06:00"),
        ("Daiba", "07:09:00", ""),
    ]
    assert [each.message for each in result.diagnostics] == [
        "left out, for want of calls at two stations: trip t2"
    ]


def test_times_that_cannot_be(tmp_path):
    calls = BAY["stop_times"].replace("t1,07:07:00", "t1,07:02:00").replace("07:26:00", "")
    assert [each.split(";")[0] for each in errors(tmp_path, stop_times=calls)] == [
        "feed/stop_times.txt, row 4, column arrival_time: "
        "trip t1 goes back in time, to 07:02:00 from 07:04:00",
        "feed/stop_times.txt, row 7, column departure_time: trip t2 ends here, and has no time",
    ]


def test_a_call_for_no_passengers_is_a_pass_unless_the_train_stands(tmp_path):
    calls = BAY["stop_times"].replace("stop_sequence", "stop_sequence,pickup_type,drop_off_type")
    calls = calls.replace("07:04:00,B,2", "07:03:00,B,2,1,1").replace("C,3", "C,3,1,1")
    result = imported(tmp_path, stop_times=calls)
    assert [row["activity"] for row in rows(result, "101")] == ["stop", "pass", "stop", "stop"]
    assert times(result, "101")[1] == ("Benten", "07:03:00", "07:03:00")


def test_frequencies_repeat_a_trip_up_to_but_not_at_the_end(tmp_path):
    frequencies = FREQUENCIES + "t2,08:00:00,09:00:00,1800\nt2,23:40:00,00:30:00,1800\n"
    result = imported(tmp_path, frequencies=frequencies)
    assert column(result, "train") == ["101", "201_0800", "201_0830", "201_2340", "201_2410"]
    assert times(result, "201_0830")[-1] == ("Daiba", "08:36:00", "")


def test_frequencies_that_cannot_be(tmp_path):
    assert "every 0 seconds" in errors(tmp_path, frequencies=FREQUENCIES + "t2,08:00:00,09:00:00,0\n")[0]
    assert "ends before it" in errors(tmp_path, frequencies=FREQUENCIES + "t2,09:00:00,08:00:00,60\n")[0]
    assert "than 2,000,000 calls" in errors(tmp_path, frequencies=FREQUENCIES + "t1,0:00:00,900:00:00,1\n")[0]


def test_trains_without_numbers_are_named_by_short_id_or_by_origin_and_time(tmp_path):
    files = shuttle(
        "17,,A,06:00:00,B,06:04:00",
        "weekday-0001,,B,07:00:00,A,07:04:00",
        "weekday-0002,,B,08:00:00,A,08:04:00",
        "weekday-0003,,B,08:00:00,C,08:05:00",
        "weekday-0004,,B,08:00:00,C,08:05:00",
    )
    assert column(imported(tmp_path, **files), "train") == [
        "17",
        "Benten_0700",
        "Benten_0800_Aoba",
        "Benten_0800_Chidori_1",
        "Benten_0800_Chidori_2",
    ]


def test_numbers_that_differ_only_in_width_are_told_apart(tmp_path):
    result = imported(tmp_path, trips=BAY["trips"].replace("201", "１０１"))
    assert column(result, "train") == ["101_0700", "１０１_0720"]


def test_a_block_gives_turnbacks_but_not_over_a_long_wait_or_a_jump(tmp_path):
    files = shuttle(
        "2,b,B,07:10:00,A,07:14:00",
        "1,b,A,07:00:00,B,07:04:00",
        "3,b,A,16:00:00,B,16:04:00",
        "4,b,A,16:20:00,B,16:24:00",
        "5,,B,16:30:00,A,16:34:00",
    )
    result = imported(tmp_path, **files)
    assert [(row["train"], row["turns_into"]) for row in rows(result) if row["turns_into"]] == [("1", "2")]
    assert result.summary[-1].startswith("2 trains have no turnback")
    assert_passes_check(result, tmp_path)


def test_a_block_whose_trips_overlap_is_no_unit(tmp_path):
    files = shuttle("1,b,A,07:00:00,B,07:04:00", "2,b,A,07:03:00,B,07:07:00", "3,b,B,07:10:00,A,07:14:00")
    result = imported(tmp_path, **files)
    assert result.counts["turnbacks"] == 0
    assert result.diagnostics[0].message == "block b has trips that run at once, and gives no turnbacks"


@pytest.mark.parametrize("stops", ["ABCDA", "ABCDB", "ABCBA"])
def test_a_loop_calls_twice_and_each_call_keeps_its_ids(stops, tmp_path):
    places = "stop_id,stop_name,stop_lat,stop_lon\nA,Aoba,35,139\nB,Benten,35.02,139\n"
    places += "C,Chidori,35.02,139.02\nD,Daiba,35,139.02\n"
    calls = "".join(f"t1,07:{n}0:00,07:{n}0:00,{stop},{5 * n}\n" for n, stop in enumerate(stops))
    result = imported(
        tmp_path, stops=places, stop_times=CALLS + calls, trips="route_id,service_id,trip_id\nL,week,t1\n"
    )
    assert [
        (row["station"][0], row["trip_id"], row["stop_id"], row["stop_sequence"]) for row in rows(result)
    ] == [(stop, "t1", stop, str(5 * n)) for n, stop in enumerate(stops)]
    assert_passes_check(result, tmp_path)

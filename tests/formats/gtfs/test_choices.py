"""The day and the routes."""

import datetime

import pytest

from tests.formats.gtfs.feeds import BAY, WEEK, column, errors, imported

DATES = "service_id,date,exception_type\n"
TWO_CALENDARS = BAY["trips"].replace("R,week", "R,extra")


def test_the_summary_says_what_was_chosen_and_left_out(tmp_path):
    assert imported(tmp_path, date=None).summary == (
        "2 trains on Tuesday 2024-04-02, at 4 stations on 1 line, with 0 overtakes and 0 turnbacks.",
        "Guessed platforms and limits: confirm each GUESS in line.rail.",
        "2024-04-02 is a typical weekday with the most trains; --date chooses another.",
        "Left out: 1 bus trip.",
    )


def test_a_festival_is_not_typical(tmp_path):
    files = {"trips": TWO_CALENDARS, "calendar_dates": DATES + "extra,20240402,1\n"}
    result = imported(tmp_path, date=None, **files)
    assert (result.date, result.counts["trains"]) == (datetime.date(2024, 4, 3), 1)
    assert imported(tmp_path, **files).counts["trains"] == 2


def test_of_two_common_weekdays_the_busier_is_chosen(tmp_path):
    calendar = BAY["calendar"] + "extra,0,0,0,1,1,0,0,20240401,99991231\n"
    result = imported(
        tmp_path, date=None, trips=TWO_CALENDARS, calendar=calendar.replace("20240630", "99991231")
    )
    assert result.date == datetime.date(2024, 4, 4)


def test_a_weekend_railway_has_a_day_too(tmp_path):
    result = imported(tmp_path, date=None, calendar=WEEK + "week,0,0,0,0,0,0,1,20240401,20240630\n")
    assert result.date == datetime.date(2024, 4, 7)


def test_calendar_dates_alone(tmp_path):
    result = imported(tmp_path, date=None, calendar=None, calendar_dates=DATES + "week,20240509,1\n")
    assert (result.date, result.counts["trains"]) == (datetime.date(2024, 5, 9), 2)


def test_a_date_far_into_a_long_calendar(tmp_path):
    date = datetime.date(2040, 1, 3)
    assert (
        imported(tmp_path, date=date, calendar=BAY["calendar"].replace("20240630", "20991231")).date == date
    )


def test_a_date_with_no_trains_names_those_that_have_some(tmp_path):
    assert errors(tmp_path, calendar_dates=DATES + "week,20240402,2\n") == [
        "feed: no trains run on Tuesday 2024-04-02; they run from 2024-04-01 to 2024-06-28, "
        "the nearest on 2024-04-01 and 2024-04-03; try --date 2024-04-03"
    ]


def test_a_trip_with_no_calendar_is_not_lost_in_silence(tmp_path):
    (warning,) = imported(tmp_path, trips=TWO_CALENDARS).diagnostics
    assert (warning.message, warning.place.row) == (
        "no calendar has the service_id extra: 1 trip left out",
        3,
    )


@pytest.mark.parametrize("route_type", [0, 1, 2, 12, 100, 109, 400, 401, 405, 900])
def test_railway_route_types(route_type, tmp_path):
    assert imported(tmp_path, routes=BAY["routes"].replace(",2\n", f",{route_type}\n")).counts["trains"] == 2


@pytest.mark.parametrize("route_type", [3, 11, 200, 700, 714])
def test_a_feed_of_buses_is_refused(route_type, tmp_path):
    (error,) = errors(tmp_path, routes=BAY["routes"].replace(",2\n", f",{route_type}\n"))
    assert error.startswith("feed/routes.txt: the feed has no railway: its routes are of the kind bus;")


@pytest.mark.parametrize("word", ["L", "local", "bay  LOCAL", "ｌｏｃａｌ"])
def test_a_route_by_id_or_name(word, tmp_path):
    result = imported(tmp_path, chosen=[word])
    assert column(result, "train") == ["101"]
    assert result.summary[-1] == "Left out: 1 bus trip and 1 trip of other railway routes."


def test_routes_that_cannot_be_chosen(tmp_path):
    assert errors(tmp_path, chosen=["rapdi", "coach", "zzz"]) == [
        "error: no route rapdi; did you mean rapid?",
        "error: route coach is no railway, but of the kind bus; the railway routes are local and rapid",
        "error: no route zzz; the railway routes are local and rapid",
    ]


def test_a_feed_whose_trips_never_run(tmp_path):
    (error,) = errors(tmp_path, calendar=BAY["calendar"].replace("week,", "Week,"))
    assert error.startswith("feed/trips.txt, row 2: no calendar has the service_id week;")
    (error,) = errors(tmp_path, calendar=WEEK + "week,0,0,0,0,0,0,0,20240401,20240630\n")
    assert error.startswith("feed/trips.txt: no train runs on any date;")

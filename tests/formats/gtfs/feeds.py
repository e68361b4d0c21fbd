"""Writes small invented feeds, and reads what is imported from them."""

import csv
import datetime
import io
import zipfile

import pytest

from railspec.formats.gtfs import import_gtfs
from railspec_dsl.diagnostics import InputError

TUESDAY = datetime.date(2024, 4, 2)
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"

BAY = {
    "agency": "agency_name\nBay Railway\n",
    "routes": "route_id,route_short_name,route_long_name,route_type\n"
    + "L,local,Bay Local,2\nR,rapid,,2\nX,coach,,3\n",
    "calendar": WEEK + "week,1,1,1,1,1,0,0,20240401,20240630\n",
    "stops": (
        "stop_id,stop_name,stop_lat,stop_lon\n"
        "A,Aoba,35.00,139.0\nB,Benten,35.02,139.0\nC,Chidori,35.04,139.0\nD,Daiba,35.06,139.0\n"
    ),
    "trips": "route_id,service_id,trip_id,trip_short_name\nL,week,t1,101\nR,week,t2,201\nX,week,t3,\n",
    "stop_times": CALLS
    + (
        "t1,07:00:00,07:00:00,A,1\nt1,07:03:00,07:04:00,B,2\nt1,07:07:00,07:08:00,C,3\nt1,07:11:00,07:11:00,D,4\n"
        "t2,07:20:00,07:20:00,A,1\nt2,07:26:00,07:26:00,D,2\n"
        "t3,07:00:00,07:00:00,A,1\nt3,07:30:00,07:30:00,C,2\n"
    ),
}


def write_feed(folder, **changes):
    """The Bay feed with some files replaced. None leaves a file out."""
    feed = folder / "feed"
    feed.mkdir(exist_ok=True)
    for name, text in (BAY | changes).items():
        if text is not None:
            (feed / f"{name}.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
    return feed


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path


def imported(folder, date=TUESDAY, chosen=(), **changes):
    return import_gtfs(write_feed(folder, **changes), date, chosen)


def errors(folder, **arguments):
    with pytest.raises(InputError) as raised:
        imported(folder, **arguments)
    return str(raised.value).replace(f"{folder}/", "").splitlines()


def rows(result, train=None):
    table = csv.DictReader(io.StringIO(result.timetable.removeprefix("\ufeff")))
    return [row for row in table if train in (None, row["train"])]


def column(result, name):
    return list(dict.fromkeys(row[name] for row in rows(result)))


def times(result, train):
    return [(row["station"], row["arrival"], row["departure"]) for row in rows(result, train)]

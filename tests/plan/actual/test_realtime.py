"""`actual from` GTFS Realtime, and plans written as it."""

import datetime
import json
import random
import sys
import zoneinfo
from pathlib import Path

import pytest
from click.testing import CliRunner

import railspec
from railspec.cli.main import app
from railspec.formats.gtfs import import_gtfs
from railspec.railway.clock import clock_time
from tests.formats.gtfs.feeds import BAY, CALLS, TUESDAY, write_feed
from tests.formats.survey.published import load
from tests.small_line import call
from tests.small_line import load as load_small

pb = pytest.importorskip("google.transit.gtfs_realtime_pb2")
json_format = pytest.importorskip("google.protobuf.json_format")

DATA = Path(__file__).resolve().parents[4] / "shared" / "data"
NIGHT = "t4,23:55:00,23:55:00,A,10\nt4,24:05:00,24:06:00,B,20\nt4,24:15:00,24:15:00,C,30\n"
WITH_NIGHT = {"trips": BAY["trips"] + "L,week,t4,901\n", "stop_times": BAY["stop_times"] + NIGHT}


def at(clock, day=TUESDAY, zone="Asia/Tokyo"):
    return int(
        datetime.datetime.combine(
            day, datetime.time.fromisoformat(clock), zoneinfo.ZoneInfo(zone)
        ).timestamp()
    )


def trip(name, *stops, delay=None, **descriptor):
    return {"trip": {"trip_id": name, **descriptor}, "stop_time_update": stops, "delay": delay}


def message(moment, *updates):
    entities = [{"id": str(index), "trip_update": each} for index, each in enumerate(updates)]
    return pb.FeedMessage(header={"gtfs_realtime_version": "2.0", "timestamp": moment}, entity=entities)


def spec_with(folder, feed, more="", zone="Asia/Tokyo", day=TUESDAY, name="updates.pb", **files):
    files["agency"] = f"agency_name,agency_timezone\nBay Railway,{zone}\n"
    imported = import_gtfs(write_feed(folder, **files), day)
    (folder / "timetable.csv").write_text(imported.timetable, "utf-8")
    (folder / name).write_bytes(feed if isinstance(feed, bytes) else feed.SerializeToString())
    (folder / "line.rail").write_text(
        f'{imported.spec}scenario live {{ actual from "{name}"; {more} }}\n', "utf-8"
    )
    return railspec.load(folder)


def solved(folder, feed, **arguments):
    return railspec.solve(spec_with(folder, feed, **arguments))


def messages(result):
    return [each.message for each in result.diagnostics]


@pytest.mark.parametrize(
    "update",
    [
        trip("t1", {"stop_sequence": 2, "departure": {"delay": 180}}),
        trip("t1", {"stop_id": "B", "departure": {"time": at("07:07")}}, start_date="20240402"),
        trip(
            "t1", {"stop_id": "B-other", "stop_sequence": 2, "departure": {"time": at("07:07"), "delay": 5}}
        ),
        trip("t1", delay=180),
    ],
)
@pytest.mark.parametrize("now", ["07:05:00", "07:07:30"])
def test_every_way_to_say_three_minutes_late(update, now, tmp_path):
    result = solved(tmp_path, message(at(now), update))
    assert (clock_time(result.now), messages(result)) == (now, [])
    assert call(result, "101", "Daiba")[0] == "07:14:00"


@pytest.mark.parametrize("form", ["binary", "json", "text"])
def test_any_form_under_any_name(form, tmp_path):
    feed = message(at("07:01"), trip("t1", {"stop_id": "D", "arrival": {"delay": 60}}))
    data = {
        "binary": feed.SerializeToString(),
        "json": json_format.MessageToJson(feed).encode(),
        "text": str(feed).encode(),
    }
    assert solved(tmp_path, data[form], name="latest").objective == 60


@pytest.mark.parametrize("dated", [{}, {"start_date": "20240402"}])
@pytest.mark.parametrize("event", [{"delay": 120}, {"time": at("00:08") + 86400}])
def test_after_midnight_it_is_still_the_same_service_day(dated, event, tmp_path):
    feed = message(at("00:07") + 86400, trip("t4", {"stop_sequence": 20, "departure": event}, **dated))
    result = solved(tmp_path, feed, **WITH_NIGHT)
    assert (clock_time(result.now), call(result, "901", "Chidori")[0]) == ("24:07:00", "24:17:00")
    assert messages(result) == []


def test_the_day_on_which_the_clocks_change(tmp_path):
    day, zone = datetime.date(2024, 3, 31), "Europe/Warsaw"
    feed = message(
        at("07:05", day, zone), trip("t1", {"stop_id": "D", "arrival": {"time": at("07:12", day, zone)}})
    )
    dates = "service_id,date,exception_type\nweek,20240331,1\n"
    assert solved(tmp_path, feed, zone=zone, day=day, calendar_dates=dates).objective == 60


def test_another_day_is_taken_with_a_warning(tmp_path):
    feed = message(
        at("07:05") + 86400, trip("t1", {"stop_id": "D", "arrival": {"time": at("07:12") + 86400}})
    )
    result = solved(tmp_path, feed)
    assert result.objective == 60
    assert messages(result) == [
        "these updates are for Wednesday 2024-04-03, and the timetable for Tuesday 2024-04-02"
    ]


def test_nothing_is_dropped_in_silence(tmp_path):
    late = {"departure": {"delay": 60}}
    stops = [
        {"stop_id": "A", "stop_sequence": 3, **late},
        {"stop_id": "Z", **late},
        {"stop_id": "A", "schedule_relationship": "NO_DATA"},
        {"stop_id": "A", **late},
        {"stop_id": "B", "schedule_relationship": "SKIPPED"},
        {"stop_id": "C", "arrival": {"delay": 300}, "departure": {"delay": 0}},
        {"stop_id": "D", "arrival": {"delay": 50_000}},
    ]
    feed = message(
        at("06:50"),
        *(trip("t1", delay=900), trip("t1", *stops), trip("t2"), trip("t3"), trip("")),
        *(trip("t9", schedule_relationship="ADDED"), trip("t2", start_date="tomorrow")),
        trip("t2", start_date="20240403", schedule_relationship="CANCELED"),
    )
    feed.entity.add(id="alert", alert={})
    feed.entity.add(id="gone", is_deleted=True)
    result = solved(tmp_path, feed)
    assert (len(result.plan.trains), result.objective) == (2, 600)
    assert messages(result) == [
        "1 trip not in the timetable: t3",
        "1 update not used, for want of a trip_id: 4",
        "1 trip not used, being added, duplicated or replaced: t9",
        "1 trip not used, as the start_date is no date: t2",
        "1 item not used, being no trip update: alert",
        "1 update not used, being marked is_deleted: gone",
        "1 update not used, as the trip has a newer one: t1",
        "1 trip not used, being of another service day: t2 of 2024-04-03",
        "1 stop not used, as the stop_id and the stop_sequence disagree: t1 at A",
        "1 stop not used, being no call of the trip: t1 at Z",
        "1 stop with no time and no delay: t1 at A",
        "1 stop not used, as the trip's update has it twice: t1 at A",
        "1 time not used, being before an earlier one of the trip: t1 at C",
        "1 time not used, being over 12 hours from the timetable's: t1 at D",
        "1 trip with no time and no delay: t2",
        "1 stop skipped, and planned as a pass: 101 at Benten",
    ]


@pytest.mark.parametrize(("stop", "arrival", "stops"), [(20, "24:17:00", False), (30, "24:18:00", True)])
def test_a_skipped_stop_is_passed_unless_the_train_ends_there(stop, arrival, stops, tmp_path):
    skip = {"stop_sequence": stop, "schedule_relationship": "SKIPPED"}
    feed = message(at("23:50"), trip("t4", {"stop_id": "A", "departure": {"delay": 180}}, skip))
    result = solved(tmp_path, feed, **WITH_NIGHT)
    assert (call(result, "901", "Chidori")[0], result.plan.trains[-1].calls[1].stops) == (arrival, stops)
    assert [each.severity for each in result.diagnostics] == ["warning" if stops else "note"]


def test_a_repeated_trip_goes_by_its_start_time_and_a_loop_by_its_sequence(tmp_path):
    calls = CALLS + "".join(f"t1,00:{n}0:00,00:{n}0:00,{stop},{n}\n" for n, stop in enumerate("ABCBD"))
    files = {
        "trips": "route_id,service_id,trip_id,trip_short_name\nL,week,t1,1\n",
        "frequencies": "trip_id,start_time,end_time,headway_secs\nt1,07:00:00,09:00:00,3600\n",
    }
    stops = (
        {"stop_id": "B", "arrival": {"delay": 5}},
        {"stop_id": "B", "stop_sequence": 3, "arrival": {"delay": 60}},
    )
    feed = message(at("07:50"), trip("t1", *stops, start_time="08:00:00"), trip("t1", start_time="08:05:00"))
    spec = spec_with(tmp_path, feed, stop_times=calls, **files)
    result = railspec.solve(spec)
    assert [each.text for each in result.incidents] == ["1_0800 is to reach Benten 1min late"]
    assert ["no start_time matches" in messages(result)[0], "calls there twice" in messages(result)[1]] == [
        True
    ] * 2
    (entity,) = pb.FeedMessage.FromString(railspec.trip_updates(spec, result).data).entity
    assert entity.trip_update.trip.start_time == "08:00:00"


def test_the_round_trip(tmp_path, monkeypatch):
    stops = (
        {"stop_id": "A", "departure": {"delay": 120}},
        {"stop_id": "C", "schedule_relationship": "SKIPPED"},
    )
    feed = message(at("07:03"), trip("t1", *stops), trip("t2", schedule_relationship="CANCELED"))
    first = railspec.solve(spec_with(tmp_path, feed, "delay 101 at Benten by 5min", **WITH_NIGHT))
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(app, ["solve", ".", "--gtfs-rt", "updates.pb"]).exit_code == 2
    assert CliRunner().invoke(app, ["solve", ".", "--gtfs-rt", "plan.pb"]).exit_code == 0
    written = pb.FeedMessage.FromString(Path("plan.pb").read_bytes())
    local, rapid, night = (each.trip_update for each in written.entity)
    assert (written.header.timestamp, rapid.trip.trip_id, rapid.trip.schedule_relationship) == (
        at("07:03"),
        "t2",
        3,
    )
    assert [
        (each.stop_id, each.stop_sequence, each.departure.time, each.schedule_relationship)
        for each in local.stop_time_update
    ] == [
        ("A", 1, at("07:02"), 0),
        ("B", 2, at("07:09"), 0),
        ("C", 3, 0, 1),
        ("D", 4, 0, 0),
    ]
    assert (night.trip.start_date, night.stop_time_update[-1].arrival.time) == (
        "20240402",
        at("00:15") + 86400,
    )
    assert solved(tmp_path, written, **WITH_NIGHT).plan == first.plan


def test_a_short_turn_skips_the_rest_and_names_serve_where_there_are_no_ids(tmp_path):
    line = "line S { services rapid > local; station Aoba at 0km; station Benten at 2km; "
    line += 'station Chidori at 4km }\ntimetable from "timetable.csv"'
    table = "train,service,station,arrival,departure\n" + "".join(
        f"{name},local,{station},{hour}:{minute}0,{hour}:{minute}0\n"
        for name, hour, step in (("D", 7, 1), ("U", 8, -1))
        for minute, station in enumerate(["Aoba", "Benten", "Chidori"][::step])
    )
    text = "\nscenario s { turn D into U at Benten }"
    for options, lacking in (
        ("", "time zone"),
        (' timezone "Asia/Tokio"', "Asia/Tokyo?"),
        (' timezone "UTC"', "date"),
    ):
        spec = load_small(tmp_path, text, table, line + options)
        with pytest.raises(railspec.InputError, match=lacking):
            railspec.trip_updates(spec, railspec.solve(spec))
    spec = load_small(tmp_path, text, table, line + ' timezone "UTC" date "2024-04-02"')
    entities = json.loads(railspec.trip_updates(spec, railspec.solve(spec), as_json=True).data)["entity"]
    stops = [(each["id"], stop) for each in entities for stop in each["tripUpdate"]["stopTimeUpdate"]]
    assert [(name, stop["stopId"]) for name, stop in stops if stop["scheduleRelationship"] == "SKIPPED"] == [
        ("D", "Chidori"),
        ("U", "Chidori"),
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"<html>Forbidden</html>", "not GTFS Realtime"),
        (b'{"error": "no key"}', "it has no header"),
        (b'{"header": [}', "not GTFS Realtime"),
        (message(at("07:00"), trip("t1")).SerializeToString()[:-1], "not a whole message"),
        (message(1000 * at("07:00")).SerializeToString(), "it should count seconds"),
        (message(None).SerializeToString(), "has no timestamp"),
    ],
)
def test_refusals(data, cause, tmp_path):
    with pytest.raises(railspec.InputError, match=cause):
        spec_with(tmp_path, data)


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "google.transit", None)
    with pytest.raises(railspec.InputError, match="the extra `realtime`"):
        spec_with(tmp_path, b"")


def test_a_damaged_message_is_read_or_refused(tmp_path):
    stop = {"stop_id": "B", "stop_sequence": 2, "arrival": {"delay": -5}, "departure": {"time": at("07:07")}}
    sound = message(
        at("07:05"), trip("t1", stop, start_date="20240402"), trip("t2", delay=60)
    ).SerializeToString()
    spec_with(tmp_path, sound)
    chance, read = random.Random(1), 0
    for _ in range(16):
        data = bytearray(sound)
        data[chance.randrange(len(data))] = chance.randrange(256)
        (tmp_path / "updates.pb").write_bytes(data)
        try:
            railspec.check(railspec.load(tmp_path), scenario="live")
            read += 1
        except railspec.InputError as raised:
            assert "updates.pb" in str(raised)
    assert 2 < read < 15


@pytest.mark.skipif(
    not (DATA / "gtfs-rt").is_dir(), reason="the public feed is not in ../shared/data/gtfs-rt"
)
def test_caltrain(tmp_path):
    imported = import_gtfs(DATA / "gtfs" / "caltrain-2023", datetime.date(2023, 11, 7))
    load(imported, tmp_path)
    source = DATA / "gtfs-rt" / "caltrain-2023" / "ct-trip-updates.pb"
    (tmp_path / "line.rail").write_text(
        f'{imported.spec}scenario s {{ actual from "{source.as_posix()}" }}\n', "utf-8"
    )
    spec = railspec.load(tmp_path)
    result = railspec.solve(spec)
    assert (result.status, clock_time(result.now), messages(result)) == ("optimal", "17:05:34", [])

    def times(data):
        return {
            (each.trip_update.trip.trip_id, stop.stop_id, stop.stop_sequence, kind): getattr(stop, kind).time
            for each in pb.FeedMessage.FromString(data).entity
            for stop in each.trip_update.stop_time_update
            for kind in ("arrival", "departure")
            if stop.HasField(kind)
        }

    given, planned = times(source.read_bytes()), times(railspec.trip_updates(spec, result).data)
    assert all(planned[key] >= time for key, time in given.items())
    assert planned["124", "70232", 20, "departure"] == 1699405504

"""Each pack's rules, on one duty of shuttles between two stations, at and just past each figure."""

import pytest

import railspec
from railspec.railway.clock import clock_time

LINE = """line Two { station A at 0km; station B at 50km }
timetable from "timetable.csv"
duties from "duties.csv"
crew break >= 15min
"""


def written(folder, pack, duty, start="08:00", extra=""):
    """A duty is minutes: `120` drives, `r60` rides and `-30` waits."""
    hour, minute = map(int, start.split(":"))
    time, here, there = 60 * hour + minute, "A", "B"
    calls, duties = ["train,service,station,arrival,departure"], ["crew,train,from,to,role"]
    for number, step in enumerate(duty.split()):
        minutes = int(step.lstrip("r-"))
        if not step.startswith("-"):
            calls.append(f"T{number},local,{here},,{clock_time(60 * time)}")
            calls.append(f"T{number},local,{there},{clock_time(60 * (time + minutes))},")
            duties.append(f"D1,T{number},{here},{there},{'ride' if step.startswith('r') else 'drive'}")
            if step.startswith("r"):
                duties.append(f"E{number},T{number},{here},{there},drive")
            here, there = there, here
        time += minutes
    (folder / "timetable.csv").write_text("\n".join(calls))
    (folder / "duties.csv").write_text("\n".join(duties))
    (folder / "line.rail").write_text(f"use std.crew.{pack}\n{LINE}{extra}\n")
    return railspec.load(folder)


SPLIT = "crew split duties; crew designated terminal at B"
DUTIES = [
    ("eu", "270 -45 270", "08:00", "", ""),
    ("eu", "270 -45 271", "08:00", "", "eu_driving"),
    ("eu", "270 -45 270 r60", "08:00", "", ""),
    ("eu", "240 -45 240", "20:00", "", ""),
    ("eu", "240 -45 241", "17:13", "", ""),
    ("eu", "240 -45 241", "17:14", "", "eu_night_driving"),
    ("eu", "240 -45 241", "03:01", "", ""),
    ("eu", "240 -45 241", "03:00", "", "eu_night_driving"),
    ("eu", "240 -45 241", "03:00", "crew night end = 05:00", ""),
    ("eu", "180 179", "08:00", "", ""),
    ("eu", "180 180", "08:00", "", "eu_break eu_break_timing"),
    ("eu", "180 170", "08:00", "crew preparation = 10min", "eu_break eu_break_timing"),
    ("eu", "180 -30 300", "08:00", "", ""),
    ("eu", "180 -29 180", "08:00", "", "eu_break"),
    ("eu", "180 -30 180", "08:00", "crew changeover >= 4min", "eu_break"),
    ("eu", "180 -15 60 -15 180", "08:00", "", ""),
    ("eu", "180 -16 60 -14 180", "08:00", "", "eu_break"),
    ("eu", "180 -44 301", "08:00", "", "eu_break"),
    ("eu", "90 -30 300", "08:00", "", "eu_break_timing"),
    ("eu", "91 -30 300", "08:00", "", ""),
    ("eu", "359 -30 60", "08:00", "", ""),
    ("eu", "360 -30 60", "08:00", "", "eu_break_timing"),
    ("japan", "180 180", "08:00", "", ""),
    ("japan", "180 r181", "08:00", "", "japan_break"),
    ("japan", "180 -44 181", "08:00", "", "japan_break"),
    ("japan", "240 -45 240", "08:00", "", ""),
    ("japan", "240 -60 241", "08:00", "", "japan_working_time"),
    ("japan", "240 -60 235", "08:00", "crew finishing = 6min", "japan_working_time"),
    ("japan", "240 -60 241", "08:00", "crew working time <= 10h", ""),
    ("japan", "240 -59 241", "08:00", "crew working time <= 10h", "japan_break"),
    ("japan", "70 -12 70 -11 70 -11 70 -11 70", "08:00", "", "japan_break"),
    ("japan", "70 -12 70 -11 70 -11 70 -11 70", "08:00", "crew waits as breaks", ""),
    ("japan", "70 -11 70 -11 70 -11 70 -11 70", "08:00", "crew waits as breaks", "japan_break"),
    ("japan", "420", "08:00", "waive japan_break", ""),
    ("us", "300 -120 300", "06:00", "", ""),
    ("us", "300 -121 300", "06:00", "", "us_time_on_duty"),
    ("us", "300 -120 300 r90", "06:00", "", ""),
    ("us", "r90 300 -31 300", "06:00", "", "us_time_on_duty"),
    ("us", "300 -120 300", "06:00", "crew preparation = 1min", "us_time_on_duty"),
    ("us", "360 -240 360", "06:00", SPLIT, ""),
    ("us", "300 -239 300", "06:00", SPLIT, "us_split_duty"),
    ("us", "300 -361 300", "06:00", SPLIT, "us_split_duty"),
    ("us", "300 -240 300", "06:00", SPLIT.replace("at B", "at A"), "us_split_duty"),
]


@pytest.mark.parametrize(("pack", "duty", "start", "extra", "broken"), DUTIES)
def test_a_roster_is_checked(tmp_path, pack, duty, start, extra, broken):
    verdict = railspec.check(written(tmp_path, pack, duty, start, extra))
    assert {each.rule for each in verdict.broken} == set(broken.split())


@pytest.mark.parametrize(("pack", "duty"), [("eu", "180 -30 200"), ("japan", "180 -45 200")])
def test_a_train_waits_for_its_late_drivers_break(tmp_path, pack, duty):
    spec = written(tmp_path, pack, duty, extra="scenario late { delay T0 at A by 10min }")
    result = railspec.solve(spec)
    assert (result.status, result.objective) == ("optimal", 1200)


@pytest.mark.parametrize(("pack", "crews"), [("eu", 2), ("japan", 2), ("us", 1)])
def test_a_first_roster_keeps_the_pack(tmp_path, pack, crews):
    written(tmp_path, pack, "120 -5 120 -5 120 -5 120", extra="scenario roster { allow crew changes }")
    path = tmp_path / "line.rail"
    path.write_text(path.read_text().replace('duties from "duties.csv"', ""))
    (plan,) = railspec.solve(railspec.load(path)).crews
    assert (plan.measures["crews"], plan.measures["uncovered"]) == (crews, 0)

"""The specs that the benchmarks make for themselves. Each function writes one into a folder, and returns it."""

import csv
import re
import shutil
import subprocess
import sys
import zipfile
from itertools import pairwise
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
CASES = TESTS / "cases"
FEEDS = TESTS.parents[1] / "shared" / "data" / "gtfs"

DAY = CASES / "day-1"
# Where routes part or end beside another: MacArthur, 19th and 12th St., West Oakland, Lake Merritt, Coliseum,
# Bay Fair, Balboa Park, San Bruno, the airport and Pittsburg.
BART_INTERCHANGES = ("MA", "19", "12", "OW", "LM", "CL", "BF", "BP", "SB", "SO", "WP")
FURTHER_DELAYS = ("12min", "10min", "8min", "6min")


class Unavailable(Exception):
    """Something that a benchmark needs is not on this machine. The message says what."""


def ten_days(folder, days=10):
    """day-1's trains again every 24 hours. Only the first day is disrupted, so the optimum is day-1's."""
    _copy_day(folder)
    rows = _day_rows()
    with (folder / "timetable.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        table.writeheader()
        table.writerows(rows)
        table.writerows(_days_later(row, day) for day in range(1, days) for row in rows)
    return folder


def five_delays(folder):
    """day-1, with four more trains held at their next stop, picked evenly from those under way at `now`."""
    _copy_day(folder)
    text = (folder / "line.rail").read_text(encoding="utf-8")
    now = re.search(r"^ *now (\d\d:\d\d)$", text, re.MULTILINE)[1] + ":00"
    delay = re.search(r"^ *delay (\S+) at .*\n", text, re.MULTILINE)
    started, next_stops = set(), {}
    for row in _day_rows():
        if row["departure"] and row["departure"] < now:
            started.add(row["train"])
        elif row["departure"] and row["activity"] == "stop" and row["train"] in started - {delay[1]}:
            next_stops.setdefault(row["train"], row["station"])
    under_way = list(next_stops.items())
    lines = ""
    for index, by in enumerate(FURTHER_DELAYS):
        train, station = under_way[index * len(under_way) // len(FURTHER_DELAYS)]
        lines += f"  delay {train} at {station} by {by}\n"
    (folder / "line.rail").write_text(text[: delay.end()] + lines + text[delay.end() :], encoding="utf-8")
    return folder


def caltrain_blocked(folder):
    """Caltrain's weekday, with a section that every train to or from San Francisco uses closed in the peak."""
    block = '"Redwood City" -- "Menlo Park" during 07:30..08:00'
    return _blocked(folder, FEEDS / "caltrain-2017", "2017-07-25", block)


def bart_blocked(folder):
    """BART's weekday, with the Transbay Tube closed in the peak."""
    block = '"West Oakland" -- Embarcadero during 07:30..08:00'
    return _blocked(folder, FEEDS / "bart-2018" / "bart.zip", "2018-06-12", block)


def bart_with_passengers(folder):
    """BART's weekday with its origin-destination matrix over the morning peak, and one train 10 minutes late.

    The matrix is a whole day's and has no hours: a fifth of it in these two is an assumption.
    """
    feed, matrix = FEEDS / "bart-2018" / "bart.zip", FEEDS.parent / "demand" / "bart-2018-od" / "weekday.csv"
    if not matrix.exists():
        raise Unavailable("the matrix ../shared/data/demand/bart-2018-od/weekday.csv is absent")
    _import(folder, feed, "2018-06-12")
    shutil.copyfile(matrix, folder / "od.csv")
    stations = _bart_stations(feed)
    with (folder / "codes.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([("code", "station"), *stations.items()])
    with (folder / "timetable.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    # The first train into the Transbay Tube from 07:30.
    late = min(
        (row["departure"], row["train"])
        for row, following in pairwise(rows)
        if (row["station"], following["station"]) == (stations["OW"], stations["EM"])
        and row["departure"] >= "07:30"
    )[1]
    interchanges = ", ".join(f'"{stations[code]}"' for code in BART_INTERCHANGES)
    with (folder / "line.rail").open("a", encoding="utf-8") as file:
        file.write(
            '\ncodes from "codes.csv"\ndemand from "od.csv" during 07:00..09:00 share 20%\n'
            f"transfer walk >= 1min at {interchanges}\n"
            f'\nscenario incident {{\n  delay "{late}" at "{stations["OW"]}" by 10min\n'
            "  minimize inconvenience\n}\n"
        )
    return folder


def _bart_stations(feed):
    """The station of each of the matrix's codes, by way of the stop_id that the data's notes give it."""
    notes = (FEEDS / "SOURCES.md").read_text(encoding="utf-8").partition("two-letter codes and the feed's")[2]
    with zipfile.ZipFile(feed) as archive:
        stops = csv.DictReader(archive.read("stops.txt").decode("utf-8-sig").splitlines())
        names = {stop["stop_id"]: stop["stop_name"] for stop in stops}
    return {code: names[stop] for code, stop in re.findall(r"\b([A-Z0-9]{2}) ([A-Z0-9]{4})[,.]", notes)}


def _blocked(folder, feed, date, block):
    _import(folder, feed, date)
    with (folder / "line.rail").open("a", encoding="utf-8") as file:
        file.write(f"\nscenario incident {{\n  block {block}\n  minimize delay\n}}\n")
    return folder


def _import(folder, feed, date):
    if not feed.exists():
        raise Unavailable(f"the feed ../shared/data/gtfs/{feed.relative_to(FEEDS).as_posix()} is absent")
    command = ["import", "gtfs", feed, "--date", date, "--force", "-o", folder]
    subprocess.run([sys.executable, "-m", "railspec", *command], check=True, stdout=subprocess.DEVNULL)


def _copy_day(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("line.rail", "timetable.csv"):
        shutil.copyfile(DAY / name, folder / name)


def _day_rows():
    with (DAY / "timetable.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _days_later(row, days):
    moved = dict(row)
    for column in ("train", "turns_into"):
        if row[column]:
            moved[column] = f"{row[column]}_{days + 1}"
    for column in ("arrival", "departure"):
        if row[column]:
            hours, rest = row[column].split(":", 1)
            moved[column] = f"{int(hours) + 24 * days}:{rest}"
    return moved

"""Writes timetable.csv and demand.csv for the invented railway in line.rail."""

import csv
import random
from collections import Counter
from pathlib import Path

HERE = Path(__file__).parent
STATIONS = [f"S{number:02}" for number in range(1, 42)]
INTERCHANGES = STATIONS[::8]
FIRST_TRAIN, INTERVAL, PAIRS, PASSENGERS = 6 * 3600, 480, 20, 9000
LOCAL_RUN, LOCAL_DWELL, RAPID_RUN, MEETING = 90, 30, 56, 60
# A rapid gains one interval from each interchange to the next, so that it meets another local at each.
RAPID_START = 8 * LOCAL_RUN + 7 * LOCAL_DWELL - INTERVAL - 7 * RAPID_RUN


def clock(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def train_rows(name, service, time):
    is_local = service == "local"
    for position, station in enumerate(STATIONS):
        first, last, stops = position == 0, position == len(STATIONS) - 1, is_local or station in INTERCHANGES
        dwell = 0 if first or not stops else MEETING if station in INTERCHANGES else LOCAL_DWELL
        times = "" if first else clock(time), "" if last else clock(time + dwell)
        track = "" if last else "slow" if is_local else "fast"
        yield name, service, station, *times, 1 if is_local else 2, "stop" if stops else "pass", track
        time += dwell + (LOCAL_RUN if is_local else RAPID_START if stops else RAPID_RUN)


def demand_rows():
    """Many go to the city at S41, and interchanges draw more than other stations."""
    chance, groups = random.Random(5), Counter()
    size = [4 if station in INTERCHANGES else 1 for station in STATIONS[:-1]] + [40]
    pairs = [(origin, end) for end in range(len(STATIONS)) for origin in range(end)]
    weights = [size[origin] * size[end] * 0.99 ** (end - origin) for origin, end in pairs]
    while groups.total() < PASSENGERS:
        origin, end = chance.choices(pairs, weights)[0]
        minute = (FIRST_TRAIN + origin * 120) // 60 + int(chance.triangular(0, (PAIRS - 2) * INTERVAL / 60))
        kind = "elderly" if chance.random() < 0.1 else ""
        groups[minute, origin, end, kind] += chance.randint(1, 3)
    for (minute, origin, end, kind), count in sorted(groups.items()):
        yield STATIONS[origin], STATIONS[end], clock(60 * minute)[:5], count, kind


def write(name, header, rows):
    with (HERE / name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


if __name__ == "__main__":
    calls = [
        row
        for pair in range(PAIRS)
        for letter, service in (("L", "local"), ("R", "rapid"))
        for row in train_rows(f"{letter}{pair + 1}", service, FIRST_TRAIN + pair * INTERVAL)
    ]
    write("timetable.csv", "train service station arrival departure platform activity track", calls)
    write("demand.csv", "origin destination time passengers kind", demand_rows())

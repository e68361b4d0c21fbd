"""Seeded feeds of invented railways with branches, rings, expresses, blocks and rounded times."""

import math
import random
from itertools import pairwise

import pytest

from railspec.formats.gtfs import import_gtfs
from railspec.railway.clock import clock_time
from railspec_dsl.diagnostics import InputError
from tests.formats.gtfs.feeds import BAY, CALLS, TUESDAY, imported, write_feed, write_zip
from tests.formats.survey.published import assert_passes_check, with_example


def random_routes(rng):
    """Stations' positions in km, and the routes over them."""
    count = rng.randint(3, 9)
    if rng.random() < 0.2:
        angles = [2 * math.pi * each / count for each in range(count)]
        points = [(5 * math.cos(angle), 5 * math.sin(angle)) for angle in angles]
        routes = [[*range(count), 0]]
    else:
        points = [(3 * each + rng.random(), rng.random()) for each in range(count)]
        routes = [list(range(count))]
    for _ in range(rng.randint(0, 2)):
        trunk = rng.choice(routes)[:: rng.choice((1, -1))]
        route = trunk[: rng.randint(1, len(trunk))]
        heading = rng.uniform(0, 2 * math.pi)
        for _ in range(rng.randint(1, 3)):
            east, north = points[route[-1]]
            points.append((east + 3 * math.cos(heading), north + 3 * math.sin(heading)))
            route.append(len(points) - 1)
        routes.append(route)
    if rng.random() < 0.2:
        routes.append(routes[0] + routes[0][-2:0:-1])
    return points, routes


def random_feed(rng):
    """The files, and each train's timed calls."""
    points, routes = random_routes(rng)
    step, span = rng.choice((1, 30, 60, 60)), rng.choice((1800, 7200, 20000))
    trips, calls, timed = [], [], {}
    for unit in range(rng.randint(1, 12)):
        route = rng.choice(routes)[:: rng.choice((1, -1))]
        route = route[rng.randrange(len(route) - 1) :] if rng.random() < 0.3 else route
        clock = (
            rng.choice((6, 23)) * 3600 + rng.randrange(span) if unit > 8 else 6 * 3600 + rng.randrange(span)
        )
        for leg in range(rng.randint(1, 3)):
            name, express, dwell = f"{unit}x{leg}", rng.random() < 0.4, rng.choice((0, 0, 30))
            trips.append(f"{'R' if express else 'L'},week,{name},{f'b{unit}' if unit % 2 else ''}\n")
            timed[name] = []
            for index, station in enumerate(route):
                if index:
                    clock += math.dist(points[route[index - 1]], points[station]) * (35 if express else 65)
                inner = 0 < index < len(route) - 1
                repeats = len(set(route)) < len(route)
                if inner and express and not repeats and rng.random() < 0.7:
                    continue
                arrival = int(clock // step * step)
                clock += inner * (dwell + rng.choice((0, 0, 0, 0, 300)))
                departure = int(clock // step * step)
                if inner and rng.random() < 0.1:
                    calls.append(f"{name},,,s{station},{index}\n")
                else:
                    calls.append(f"{name},{clock_time(arrival)},{clock_time(departure)},s{station},{index}\n")
                    timed[name].append((f"S{station}", arrival, departure))
            clock += rng.choice((0, 120, 600, 5000))
            route = route[::-1]
    located = rng.random() < 0.85
    stops = [
        f"s{index},S{index},{35 + north / 111},{139 + east / 91}\n" if located else f"s{index},S{index},,\n"
        for index, (east, north) in enumerate(points)
    ]
    rng.shuffle(calls)
    files = {
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(stops),
        "trips": "route_id,service_id,trip_id,block_id\n" + "".join(trips),
        "stop_times": CALLS + "".join(calls),
    }
    return files, timed


@pytest.mark.parametrize("seed", range(60))
def test_an_import_keeps_the_published_times_and_passes_check(seed, tmp_path):
    files, timed = random_feed(random.Random(seed))
    spec = assert_passes_check(with_example(imported(tmp_path, **files)), tmp_path)
    assert {train.name for train in spec.timetable.trains} == set(timed)
    for train in spec.timetable.trains:
        stops = iter((spec.network.stations[c.station].name, *c[1:3]) for c in train.calls if c.stops)
        assert all(call in stops for call in timed[train.name])
        assert all(a.departure <= b.arrival for a, b in pairwise(train.calls))
    assert all(section.layout != "single" for section in spec.network.sections)


SLIPS = ["", '"', ",", "\n", "-1", "99999999999999999999", "nan", "25:61", "\0", "A", "t1", "=1+1", "駅", " "]


def test_a_damaged_feed_is_imported_whole_or_refused_with_a_message(tmp_path):
    rng = random.Random(1)
    refused = 0
    for _ in range(150):
        name = rng.choice(list(BAY))
        start = rng.randrange(len(BAY[name]))
        text = BAY[name][:start] + rng.choice(SLIPS) + BAY[name][start + rng.choice((0, 1, 2, 9)) :]
        try:
            result = import_gtfs(write_feed(tmp_path, **{name: text}), rng.choice((None, TUESDAY)))
        except InputError as error:
            assert all(each.message and each.hint for each in error.diagnostics)
            refused += 1
        else:
            assert_passes_check(result, tmp_path)
    assert 30 < refused < 140


def test_a_damaged_zip_is_refused_with_a_message(tmp_path):
    rng = random.Random(2)
    path = write_zip(tmp_path / "feed.zip", {f"{name}.txt": text for name, text in BAY.items()})
    whole, clean = path.read_bytes(), import_gtfs(path)
    refused = 0
    for _ in range(200):
        data = bytearray(whole)
        data[rng.randrange(len(data))] = rng.randrange(256)
        path.write_bytes(data)
        try:
            assert import_gtfs(path).timetable == clean.timetable
        except InputError:
            refused += 1
    assert refused > 50

import random
from dataclasses import replace

import pytest

from tests.formats.gtfs.feeds import column, rows, times
from tests.formats.oudia.files import BAY, SECOND, imported, station, train
from tests.formats.survey.published import assert_passes_check

MAIN = train("1", "1;700,1;703,1;706,1;710/")
WITH_TRACKS = {"stations": [station(each, "123", DownMain=0, UpMain=1) for each in BAY], "version": SECOND}


def sections(result, folder):
    network = assert_passes_check(result, folder).network
    return {network.stations[each.start].name + network.stations[each.end].name for each in network.sections}


def platforms(result, name):
    return "".join(row["platform"] for row in rows(result, name))


@pytest.mark.parametrize(
    ("stations", "cells"),
    [
        (["A", "B", "C", "D", "B", "E"], "1;720,1;723/,3,3,1;724,1;728/"),
        (["A", "B", "C", "D", "B", "E"], "1;720,1;723/724,,,1,1;728/"),
        (["A", "B", "C", "D", station("B2", BrunchCoreEkiIndex=1), "E"], "1;720,1;723,0,0,1;724,1;728/"),
        (["A", "B", "C", "D", "B", "E"], "1;720,1;723/724,,,1;723/724,1;728/"),
        (["A", "B", "C", "D", "B", "E"], "1;720,1;724,,,1;723/724,1;728/"),
        (["A", "B", "C", "D", "E"], "1;720,1;723/724,,,1;728/"),
    ],
)
def test_a_branch(stations, cells, tmp_path):
    result = imported(tmp_path, [MAIN, train("2", cells)], stations=stations)
    assert times(result, "2") == [("A", "", "07:20:00"), ("B", "07:23:00", "07:24:00"), ("E", "07:28:00", "")]
    assert sections(result, tmp_path) == {"AB", "BC", "CD", "BE"}


def test_another_route_is_a_section_and_empty_cells_on_the_line_are_passes(tmp_path):
    trains = [MAIN, train("2", "1;720,3,3,1;726/"), train("3", "1;740,,,1;747/")]
    result = imported(tmp_path, trains, stations="ABCD")
    assert [len(rows(result, name)) for name in "23"] == [2, 4]
    assert sections(result, tmp_path) == {"AB", "BC", "CD", "DA"}


def test_a_ring(tmp_path):
    result = imported(tmp_path, [MAIN], [train("2", "1;700,1;703,1;706,1;710/")], stations="ABCA")
    assert sections(result, tmp_path) == {"AB", "BC", "CA"}
    assert " circular " in result.spec


def test_tracks_are_positions_and_one_out_of_range_is_the_usual(tmp_path):
    down, up = train("1", "1;700$2,1;703$7,1;706,1;710/$1"), train("2", "1;720$2,1;723$7,1;726,1;730/$0")
    result = imported(tmp_path, [down], [up], **WITH_TRACKS)
    assert (platforms(result, "1"), platforms(result, "2")) == ("3112", "3221")
    assert "platforms down 1 up 2\n" in result.spec
    assert_passes_check(result, tmp_path)


def test_early_versions_count_tracks_from_one(tmp_path):
    stations = [station(each, "123", DownMain=2, UpMain=3) for each in BAY]
    trains = [train("1", "1;700,1;703,1;706,1;710/", RessyaTrack="1;2/A,0,,3")]
    assert platforms(imported(tmp_path, trains, stations=stations, version="OuDiaSecond.1.03"), "1") == "1223"


def test_tracks_that_nobody_chose_give_way_to_a_loop(tmp_path):
    trains = [
        train("1", "1;700$0,1;703/708$0,1;711$0,1;715/$0"),
        train("2", "1;703$0,2;70530$0,2$0,1;711/$0", 1),
    ]
    result = imported(tmp_path, trains, **WITH_TRACKS)
    assert platforms(result, "1")[1] != platforms(result, "2")[1]
    assert "GUESS: 2 overtakes 1 here" in result.spec
    assert "trust" not in result.spec


def test_a_train_with_only_a_departure_can_be_overtaken_there(tmp_path):
    trains = [train("1", "1;700,1;703,1;710,1;713/"), train("3", "1;800,1;803,1;806,1;809/")]
    result = imported(tmp_path, [*trains, train("2", "1;703,2;705,2;708,1;710/", 1)])
    assert (result.counts["loops"], result.counts["quadruple_sections"]) == (1, 0)
    assert times(result, "1")[2][1] < "07:08:00" < times(result, "1")[2][2] == "07:10:00"
    assert_passes_check(result, tmp_path)


@pytest.mark.parametrize(
    ("after", "before", "enabled", "onward"),
    [
        ("5/$0", "5/$", 1, "4"),
        ("5/$0", "5/$", 0, ""),
        ("3/712$", "5/$", 1, ""),
        ("0/2$712/713$0,5/$0", "5/$,0/2$727/728$0", 1, ""),
    ],
)
def test_a_link_pairs_with_the_next_on_its_track(after, before, enabled, onward, tmp_path):
    down = [train("1", "1;700,1;703,1;706,1;710/$0", Operation3A=after)]
    up = [
        train("2", "1;720$1,1;723,1;726,1;730/", Operation0B="5/$"),
        train("4", "1;730$0,1;733,1;736,1;740/", Operation0B=before),
    ]
    result = imported(tmp_path, down, up, EnableOperation=enabled, **WITH_TRACKS)
    assert rows(result, "1")[-1]["turns_into"] == onward
    assert ("by way of a shunt" in result.summary[-1]) == after.startswith("0")
    assert_passes_check(result, tmp_path)


def test_a_portion_s_link_is_not_taken_for_the_train_s(tmp_path):
    split = {"Operation3A": "0/2$711/$0,2/0$1/713,3/715$", "Operation3A.1A": "5/$0"}
    down = [
        train("1", "1;700,1;703,1;706,1;710/$0", **split),
        train("3", "1;650,1;653,1;656,1;700/$1", Operation3A="5/$0"),
    ]
    up = [
        train(number, f"1;7{number}0${track},1;7{number}3", Operation0B="5/$")
        for number, track in ("22", "41")
    ]
    result = imported(tmp_path, down, up, EnableOperation=2, **WITH_TRACKS)
    assert [rows(result, name)[-1]["turns_into"] for name in "13"] == ["", "4"]
    assert " 1 link " in result.summary[-1]


def with_single(result):
    return replace(result, spec=result.spec.replace("# single ", "single "))


def test_single_track_is_suggested_and_holds_when_uncommented(tmp_path):
    # Interpolation alone would have 2 on the section before 1 has left it.
    down, up = train("1", "1;700,1;705/706,1;710,1;714/"), train("2", "1;658,2,2,1;708/", 1)
    result = imported(tmp_path, [down], [up])
    assert "\n  # single 青葉 -- 台場\n" in result.spec
    assert {each.layout for each in assert_passes_check(result, tmp_path).network.sections} == {"double"}
    assert_passes_check(with_single(result), tmp_path, notes=True)


def test_single_track_is_not_suggested_where_trains_meet_between_stations(tmp_path):
    down, up = train("1", "1;700,1;702/703,1;709/710,1;714/"), train("2", "1;700,1;702/703,1;709/710,1;714/")
    assert "single" not in imported(tmp_path, [down], [up]).spec


@pytest.mark.parametrize("seed", range(12))
def test_any_timetable_keeps_its_times_and_passes_check(seed, tmp_path):
    chance = random.Random(seed)
    names = chance.choice(["ABCDEF", "ABCDBE", "ABCDEA", "ABBCDE"])
    ways, departures = ([], []), {}
    for number in range(chance.randint(2, 14)):
        first = chance.randrange(3)
        cells, time = [""] * first, 420 + chance.randrange(40)
        last = chance.randint(first + 2, 5)
        for cell in range(first, last + 1):
            wait = chance.choice([0, 0, 1, 5])
            arrival, departure = (f"{each // 60}{each % 60:02}" for each in (time, time + wait))
            forms = [
                f"1;{departure}",
                f"1;{arrival}/{departure}",
                f"2;{departure}",
                "2",
                "1",
                "3",
                f"1;{arrival}/",
            ]
            cells.append(
                chance.choice(forms[: 2 if cell in (first, last) else 7]) + f"${chance.randrange(4)}"
            )
            departures.setdefault(str(number), f"{(time + wait) // 60:02}:{(time + wait) % 60:02}:00")
            time += wait + chance.randint(0, 5)
        links = {f"Operation{first}B": "5/$", f"Operation{last}A": "5/$0"}
        chance.choice(ways).append(train(str(number), ",".join(cells), chance.randrange(2), **links))
    stations = [station(each, "123"[: chance.randint(1, 3)] if seed % 2 else ()) for each in names]
    result = imported(tmp_path, *ways, stations=stations, version=SECOND, EnableOperation=1)
    assert_passes_check(result, tmp_path)
    assert all(times(result, name)[0][2] >= departures[name] for name in column(result, "train"))
    if "B" * 2 not in names:
        assert all(times(result, name)[0][2] == departures[name] for name in column(result, "train"))

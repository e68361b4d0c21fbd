"""Public feeds, with the counts that their notes give."""

import datetime
from functools import cache
from pathlib import Path

import pytest

from railspec.formats.gtfs import import_gtfs
from tests.formats.gtfs.feeds import column, rows, times
from tests.formats.survey.published import assert_passes_check, load

DATA = Path(__file__).resolve().parents[4] / "shared" / "data" / "gtfs"
FEEDS = {
    "caltrain-2017": ("2017-07-25", 92, 29),
    "caltrain-2018": ("2018-06-12", 92, 29),
    "caltrain-2023": ("2023-11-07", 104, 29),
    "bart-2018": ("2018-06-12", 1113, 48),
    "wkd-warsaw": ("2023-05-09", 170, 26),
    "toyohashi-tram": ("2019-04-16", 284, 14),
}

pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the public feeds are not in ../shared/data/gtfs")


@cache
def feed(name):
    return import_gtfs(DATA / name, datetime.date.fromisoformat(FEEDS[name][0]))


@pytest.mark.parametrize("name", FEEDS)
def test_counts_and_check(name, tmp_path):
    spec = assert_passes_check(feed(name), tmp_path)
    assert (len(spec.timetable.trains), len(spec.network.stations)) == FEEDS[name][1:]
    assert feed(name).diagnostics == ()


def test_caltrain_has_its_overtakes_and_keeps_useful_limits():
    result = feed("caltrain-2017")
    assert (result.counts["overtakes"], result.counts["lines"], result.counts["short_gaps"]) == (17, 1, 0)
    assert ("Mt View", "08:46:00", "08:46:00") in times(result, "222")
    assert "Millbrae" in [row["station"] for row in rows(result, "222")]
    assert 'services "Baby Bullet" > Limited > Local' in result.spec
    assert "\nheadway departure >= 2min " in result.spec


@pytest.mark.parametrize("name", ["caltrain-2017", "caltrain-2018", "caltrain-2023"])
def test_no_station_is_called_caltrain(name):
    assert not [each for each in column(feed(name), "station") if "Caltrain" in each or "Station" in each]


def test_skip_stop_trains_alone_still_make_one_line():
    result = import_gtfs(DATA / "caltrain-2017", datetime.date(2017, 7, 25), ["Limited", "Bullet"])
    assert (result.counts["lines"], result.counts["sections"]) == (1, result.counts["stations"] - 1)


def test_bart_keeps_its_two_triangles(tmp_path):
    network = load(feed("bart-2018"), tmp_path).network
    for corners in (
        ("West Oakland", "Lake Merritt", "12th St. Oakland City Center"),
        ("San Bruno", "Millbrae", "San Francisco International Airport"),
    ):
        a, b, c = map(network.station_named, corners)
        assert network.link(a, b) and network.link(b, c) and network.link(c, a)
    assert len(network.sections) == 48 - 1 + 2


@pytest.mark.parametrize("name", ["caltrain-2017", "caltrain-2018", "toyohashi-tram"])
def test_the_day_chosen_is_an_ordinary_weekday(name):
    assert import_gtfs(DATA / name).counts["trains"] == FEEDS[name][1]

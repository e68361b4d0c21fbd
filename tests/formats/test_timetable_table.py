from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railspec.formats.plan_table import read_plan
from railspec.formats.text import read_text
from railspec.formats.timetable_table import read_timetable, service_names, timetable_csv, train_names
from railspec.railway.joining import join_trains
from railspec_dsl.diagnostics import Diagnostics
from tests.railway.building import BAY, journey, network_of, only

CASES = sorted((Path(__file__).parents[1] / "cases").glob("*/timetable.csv"))
HEADER = "train,service,station,arrival,departure,platform,activity,turns_into,track"
NETWORK = network_of(BAY + "line Isle { station Xa; station Ya }")
FOUR_TRACKS = network_of(BAY.replace("}", "quadruple Aoba -- Chidori; quadruple Daiba -- Enoki }"))


def read(folder, *rows, network=NETWORK, header=HEADER, unread=frozenset()):
    """A row with no train before its station is one of L1."""
    path = folder / "timetable.csv"
    lines = [row if row.split(",")[0][-1:].isdigit() else f"L1,local,{row}" for row in rows]
    path.write_bytes("\n".join([header, *lines]).encode())
    diagnostics = Diagnostics()
    trains = read_timetable(path, network, diagnostics, unread_words=unread)
    return join_trains(trains, network, diagnostics), diagnostics


def train(folder, *rows, **options):
    timetable, diagnostics = read(folder, *rows, **options)
    assert not diagnostics.found
    return timetable.trains[0]


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.parent.name)
def test_a_case_is_written_back_as_it_was(path):
    rail = read_text(path.with_name("line.rail"))
    network = network_of(rail[: rail.index("}") + 1])
    diagnostics = Diagnostics()
    timetable = join_trains(read_timetable(path, network, diagnostics), network, diagnostics)
    assert timetable_csv(timetable, network).removeprefix("\ufeff") == read_text(path)
    assert not diagnostics.found


def test_gaps_are_filled_by_distance(tmp_path):
    assert journey(train(tmp_path, "Aoba,,7:00", "Chidori", "Daiba,7:06,7:07", "Enoki,7:09"), NETWORK) == [
        "Aoba 07:00:00 07:00:00",
        "Benten 07:01:00 07:01:00 pass ~",
        "Chidori 07:03:00 07:03:00 ~",
        "Daiba 07:06:00 07:07:00",
        "Enoki 07:09:00 07:09:00",
    ]


@pytest.mark.parametrize(
    ("rows", "times"),
    [
        (["Aoba,9:00,7:00", "Benten,,7:02", "Chidori,7:04,6:00"], ["07:00", "07:02", "07:04"]),
        (["Aoba,7:00,-", "Benten,7:02,", "Chidori,,7:04"], ["07:00", "07:02", "07:04"]),
        (["Aoba,,23:58", "Benten,0:00,0:00", "Chidori,24:03"], ["23:58", "24:00", "24:03"]),
        (["Aoba,,23:58", "Benten,25:10,1:10", "Chidori,1:15"], ["23:58", "25:10", "25:15"]),
        (["Aoba,,0:00", "Benten,0:00", "Chidori,0:01"], ["00:00", "00:00", "00:01"]),
    ],
)
def test_which_time_counts(tmp_path, rows, times):
    assert [call.split()[1:] for call in journey(train(tmp_path, *rows), NETWORK)] == [
        [f"{time}:00"] * 2 for time in times
    ]


def test_rows_may_be_interleaved_and_japanese(tmp_path):
    rows = [
        "１,local,Aoba,,７：００,２番線",
        "2,rapid,Daiba,,7:01,3.0",
        "1,,Benten,7:02,,,通過",
        "2,,Chidori,7:03",
    ]
    timetable, diagnostics = read(tmp_path, *rows, header="列車番号,種別,駅名,着,発,番線,駅扱い")
    assert [
        [(call.platform, call.stops, call.place.row) for call in each.calls] for each in timetable.trains
    ] == [
        [("2", True, 2), (None, False, 4)],
        [("3", True, 3), (None, True, 5)],
    ]
    assert not diagnostics.found


def test_a_reversing_train_uses_the_platform_of_its_arrival(tmp_path):
    assert train(tmp_path, "Chidori,,7:00", "Daiba,7:03,7:08,1", "Chidori,7:11").calls[1].platform == "1"


@pytest.mark.parametrize(
    ("written", "tracks"),
    [
        (["", "", "", "", ""], ["slow", "slow", None, "slow", None]),
        (["fast", "", "", "", ""], ["fast", "fast", None, "slow", None]),
        (["", "FAST", "slow", "", ""], ["slow", "fast", None, "slow", None]),
        (["", "", "fast", "", ""], ["slow", "slow", None, "fast", None]),
        (["fast"] * 5, ["fast", "fast", None, "fast", None]),
    ],
)
def test_tracks(tmp_path, written, tracks):
    rows = [f"{FOUR_TRACKS.stations[n].name},7:0{n},,,,,{track}" for n, track in enumerate(written)]
    assert [call.track for call in train(tmp_path, *rows, network=FOUR_TRACKS).calls] == tracks


def test_a_track_written_where_the_run_ends_is_an_error(tmp_path):
    diagnostics = read(tmp_path, "Aoba,,7:00", "Chidori,7:03,,,,,fast", network=FOUR_TRACKS)[1]
    assert (only(diagnostics).place.row, only(diagnostics).place.column) == (3, "track")


def test_estimates_and_tracks_are_read_back(tmp_path):
    timetable = read(tmp_path, "Aoba,,7:00,,,,fast", "Chidori,7:03", network=FOUR_TRACKS)[0]
    header, *rows = timetable_csv(timetable, FOUR_TRACKS).splitlines()
    assert (header, rows[1]) == (HEADER, "L1,local,Benten,,,,pass,,fast")
    again = train(tmp_path, *rows, network=FOUR_TRACKS)
    assert [call._replace(place=None) for call in again.calls] == [
        call._replace(place=None) for call in timetable.trains[0].calls
    ]


@pytest.mark.parametrize(
    ("last", "column", "message"),
    [
        ("Diaba,7:05", "station", "no station Diaba; did you mean Daiba?"),
        ('"Dai\nba",7:05', "station", "no station Dai\\nba"),
        (",7:05", "station", "the station is missing"),
        ("Aoba,7:05", "station", "at Aoba in row 2 already"),
        ("Xa,7:05", "station", "no line leads from Aoba to Xa"),
        ("Daiba", "arrival", "has no arrival time"),
        ("Daiba,7.05", "arrival", "7.05 is not a time"),
        ("Daiba,6:59", "arrival", "back in time, to 06:59:00 from 07:00:00 in row 2"),
        ("Daiba,7:05,,9", "platform", "no platform 9 at Daiba; it has 1, 2, 3, 4"),
        ("Daiba,7:05,,3", "platform", "not for down trains; write 1 or 2"),
        ("Benten,7:05,,1", "platform", "Benten has no platforms"),
        ("Daiba,7:05,,,halt", "activity", "write stop or pass"),
        ("Daiba,7:05,,,,,2", "track", "belongs in the column platform"),
        ("Daiba,7:05,,,,,fast", "track", "no section has four tracks"),
        ("L1,rapid,Daiba,7:05", "service", "rapid here, but local in row 2"),
        ("L1,locl,Daiba,7:05", "service", "did you mean local?"),
    ],
)
def test_errors_name_the_row_and_column(tmp_path, last, column, message):
    timetable, diagnostics = read(tmp_path, "Aoba,,7:00", last)
    error = only(diagnostics)
    assert (error.severity, error.place.row, error.place.column) == ("error", 3, column)
    assert message in f"{error.message}; {error.hint}"
    assert not timetable.trains


def test_one_run_reports_every_error_and_no_echo(tmp_path):
    diagnostics = read(
        tmp_path,
        *("Aoba,,7:00", "Benten,7:01,7:02,,pass", "Chidori,7:04,7:03,,,L9", "Daiba,7:06,,1,,L2"),
        *("L2,local,Daiba,,7:10,1", "L2,local,Aoba,7:20,,,,L3"),
        *("L3,local,Aoba,,7:30", "L3,local,Enokki,7:40", "L4,local,Aoba,,7:30"),
    )[1]
    assert [(each.place.row, each.place.column) for each in diagnostics.found] == [
        (3, "departure"),
        (4, "departure"),
        (4, "turns_into"),
        (9, "station"),
        (10, "train"),
    ]
    assert train_names(tmp_path / "timetable.csv") == ["L1", "L2", "L3", "L4"]
    assert service_names(tmp_path / "timetable.csv") == ["local"]


def test_a_name_from_a_statement_that_did_not_parse_is_not_reported(tmp_path):
    timetable, diagnostics = read(tmp_path, "Aoba,,7:00", "Futaba,7:05", unread=frozenset({"Futaba"}))
    assert (timetable.trains, diagnostics.found) == ((), ())


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["Aoba,,7:00", "Daiba,7:05", "Aoba,,8:00", "Daiba,8:05"], "seems to end in row 3"),
        (["Aoba,,7:00", "Benten,70:05", "Daiba,7:10"], "63h5min after row 2"),
    ],
)
def test_likely_slips_get_a_warning(tmp_path, rows, message):
    warning = only(read(tmp_path, *rows)[1])
    assert warning.severity == "warning"
    assert message in warning.message


WORDS = [
    "",
    "L1",
    "L2",
    "local",
    "Aoba",
    "Daiba",
    "Xa",
    "7:00",
    "23:59",
    "0:01",
    "1",
    "3",
    "pass",
    "fast",
    '"',
    "?",
]
SOUND = ["L1,local,Aoba,,7:00,1,,,", "L1,local,Daiba,7:05,,1,,L2,", "L2,local,Daiba,,7:10,,,,"]
SOUND += ["L2,local,Benten,7:12,7:13,,,,", "L2,local,Aoba,7:15,,2,,,"]


@settings(max_examples=300, derandomize=True, database=None, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 8), st.sampled_from(WORDS)), max_size=4),
    st.booleans(),
)
def test_any_damage_gives_errors_or_sound_trains(tmp_path_factory, changes, four_tracks):
    folder, network = tmp_path_factory.getbasetemp(), FOUR_TRACKS if four_tracks else NETWORK
    planned = read(folder, *SOUND, network=network)[0]
    rows = [row.split(",") for row in SOUND]
    for row, column, word in changes:
        rows[row][column] = word
    path = folder / "damaged.csv"
    path.write_text("\n".join([HEADER, *map(",".join, rows)]), encoding="utf-8")
    diagnostics = Diagnostics()
    timetable = join_trains(read_timetable(path, network, diagnostics), network, diagnostics)
    assert diagnostics.errors or set(range(2, 7)) == {c.place.row for t in timetable.trains for c in t.calls}
    for each in timetable.trains:
        times = [time for call in each.calls for time in (call.arrival, call.departure)]
        assert times == sorted(times)
        assert (times[0], times[-1]) == (times[1], times[-2])
    diagnostics = Diagnostics()
    assert (read_plan(path, planned, network, diagnostics) is None) == bool(diagnostics.errors)

"""Zips and folders as people have them."""

import pytest

from railspec.formats.gtfs import archive, import_gtfs
from railspec_dsl.diagnostics import InputError
from tests.formats.gtfs.feeds import BAY, errors, imported, write_feed, write_zip


def members(prefix=""):
    return {f"{prefix}{name}.txt": text for name, text in BAY.items()}


def refusal(path):
    with pytest.raises(InputError) as raised:
        import_gtfs(path)
    return str(raised.value)


@pytest.mark.parametrize(
    "files",
    [
        members(),
        members("bay/gtfs/"),
        members("bay\\"),
        members("bay/") | {"__MACOSX/bay/._stop_times.txt": "\0\5", "bay/.DS_Store": "\0"},
        members() | {"old/stop_times.txt": "nothing"},
        {name.upper(): text for name, text in members().items()},
    ],
    ids=["flat", "nested", "backslash", "mac", "copy inside", "capitals"],
)
def test_a_zip_reads_as_the_folder_does(files, tmp_path):
    assert import_gtfs(write_zip(tmp_path / "bay.zip", files)).timetable == imported(tmp_path).timetable


def test_a_folder_may_hold_the_feed_s_folder_or_its_zip(tmp_path):
    expected = imported(tmp_path).timetable
    assert import_gtfs(tmp_path).timetable == expected
    (tmp_path / "download").mkdir()
    write_zip(tmp_path / "download" / "bay.zip", members())
    assert import_gtfs(tmp_path / "download").timetable == expected


SAVED = {
    "bom": lambda text: "\ufeff" + text,
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "spaces": lambda text: text.replace(",", " , ").replace("\n", " \n"),
    "quotes": lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines()),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "short rows": lambda text: text.replace(",\n", "\n"),
    "rows twice": lambda text: text + text,
    "short times": lambda text: text.replace(",07:", ",7:").replace(":00,", ","),
    "data frame": lambda text: text.replace("01\n", "01.0\n").replace(",2\n", ",2.0\n"),
    "iso dates": lambda text: text.replace("20240401", "2024-04-01"),
}


@pytest.mark.parametrize("how", SAVED)
def test_tables_read_alike_however_they_were_saved(how, tmp_path):
    clean = imported(tmp_path)
    assert imported(tmp_path, **{name: SAVED[how](text) for name, text in BAY.items()}) == clean


def test_shift_jis_names(tmp_path):
    stops = BAY["stops"].replace("Aoba", "青葉").replace("Daiba", "台場").encode("cp932")
    assert "station 青葉 at 0km" in imported(tmp_path, stops=stops).spec


def test_what_is_no_feed_is_refused(tmp_path):
    write_feed(tmp_path)
    assert refusal(tmp_path / "fead").endswith(f"did you mean {tmp_path / 'feed'}?")
    assert "this is not a zip file" in refusal(tmp_path / "feed" / "stops.txt")
    assert "it has no stop_times.txt" in refusal(write_zip(tmp_path / "a.zip", {"readme.txt": ""}))
    assert "several feeds, in a and b" in refusal(
        write_zip(tmp_path / "b.zip", members("a/") | members("b/"))
    )


def test_a_file_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "LARGEST_FILE", 2**20)
    path = write_zip(tmp_path / "bay.zip", members() | {"stop_times.txt": "\n" * (2**20 + 1)})
    assert "stop_times.txt: unpacked, this file is larger than 1 MB" in refusal(path)


def test_every_missing_file_is_named(tmp_path):
    assert errors(tmp_path, stops=None, calendar=None) == [
        "feed: the feed has no stops.txt; put it beside stop_times.txt",
        "feed: the feed has no calendar.txt and no calendar_dates.txt; put it beside stop_times.txt",
    ]


def test_a_misspelled_heading(tmp_path):
    assert errors(tmp_path, stop_times=BAY["stop_times"].replace("stop_sequence", "stop_seqence")) == [
        "feed/stop_times.txt, row 1: the table has no column stop_sequence; is it stop_seqence?"
    ]


def test_a_stray_quote_or_comma_is_not_misread(tmp_path):
    (error,) = errors(tmp_path, trips=BAY["trips"].replace("101", '"101'))
    assert error.startswith("feed/trips.txt, row 2: a quote opens a cell in this row and is not closed")
    found = errors(tmp_path, stops=BAY["stops"].replace("Benten", "Benten, East"))
    assert found[0].startswith("feed/stops.txt, row 3")
    assert any("more cells than the header's 4" in each for each in found)


def test_one_run_reports_the_errors_of_all_files(tmp_path):
    found = errors(
        tmp_path,
        calendar=BAY["calendar"].replace("20240630", "30/06/2024"),
        trips=BAY["trips"] + "Q,week,t4,\nR,week,t1,\n",
        stops=BAY["stops"].replace("35.06,139.0", "139.0,35.06"),
        stop_times=BAY["stop_times"].replace("07:03:00", "7h03").replace(",C,3", ",Z,3"),
    )
    assert [each.split(";")[0] for each in found] == [
        "feed/trips.txt, row 5, column route_id: no route Q",
        "feed/trips.txt, row 6, column trip_id: t1 is the trip_id of row 2 too",
        "feed/calendar.txt, row 2, column end_date: 30/06/2024 is not a date",
        "feed/stop_times.txt, row 3, column arrival_time: 7h03 is not a time",
        "feed/stop_times.txt, row 4, column stop_id: no stop Z",
        "feed/stops.txt, row 5, column stop_lat: 139.0 is not a latitude",
    ]


def test_faults_in_what_is_not_imported_do_no_harm(tmp_path):
    result = imported(
        tmp_path,
        stop_times=BAY["stop_times"].replace("t3,07:30:00", "t3,soon"),
        stops=BAY["stops"] + "Z,Depot,north,east\n",
        trips="route_id,service_id,trip_id,shape_id\nL,week,t1,s\nR,week,t2,\nX,week,t3,\n",
        shapes="shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\ns,north,139,1\n",
    )
    assert result.counts["trains"] == 2
    assert [each.message for each in result.diagnostics] == ["the shapes are not used: north is not a number"]


def test_a_file_that_packs_too_well_is_refused_unread(tmp_path):
    members = {f"{name}.txt": text for name, text in BAY.items()} | {"stop_times.txt": "\n" * 17 * 2**20}
    with pytest.raises(InputError, match="unpacks to 17 MB, over 200 times its size"):
        import_gtfs(write_zip(tmp_path / "feed.zip", members))

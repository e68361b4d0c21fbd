import pytest

from railspec.formats.duties_table import duties_csv, read_duties
from railspec.railway.roster import Work
from railspec_dsl.diagnostics import Diagnostics
from tests.report.crew_plans import crew_plan, duty
from tests.report.railways import at, network, timetable

RAILWAY = network("Aoba Benten Chidori 台場", circular=True)
TRAINS = timetable(
    RAILWAY,
    "L1: Aoba 0, Benten 2-3, Chidori 5",
    "L2: Chidori 10, Benten 12-13, Aoba 15",
    "007: Aoba 20, Benten 22",
    "Ring: Aoba 0, Benten 2, Chidori 4, 台場 6, Aoba 8-9, Benten 11, Chidori 13, 台場 15, Aoba 17",
)
HEADER = "crew,train,from,to,role\n"


def read(folder, text, encoding="utf-8"):
    path, diagnostics = folder / "duties.csv", Diagnostics()
    path.write_text(text, encoding=encoding)
    rows = read_duties(path, TRAINS, RAILWAY, diagnostics)
    found = [(each.place.row, each.place.column, each.message, each.hint) for each in diagnostics.found]
    return [row[:5] for row in rows], found


def test_crews_may_be_interleaved_and_idle(tmp_path):
    text = "D1,L1,Aoba,Chidori,\nD2,L1,Benten,Chidori,Ride\nX1\nX2,-,-,-,\nＤ１,Ｌ２,Chidori,Aoba,drive\n"
    rows = [("D1", "L1", 0, 2, True), ("D1", "L2", 0, 2, True), ("D2", "L1", 1, 2, False)]
    assert read(tmp_path, HEADER + text) == (rows, [])


def test_a_japanese_spreadsheet(tmp_path):
    text = "乗務員,列車番号,発駅,着駅,区分\n佐藤,Ring,台場 (2),Aoba,運転\n鈴木,L1,Aoba,Benten,便乗\n"
    assert read(tmp_path, text, "cp932") == ([("佐藤", "Ring", 7, 8, True), ("鈴木", "L1", 0, 1, False)], [])


def test_a_table_of_no_duties_gets_a_warning(tmp_path):
    rows, (warning,) = read(tmp_path, HEADER)
    assert (rows, warning[2]) == ([], "the table has no duties")


def test_without_roles_everyone_drives(tmp_path):
    assert read(tmp_path, "crew,train,from,to\nD1,L1,Aoba,Benten") == ([("D1", "L1", 0, 1, True)], [])


@pytest.mark.parametrize(
    ("text", "calls"),
    [
        ("D1,Ring,Aoba,Aoba", [(0, 8)]),
        ("D1,Ring,Aoba,Aoba\nD2,Ring,Aoba,Aoba", [(0, 4), (4, 8)]),
        ("D1,Ring,Aoba（2）,Aoba\nD2,Ring,Aoba,Aoba (2)", [(4, 8), (0, 4)]),
        ("D1,L1,Aoba,Chidori\nD1,Ring,Chidori,Aoba", [(0, 2), (6, 8)]),
        ("D1,Ring,Aoba,Benten,ride", [(0, 1)]),
    ],
)
def test_a_train_that_calls_twice(tmp_path, text, calls):
    rows, found = read(tmp_path, HEADER + text)
    assert ([row[2:4] for row in rows], found) == (calls, [])


def test_one_run_reports_every_error(tmp_path):
    faults = {
        "D1,Rnig,Aoba,Benten,": ("train", "no train Rnig", "did you mean Ring?"),
        "D1,7,Aoba,Benten,": ("train", "no train 7", "did you mean 007? A spreadsheet drops"),
        "D1,L1,Aobe,Benten,": ("from", "no station Aobe", "did you mean Aoba?"),
        "D1,L1,Aoba,台場,": ("to", "L1 does not come to 台場", "it stops at Aoba, Benten, Chidori"),
        "D1,L2,Aoba,Benten,": ("to", "L2 comes to Benten before Aoba", "swap from and to"),
        "D1,L1,Aoba,Aoba,": ("to", "this row begins and ends at Aoba", "it stops at"),
        "D1,L1,Aoba,,": ("to", "the station is missing", "give each row"),
        "D1,,Aoba,Benten,": ("train", "the train is missing", "give each row"),
        ",L1,Aoba,Benten,": ("crew", "the crew is missing", "write the crew's name"),
        "D1,L1,Aoba,Benten,drvie": ("role", "drvie is not a role", "did you mean drive?"),
        "D1,Ring,Benten (3),Aoba,": (
            "from",
            "Ring stops at Benten 2 times",
            "write Benten (1) to Benten (2)",
        ),
    }
    rows, found = read(tmp_path, HEADER + "\n".join([*faults, "D2,L1,Aoba,Benten,"]))
    assert rows == [("D2", "L1", 0, 1, True)]
    assert [each[0] for each in found] == list(range(2, len(faults) + 2))
    for (_, column, message, hint), expected in zip(found, faults.values(), strict=True):
        assert (column, message, hint[: len(expected[2])]) == expected


def test_written_duties_read_back(tmp_path):
    first_lap, second_lap = Work("Ring", 0, 0, at(0), at(8)), Work("Ring", 0, 0, at(9), at(17))
    down = [Work("L1", 0, 1, at(0), at(2)), Work("L1", 1, 2, at(3), at(5))]
    up = [Work("L2", 2, 1, at(10), at(12), drives=False), Work("L2", 1, 0, at(13), at(15))]
    duties = [duty("=D1", down + up), duty("D2", [second_lap]), duty("D3", [first_lap]), duty("X1", [])]
    text = duties_csv(crew_plan(TRAINS, duties), RAILWAY)
    assert text == HEADER + (
        "'=D1,L1,Aoba,Chidori,drive\n'=D1,L2,Chidori,Benten,ride\n'=D1,L2,Benten,Aoba,drive\n"
        "D2,Ring,Aoba (2),Aoba (3),drive\nD3,Ring,Aoba (1),Aoba (2),drive\nX1,,,,\n"
    )
    rows = [("=D1", "L1", 0, 2, True), ("=D1", "L2", 0, 1, False), ("=D1", "L2", 1, 2, True)]
    assert read(tmp_path, text) == ([*rows, ("D2", "Ring", 4, 8, True), ("D3", "Ring", 0, 4, True)], [])

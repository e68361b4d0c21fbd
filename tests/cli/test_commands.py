import json
import os
from pathlib import Path

import pytest
import yaml

from railspec import api
from tests.backends.writers.readers import highs
from tests.small_line import write

IMPOSSIBLE = "lateness <= 1min\nscenario s { delay L1 at Aoba by 2min }"


def test_version_and_help(railspec):
    assert railspec("--version").stdout.startswith("railspec 0.")
    assert all(name in railspec("-h").stdout for name in ("check", "compile", "solve", "import"))


def test_check_takes_a_file_or_its_folder(railspec):
    assert railspec("check line.rail").stdout == railspec("check .").stdout == "Passed: every rule holds.\n"


def test_check_lists_the_worst_violations_or_all(railspec, tmp_path):
    write(tmp_path, "run >= 4min")
    assert "and 7 more" in railspec("check .", 1).stdout
    everything = railspec("check . --all", 1).stdout
    assert everything.count("\n    ") == 12
    assert everything.endswith("Failed: 12 violations of 1 rule.\n")


def test_check_as_json(railspec, tmp_path):
    write(tmp_path, "dwell >= 40s")
    verdict = json.loads(railspec("check . --json", 1).stdout)
    (violation,) = verdict.pop("violations")
    assert verdict == {"passed": False, "objective": None, "diagnostics": []}
    assert violation["statement"] == {"path": "line.rail", "line": 10, "column": 1, "text": "dwell >= 40s"}
    assert [violation[key] for key in ("rule", "trains", "shortfall", "unit")] == [
        "dwell_time",
        ["R1"],
        10,
        "s",
    ]


def test_a_solved_plan_passes_check_by_file_and_by_folder(railspec):
    shown = railspec("solve . -o out").stdout
    assert "R1 leaves Aoba ahead of L1" in shown
    assert shown.endswith("Wrote out/plan.csv and out/report.html.\n")
    for plan in ("out", "out/plan.csv"):
        assert railspec(f"check . --scenario s --plan {plan}").stdout.endswith("The objective is 1,800.\n")


def test_checking_a_plan_notes_an_unused_scenario(railspec):
    assert "--scenario s" in railspec("check . --plan timetable.csv").stderr
    assert railspec("check .").stderr == ""


@pytest.mark.parametrize("solver", ["auto", "search", "highs", "scipy", "cvxpy:HIGHS"])
def test_solve_as_json_with_each_solver(railspec, solver):
    result = json.loads(railspec(f"solve . --json --solver {solver} --output out").stdout)
    assert [result[key] for key in ("status", "objective", "bound", "baseline")] == [
        "optimal",
        1800,
        1800,
        3150,
    ]
    assert result["files"] == ["out/plan.csv", "out/report.html"]
    assert result["engine"].lower() == solver.replace("auto", "search").lower()


def test_solve_writes_nothing_unasked(railspec):
    railspec("solve .")
    assert sorted(path.name for path in Path().iterdir()) == ["line.rail", "timetable.csv"]


@pytest.mark.parametrize("setting", ["late=1min", "ｌａｔｅ＝１ｍｉｎ"])
def test_set(railspec, setting):
    assert json.loads(railspec(f"solve . --json --set {setting}").stdout)["objective"] == 180


def test_with_no_plan_an_earlier_one_stays_and_is_named(railspec, tmp_path):
    railspec("solve . -o out")
    earlier = Path("out/plan.csv").read_bytes()
    write(tmp_path, IMPOSSIBLE)
    done = railspec("solve . -o out --json", 1)
    result = json.loads(done.stdout)
    assert (result["status"], result["objective"], result["files"]) == ("infeasible", None, [])
    assert "out/plan.csv is from an earlier run" in done.stderr
    assert Path("out/plan.csv").read_bytes() == earlier


def test_no_plan_in_time(railspec, tmp_path):
    write(tmp_path, "lateness <= 1min for rapid\nscenario s { delay L1 at Aoba by 10min }")
    assert json.loads(railspec("solve . --json --time-limit 0.000001", 3).stdout)["status"] == "unknown"


def test_solve_says_that_the_timetable_itself_breaks_rules(railspec, tmp_path):
    assert "warning" not in railspec("solve .").stderr
    write(tmp_path, "dwell >= 40s")
    (warning,) = json.loads(railspec("solve . --json").stdout)["diagnostics"]
    assert warning["message"] == "the timetable itself breaks dwell_time, so a plan has to mend that too"


def test_several_scenarios_need_a_choice(railspec, tmp_path):
    write(tmp_path, "scenario one { cancel L1 }\nscenario two { delay L3 at Chidori by 1min }")
    assert "write --scenario and one of one, two" in railspec("solve .", 2).stderr
    assert json.loads(railspec("solve . --scenario two --json").stdout)["objective"] == 60


@pytest.mark.parametrize("passes", ["", "--no-passes"])
@pytest.mark.parametrize("form", ["lp", "mps"])
def test_compile_to_a_milp(railspec, form, passes):
    done = railspec(f"compile . --scenario s --to {form} -o m.{form} --set late=9min --json {passes}")
    assert json.loads(done.stdout) == {"files": [f"m.{form}"]}
    assert highs(Path(f"m.{form}")) == pytest.approx(3 * 540)


def test_compile_to_a_graph_goes_by_the_files_ending(railspec):
    railspec("compile . --to graph -o g.yaml")
    railspec("compile . --to graph -o g.dot")
    assert yaml.safe_load(Path("g.yaml").read_text(encoding="utf-8"))["events"]
    assert "digraph" in Path("g.dot").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("check nothing.rail", "there is no file nothing.rail"),
        ("check timetable.csv", "this is a table, not a spec"),
        ("check . --plan nothing.csv", "there is no file nothing.csv"),
        ("check . --scenario ss", "no scenario ss"),
        ("check . --set late", "--set late is not a name and a value"),
        ("check . --set late=3", "this is a number, where a duration is needed"),
        ("solve . --time-limit 0", "--time-limit must be more than 0"),
        ("solve . --time-limit nan", "--time-limit must be more than 0"),
        ("solve . --solver best", "best"),
        ("compile . --to lp -o line.rail", "line.rail is an input, and would be overwritten"),
        ("compile . --to lp -o .", ". is a folder"),
        ("import gtfs nothing.zip -o out", "nothing.zip"),
        ("import gtfs . -o out --date soon", "--date soon is not a date"),
    ],
)
def test_bad_input_exits_2_and_is_json_too(railspec, command, message):
    done = railspec(command, 2)
    assert (message in done.stderr, done.stdout) == (True, "")
    result = json.loads(railspec(f"{command} --json", 2).stdout)
    assert result["status"] == "error"
    assert message in result["diagnostics"][0]["message"]


@pytest.mark.parametrize(
    "command", ["check", "check . --fast", "compile . --to pdf -o x", "compile . --to lp"]
)
def test_a_malformed_command_line_exits_2(railspec, command):
    assert "Usage:" in railspec(command, 2).stderr


def test_an_error_underlines_its_text(railspec, tmp_path):
    write(tmp_path, "dwell >= 30s at Diaba\nturnback >= 4")
    shown = railspec("check .", 2).stderr
    assert "line.rail:10:17" in shown
    assert "^^^^^" in shown
    assert shown.endswith("2 errors.\n")


def test_a_bad_output_folder_is_refused_before_solving(railspec, monkeypatch):
    monkeypatch.setattr(api, "solve", lambda *_, **__: pytest.fail("it began to solve"))
    assert "line.rail is a file, not a folder" in railspec("solve . -o line.rail", 2).stderr
    monkeypatch.setattr(os, "access", lambda _path, mode: mode != os.W_OK)
    assert "is read-only" in railspec("solve . -o new/out", 2).stderr


def test_a_fault_of_railspec_exits_70(railspec, monkeypatch):
    monkeypatch.setattr(api, "check", lambda *_, **__: 1 / 0)
    assert "Traceback" not in railspec("check .", 70).stderr
    monkeypatch.setenv("RAILSPEC_TRACEBACK", "1")
    assert "Traceback" in railspec("check .", 70).stderr


FEED = {
    "stops": "stop_id,stop_name,stop_lat,stop_lon\na,Aoba,35.0,139.0\nb,Benten,35.02,139.0",
    "routes": "route_id,route_short_name,route_type\nr,Local,2\nq,Rapid,2",
    "trips": "route_id,service_id,trip_id\nr,day,T1\nq,day,T2",
    "calendar_dates": "service_id,date,exception_type\nday,20240603,1",
    "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "T1,07:00:00,07:00:00,a,1\nT1,07:03:00,07:03:00,b,2\nT2,08:00:00,08:00:00,a,1\nT2,08:02:00,08:02:00,b,2",
}


def test_an_import_passes_check_and_replaces_edits_only_by_force(railspec):
    Path("feed").mkdir()
    for name, text in FEED.items():
        Path(f"feed/{name}.txt").write_text(text)
    summary = json.loads(railspec("import gtfs feed -o out --date 2024-06-03 --json").stdout)
    assert (summary["date"], summary["trains"], summary["stations"]) == ("2024-06-03", 2, 2)
    railspec("check out")
    assert "--force" in railspec("import gtfs feed -o out --route r", 2).stderr
    assert json.loads(railspec("import gtfs feed -o out --route r --force --json").stdout)["trains"] == 1

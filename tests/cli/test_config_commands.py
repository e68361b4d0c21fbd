import json
from pathlib import Path

from tests.small_line import write


def test_a_config_runs_with_no_spec_and_no_tables(railspec):
    wanted = json.loads(railspec("simulate . -o spec --json").stdout)
    railspec("compile . --to sim -o run.yaml")
    for name in ("line.rail", "timetable.csv"):
        Path(name).unlink()
    found = json.loads(railspec("simulate run.yaml --scenario s -o config --json").stdout)
    assert (found["status"], found["objective"]) == (wanted["status"], wanted["objective"])
    assert Path("config/plan.csv").read_bytes() == Path("spec/plan.csv").read_bytes()


def test_what_a_config_cannot_do_is_refused(railspec):
    assert "ends in .yaml" in railspec("compile . --to sim -o run.txt", 2).stderr
    railspec("compile . --to sim -o run.yaml")
    assert "holds the scenario s, not t" in railspec("simulate run.yaml --scenario t", 2).stderr
    assert "no `let` to set" in railspec("simulate run.yaml --set late=1min", 2).stderr
    assert "only `simulate` runs" in railspec("solve run.yaml", 2).stderr


def test_a_deadlock_gets_a_report_unless_a_plan_is_there(railspec):
    railspec("simulate . -o earlier")
    earlier = Path("earlier/report.html").read_bytes()
    write(Path(), "scenario s { rule late { require L1.at(Aoba).dep >= R1.at(Daiba).arr } }")
    railspec("simulate . -o earlier", 1)
    railspec("simulate . -o new", 1)
    assert Path("earlier/report.html").read_bytes() == earlier
    assert [path.name for path in Path("new").iterdir()] == ["report.html"]

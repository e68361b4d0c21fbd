import json
import pkgutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import railspec
from railspec.cli.main import app
from tests import small_line

CASES = Path(__file__).parents[1] / "cases"
DEADLOCK = "transfer L3 -> L1 at Benten\nscenario incident { delay L1 at Aoba by 1min }"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.parametrize(
    ("case", "delay"), [("hour-1", 54040), ("hour-2", 54540), ("peak-1", 80720), ("day-1", 80720)]
)
def test_with_no_demand_it_gives_the_known_delays(case, delay):
    result = railspec.simulate(railspec.load(CASES / case))
    assert (result.status, result.objective, result.baseline, result.bound) == (
        "feasible",
        delay,
        delay,
        None,
    )


def test_a_run_that_breaks_a_rule_is_still_written(tmp_path):
    done = run("simulate", CASES / "impossible-1", "--json", "-o", tmp_path)
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["status"], answer["baseline"]) == (1, "infeasible", None)
    assert {each["rule"] for each in answer["violations"]} == {"lateness"}
    assert sorted(each.name for each in tmp_path.iterdir()) == ["plan.csv", "report.html"]


@pytest.mark.parametrize("command", ["simulate", "solve"])
def test_a_deadlock_names_its_trains_and_places(tmp_path, command):
    spec = small_line.write(tmp_path, DEADLOCK)
    text = run(command, spec).stdout
    assert "deadlock" in text and "L1 at Benten waits for L3 (transfer_kept)" in text
    waits = json.loads(run(command, spec, "--json").stdout)["deadlock"]
    assert {(each["train"], each["awaited"]) for each in waits} == {("L1", "L3"), ("L3", "L1")}


def test_no_subpackage_shares_a_name_with_the_api():
    assert not {each.name for each in pkgutil.iter_modules(railspec.__path__)} & set(railspec.__all__)

import csv
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import railspec
from railspec.cli.sweeping import sweep as command
from railspec.sweeps import RandomDelays, cluster, running, sweep
from tests.small_line import LINE, TIMETABLE, load, write

ROOT = Path(__file__).parents[2]
SPEC = """let gap = 30s
let late = 5min
headway departure >= gap
scenario s { delay L1 at Aoba by late }
"""

pytestmark = pytest.mark.usefixtures("no_cluster")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, SPEC)

    def done(arguments, status=0):
        result = CliRunner().invoke(
            command, [".", "-o", "out", *shlex.split(arguments)], catch_exceptions=False
        )
        assert result.exit_code == status, result.output
        return result

    return done


def rows(folder="out"):
    with Path(folder, "sweep.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_values_multiply_and_each_run_is_what_solve_gives(run):
    run("--set gap=30s,2min --set 'late=1min,max(2min, 9min)'")
    values = [(each["set gap"], each["set late"]) for each in rows()]
    assert values == [(gap, late) for gap in ("30s", "2min") for late in ("1min", "max(2min, 9min)")]
    for (gap, late), row in zip(values, rows(), strict=True):
        result = railspec.solve(railspec.load(".", overrides={"gap": gap, "late": late}))
        assert (row["status"], float(row["objective"])) == (result.status, result.objective)


@pytest.mark.parametrize("flag", ["", "--simulate"])
def test_a_draw_pasted_into_a_scenario_gives_the_same_result(run, tmp_path, flag):
    run(f"--draws 4 --delayed-trains 2 --delay 2min..8min --during 07:00..07:20 {flag}")
    assert len({each["drawn"] for each in rows()}) == 4
    for row in rows():
        assert len(set(re.findall(r"delay (\w+)", row["drawn"]))) == 2
        spec = load(tmp_path, f"headway departure >= 30s\nscenario x {{ {row['drawn']} }}")
        result = railspec.simulate(spec) if flag else railspec.solve(spec)
        assert float(row["objective"]) == float(row["delay"]) == result.objective
        assert all(120 <= each.end - each.start <= 480 and each.start < 26400 for each in result.incidents)


def test_every_value_meets_the_same_draws_and_a_seed_changes_them(run):
    run("--set gap=30s,1min --draws 3 --simulate")
    drawn = [each["drawn"] for each in rows()]
    assert drawn[:3] == drawn[3:]
    run("--draws 3 --simulate --seed 2 --restart")
    assert [each["drawn"] for each in rows()] != drawn[:3]


def test_knock_on_is_the_delay_of_the_other_trains(tmp_path):
    """L3 leaves the single track at 07:26, so L2 waits 2min at Chidori, and is that late at Benten and Aoba."""
    spec = write(tmp_path, "scenario s { delay L3 at Benten by 5min }")
    (outcome,) = sweep(spec, tmp_path / "out", simulate=True).outcomes.values()
    assert (outcome.delay, outcome.knock_on) == (2 * 300 + 2 * 120, 2 * 120)
    assert (outcome.late_trains, outcome.worst_delay, outcome.lost_at) == (2, 300, (("Chidori", 120),))


def test_draws_on_top_of_a_scenario_leave_its_past_and_its_cancelled_trains_alone(tmp_path):
    spec = write(tmp_path, "scenario s { now 07:10; cancel L3 }")
    result = sweep(spec, tmp_path / "out", scenarios=["s"], delays=RandomDelays(12), simulate=True)
    drawn = [each for outcome in result.outcomes.values() for each in outcome.drawn]
    assert {each.train for each in drawn} == {"L1", "L2"}
    assert min(each.time for each in drawn) >= 7 * 3600 + 600


def test_the_change_is_over_the_same_draws(run):
    first, second = json.loads(run("--set gap=30s,4min --draws 3 --simulate --json").stdout)["variations"]
    objectives = [float(each["objective"]) for each in rows()]
    differences = [b - a for a, b in zip(objectives[:3], objectives[3:], strict=True)]
    mean = sum(differences) / 3
    deviation = (sum((each - mean) ** 2 for each in differences) / 2) ** 0.5
    assert (first["change"], first["timetable_breaks"]) == (None, [])
    assert (second["change"], second["timetable_breaks"]) == (pytest.approx(mean), ["departure_headway"])
    assert second["margin"] == pytest.approx(4.303 * deviation / 3**0.5, rel=1e-3) != 0


def test_more_values_and_draws_reuse_the_earlier_runs(run, no_cluster):
    run("--set gap=30s --draws 2 --simulate")
    assert "2 runs came from before" in run("--set gap=30s,1min --draws 3 --simulate").stdout
    assert len(no_cluster) == len(set(no_cluster)) == 6
    resumed = [Path("out", name).read_bytes() for name in ("sweep.csv", "sweep.html")]
    run("--set gap=30s,1min --draws 3 --simulate --restart")
    assert len(no_cluster) == 12
    assert [Path("out", name).read_bytes() for name in ("sweep.csv", "sweep.html")] == resumed


def test_a_line_that_was_cut_short_is_run_again(run, no_cluster):
    run("--draws 3 --simulate")
    table, journal = rows(), Path("out/sweep.jsonl")
    journal.write_bytes(journal.read_bytes()[:-20])
    for _ in range(2):
        run("--draws 3 --simulate")
        assert (len(no_cluster), rows()) == (4, table)


@pytest.mark.parametrize(
    ("file", "flags", "named"),
    [("line.rail", "", "line.rail"), ("timetable.csv", "", "timetable.csv"), ("notes", "--seed 5", "--seed")],
)
def test_runs_of_another_spec_are_not_mixed_in(run, file, flags, named):
    run("--draws 1 --simulate")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    with Path(file).open("a") as changed:
        changed.write("\n")
    assert f"before a change to {named}\n" in run(f"--draws 1 --simulate {flags}", 2).stderr
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_worker_needs_none_of_the_files(tmp_path, monkeypatch):
    home = tmp_path / "home"
    (home / "line").mkdir(parents=True)
    (home / "company.rail").write_text("let gap = 30s\nheadway departure >= gap")
    (home / "times.csv").write_text(TIMETABLE)
    (home / "revised.csv").write_text(TIMETABLE.replace("07:31", "07:33"))
    line = LINE.replace("timetable.csv", (home / "times.csv").as_posix())
    (home / "line/line.rail").write_text(
        f'{line}use "../company.rail"\nscenario s {{ revised from "../revised.csv" }}'
    )
    outcomes = cluster.outcomes
    monkeypatch.setattr(cluster, "outcomes", lambda *how: shutil.rmtree(home) or outcomes(*how))
    (outcome,) = sweep(home / "line", tmp_path / "out").outcomes.values()
    assert (outcome.error, outcome.delay) == (None, 120)


def test_a_round_is_run_again_when_the_plan_before_it_changes(run, tmp_path, no_cluster):
    write(tmp_path, 'scenario a { now 07:00 }\nscenario b { after a from "first"; now 07:40 }')
    assert "there is no folder" in run("--simulate", 2).stderr
    Path("first").mkdir()
    for arrival, delay in (("07:32", "60"), ("07:33", "120")):
        Path("first/plan.csv").write_text(TIMETABLE.replace("07:31", arrival))
        run("--simulate")
        assert [each["delay"] for each in rows()] == ["0", delay]
    assert sorted(each.variation.scenario for each in no_cluster) == ["a", "b", "b", "b"]


def test_a_failed_run_is_reported_and_tried_again(run, monkeypatch, no_cluster):
    with monkeypatch.context() as patch:
        patch.setattr(running, "edition", lambda: "0.0.1")
        assert "2 runs failed: a worker has railspec 0.0.1" in run("--draws 2 --simulate", 2).stderr
    assert {each["status"] for each in rows()} == {"error"}
    run("--draws 2 --simulate")
    assert {each["status"] for each in rows()} == {"feasible"}


def test_names_stay_text_in_the_page_and_the_table(tmp_path):
    name = "=<img src=x>梅"
    spec = write(tmp_path, "", TIMETABLE.replace("Aoba", name), LINE.replace("Aoba", f'"{name}"'))
    sweep(spec, tmp_path / "out", delays=RandomDelays(2, during=(0, 25260)), simulate=True)
    page = (tmp_path / "out/sweep.html").read_text(encoding="utf-8")
    assert "<img" not in page
    assert "=&lt;img src=x&gt;梅" in page
    assert rows(tmp_path / "out")[0]["drawn"].startswith(f'delay L1 at "{name}" by')


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--set gap", "is not a name and its values"),
        ("--set gap=1min,,2min", "is not a name and its values"),
        ("--set gapp=1min", "did you mean gap?"),
        ("--set gap=1min,2mins", "write `2min`"),
        ("--scenario t", "no scenario t"),
        ("--seed 3", "--seed has no effect without --draws"),
        ("--simulate --time-limit 3", "--time-limit has no effect with --simulate"),
        ("--draws 2 --delay 5", "is not a range of durations"),
        ("--draws 2 --delay 5min..1min", "the lower first"),
        ("--draws 2 --during 07:00", "is not a range of times"),
        ("--draws 2 --during 12:00..13:00", "and there are 0"),
        ("--draws 2 --delayed-trains 5", "and there are 4"),
        ("--draws 99999999999999999999999", "and may have 100,000"),
    ],
)
def test_a_mistake_is_found_before_any_run(run, no_cluster, arguments, message):
    assert message in run(arguments, 2).stderr
    assert not no_cluster
    assert not Path("out").exists()


def test_the_manual_shows_what_is_printed_and_names_every_flag_and_key(run):
    manual = (ROOT / "docs/sweeps.md").read_text(encoding="utf-8")
    shutil.copytree(ROOT / "specs/bay", "specs/bay")
    arguments, shown = re.search(r"```console\n\$ railspec sweep (.*?)\n(.*?)```", manual, re.DOTALL).groups()
    assert CliRunner().invoke(command, arguments.split()).stdout == shown
    keys = set(re.findall(r"--[a-z-]+", run("--help").stdout)) - {"--help"}
    printed = json.loads(run("--json").stdout)
    keys |= {*printed, *printed["variations"][0], *rows()[0]}
    assert [key for key in keys if f"`{key}" not in manual] == []

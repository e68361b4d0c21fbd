"""The invented Coast line: its options, and seven rounds one after another."""

import csv
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import railspec
from railspec.cli import main
from railspec.plan.result_files import write_result
from railspec.railway.clock import clock_time

COAST = Path(__file__).parents[1] / "specs/coast"
# The solves end by themselves. The limit is long so that a busy machine finds the same plans.
TIME_LIMIT = 900


@pytest.fixture
def coast(tmp_path):
    shutil.copytree(COAST, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("out"))
    return railspec.load(tmp_path)


def test_the_options_differ_as_their_names_say(coast, tmp_path):
    assert railspec.check(coast).violations == ()
    result = railspec.solve(coast, scenario="incident", time_limit=TIME_LIMIT)
    assert len(result.timetable.trains) - len(result.plan.trains) == 16
    assert [plan.name for plan in result.crews] == [None, "fewest_changes", "least_driving", "most_slack"]
    fewest, rested, slack = (plan.measures for plan in result.crews[1:])
    assert fewest["changed_duties"] < min(rested["changed_duties"], slack["changed_duties"])
    assert rested["longest_spell"] < min(fewest["longest_spell"], slack["longest_spell"])
    assert slack["changeover_slack"] > max(fewest["changeover_slack"], rested["changeover_slack"])

    write_result(result, tmp_path / "out", coast.files)
    for plan in result.crews:
        assert plan.uncovered == ()
        assert railspec.check(coast, scenario="incident", plan=tmp_path / "out" / (plan.name or "")).passed


@pytest.mark.parametrize(("folder", "file"), [("out/round1", "plan.csv"), ("", "duties.csv")])
def test_a_round_does_not_write_over_what_it_reads(coast, tmp_path, folder, file):
    (tmp_path / "out/round1").mkdir(parents=True)
    (tmp_path / "out/round1/plan.csv").write_text("what has happened")
    arguments = ["solve", str(tmp_path), "--scenario", "round2", "-o", str(tmp_path / folder)]
    run = CliRunner().invoke(main.app, arguments)
    assert run.exit_code == 2
    assert f"{tmp_path / folder / file} is an input" in run.stderr


def pieces(duty, before=float("inf")):
    return [(each.train, each.origin, each.drives) for each in duty.work if each.departure < before]


def test_seven_rounds_each_start_from_the_last(coast, tmp_path):
    earlier, changes = None, 0
    for name in (f"round{number}" for number in range(1, 8)):
        result, folder = railspec.solve(coast, scenario=name, time_limit=TIME_LIMIT), tmp_path / "out" / name
        write_result(result, folder, coast.files_for(name))
        verdict, plan = railspec.check(coast, scenario=name, plan=folder), result.crews[0]
        assert (verdict.passed, verdict.objective, plan.uncovered) == (True, result.objective, ())
        if earlier is not None:
            now = {duty.crew: duty for duty in plan.duties}
            for told in earlier.duties:
                assert pieces(now[told.crew], result.now) == pieces(told, result.now)
                assert now[told.crew].changed == (pieces(now[told.crew]) != pieces(told))
        earlier, changes = plan, changes + plan.measures["changed_duties"]
    assert changes >= 7
    assert len(result.timetable.trains) - len(result.plan.trains) == 16
    with (folder / "plan.csv").open(encoding="utf-8") as file:
        delayed_in_round_3 = next(row for row in csv.DictReader(file) if row["train"] == "L129")
    assert delayed_in_round_3["departure"] == clock_time(17 * 3600 + 36 * 60)

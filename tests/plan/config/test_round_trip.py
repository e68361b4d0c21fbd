from dataclasses import replace
from pathlib import Path

import pytest
import yaml

import railspec
from railspec.formats.timetable_table import timetable_csv
from railspec.railway.clock import clock_time
from railspec.report.as_json import result_json
from railspec.report.page import report_html
from tests import small_line

HERE = Path(__file__).parent
CASES = HERE.parents[1] / "cases"
NAMES = ("rules-2", "works-2", "transfers-2", "impossible-2", "cuts-2", "single-1", "passengers-1")


def run(text, folder):
    (folder / "config.yaml").write_text(text, encoding="utf-8")
    return railspec.simulate_config(folder / "config.yaml")


def outputs(result):
    result = replace(result, seconds=0)
    return (
        result.plan and timetable_csv(result.plan, result.network),
        result_json(result),
        report_html(result),
    )


@pytest.mark.parametrize(
    "folder", [HERE / "sample", *(CASES / name for name in NAMES)], ids=lambda path: path.name
)
def test_a_config_gives_the_specs_result(folder, tmp_path):
    spec = railspec.load(folder)
    wanted, text = railspec.simulate(spec), railspec.compile(spec, "sim")
    assert outputs(run(text, tmp_path)) == outputs(wanted)
    # The run owes nothing to the recorded verdict.
    bare = run(text.partition("\nverdict:")[0], tmp_path)
    assert outputs(bare)[0] == outputs(wanted)[0]
    assert (bare.status, set(bare.baseline_breaks)) == (wanted.status, set(wanted.baseline_breaks))
    assert bare.simulation == wanted.simulation


def test_a_deadlock_keeps_its_cycle(tmp_path):
    spec = small_line.load(
        tmp_path, "scenario s { rule late { require L1.at(Aoba).dep >= R1.at(Daiba).arr } }"
    )
    found = run(railspec.compile(spec, "sim"), tmp_path)
    assert found.plan is None and {each.train for each in found.deadlock} == {"L1", "R1"}
    assert outputs(found) == outputs(railspec.simulate(spec))


def test_a_file_of_version_1_still_runs():
    """The sample is never written anew."""
    result = railspec.simulate_config(HERE / "version-1.yaml")
    assert (result.status, result.objective, result.diagnostics) == ("feasible", 712, ())
    assert [train.name for train in result.plan.trains] == ["null", "true"]
    assert clock_time(result.plan.trains[0].calls[0].departure) == "07:04:00"
    # 130 people wait for a train that holds 120% of 100.
    assert result.simulation.loads[0][0] == (120, 100, 10)


def test_names_stay_text_through_another_yaml_tool(tmp_path):
    document = yaml.safe_load(railspec.compile(railspec.load(HERE / "sample"), "sim"))
    assert [each["name"] for each in document["stations"]] == ["no", "07:05", "1e3", "雲雀ヶ丘"]
    result = run(yaml.safe_dump(document), tmp_path)
    assert [each.name for each in result.network.stations] == ["no", "07:05", "1e3", "雲雀ヶ丘"]
    assert (result.objective, result.diagnostics) == (712, ())


def test_names_and_times_need_no_quotes(tmp_path):
    text = (HERE / "version-1.yaml").read_text(encoding="utf-8")
    for quoted in ('"no"', '"1e3"', '"true"', '"07:05"', '"07:00:00"'):
        text = text.replace(f" {quoted}", " " + quoted.strip('"'))
    result = run(text, tmp_path)
    assert [each.name for each in result.network.stations] == ["no", "07:05", "1e3", "雲雀ヶ丘"]
    assert result.objective == 712


def test_an_edit_changes_the_run_and_sets_the_verdict_aside(tmp_path):
    spec = small_line.load(tmp_path, "scenario s { delay L3 at Aoba by 1min; minimize 2 * delay }")
    text = railspec.compile(spec, "sim")
    assert text.count("gap: 26100") == 1
    before, after = run(text, tmp_path), run(text.replace("gap: 26100", "gap: 26110"), tmp_path)
    assert (before.objective_text, before.objective) == ("2 * delay", 360)
    assert (after.objective_text, after.objective) == ("delay", 210)
    assert "not the one that was compiled" in after.diagnostics[0].message


def test_a_config_with_waived_running_times_is_not_taken_for_damaged(tmp_path):
    spec = small_line.load(
        tmp_path, 'waive running_time for L1 "trial"\nscenario s { delay L1 at Aoba by 9min }'
    )
    assert outputs(run(railspec.compile(spec, "sim"), tmp_path)) == outputs(railspec.simulate(spec))

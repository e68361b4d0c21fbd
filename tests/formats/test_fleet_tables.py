"""The tables of units, tasks and shunting, and the statements that go with them."""

import pytest

import railspec
from railspec.formats.fleet_tables import shunting_csv, units_csv
from railspec_dsl.diagnostics import InputError
from tests.plan.depots.yards import shuttle


def fleet(folder, *edits, text=""):
    return railspec.load(shuttle(folder, *edits, text=text))._resolved.fleet


def errors(folder, *edits, text=""):
    with pytest.raises(InputError) as raised:
        fleet(folder, *edits, text=text)
    return [f"{each.message}; {each.hint}" for each in raised.value.diagnostics]


def test_written_tables_read_back(tmp_path):
    first = fleet(tmp_path)
    (tmp_path / "units.csv").write_text(units_csv(first.units), encoding="utf-8")
    (tmp_path / "shunting.csv").write_text(shunting_csv(first.shunting), encoding="utf-8")
    again = railspec.load(tmp_path)._resolved.fleet
    assert (again.units, again.shunting) == (first.units, first.shunting)
    assert shunting_csv(first.shunting).splitlines()[:2] == ["unit,track,from,to,task", "U1,S1,,06:53:00,"]


def test_japanese_headings_and_full_width_names(tmp_path):
    edits = [
        ("unit,task,duration,due", "編成,作業,所要時間,期限"),
        ("U1,cleaning,30min", "Ｕ１,cleaning,３０分"),
    ]
    assert fleet(tmp_path, ("tasks.csv", edits)).tasks[0][:4] == ("U1", "cleaning", 1800, 9 * 3600)


@pytest.mark.parametrize(
    "written", ["90min", "1h30min", "1.5h", "1 h 30 min", "1:30", "01:30:00", "5400s", "1時間30分"]
)
def test_durations(tmp_path, written):
    assert fleet(tmp_path, ("tasks.csv", [("30min", written)])).tasks[0].duration == 5400


def test_a_heading_may_give_the_minutes(tmp_path):
    edits = [("duration", "Duration (min)"), ("30min", "30")]
    assert fleet(tmp_path, ("tasks.csv", edits)).tasks[0].duration == 1800


def test_a_table_in_the_order_of_tracks_is_the_same_plan(tmp_path):
    header, *rows = (shuttle(tmp_path) / "shunting.csv").read_text().splitlines()
    (tmp_path / "shunting.csv").write_text(
        "\n".join([header, *sorted(rows, key=lambda row: row.split(",")[1])])
    )
    assert railspec.check(railspec.load(tmp_path)).violations == ()


def test_a_first_and_a_last_stay_may_have_times(tmp_path):
    edits = [
        ("U3,S3,,,", "U3,S3,00:00,24:00,"),
        ("U2,S1,,07:03", "U2,S1,05:00,07:03"),
        ("U1,S1,,06", "U1,S1,05:00,06"),
    ]
    assert railspec.check(railspec.load(shuttle(tmp_path, ("shunting.csv", edits)))).violations == ()


FAULTS = {
    ("units.csv", "U1,E8,T2", "U1,E8,T22"): "no train or depot T22; did you mean T2?",
    ("units.csv", "U1,E8,T2", "U1,E6,T2"): "U1 is of class E8; a unit has one class all day",
    ("units.csv", "U3,E8,", "U3,E9,"): "no class E9",
    ("units.csv", "U3,E8,", "U3,,"): "the class is missing",
    ("units.csv", "U3,E8,East", "U3,E8,"): "the train or depot is missing",
    ("units.csv", "U1,E8,T2", "U1,E8,B"): "B is a station",
    ("tasks.csv", "30min", "30"): "30 has no unit; write 30min or 30s",
    ("tasks.csv", "30min", "30:00"): "30:00 reads as 30h",
    ("tasks.csv", "30min", "soon"): "soon is not a duration",
    ("tasks.csv", "U2,", "U9,"): "no unit U9",
    ("shunting.csv", "U3,S3", "U3,S9"): "no track S9",
    ("shunting.csv", "08:03,08:40", "08:43,08:40"): "this stay ends before it begins",
    ("line.rail", "East at A", "East at Z"): "no station Z",
    ("line.rail", "depot East", "depot T1"): "a train is called T1 too",
    ("line.rail", "stabling S3", "stabling S3, S1"): "there is already a track S1",
    ("line.rail", "stabling S3", "stabling S3 holds 0"): "this is not a number of units",
    ("line.rail", "stabling S3", "stabling S3 run 1min"): "only an access track has a `run`",
    ("line.rail", "S1..S3 -- H1", "S1..S9 -- H1"): "no track S4",
    ("line.rail", "H1 -- W1, W2", "H1 -- W1, W2, S1"): "line 25 already joins H1 and S1",
    ("line.rail", "takes 3min", "takes 3"): "this is a number, where a duration is needed",
    ("line.rail", "E6 for local", "E6 for lcoal"): "no service lcoal; did you mean local?",
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_one_error_that_names_its_cause(tmp_path, fault):
    file, *edit = fault
    [error] = errors(tmp_path, (file, [edit]))
    assert error.startswith(FAULTS[fault])


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("scenario s { close track S7 at East during 07:00..08:00 }", "no track S7"),
        ("scenario s { close track S1 at A during 07:00..08:00 }", "no depot A"),
        ("scenario s { close route S1 -- W1 at East during 07:00..08:00 }", "no route of East joins"),
        ("priority line\npriority depot", "the priority is already given"),
        ("waive task_due for U7", "no unit, class, service or train U7"),
    ],
)
def test_faulty_statements(tmp_path, text, start):
    [error] = errors(tmp_path, text=text)
    assert error.startswith(start)


def test_a_row_with_a_task_that_its_unit_lacks_is_a_warning(tmp_path):
    verdict = railspec.check(railspec.load(shuttle(tmp_path, ("shunting.csv", [("cleaning", "claening")]))))
    assert [(each.severity, each.hint) for each in verdict.diagnostics] == [
        ("warning", "did you mean cleaning?")
    ]
    assert [each.rule for each in verdict.broken] == ["task_done"]


def test_a_scenario_overrides_the_priority(tmp_path):
    spec = railspec.load(
        shuttle(
            tmp_path, text="priority depot\nscenario a { allow unit changes }\nscenario b { priority line }"
        )
    )
    scenarios = spec._resolved.scenarios.values()
    assert [(each.priority, each.unit_changes) for each in scenarios] == [("depot", True), ("line", False)]

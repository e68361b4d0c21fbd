"""The smallest cases of faults that the properties found, with answers worked out by hand."""

import pytest

import railspec

LINE = """
line Invented {
  services local
  station A at 0km platforms 1, 2
  station B at 1km platforms 1, 2
}
timetable from "timetable.csv"
"""
ONE_TRAIN = """train,service,station,arrival,departure,platform
T0,local,A,,07:00,1
T0,local,B,07:02,,1
"""
# It leaves B just as T0 leaves A.
TWO_TRAINS = f"""{ONE_TRAIN}T1,local,B,,07:00,2
T1,local,A,07:02,,2
"""
T1_LEADS = "count(a before b for a, b in runs where a.train == T1)"

each_engine = pytest.mark.parametrize("solver", ["search", "highs"])


def loaded(folder, text, timetable):
    (folder / "line.rail").write_text(LINE + text)
    (folder / "timetable.csv").write_text(timetable)
    return railspec.load(folder)


@each_engine
@pytest.mark.parametrize(
    "statement",
    [
        "close platform 1 at B during 07:01..07:05",
        'rule wide {\n for c in calls where c.last\n prefer c.platform != "1" cost 60\n}',
    ],
)
def test_a_train_by_itself_leaves_a_platform_that_is_closed_or_dear(tmp_path, solver, statement):
    result = railspec.solve(loaded(tmp_path, f"scenario s {{\n{statement}\n}}", ONE_TRAIN), solver=solver)
    assert (result.status, result.objective) == ("optimal", 0)
    assert [call.platform for call in result.plan.trains[0].calls] == ["1", "2"]


def test_a_tie_is_turned_to_bring_an_objective_below_zero(tmp_path):
    spec = loaded(tmp_path, f"scenario s {{\nminimize -{T1_LEADS}\n}}", TWO_TRAINS)
    assert railspec.check(spec, scenario="s").objective == -1


@each_engine
@pytest.mark.parametrize("second", [f"1 - {T1_LEADS}", f"-{T1_LEADS}"])
def test_a_tie_is_turned_for_a_second_objective(tmp_path, solver, second):
    spec = loaded(tmp_path, f"scenario s {{\nminimize delay then {second}\n}}", TWO_TRAINS)
    result = railspec.solve(spec, solver=solver)
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize("works", ["", "single A -- B during 07:06..07:07"])
def test_with_nothing_done_no_train_waits_for_one_that_is_not_in_its_way(tmp_path, works):
    """T1 follows T0 into A on another platform, and leaves B after T0 was to leave A, on the other track."""
    timetable = f"{ONE_TRAIN}T1,local,B,,07:01,2\nT1,local,A,07:03,,2\n"
    spec = loaded(tmp_path, f"scenario s {{\ndelay T0 at A by 4min\n{works}\n}}", timetable)
    assert railspec.solve(spec).baseline == 240


@each_engine
def test_no_train_is_held_to_keep_an_order_on_different_platforms(tmp_path, solver):
    timetable = f"{ONE_TRAIN}T1,local,B,,07:01,2\nT1,local,A,07:03,,2\n"
    text = "scenario s {\ndelay T0 at A by 4min\nminimize max(t.arr.delay for t in trains)\n}"
    result = railspec.solve(loaded(tmp_path, text, timetable), solver=solver)
    assert result.plan.trains[1] == result.planned.trains[1]

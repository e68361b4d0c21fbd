"""A train that stands at a station with one track holds up the one behind, and with it that train's unit."""

import highspy
import pytest

import railspec

LINE = """line Test {
  station A at 0km platforms 1, 2
  station B at 5km
  station C at 10km platforms 1, 2
}
timetable from "timetable.csv"
units from "units.csv"
tasks from "tasks.csv"
shunting from "shunting.csv"
depot East at A {
  access In1, In2 run 2min
  work W1
  route In1, In2 -- W1 takes 2min
}
"""
TRAINS = {"T1": ("ABC", 420), "T2": ("ABC", 430), "T3": ("CBA", 455), "T4": ("ABC", 510), "T5": ("CBA", 535)}
TABLES = {
    "units": "unit,works\nU,T1\nV,T2\nV,T3\nV,East\nV,T4\nV,T5\nV,East",
    "tasks": "unit,task,duration,due\nV,cleaning,30min,12:00",
    "shunting": "unit,track,from,to,task\nV,In1,07:52,08:28,\nV,In1,09:12,09:12,\nV,W1,09:14,,cleaning",
}


def solved(folder, scenario):
    rows = ["train,service,station,arrival,departure"]
    for train, (stations, start) in TRAINS.items():
        for station, minute in zip(stations, (start, start + 7, start + 15), strict=True):
            rows.append(f"{train},local,{station}" + f",{minute // 60:02}:{minute % 60:02}" * 2)
    for name, text in {**TABLES, "timetable": "\n".join(rows)}.items():
        (folder / f"{name}.csv").write_text(text)
    (folder / "line.rail").write_text(f"{LINE}scenario s {{ {scenario} }}")
    return railspec.solve(railspec.load(folder))


def test_the_bound_knows_of_it(tmp_path):
    result = solved(tmp_path, "delay T1 at B by 12min; allow unit changes")
    assert result.status == "optimal" and result.objective > 12 * 60


@pytest.mark.parametrize("changes", ["", "; allow unit changes"])
def test_no_train_waits_for_a_task_that_fits_a_later_visit(tmp_path, changes):
    result = solved(tmp_path, f"delay T1 at B by 30min{changes}")
    assert result.plan.trains[result.plan.train_named("T4")].calls[0].departure == 510 * 60
    assert result.status == "optimal" or changes
    assert not result.diagnostics


def test_an_exported_model_has_trains_wait_for_their_units(tmp_path):
    result = solved(tmp_path, "delay T2 at B by 15min")
    (tmp_path / "m.lp").write_text(railspec.compile(railspec.load(tmp_path), "lp"))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "m.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(result.objective)
    assert result.objective == (15 + 2 * 5) * 60

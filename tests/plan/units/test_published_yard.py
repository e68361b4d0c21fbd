"""specs/yard has the published size, and its incident takes one rework."""

from collections import Counter
from pathlib import Path

import railspec
from railspec.railway.fleet import gates_of
from railspec.report.page import report_html
from tests.plan.units.tiny_yard import checked

YARD = Path(__file__).parents[3] / "specs" / "yard"


def test_its_size():
    spec = railspec.load(YARD)._resolved
    fleet = spec.fleet
    assert (len(spec.timetable.trains), len(fleet.units)) == (277, 37)
    assert Counter(track.kind for track in fleet.depots[0].tracks) == {
        "access": 2,
        "stabling": 16,
        "work": 7,
        "headshunt": 2,
    }
    assert (len(gates_of(fleet.units, spec.timetable)), len({task.unit for task in fleet.tasks})) == (26, 10)
    assert [each.by for each in spec.scenarios["incident"].delays] == [1800]


def test_its_incident(tmp_path):
    spec = railspec.load(YARD)
    result = railspec.solve(spec, scenario="incident", time_limit=None)
    assert [each.outcome for each in result.mediation.rounds] == ["asked", "agreed"]
    assert checked(spec, result, tmp_path).passed
    page = report_html(result)
    assert all(each in page for each in ("Tracks of East", "The depot asks for", "leave East for L101"))

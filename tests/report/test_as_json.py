import json

import numpy as np
import pytest

from railspec.railway.results import Verdict
from railspec.report.as_json import diagnostic_json, result_json, verdict_json
from railspec_dsl.diagnostics import Cell, Diagnostic
from tests.report.railways import HEADWAY, overtaken, violation


def test_the_keys_of_a_result():
    found = result_json(overtaken())
    assert found.pop("decisions")[1] == {
        "kind": "overtake",
        "text": "R3 overtakes L1 at B instead of C",
        "time": "07:06:00",
        "station": "B",
        "trains": ["R3", "L1"],
    }
    assert found == {
        "status": "optimal",
        "objective": 22100,
        "bound": 22100,
        "baseline": 30000,
        "baseline_breaks": [],
        "scenario": "incident",
        "engine": "search",
        "engine_reason": "every rule is a time between two events",
        "seconds": 0.25,
        "interrupted": False,
        "passengers": None,
        "crews": [],
        "transfers": [],
        "simulation": None,
        "deadlock": [],
        "restarts": [],
        "crowds": None,
        "reworks": None,
        "mediation": None,
        "units": None,
        "conflict": None,
        "relaxation": None,
        "violations": [],
        "diagnostics": [],
    }


@pytest.mark.parametrize(
    ("value", "written"),
    [
        (7.0, "7"),
        (-0.0, "0"),
        (2.5, "2.5"),
        (np.int64(3), "3"),
        (None, "null"),
        (np.nan, "null"),
        (-np.inf, "null"),
    ],
)
def test_numbers_are_valid_json_and_whole_ones_have_no_point(value, written):
    found = result_json(overtaken(objective=value, bound=value, baseline=value))
    assert [json.dumps(found[key]) for key in ("objective", "bound", "baseline")] == [written] * 3


def test_the_keys_of_a_verdict():
    found = verdict_json(Verdict((violation(standing="past"),)))
    rule = {"path": "std/headway.rail", "line": 2, "column": 3, "text": "require b.dep >=\n    a.dep + gap"}
    assert found.pop("violations") == [
        {
            "rule": "headway",
            "description": "Trains keep apart",
            "severity": "warning",
            "standing": "past",
            "source": rule,
            "statement": {"path": "line.rail", "line": 2, "column": 1, "text": "headway departure >= 90s"},
            "trains": ["L1", "R3"],
            "crews": [],
            "units": [],
            "tasks": [],
            "place": "Daiba",
            "time": "07:05:00",
            "shortfall": 20,
            "unit": "s",
        }
    ]
    assert found == {"passed": True, "objective": None, "diagnostics": []}


def test_a_diagnostic_points_into_a_text_a_table_or_nowhere():
    assert diagnostic_json(Diagnostic("no station X", Cell("timetable.csv", 4, "station"), "write Y")) == {
        "severity": "error",
        "message": "no station X",
        "hint": "write Y",
        "source": {"path": "timetable.csv", "row": 4, "field": "station"},
    }
    assert diagnostic_json(Diagnostic("wrong", HEADWAY))["source"]["line"] == 2
    assert diagnostic_json(Diagnostic("wrong"))["source"] is None

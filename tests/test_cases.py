"""The cases with known answers, from end to end."""

import csv
import json
from functools import cache
from pathlib import Path

import pytest

import railspec
from railspec.formats.cells import read_time
from railspec.formats.timetable_table import timetable_csv
from railspec.railway.clock import clock_time
from tests.backends.writers.readers import READERS

CASES = Path(__file__).parent / "cases"


def of_kinds(*kinds):
    return [path.name for kind in kinds for path in sorted(CASES.glob(f"{kind}-*"))]


SOLVABLE = of_kinds("overtake", "scopes", "single", "works", "cuts", "transfers", "rules", "worst")
SMALL = SOLVABLE + of_kinds("impossible")
LARGE = of_kinds("hour", "peak", "day")

# These exports take CBC or GLPK too long for a test, so only HiGHS solves them.
SLOW_IN_CBC = {"overtake-1", "scopes-1", "works-1", "transfers-1", "rules-1", "rules-8"}
SLOW = {"highs": set(), "cbc": SLOW_IN_CBC, "glpk": SLOW_IN_CBC | {"cuts-1", "rules-2"}}


@cache
def spec(case):
    return railspec.load(CASES / case)


@cache
def model(case, form):
    return railspec.compile(spec(case), form)


def expected(case):
    answer = json.loads((CASES / case / "expected.json").read_text())
    return answer["status"], answer["objective"]


def assert_solves(case, solver, folder):
    result = railspec.solve(spec(case), solver=solver, time_limit=600)
    assert (result.status, result.objective) == expected(case)
    if result.plan is not None:
        (folder / "plan.csv").write_text(timetable_csv(result.plan, result.network), encoding="utf-8")
        verdict = railspec.check(spec(case), scenario="incident", plan=folder)
        assert (verdict.passed, verdict.objective) == (True, result.objective)
    return result


@pytest.mark.parametrize("solver", ["auto", "highs"])
@pytest.mark.parametrize("case", SMALL)
def test_a_small_case_has_its_answer(case, solver, tmp_path):
    assert_solves(case, solver, tmp_path)


@pytest.mark.parametrize("case", LARGE)
def test_a_large_case_has_its_answer_and_its_baseline(case, tmp_path):
    baseline = {"hour-1": 54_040, "hour-2": 54_540, "peak-1": 80_720, "day-1": 80_720}[case]
    assert assert_solves(case, "auto", tmp_path).baseline == baseline


@pytest.mark.parametrize("form", ["lp", "mps"])
@pytest.mark.parametrize(
    ("case", "reader"), [(case, reader) for case in SMALL for reader in READERS if case not in SLOW[reader]]
)
def test_an_exported_file_has_the_same_optimum(case, form, reader, tmp_path):
    path = tmp_path / f"model.{form}"
    path.write_text(model(case, form), encoding="utf-8")
    assert READERS[reader](path) == pytest.approx(expected(case)[1], abs=0.01)


@pytest.mark.parametrize("case", SOLVABLE + LARGE)
def test_check_accepts_the_optimal_plan(case):
    verdict = railspec.check(spec(case), scenario="incident", plan=CASES / case / "optimal.csv")
    assert (verdict.passed, verdict.objective) == (True, expected(case)[1])


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("case", SOLVABLE + LARGE)
def test_check_rejects_the_optimal_plan_with_a_tight_time_a_second_earlier(case, tmp_path):
    """The latest arrival is tight: a second less would lower the objective, which is proved least."""
    planned = {(row["train"], row["station"]): row for row in rows_of(CASES / case / "timetable.csv")}
    rows = rows_of(CASES / case / "optimal.csv")
    stops = [row for row in rows if row["arrival"] and row["activity"] == "stop"]
    row = max(
        stops,
        key=lambda row: (
            read_time(row["arrival"]) - read_time(planned[row["train"], row["station"]]["arrival"])
        ),
    )
    row["arrival"] = clock_time(read_time(row["arrival"]) - 1)
    with (tmp_path / "plan.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(row))
        writer.writeheader()
        writer.writerows(rows)
    broken = railspec.check(spec(case), scenario="incident", plan=tmp_path).broken
    assert broken
    assert all(row["train"] in each.trains and each.shortfall == 1 for each in broken)


@pytest.mark.parametrize("case", SMALL + LARGE)
def test_with_no_disruption_the_timetable_comes_back_unchanged(case, tmp_path):
    text = (CASES / case / "line.rail").read_text(encoding="utf-8")
    (tmp_path / "line.rail").write_text(text[: text.index("scenario incident")], encoding="utf-8")
    (tmp_path / "timetable.csv").write_bytes((CASES / case / "timetable.csv").read_bytes())
    calm = railspec.load(tmp_path)
    assert railspec.check(calm).passed
    result = railspec.solve(calm)
    assert (result.status, result.objective) == ("optimal", 0)
    (tmp_path / "plan.csv").write_text(timetable_csv(result.plan, result.network), encoding="utf-8")
    assert rows_of(tmp_path / "plan.csv") == rows_of(CASES / case / "timetable.csv")

"""Results that show and write themselves, and the model in CVXPY."""

import html
import re

import cvxpy
import pytest

import railspec
from tests.plan.units import tiny_yard
from tests.small_line import LINE, TIMETABLE, call, load, solve

LATE = "headway departure >= 1min\nlateness <= 30min\nscenario s { cancel L2, L3; delay L1 at Aoba by 10min }"


def test_a_result_writes_its_files_but_never_over_its_inputs(tmp_path):
    result = solve(tmp_path, LATE)
    assert [each.name for each in result.write(tmp_path / "out")] == ["plan.csv", "report.html"]
    assert result.to_dict()["objective"] == sum(each["arrival_delay"] for each in result.calls()) - 600
    (tmp_path / "plan.csv").write_text(TIMETABLE, encoding="utf-8")
    result = railspec.solve(load(tmp_path, LATE, line=LINE.replace("timetable.csv", "plan.csv")))
    with pytest.raises(railspec.InputError):
        result.write(tmp_path)
    assert (tmp_path / "plan.csv").read_text(encoding="utf-8") == TIMETABLE


def test_a_notebook_gets_one_sandboxed_frame_whatever_the_names(tmp_path):
    result = solve(tmp_path, LATE.replace("scenario s", 'scenario "\\"><script>"'))
    frame = re.fullmatch(
        r'<iframe sandbox="allow-scripts" [^<>]* srcdoc="([^"<>]*)"></iframe>', result._repr_html_()
    )
    assert html.unescape(frame[1]) == result.to_html()


def test_the_model_has_the_optimum_of_solve(tmp_path):
    spec = load(tmp_path, LATE)
    model = railspec.model(spec)
    assert model.problem.solve("HIGHS") == pytest.approx(railspec.solve(spec).objective)
    assert model.result().objective == pytest.approx(model.problem.value)


def test_constraints_and_terms_of_ones_own_shape_the_plan(tmp_path):
    model = railspec.model(load(tmp_path, LATE))
    own = [
        model.leaves_before("L1", "R1", "Aoba") == 1,
        model.on_platform("R1", "Daiba", "1") == 1,
        model.departure("R1", "Benten") - model.arrival("R1", "Benten") >= 100.5,
    ]
    cvxpy.Problem(
        cvxpy.Minimize(model.objective + cvxpy.abs(model.departure_delay("L1", "Aoba") - 660) * 50),
        model.constraints + own,
    ).solve("HIGHS")
    result = model.result()
    assert (result.status, result.violations) == ("feasible", ())
    assert (call(result, "L1", "Aoba")[1], call(result, "R1", "Aoba")[1]) == ("07:11:00", "07:12:00")
    assert (call(result, "R1", "Benten")[:2], call(result, "R1", "Daiba")[2]) == (
        ("07:14:30", "07:16:11"),
        "1",
    )


def test_an_answer_that_breaks_a_rule_is_refused(tmp_path):
    model = railspec.model(load(tmp_path, LATE))
    with pytest.raises(railspec.SolverError, match="no answer yet"):
        model.result()
    cvxpy.Problem(cvxpy.Minimize(model.objective), [model.departure_delay("R1", "Aoba") == 900]).solve(
        "HIGHS"
    )
    with pytest.raises(railspec.SolverError, match="this answer breaks"):
        model.result()


def test_an_answer_that_the_depot_cannot_follow_is_refused(tmp_path):
    model = railspec.model(tiny_yard.load(tmp_path, "now 06:00", "lateness <= 30min"))
    model.problem.solve("HIGHS")
    assert model.result().objective == 0
    late = [model.arrival_delay("T2", "A") >= 600]
    cvxpy.Problem(cvxpy.Minimize(model.objective), model.constraints + late).solve("HIGHS")
    with pytest.raises(railspec.SolverError, match="breaks unit_in"):
        model.result()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda model: model.arrival("L2", "Aoba"), "L2 is cancelled"),
        (lambda model: model.arrival("L1", "Aoba", 1), "L1 has no visit 1 to Aoba"),
        (lambda model: model.on_platform("L1", "Aoba", "9"), "Aoba has no platform 9; it has 1, 2"),
    ],
)
def test_a_wrong_name_is_bad_input(ask, message, tmp_path):
    with pytest.raises(railspec.InputError, match=message):
        ask(railspec.model(load(tmp_path, LATE)))

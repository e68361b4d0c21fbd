import gzip
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from railspec.cli import main
from railspec.formats.displib.files import Component, Event, Operation
from railspec.formats.displib.verifier import first_fault, objective_of
from railspec.plan import displib
from tests.displib.problems import DATA, as_json, by_arrival, needs_data, run_through

MEETING = by_arrival(run_through("単線", "b"), run_through("b", "単線"))
IN_TURN = [(0, 0, 0), (0, 1, 0), (0, 0, 1), (5, 0, 2), (10, 0, 3), (10, 1, 1), (15, 1, 2), (20, 1, 3)]
TEXT = json.dumps(as_json(MEETING))


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.json").write_text(TEXT)

    def done(*arguments, status=0):
        result = CliRunner().invoke(main.app, ["displib", *map(str, arguments)], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return done


def fault(problem, events):
    return first_fault(problem, [Event(*each) for each in events])


def test_a_solution_is_written_and_passes_the_check(run):
    Path("p.json.gz").write_bytes(gzip.compress(TEXT.encode()))
    answer = json.loads(run("p.json.gz", "-o", "out/s.json", "--json").stdout)
    assert [answer[key] for key in ("status", "objective", "bound", "baseline")] == ["optimal", 30, 30, None]
    assert run("p.json", "--check", "out/s.json").output == "valid: objective 30.\n"
    solution = json.loads(Path("out/s.json").read_text())
    Path("s.json").write_text(json.dumps(solution | {"objective_value": 7}))
    assert "objective_value is 7, but the events cost 30" in run("p.json", "--check", "s.json").stderr
    Path("s.json").write_text(json.dumps(solution | {"events": solution["events"][:-1]}))
    assert json.loads(run("p.json", "--check", "s.json", "--json", status=1).stdout)["passed"] is False


def test_nothing_is_written_without_a_valid_solution(run, monkeypatch):
    assert run("p.json", "-o", "s.json", "--time-limit", 1e-9, status=3).stdout.startswith("unknown")
    monkeypatch.setattr(displib, "events_of", lambda *_: [Event(*each) for each in IN_TURN[:-1]])
    assert "not valid" in run("p.json", "-o", "s.json", status=70).stderr
    Path("p.json").write_text(json.dumps(as_json(by_arrival(*[run_through("a", on_track=True)] * 2))))
    assert run("p.json", "-o", "s.json", status=1).stdout.startswith("infeasible")
    assert not Path("s.json").exists()


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([*IN_TURN[:4], IN_TURN[5], IN_TURN[4], *IN_TURN[6:]], "takes b while train 0 holds it"),
        ([*IN_TURN[:3], (0, 1, 1), (5, 0, 2), (5, 1, 2)], "takes b while train 1 holds it"),
        ([*IN_TURN[:3], (4, 0, 2)], "before its min_duration of 5"),
        ([*IN_TURN[:3], (5, 0, 3)], "not a successor of operation 1"),
        ([(0, 0, 0), (3, 0, 1), (0, 1, 0)], "earlier than the event before"),
        ([(1, 0, 0)], "after its start_ub of 0"),
        ([(0, 0, 1)], "must be operation 0"),
        ([(0, 2, 0)], "does not exist"),
        ([each for each in IN_TURN if each[1] == 0], "train 1 has no events"),
        (IN_TURN[:-1], "train 1 stops at operation 2"),
    ],
)
def test_the_verifier_names_the_fault(events, message):
    assert fault(MEETING, IN_TURN) is None
    assert message in fault(MEETING, events)


def test_a_long_release_outlasts_a_later_short_one_and_an_exit_never_releases():
    first = [
        Operation(0, 0, 1, [("a", 9)], [1]),
        Operation(0, None, 1, [("a", 0)], [2]),
        Operation(2, None, 0, [], []),
    ]
    problem, start = (
        by_arrival(first, [Operation(0, None, 0, [("a", 0)], [])]),
        [(0, 0, 0), (1, 0, 1), (2, 0, 2)],
    )
    assert "releases it, at 10" in fault(problem, [*start, (9, 1, 0)])
    assert fault(problem, [*start, (10, 1, 0)]) is None
    assert "while train 1 holds it" in fault(problem, [(0, 1, 0), *start])
    assert "before its start_lb of 2" in fault(problem, [*start[:2], (1, 0, 2)])


def test_an_increment_is_due_at_the_threshold():
    problem = MEETING._replace(objective=[Component(0, 3, 10, 2, 7), Component(1, 3, 21, 2, 100)])
    assert objective_of(problem, [Event(*each) for each in IN_TURN]) == 7


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"min_duration"', '"min_duraton"', 'did you mean "min_duration"'),
        (
            '"min_duration": 5',
            '"min_duration": -5',
            "min_duration of train 0, operation 1 must be a whole number",
        ),
        ('"min_duration": 5', '"min_duration": true', "not true"),
        ('"min_duration": 5', '"min_duration": NaN', "not NaN"),
        ('"min_duration": 5', '"min_duration": 1e30', "could pass 2^53"),
        ('"min_duration": 5', '"min_duration": 5, "min_duration": 6', '"min_duration" twice'),
        ('"successors": [2]', '"successors": [1]', "cannot have the successor 1"),
        ('"successors": [2]', '"successors": []', "operation 1 has no successors"),
        ('"successors": [2]', '"successors": [3]', "operation 2 is the successor of no operation"),
        (', "successors": [2]', "", 'has no "successors"'),
        ('"resource": "b"', '"resource": 4', "must be named in quotes"),
        ('"train": 1', '"train": 2', "names train 2, operation 3, which does not exist"),
        ("op_delay", "delay", "the only type"),
        ('"trains": [', '"trains": [[], ', "train 0 has no operations"),
        ("]}", "]", "this is not JSON: line 1"),
        (TEXT, "[]", "must be an object"),
        (TEXT, '{"events": []}', "this is a solution"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_problem_is_refused_with_its_place(run, old, new, message):
    Path("p.json").write_text(TEXT.replace(old, new, 1))
    assert message in run("p.json", status=2).stderr


def test_bad_files_and_flags_are_refused(run):
    Path("cut.gz").write_bytes(gzip.compress(TEXT.encode())[:-9])
    assert "damaged or cut short" in run("cut.gz", status=2).stderr
    assert "there is no file" in run("none.json", status=2).stderr
    assert "would be overwritten" in run("p.json", "-o", "p.json", status=2).stderr
    assert "this is a problem" in run("p.json", "--check", "p.json", status=2).stderr
    assert "writes no file" in run("p.json", "--check", "s.json", "-o", "t.json", status=2).stderr
    assert "more than 0" in run("p.json", "--time-limit", 0, status=2).stderr


@needs_data
@pytest.mark.parametrize("name", ["nor1_critical_4", "smi_close_4", "smi_headway_4"])
def test_a_published_solution_passes_at_its_own_value(run, name):
    solution = DATA / "solutions" / f"{name}.json"
    answer = json.loads(run(DATA / f"{name}.json.gz", "--check", solution, "--json").stdout)
    assert answer["objective"] == json.loads(solution.read_text())["objective_value"]


@needs_data
@pytest.mark.parametrize("name", ["headway1", "swapping1", "swapping2", "infeasible1", "infeasible2"])
def test_the_librarys_test_problems_have_their_published_answers(run, name):
    published = DATA / "testing" / f"{name}.solution.json"
    answer = json.loads(
        run(DATA / "testing" / f"{name}.json", "--json", status=int(not published.exists())).stdout
    )
    value = json.loads(published.read_text())["objective_value"] if published.exists() else None
    assert (answer["status"], answer["objective"]) == ("infeasible" if value is None else "optimal", value)

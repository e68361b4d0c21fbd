"""What happens before the kernel has been compiled on a machine."""

import pytest

from railspec.backends.engine import Budget, SolverError
from railspec.backends.search import compiling, runner
from railspec.backends.search.engine import solve_by_search
from tests.backends.search.graphs import job_shop


@pytest.fixture
def fresh_machine(monkeypatch, tmp_path):
    """Nothing is compiled, and asking for it only leaves a note."""
    requests = []
    monkeypatch.setattr(compiling.CODE, "folder", tmp_path)
    monkeypatch.setattr(compiling.CODE, "loaded", lambda: None)
    monkeypatch.setattr(compiling.CODE, "start_compiling", lambda: requests.append(True))
    return requests


def test_a_small_graph_needs_no_compiling(fresh_machine):
    assert solve_by_search(job_shop(0), Budget()).proved
    assert not fresh_machine


def test_the_search_goes_on_while_it_compiles_and_says_so_once(fresh_machine, monkeypatch):
    monkeypatch.setattr(runner, "WORK_WORTH_LOADING", 0)
    messages = []
    assert solve_by_search(job_shop(3, jobs=6, machines=4), Budget(notify=messages.append)).proved
    assert fresh_machine
    assert len(messages) == 1
    assert "done once" in messages[0]


def test_a_large_graph_waits_only_until_it_is_stopped(fresh_machine, monkeypatch):
    monkeypatch.setattr(runner, "MOST_INTERPRETED_ARCS", 0)
    budget = Budget()
    monkeypatch.setattr(compiling.CODE, "start_compiling", budget.stop.set)
    outcome = solve_by_search(job_shop(0), budget)
    assert (outcome.solution, outcome.proved) == (None, False)


def test_a_failed_compile_is_a_clear_error(fresh_machine, monkeypatch, tmp_path):
    monkeypatch.setattr(runner, "MOST_INTERPRETED_ARCS", 0)
    monkeypatch.setattr(compiling.CODE, "start_compiling", (tmp_path / "failed").touch)
    with pytest.raises(SolverError, match="--solver highs"):
        solve_by_search(job_shop(0), Budget())


def test_the_machine_code_is_kept_outside_the_package():
    compiling.CODE.load()
    assert list(compiling.CODE.folder.rglob("*.nbc"))
    assert not list(compiling.Path(compiling.__file__).parent.rglob("*.nbc"))

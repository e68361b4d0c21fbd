"""The solver's process: deadlines, crashes and what it must leave alone."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from railspec.backends.engine import Budget, SolverError
from railspec.backends.milp import processes
from railspec.backends.milp.engine import solve_milp, warm_up
from tests.backends.sketches import two_trains

# The local goes first, which costs 180 where 120 is possible.
SECOND_BEST = ["RUNNING", [0, 60, 1], 50]

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def cost(outcome):
    return outcome.solution.cost(two_trains().objectives[0])


def loaded_worker(adapter="mock_solver"):
    with processes.borrowed(adapter) as worker:
        worker.wait_until_ready(Budget())
    return worker


def test_the_deadline_kills_a_solver_and_keeps_its_best(mock):
    mock.plays([SECOND_BEST, "hang"])
    worker = loaded_worker()
    outcome = solve_milp(two_trains(), "highs", Budget().at_most(0.7))
    assert (cost(outcome), outcome.bound, outcome.proved) == (180, 50, False)
    assert worker.process.wait(10) != 0
    assert loaded_worker() is not worker


def test_stop_kills_a_solver_and_keeps_its_best(mock):
    mock.plays([SECOND_BEST, "hang"])
    worker, budget = loaded_worker(), Budget()
    outcome = solve_milp(two_trains(), "highs", budget, progress=lambda cost, bound: budget.stop.set())
    assert (cost(outcome), outcome.bound, outcome.proved) == (180, 50, False)
    assert worker.process.wait(10) != 0
    mock.plays()
    assert cost(solve_milp(two_trains(), "highs", Budget())) == 120


def test_an_interrupted_caller_leaves_no_solver_running(mock):
    def interrupt(cost, bound):
        raise KeyboardInterrupt

    mock.plays([SECOND_BEST, "hang"])
    worker = loaded_worker()
    with pytest.raises(KeyboardInterrupt):
        solve_milp(two_trains(), "highs", Budget(), progress=interrupt)
    assert worker.process.wait(10) != 0


def test_a_solver_that_is_still_loading_is_left_to_load(mock):
    (mock.folder / "mock_solver.py").write_text("import time; time.sleep(600)")
    warm_up("highs")
    (worker,) = (each for each in processes._workers if each.adapter == "mock_solver")
    outcome = solve_milp(two_trains(), "highs", Budget().at_most(0.05))
    assert (outcome.solution, outcome.proved) == (None, False)
    assert worker.process.poll() is None


def test_a_crash_is_an_error_and_the_next_solve_works(mock):
    mock.plays(["crash"])
    with pytest.raises(SolverError, match=r"ended unexpectedly \(exit status 7\): out of luck"):
        solve_milp(two_trains(), "highs", Budget())
    mock.plays()
    assert solve_milp(two_trains(), "highs", Budget()).proved


def test_a_library_that_does_not_load_is_an_error(mock):
    (mock.folder / "mock_solver.py").write_text("raise ImportError('no such library')")
    with pytest.raises(SolverError, match="ImportError: no such library"):
        solve_milp(two_trains(), "highs", Budget())


def test_a_solver_that_keeps_failing_is_an_error(mock):
    mock.plays(["raise"], ["raise"])
    with pytest.raises(SolverError, match="the solver highs failed: the licence has run out"):
        solve_milp(two_trains(), "highs", Budget())


def test_one_quiet_process_serves_many_solves(mock, capfd):
    mock.plays(["chatter"])
    assert [cost(solve_milp(two_trains(), "highs", Budget())) for _ in range(3)] == [120] * 3
    assert len(mock.pids) == 1
    assert capfd.readouterr() == ("", "")


def test_files_in_the_current_folder_are_not_imported(mock, monkeypatch):
    folder = mock.folder / "my railway"
    folder.mkdir()
    for module in ("numpy", "highspy", "queue", "railspec"):
        (folder / f"{module}.py").write_text("raise SystemExit('the wrong file')")
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "path", ["", str(folder), *sys.path])
    monkeypatch.setenv("PYTHONPATH", ".")
    mock.plays()
    assert cost(solve_milp(two_trains(), "highs", Budget())) == 120


def test_threads_solve_side_by_side():
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(lambda _: solve_milp(two_trains(), "highs", Budget()), range(6)))
    assert [cost(outcome) for outcome in outcomes] == [120] * 6


@posix_only
def test_the_worker_ignores_ctrl_c(mock):
    mock.plays()
    loaded_worker().process.send_signal(signal.SIGINT)
    assert solve_milp(two_trains(), "highs", Budget()).proved
    assert len(mock.pids) == 1


@posix_only
def test_the_worker_dies_with_its_parent_in_the_middle_of_a_solve():
    # The worker inherits the parent's end of a pipe, which closes only when both have gone.
    script = """
import functools, os, subprocess, sys
from railspec.backends.engine import Budget
from railspec.backends.milp.engine import solve_milp
from tests.backends.sketches import queue_of_trains
subprocess.Popen = functools.partial(subprocess.Popen, pass_fds=[os.dup(1)])
solve_milp(queue_of_trains(30), "highs", Budget().at_most(60), progress=lambda *_: os._exit(5))
"""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    parent = subprocess.run([sys.executable, "-c", script], capture_output=True, env=environment, timeout=30)
    assert parent.returncode == 5, parent.stderr

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import railspec as package
from railspec import api

PEAK = Path(__file__).parents[1] / "cases/peak-1"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_ends_a_solve_with_the_best_plan_so_far(tmp_path):
    command = [sys.executable, "-m", "railspec", "solve", PEAK, "--solver", "highs", "--json", "-o", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "best" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            result = json.loads(process.communicate(timeout=120)[0])
        finally:
            process.kill()
    assert (process.returncode, result["status"], result["interrupted"]) == (0, "feasible", True)
    verdict = package.check(package.load(PEAK), scenario="incident", plan=tmp_path)
    assert (verdict.passed, verdict.objective) == (True, result["objective"])


def test_a_second_ctrl_c_exits_130_and_writes_nothing(railspec, monkeypatch):
    def interrupted_twice(*_, stop, **__):
        signal.raise_signal(signal.SIGINT)
        assert stop.is_set()
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(api, "solve", interrupted_twice)
    assert "interrupted" in railspec("solve . -o out", 130).stderr
    assert not Path("out").exists()

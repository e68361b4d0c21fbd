import json
import shutil
from pathlib import Path

import pytest

from railspec.backends.milp import processes, solvers


class Mock:
    """Puts the mock solver in the place of "highs"."""

    def __init__(self, folder):
        self.folder = folder

    def plays(self, *calls):
        (self.folder / "script.json").write_text(json.dumps(calls))

    @property
    def pids(self):
        return [int(line) for line in (self.folder / "pids").read_text().split()]

    @property
    def requests(self):
        return [json.loads(line) for line in (self.folder / "requests").read_text().splitlines()]


@pytest.fixture
def mock(tmp_path, monkeypatch):
    shutil.copy(Path(__file__).with_name("mock_solver.py"), tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(solvers.LIBRARIES, "highs", solvers.Library("highspy", "mock_solver"))
    yield Mock(tmp_path)
    for worker in [each for each in processes._workers if each.adapter == "mock_solver"]:
        worker.kill()
        worker.process.wait()

import pytest

from railspec.sweeps import cluster
from railspec.sweeps.running import outcome_of


@pytest.fixture
def no_cluster(monkeypatch, tmp_path_factory):
    """Makes the runs in this process, last first, and lists them."""
    made = []

    def outcomes(job, runs, *_how):
        for run in reversed(runs):
            made.append(run)
            yield run, outcome_of(job, run, str(tmp_path_factory.mktemp("worker")))

    monkeypatch.setattr(cluster, "outcomes", outcomes)
    return made

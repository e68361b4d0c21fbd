"""What a worker does: reads the spec from a bundle, and makes one run."""

from __future__ import annotations

import tempfile
import threading
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path

from railspec import api
from railspec.backends.errors import SolverError
from railspec.formats.bundle import Bundle, library_digest
from railspec.lower.spec import Scenario
from railspec.plan.situation import scenario_named
from railspec.railway.sweeps import DrawnDelay, Method, Outcome, Run, Values
from railspec.sweeps.draws import with_draw
from railspec.sweeps.measuring import measured
from railspec_dsl.diagnostics import InputError


@dataclass(frozen=True)
class Job:
    """All that a worker needs. `key` is this job's alone, and `edition` is that of the railspec that made it."""

    key: str
    edition: str
    bundle: Bundle = field(repr=False)
    method: Method


@cache
def edition() -> str:
    return f"{version('railspec')} with library {library_digest()[:8]}"


def outcome_of(job: Job, run: Run, scratch: str | None = None) -> Outcome:
    """A run that fails has the status `error`. The job's files are unpacked under `scratch`."""
    if job.edition != edition():
        return Outcome("error", error=f"a worker has railspec {edition()}, and this computer {job.edition}")
    desk: _Desk | None = getattr(_thread, "desk", None)
    if desk is None or desk.job.key != job.key:
        desk = _thread.desk = _Desk(job, scratch)
    with job.bundle.reading(desk.root):
        return desk.outcome(run)


class _OneScenario(api.Spec):
    """A spec with this scenario in place of its own. The timetable is not completed again."""

    def __init__(self, spec: api.Spec, scenario: Scenario) -> None:
        super().__init__(replace(spec._resolved, scenarios={scenario.name or "": scenario}))
        self._railway = spec._railway


class _Desk:
    """A thread's copy of a job's files, and the spec as it last read them. Runs come in the order of their values."""

    def __init__(self, job: Job, scratch: str | None) -> None:
        self.job = job
        self._folder = tempfile.TemporaryDirectory(prefix="railspec-", dir=scratch)
        self.root = Path(self._folder.name)
        self._path = job.bundle.unpack(self.root)
        self._latest: tuple[Values, api.Spec, tuple[str, ...]] | None = None

    def outcome(self, run: Run) -> Outcome:
        method = self.job.method
        drawn: tuple[DrawnDelay, ...] = ()
        try:
            spec, timetable_breaks = self._spec(run.variation.values)
            scenario = scenario_of(spec, run.variation.scenario)
            if method.delays is not None and run.draw is not None:
                scenario, drawn = with_draw(spec._resolved, scenario, method.delays, run.draw)
            alone = _OneScenario(spec, scenario)
            if method.simulated:
                result = api.simulate(alone)
            else:
                result = api.solve(alone, solver=method.solver, time_limit=method.time_limit)
        except (InputError, SolverError) as error:
            return Outcome("error", drawn, error=str(error).replace(str(self.root), ""))
        except MemoryError:
            return Outcome("error", drawn, error="the model does not fit in memory")
        outcome = measured(result, {each.train for each in scenario.delays})
        return replace(outcome, drawn=drawn, timetable_breaks=timetable_breaks)

    def _spec(self, values: Values) -> tuple[api.Spec, tuple[str, ...]]:
        if self._latest is None or self._latest[0] != values:
            spec = api.load(self._path, overrides=dict(values))
            self._latest = values, spec, tuple(sorted({each.rule for each in api.check(spec).broken}))
        return self._latest[1:]


def scenario_of(spec: api.Spec, name: str | None) -> Scenario:
    """With no name, the timetable alone."""
    return spec._resolved.undisrupted if name is None else scenario_named(spec._resolved, name)


_thread = threading.local()

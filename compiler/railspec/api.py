"""The public Python API. Each function imports what it needs, so that `check` starts quickly."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from railspec.plan.presenting import Result, presented
from railspec.railway.outcomes import Outcome
from railspec.railway.results import SumoFiles, TripUpdates, Verdict
from railspec_dsl.diagnostics import Diagnostic

if TYPE_CHECKING:
    from railspec.lower.spec import Spec as ResolvedSpec
    from railspec.plan.actual.publishing import Publisher
    from railspec.plan.timetabling import Railway

DEFAULT_TIME_LIMIT = 60.0


class Spec:
    """A railway, its rules and its scenarios, as `load` returns them."""

    def __init__(self, resolved: ResolvedSpec) -> None:
        self._resolved = resolved

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(self._resolved.scenarios)

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that it was read from."""
        return self._resolved.inputs

    def files_for(self, scenario: str | None) -> tuple[Path, ...]:
        """Its `files`, and those that the scenario takes as given with `revised from` and `after`."""
        from railspec.plan.earlier import given_files
        from railspec.plan.situation import scenario_named

        return (*self.files, *given_files(scenario_named(self._resolved, scenario)))

    @cached_property
    def _railway(self) -> Railway:
        from railspec.plan.timetabling import completed

        return completed(self._resolved)


class Progress(NamedTuple):
    """How far `solve` has come. A `message` says why something takes longer than usual."""

    engine: str | None = None
    objective: float | None = None
    bound: float | None = None
    message: str | None = None


def load(path: str | PathLike[str], *, overrides: Mapping[str, str] | None = None) -> Spec:
    """Reads a `.rail` file, or a folder's `line.rail`. `overrides` are new values for its `let`s, as text.

    Raises InputError with every error in the spec and its tables.
    """
    from railspec.plan.loading import load_spec

    return Spec(load_spec(Path(path), {name: str(value) for name, value in (overrides or {}).items()}))


def check(spec: Spec, *, scenario: str | None = None, plan: str | PathLike[str] | None = None) -> Verdict:
    """Judges the timetable, or a plan's table or folder, by every rule. It uses no scenario unless told."""
    from railspec.plan import checking
    from railspec.plan.idle import idle_warnings
    from railspec.plan.situation import scenario_named

    chosen = None if scenario is None else scenario_named(spec._resolved, scenario)
    verdict = checking.check(spec._railway, chosen, None if plan is None else Path(plan))
    idle = idle_warnings(spec._railway) if plan is None else ()
    return replace(verdict, diagnostics=verdict.diagnostics + idle)


def timetable_warnings(spec: Spec) -> tuple[Diagnostic, ...]:
    """Says if the timetable itself breaks a rule, without the time that `check` spends on its other warnings."""
    from railspec.plan import checking

    return checking.timetable_warnings(checking.check(spec._railway, None, None))


def compile(
    spec: Spec,
    to: Literal["lp", "mps", "yaml", "dot", "sim"],
    *,
    scenario: str | None = None,
    passes: bool = True,
) -> str:
    """The text of the whole MILP, of the constraint graph as YAML or DOT, or of a simulator config."""
    from railspec.backends.engine import Budget
    from railspec.plan.exporting import model_text
    from railspec.plan.situation import scenario_named

    if to not in ("lp", "mps", "yaml", "dot", "sim"):
        raise ValueError(f"cannot compile to {to!r}: choose lp, mps, yaml, dot or sim")
    chosen = scenario_named(spec._resolved, scenario)
    if to == "sim":
        from railspec.plan import simulating
        from railspec.plan.config.document import config_text

        return config_text(
            simulating.setup_of(spec._railway, chosen), simulating.simulate(spec._railway, chosen)
        )
    return model_text(spec._railway, chosen, to, passes, Budget(time.monotonic() + DEFAULT_TIME_LIMIT))


def compile_shunting(
    spec: Spec,
    to: Literal["lp", "mps", "yaml", "dot"],
    *,
    scenario: str | None = None,
    plan: str | PathLike[str] | None = None,
) -> str:
    """The text of the depots' model, for the trains and units of the spec or of a result's folder."""
    from railspec.backends.engine import Budget
    from railspec.plan.depots.exporting import shunting_model_text

    if to not in ("lp", "mps", "yaml", "dot"):
        raise ValueError(f"cannot compile shunting to {to!r}: choose lp, mps, yaml or dot")
    budget = Budget(time.monotonic() + DEFAULT_TIME_LIMIT)
    return shunting_model_text(spec._railway, scenario, None if plan is None else Path(plan), to, budget)


def compile_sumo(
    spec: Spec, *, scenario: str | None = None, plan: str | PathLike[str] | None = None
) -> SumoFiles:
    """A SUMO simulation of the timetable, or of a plan's table or folder."""
    from railspec.plan.to_sumo import for_sumo

    return for_sumo(spec._railway, scenario, None if plan is None else Path(plan))


def solve(
    spec: Spec,
    *,
    scenario: str | None = None,
    solver: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    explain: bool = False,
    relax: bool = False,
) -> Result:
    """The best plan found within `time_limit` seconds, or until `stop` is set. It has passed `check`.

    If there is none, `explain` finds the result's `conflict`, and `relax` the plan that breaks the rules least.
    Raises SolverError if the solver is missing or fails.
    """
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    from railspec.backends.choosing import Engine
    from railspec.backends.engine import Budget
    from railspec.plan.explaining.solving import solve_or_explain
    from railspec.plan.situation import scenario_named

    tell = progress or (lambda _progress: None)

    def watch(engine: Engine | None, objective: float | None, bound: float | None) -> None:
        tell(Progress(engine.name if engine else None, objective, bound))

    budget = Budget(deadline, stop or threading.Event(), lambda message: tell(Progress(message=message)))
    chosen = scenario_named(spec._resolved, scenario)
    result = solve_or_explain(spec._railway, chosen, solver, budget, watch, explain=explain, relax=relax)
    return presented(result, spec.files_for(scenario))


def run_tests(
    *paths: str | PathLike[str],
    only: str | None = None,
    overrides: Mapping[str, str] | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Iterator[Outcome]:
    """Runs the `test` blocks in these files and folders one by one, or those whose names hold the text `only`."""
    from railspec.plan.testing.running import outcomes

    return outcomes([Path(each) for each in paths or "."], only, overrides or {}, time_limit)


def trip_updates(spec: Spec, result: Result, *, as_json: bool = False) -> TripUpdates:
    """A result's plan as GTFS Realtime, in protobuf or its JSON form."""
    return publisher(spec, result.scenario).updates(result, as_json)


def publisher(spec: Spec, scenario: str | None) -> Publisher:
    """Raises InputError if the spec lacks something that GTFS Realtime needs."""
    from railspec.plan.actual.publishing import Publisher
    from railspec.plan.situation import scenario_named

    return Publisher(spec._resolved, scenario_named(spec._resolved, scenario))


def simulate_config(path: str | PathLike[str]) -> Result:
    """Runs a file that `compile` wrote as `"sim"`. Raises InputError if it is damaged."""
    from railspec.plan.config import document

    return presented(document.simulate_config(Path(path)), (Path(path),))


def simulate(
    spec: Spec, *, scenario: str | None = None, progress: Callable[[Progress], None] | None = None
) -> Result:
    """The run with nothing done. It is `infeasible` if it breaks a rule, and has no plan if it deadlocks."""
    from railspec.plan import simulating
    from railspec.plan.situation import scenario_named
    from railspec.plan.units.simulating import simulate_with_units

    chosen, tell = scenario_named(spec._resolved, scenario), progress or (lambda _progress: None)
    run = simulate_with_units if spec._resolved.fleet.units else simulating.simulate
    result = run(spec._railway, chosen, lambda message: tell(Progress(message=message)))
    return presented(result, spec.files_for(scenario))

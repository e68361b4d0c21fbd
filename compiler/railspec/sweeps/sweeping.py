"""The steps of a sweep: check every variation, resume, run the rest, and write the results."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from itertools import product
from os import PathLike
from pathlib import Path

from railspec import api
from railspec.backends.choosing import check_solver_name
from railspec.formats.bundle import bundled
from railspec.formats.journal import Journal
from railspec.formats.output import check_targets, write_files
from railspec.formats.sweep_table import sweep_csv
from railspec.plan.earlier import given_files
from railspec.railway.sweeps import Method, Outcome, RandomDelays, Run, Sweep, Values, Variation
from railspec.report.sweep.page import sweep_html
from railspec.report.wording import counted
from railspec.sweeps import cluster
from railspec.sweeps.draws import departures
from railspec.sweeps.running import Job, edition, scenario_of
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, InputError

TABLE_FILE, PAGE_FILE, JOURNAL_FILE = "sweep.csv", "sweep.html", "sweep.jsonl"
MOST_RUNS = 100_000


def sweep(
    path: str | PathLike[str],
    folder: str | PathLike[str],
    *,
    values: Mapping[str, Sequence[str]] | None = None,
    scenarios: Sequence[str] = (),
    delays: RandomDelays | None = None,
    simulate: bool = False,
    solver: str = "auto",
    time_limit: float | None = api.DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    scheduler: str | None = None,
    restart: bool = False,
    progress: Callable[[int, int], None] = lambda _done, _total: None,
    notify: Callable[[str], None] = lambda _message: None,
) -> Sweep:
    """Runs each scenario with each combination of `values` and each draw, and writes the results in `folder`.

    With no `scenarios` it takes all of the spec's, or with `delays` the timetable alone.
    Runs that the folder already has are not made again. Raises InputError.
    """
    out, method = Path(folder), Method(simulate, solver, time_limit, delays)
    combinations = _combinations(values or {}, delays.draws if delays else 1)
    draws = range(1, delays.draws + 1) if delays else [None]
    check_solver_name(solver)
    spec, chosen = _checked(Path(path), combinations, scenarios, delays)
    _refuse_too_many(len(chosen) * len(combinations) * len(draws))
    runs = [Run(Variation(name, each), draw) for name in chosen for each in combinations for draw in draws]
    given = {name: given_files(scenario_of(spec, name)) for name in chosen}
    files = [*spec.files, *(each for own in given.values() for each in own)]
    check_targets([out / name for name in (TABLE_FILE, PAGE_FILE, JOURNAL_FILE)], files)

    bundle = bundled(spec.files[0], files)
    digests = {name: bundle.digests(own) for name, own in given.items()}
    journal = Journal(out / JOURNAL_FILE, bundle.digests(spec.files) | _basis(method), digests, restart)
    missing = [run for run in runs if run not in journal.outcomes]
    failed: dict[Run, Outcome] = {}
    resumed = len(runs) - len(missing)
    progress(resumed, len(runs))
    if missing:
        job = Job(os.urandom(8).hex(), edition(), bundle, method)
        with closing(cluster.outcomes(job, missing, scheduler, workers, notify)) as finished:
            for done, (run, outcome) in enumerate(finished, resumed + 1):
                # A run that failed is not recorded, so that the next sweep tries it again.
                if outcome.status == "error":
                    failed[run] = outcome
                else:
                    journal.add(run, outcome)
                progress(done, len(runs))

    outcomes = {run: failed.get(run) or journal.outcomes[run] for run in runs}
    network = spec._resolved.network
    lines, stations = (tuple(each.name for each in part) for part in (network.lines, network.stations))
    result = Sweep(lines, stations, method, outcomes, resumed, spec._resolved.diagnostics + _errors(outcomes))
    write_files({out / TABLE_FILE: sweep_csv(result), out / PAGE_FILE: sweep_html(result)}, files)
    return result


def _combinations(values: Mapping[str, Sequence[str]], draws: int) -> list[Values]:
    choices = [[(name, each) for each in dict.fromkeys(own)] for name, own in values.items()]
    if not draws or not all(choices):
        raise InputError(
            [Diagnostic("the sweep has no runs", None, "give each name a value, and a draw or more")]
        )
    _refuse_too_many(math.prod(map(len, choices)) * draws)
    return list(product(*choices))


def _refuse_too_many(runs: int) -> None:
    if runs > MOST_RUNS:
        message = f"the sweep has {runs:,} runs, and may have {MOST_RUNS:,}"
        raise InputError([Diagnostic(message, None, "give fewer values or draws, or split it")])


def _checked(
    path: Path, combinations: Sequence[Values], names: Sequence[str], delays: RandomDelays | None
) -> tuple[api.Spec, list[str | None]]:
    """The first spec, and the scenarios as it spells them. A bad value is found before any run."""
    first = api.load(path, overrides=dict(combinations[0]))
    wanted = names or (() if delays else first.scenarios)
    chosen = list(dict.fromkeys(scenario_of(first, name).name for name in wanted)) or [None]
    for number, values in enumerate(combinations):
        spec = api.load(path, overrides=dict(values)) if number else first
        for scenario in (scenario_of(spec, name) for name in chosen):
            if delays and scenario.revised:
                message = f"the trains of {scenario.name} run exactly as revised, so none can be delayed"
                raise InputError([Diagnostic(message, scenario.revised.span, "leave out --draws")])
            if delays:
                departures(spec._resolved, scenario, delays)
    return first, chosen


def _basis(method: Method) -> dict[str, str]:
    basis = {"railspec": edition(), "--simulate": str(method.simulated)}
    if not method.simulated:
        basis |= {"--solver": method.solver, "--time-limit": str(float(method.time_limit or math.inf))}
    if delays := method.delays:
        return basis | {
            "--delay": f"{delays.least}..{delays.most}",
            "--delayed-trains": str(delays.trains),
            "--during": str(delays.during),
            "--seed": str(delays.seed),
        }
    return basis


def _errors(outcomes: Mapping[Run, Outcome]) -> tuple[Diagnostic, ...]:
    found = Diagnostics()
    for error, runs in Counter(each.error for each in outcomes.values() if each.error).most_common(10):
        found.error(f"{counted(runs, 'run')} failed: {error}", hint="the same command tries only those again")
    return found.found

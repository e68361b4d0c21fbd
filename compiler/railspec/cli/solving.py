"""`railspec solve`"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from railspec import api
from railspec.cli import options
from railspec.cli.output import Exit, Output
from railspec.cli.progress import ProgressLine, stop_on_interrupt
from railspec.formats.output import check_targets
from railspec.report.as_json import result_json
from railspec.report.terminal import result_text


@click.command()
@options.spec
@click.option(
    "--output", "-o", "folder", type=options.PATH, metavar="DIR", help="Write the plan and its report here."
)
@options.scenario
@click.option(
    "--solver", metavar="NAME", default="auto", help="auto (the default), search, highs, scipy or cvxpy:NAME."
)
@options.time_limit("Stop then with the best plan so far, as Ctrl-C does.")
@click.option(
    "--gtfs-rt",
    "feed",
    type=options.PATH,
    metavar="FILE",
    help="Write the plan as GTFS Realtime too (.pb or .json).",
)
@click.option(
    "--relax", is_flag=True, help="If no plan keeps the rules, give the one that breaks them least."
)
@options.overrides
@options.as_json
def solve(
    spec: Path,
    folder: Path | None,
    scenario: str | None,
    solver: str,
    time_limit: float,
    feed: Path | None,
    relax: bool,
    overrides: Sequence[str],
    as_json: bool,
) -> None:
    """Find the best new plan for a scenario."""
    started = click.get_current_context().obj or time.monotonic()
    with Output(as_json) as output, stop_on_interrupt() as stop:
        from railspec.plan.result_files import result_paths, stale_plan_warnings, write_result

        options.require_time(time_limit)
        loaded = options.load(spec, overrides)
        inputs = loaded.files_for(scenario)
        check_targets([*(result_paths(folder, inputs) if folder else ()), *filter(None, [feed])], inputs)
        publisher = api.publisher(loaded, scenario) if feed else None
        with ProgressLine(started) as progress:
            left = time_limit - (time.monotonic() - started)
            result = api.solve(
                loaded,
                scenario=scenario,
                solver=solver,
                time_limit=left,
                progress=progress,
                stop=stop,
                explain=True,
                relax=relax,
            )
        result = replace(result, diagnostics=result.diagnostics + api.timetable_warnings(loaded))
        output.diagnostics(result.diagnostics)
        if folder is not None:
            output.diagnostics(stale_plan_warnings(result, folder))
        others = {}
        if feed and publisher and result.plan is not None:
            updates = publisher.updates(result, feed.suffix.lower() == ".json")
            output.diagnostics(updates.diagnostics)
            others[feed] = updates.data
        written = write_result(result, folder, inputs, others)
        output.result(lambda: result_text(result), lambda: result_json(result), written)
        output.status = {"infeasible": Exit.BROKEN, "unknown": Exit.OUT_OF_TIME}.get(result.status, Exit.DONE)

"""`railspec simulate`"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from railspec import api
from railspec.cli import options
from railspec.cli.output import Exit, Output, bad_input
from railspec.railway.results import Result
from railspec.report.as_json import result_json
from railspec.report.terminal import result_text
from railspec_dsl.diagnostics import name_key


@click.command()
@options.spec
@click.option(
    "--output", "-o", "folder", type=options.PATH, metavar="DIR", help="Write plan.csv and report.html here."
)
@options.scenario
@options.overrides
@options.as_json
def simulate(
    spec: Path, folder: Path | None, scenario: str | None, overrides: Sequence[str], as_json: bool
) -> None:
    """Run a scenario with nothing done. SPEC may also be a simulator config, FILE.yaml."""
    with Output(as_json) as output:
        from railspec.plan.result_files import check_result_folder, stale_plan_warnings, write_result

        loaded = None if options.is_config(spec) else options.load(spec, overrides)
        inputs = (spec,) if loaded is None else loaded.files_for(scenario)
        if folder is not None:
            check_result_folder(folder, inputs)
        if loaded is None:
            result = _run_config(spec, scenario, overrides)
        else:
            result = api.simulate(loaded, scenario=scenario, progress=_say_why_it_is_slow)
        output.diagnostics(result.diagnostics)
        if folder is not None:
            output.diagnostics(stale_plan_warnings(result, folder))
        written = [] if folder is None else write_result(result, folder, inputs)
        output.result(lambda: result_text(result), lambda: result_json(result), written)
        output.status = Exit.BROKEN if result.status == "infeasible" else Exit.DONE


def _say_why_it_is_slow(progress: api.Progress) -> None:
    if progress.message:
        click.echo(progress.message, err=True)


def _run_config(path: Path, scenario: str | None, overrides: Sequence[str]) -> Result:
    if overrides:
        raise bad_input("a simulator config has no `let` to set", "give --set to `compile --to sim`")
    result = api.simulate_config(path)
    if scenario is not None and name_key(scenario) != name_key(result.scenario or ""):
        holds = f"the scenario {result.scenario}" if result.scenario else "no scenario"
        raise bad_input(f"{path} holds {holds}, not {scenario}", "give --scenario to `compile --to sim`")
    return result

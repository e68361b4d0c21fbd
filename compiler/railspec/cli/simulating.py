"""`railspec simulate`"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from railspec import api
from railspec.cli import options
from railspec.cli.output import Exit, Output
from railspec.report.as_json import result_json
from railspec.report.terminal import result_text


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
    """Run a scenario with nothing done."""
    with Output(as_json) as output:
        from railspec.plan.result_files import check_result_folder, stale_plan_warnings, write_result

        loaded = options.load(spec, overrides)
        if folder is not None:
            check_result_folder(folder, loaded.files)
        result = api.simulate(loaded, scenario=scenario)
        output.diagnostics(result.diagnostics)
        if folder is not None:
            output.diagnostics(stale_plan_warnings(result, folder))
        written = [] if folder is None else write_result(result, folder, loaded.files)
        output.result(lambda: result_text(result), lambda: result_json(result), written)
        output.status = Exit.BROKEN if result.status == "infeasible" else Exit.DONE

"""`railspec check`"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from railspec import api
from railspec.cli import options
from railspec.cli.output import Exit, Output
from railspec.report.as_json import verdict_json
from railspec.report.terminal import verdict_text


@click.command()
@options.spec
@options.scenario
@click.option("--plan", type=options.PATH, metavar="PLAN.csv|DIR", help="Check this plan instead.")
@click.option("--all", "everything", is_flag=True, help="List every violation, not only the worst.")
@options.overrides
@options.as_json
def check(
    spec: Path,
    scenario: str | None,
    plan: Path | None,
    everything: bool,
    overrides: Sequence[str],
    as_json: bool,
) -> None:
    """Check the spec, then its timetable or a plan against every rule.

    SPEC is a .rail file, or a folder with a line.rail.
    """
    with Output(as_json) as output:
        verdict = api.check(options.load(spec, overrides), scenario=scenario, plan=plan)
        output.diagnostics(verdict.diagnostics)
        output.result(lambda: verdict_text(verdict, everything), lambda: verdict_json(verdict))
        output.status = Exit.DONE if verdict.passed else Exit.BROKEN

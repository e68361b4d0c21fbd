"""`railspec diff`"""

from __future__ import annotations

import sys

import click

from railspec import api, inspecting
from railspec.cli import options
from railspec.cli.output import Exit, Output, bad_input
from railspec.report.wording import printable


@click.command()
@click.argument("old")
@click.argument("new")
@click.option("--solve", is_flag=True, help="Solve each scenario too, before and after.")
@options.time_limit("For each solve of --solve.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "markdown"]),
    default="text",
    help="Markdown suits a pull request.",
)
@click.option("--all", "everything", is_flag=True, help="List every change, not only the first of each kind.")
@options.as_json
def diff(
    old: str, new: str, solve: bool, time_limit: float, form: str, everything: bool, as_json: bool
) -> None:
    """Compare the meaning of two specs. Exit with 0 if it is the same, and with 1 if not.

    OLD and NEW are each a path, or REV:PATH in git, as in `railspec diff HEAD:./ .`
    """
    with Output(as_json) as output:
        from railspec.report.differences import difference_json, difference_markdown, difference_text

        options.require_time(time_limit)
        if as_json and form != "text":
            raise bad_input(f"--json and --format {form} ask for different output", "leave one out")
        found = inspecting.diff(old, new, solve=solve, time_limit=time_limit, progress=_show)
        output.diagnostics(found.diagnostics)
        as_text = difference_markdown if form == "markdown" else difference_text
        output.result(lambda: as_text(found, everything), lambda: difference_json(found))
        output.status = Exit.DONE if found.same else Exit.BROKEN


def _show(progress: api.Progress) -> None:
    if progress.message and sys.stderr.isatty():
        print(printable(progress.message), file=sys.stderr)

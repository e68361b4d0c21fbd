"""`railspec compile`"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import click

from railspec import api
from railspec.cli import options
from railspec.cli.output import Output
from railspec.formats.output import check_targets, write_files

_REDUCED = (
    "The model has the same optimum, but leaves out plans that cannot be best. --no-passes keeps them all."
)


@click.command("compile")
@options.spec
@click.option(
    "--to",
    type=click.Choice(["lp", "mps", "graph"]),
    required=True,
    help="A graph is YAML, or DOT if the file ends in .dot or .gv.",
)
@click.option(
    "--output", "-o", "path", type=options.PATH, metavar="PATH", required=True, help="The file to write."
)
@options.scenario
@click.option("--no-passes", is_flag=True, help="Keep every plan, and each rule's rows.")
@options.overrides
@options.as_json
def compile_(
    spec: Path,
    to: Literal["lp", "mps", "graph"],
    path: Path,
    scenario: str | None,
    no_passes: bool,
    overrides: Sequence[str],
    as_json: bool,
) -> None:
    """Write the whole model as a MILP, or the constraint graph."""
    with Output(as_json) as output:
        loaded = options.load(spec, overrides)
        check_targets([path], loaded.files)
        if to == "graph":
            text = api.compile(
                loaded, "dot" if path.suffix.lower() in (".dot", ".gv") else "yaml", scenario=scenario
            )
        else:
            text = api.compile(loaded, to, scenario=scenario, passes=not no_passes)
        write_files({path: text}, loaded.files)
        output.result(lambda: "" if to == "graph" or no_passes else _REDUCED, dict, [path])

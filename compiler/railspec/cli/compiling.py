"""`railspec compile`"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import click

from railspec import api
from railspec.cli import options
from railspec.cli.output import Output, bad_input
from railspec.formats.output import check_targets, write_files
from railspec.report.as_json import diagnostic_json

_REDUCED = (
    "The model has the same optimum, but leaves out plans that cannot be best. --no-passes keeps them all."
)
_TRAINS_ONLY = (
    "The model leaves out the depots and any unit changes, so `solve` may find another optimum. "
    "--shunting writes the depots' model."
)
_SHORTLISTED = "The model chooses among a few itineraries for each unit, not among all that there are."


@click.command("compile")
@options.spec
@click.option(
    "--to",
    type=click.Choice(["lp", "mps", "graph", "sim", "sumo"]),
    required=True,
    help="A graph is YAML, or DOT if the file ends in .dot or .gv.",
)
@click.option(
    "--output",
    "-o",
    "path",
    type=options.PATH,
    metavar="PATH",
    required=True,
    help="The file to write; for SUMO, a folder.",
)
@options.scenario
@click.option(
    "--plan",
    type=options.PATH,
    metavar="PLAN.csv|DIR",
    help="For SUMO or --shunting: use this, not the timetable.",
)
@click.option("--shunting", is_flag=True, help="Write the model of the depots, not that of the trains.")
@click.option("--no-passes", is_flag=True, help="Keep every plan, and each rule's rows.")
@options.overrides
@options.as_json
def compile_(
    spec: Path,
    to: Literal["lp", "mps", "graph", "sim", "sumo"],
    path: Path,
    scenario: str | None,
    plan: Path | None,
    shunting: bool,
    no_passes: bool,
    overrides: Sequence[str],
    as_json: bool,
) -> None:
    """Write the whole model as a MILP, the constraint graph, or a simulator's files."""
    with Output(as_json) as output:
        if shunting and to in ("sim", "sumo"):
            raise bad_input(f"--to {to} has no depots", "with --shunting, write --to lp, mps or graph")
        if plan is not None and to != "sumo" and not shunting:
            raise bad_input(f"--to {to} takes no --plan", "leave it out, or write --to sumo")
        if to == "sim" and not options.is_config(path) and (path.is_file() or not path.exists()):
            raise bad_input(f"`simulate` would take {path} for a spec", "give it a name that ends in .yaml")
        loaded = options.load(spec, overrides)
        if to == "sumo":
            _write_sumo(output, loaded, scenario, plan, path)
            return
        given = loaded.files if shunting and not (scenario or plan) else loaded.files_for(scenario)
        inputs = [*given, *([plan, *plan.glob("*.csv")] if plan else [])]
        check_targets([path], inputs)
        graph_form: Literal["dot", "yaml"] = "dot" if path.suffix.lower() in (".dot", ".gv") else "yaml"
        form = graph_form if to == "graph" else to
        if shunting and form != "sim":
            text, remark = api.compile_shunting(loaded, form, scenario=scenario, plan=plan), _SHORTLISTED
        else:
            text = api.compile(loaded, form, scenario=scenario, passes=not no_passes)
            remark = "" if to in ("graph", "sim") or no_passes else _REDUCED
            remark = _TRAINS_ONLY if loaded._resolved.fleet.units and to != "sim" else remark
        write_files({path: text}, inputs)
        output.result(lambda: remark, dict, [path])


def _write_sumo(
    output: Output, spec: api.Spec, scenario: str | None, plan: Path | None, folder: Path
) -> None:
    made = api.compile_sumo(spec, scenario=scenario, plan=plan)
    files = {folder / name: text for name, text in made.files.items()}
    given = spec.files_for(scenario) if scenario else spec.files
    write_files(files, [*given, *filter(None, [plan])])
    output.diagnostics(made.diagnostics)
    output.result(
        str, lambda: {"diagnostics": [diagnostic_json(each) for each in made.diagnostics]}, list(files)
    )

"""The `railspec` command."""

from __future__ import annotations

import time
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from railspec import api
from railspec.cli import STARTED
from railspec.cli.output import Exit, Output, bad_input
from railspec.formats.output import check_targets, write_files
from railspec.report import as_json, terminal

app = typer.Typer(
    help="Railway operating rules as text: check them, compile them to MILPs, and reschedule late trains.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
importers = typer.Typer(help="Write line.rail and timetable.csv from another format.", no_args_is_help=True)
app.add_typer(importers, name="import")

SpecPath = Annotated[Path, typer.Argument(metavar="SPEC", help="A .rail file, or a folder with a line.rail.")]
ScenarioName = Annotated[str | None, typer.Option("--scenario", metavar="NAME", help="The scenario to use.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Give a `let` another value. May be repeated."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


class Target(StrEnum):
    LP = "lp"
    MPS = "mps"
    GRAPH = "graph"


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"railspec {version('railspec')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Options that stand before the command."""


@app.command()
def check(
    spec: SpecPath,
    scenario: ScenarioName = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="PLAN.csv|DIR", help="Check this plan instead.")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every violation, not only the worst.")
    ] = False,
    overrides: Overrides = None,
    json: AsJson = False,
) -> None:
    """Check the spec, then its timetable or a plan against every rule."""
    with Output(json) as output:
        verdict = api.check(_load(spec, overrides), scenario=scenario, plan=plan)
        output.diagnostics(verdict.diagnostics)
        output.result(
            lambda: terminal.verdict_text(verdict, everything), lambda: as_json.verdict_json(verdict)
        )
        output.status = Exit.DONE if verdict.passed else Exit.BROKEN


@app.command("compile")
def compile_(
    spec: SpecPath,
    to: Annotated[Target, typer.Option(help="A graph is YAML, or DOT if the file ends in .dot or .gv.")],
    path: Annotated[Path, typer.Option("--output", "-o", metavar="PATH", help="The file to write.")],
    scenario: ScenarioName = None,
    no_passes: Annotated[
        bool, typer.Option("--no-passes", help="Keep every plan, and each rule's rows.")
    ] = False,
    overrides: Overrides = None,
    json: AsJson = False,
) -> None:
    """Write the whole model as a MILP, or the constraint graph."""
    with Output(json) as output:
        loaded = _load(spec, overrides)
        check_targets([path], loaded.files)
        if to is Target.GRAPH:
            text = api.compile(
                loaded, "dot" if path.suffix.lower() in (".dot", ".gv") else "yaml", scenario=scenario
            )
        else:
            text = api.compile(
                loaded, "lp" if to is Target.LP else "mps", scenario=scenario, passes=not no_passes
            )
        write_files({path: text}, loaded.files)
        output.result(lambda: "", dict, [path])


@app.command()
def solve(
    spec: SpecPath,
    folder: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write plan.csv and report.html here."),
    ] = None,
    scenario: ScenarioName = None,
    solver: Annotated[
        str, typer.Option(metavar="NAME", help="auto, search, highs, scipy or cvxpy:NAME.")
    ] = "auto",
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Stop then with the best plan so far, as Ctrl-C does.")
    ] = api.DEFAULT_TIME_LIMIT,
    overrides: Overrides = None,
    json: AsJson = False,
) -> None:
    """Find the best new plan for a scenario."""
    from railspec.cli.progress import ProgressLine, stop_on_interrupt
    from railspec.plan.checking import timetable_warnings
    from railspec.plan.result_files import check_result_folder, stale_plan_warnings, write_result

    with Output(json) as output, stop_on_interrupt() as stop:
        if not time_limit > 0:
            raise bad_input("--time-limit must be more than 0", "write a number of seconds, such as 60")
        loaded = _load(spec, overrides)
        if folder is not None:
            check_result_folder(folder, loaded.files)
        with ProgressLine(STARTED) as progress:
            left = time_limit - (time.monotonic() - STARTED)
            result = api.solve(
                loaded, scenario=scenario, solver=solver, time_limit=left, progress=progress, stop=stop
            )
        warnings = timetable_warnings(api.check(loaded))
        result = replace(result, diagnostics=result.diagnostics + warnings)
        output.diagnostics(result.diagnostics)
        if folder is not None:
            output.diagnostics(stale_plan_warnings(result, folder))
        written = [] if folder is None else write_result(result, folder, loaded.files)
        output.result(lambda: terminal.result_text(result), lambda: as_json.result_json(result), written)
        output.status = {"infeasible": Exit.BROKEN, "unknown": Exit.OUT_OF_TIME}.get(result.status, Exit.DONE)


@importers.command()
def gtfs(
    feed: Annotated[Path, typer.Argument(metavar="FEED", help="A GTFS zip or folder.")],
    folder: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="Default: a typical weekday.")
    ] = None,
    routes: Annotated[
        list[str] | None, typer.Option("--route", metavar="ROUTE", help="Only this route. May be repeated.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace files that differ from the import.")
    ] = False,
    json: AsJson = False,
) -> None:
    """Import one day of a GTFS feed's trains."""
    from railspec.cli.importing import service_date, write_import
    from railspec.formats.gtfs import import_gtfs

    with Output(json) as output:
        write_import(import_gtfs(feed, service_date(date), routes or ()), folder, force, output)


def _load(spec: Path, overrides: list[str] | None) -> api.Spec:
    values = {}
    for override in overrides or ():
        name, equals, value = override.replace("＝", "=", 1).partition("=")
        if not (name.strip() and equals):
            raise bad_input(f"--set {override} is not a name and a value", "write --set gap=2min")
        values[name.strip()] = value
    return api.load(spec, overrides=values)


def main() -> None:
    app(prog_name="railspec")

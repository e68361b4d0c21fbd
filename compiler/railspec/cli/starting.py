"""`railspec init`"""

from __future__ import annotations

import os
from pathlib import Path

import click

from railspec.cli import options
from railspec.cli.output import Output
from railspec_dsl.diagnostics import Diagnostics


@click.command()
@click.argument("folder", metavar="[DIR]", type=options.PATH, default=Path())
@click.option(
    "--ci-only", is_flag=True, help="Write only the workflow and .gitignore, for a railway that you have."
)
@options.as_json
def init(folder: Path, ci_only: bool, as_json: bool) -> None:
    """Make a working railway folder with a scenario, a test and a CI workflow.

    The default DIR is this folder. No file is ever overwritten.
    """
    with Output(as_json) as output:
        from railspec.formats import starter
        from railspec.formats.output import write_files
        from railspec.formats.spec_folders import repository_of
        from railspec.report.as_json import diagnostic_json

        diagnostics, source = Diagnostics(), starter.installed_source()
        files = {} if ci_only else {folder / name: text for name, text in starter.railway_files().items()}
        for path in filter(os.path.lexists, files):
            hint = "name another folder, or add only the workflow with --ci-only"
            diagnostics.error(f"{path} exists already, so nothing was written", None, hint)
        diagnostics.raise_errors()
        repository = repository_of(folder)
        is_below_top = repository is not None and repository != Path(os.path.realpath(folder))
        for name, text in starter.repository_files(source).items():
            if os.path.lexists(folder / name):
                diagnostics.note(f"{folder / name} exists already, and was left as it is")
            elif not (name == starter.WORKFLOW and repository and (repository / name).exists()):
                files[folder / name] = text
        if folder / starter.WORKFLOW in files and is_below_top:
            hint = f"move {folder / '.github'} to {repository}; it checks every railway there"
            diagnostics.note("GitHub reads workflows only at the top of a repository", None, hint)
        if folder / starter.WORKFLOW in files and source is None:
            diagnostics.note(
                f"the workflow installs railspec from the repository variable {starter.SOURCE_VARIABLE}",
                None,
                "on GitHub, set it to git+URL@COMMIT of your copy of railspec",
            )
        write_files(files)
        output.diagnostics(diagnostics.found)
        output.result(
            lambda: "" if files else "There was nothing to write.",
            lambda: {"diagnostics": [diagnostic_json(each) for each in diagnostics.found]},
            list(files),
        )

"""`--format github`, for `check` and `test`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

import click

from railspec.cli.output import bad_input
from railspec_dsl.diagnostics import Diagnostic

form = click.option(
    "--format",
    "form",
    type=click.Choice(["text", "github"]),
    default="text",
    help="github prints annotations.",
)


def refuse_with_json(form: str, as_json: bool) -> None:
    if as_json and form != "text":
        raise bad_input(f"--json cannot go with --format {form}", "leave one of them out")


def annotated(diagnostics: Iterable[Diagnostic], verb: str, summary: str) -> str:
    """The `verb` leads the last line, since one that began with a user's text could be taken for a command."""
    from railspec.report.annotations import annotation

    lines = [annotation(each, _from_top) for each in diagnostics]
    return "\n".join([*lines, f"{verb} {summary.replace('##[', '## [')}"])


def _from_top(path: str) -> str | None:
    """GitHub finds a file by its path from the top of the repository, wherever the step runs."""
    from railspec.formats.spec_folders import repository_of

    if not os.path.isfile(path):  # noqa: PTH113
        return None
    real = Path(os.path.realpath(path))
    top = repository_of(Path()) or Path.cwd()
    return (real.relative_to(top) if real.is_relative_to(top) else Path(path)).as_posix()

"""`railspec fmt`"""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import click

from railspec.cli import options
from railspec.cli.output import Exit, Output, bad_input
from railspec.report.wording import counted
from railspec_dsl.diagnostics import InputError
from railspec_dsl.render import printable

_STANDARD_INPUT = Path("-")


@click.command()
@click.argument("paths", nargs=-1, type=options.PATH)
@click.option("--check", is_flag=True, help="Write nothing, and exit with 1 if a file would change.")
@click.option("--diff", is_flag=True, help="As --check, and print the changes.")
def fmt(paths: Sequence[Path], check: bool, diff: bool) -> None:
    """Lay .rail files out in one style, keeping their comments and their meaning.

    PATHS are files, or folders to search. The default is this folder. `-` reads standard input and prints the result.
    """
    with Output(as_json=False) as output:
        if _STANDARD_INPUT not in paths:
            _format_files(paths or [Path()], check or diff, diff, output)
        elif len(paths) > 1:
            raise bad_input("`-` cannot stand beside other paths", "format the files in a second command")
        else:
            _format_standard_input(check or diff, diff, output)


def _format_standard_input(check: bool, diff: bool, output: Output) -> None:
    from railspec.formats.rewriting import reformatted

    change = reformatted(sys.stdin.buffer.read(), "<stdin>")
    if not check:
        sys.stdout.buffer.write(change.data)
    elif change.is_needed:
        output.status = Exit.BROKEN
        output.result(lambda: change.diff() if diff else "Would format <stdin>", dict)


def _format_files(paths: Sequence[Path], check: bool, diff: bool, output: Output) -> None:
    from railspec.formats.output import write_files
    from railspec.formats.rewriting import reformatted_file
    from railspec.formats.spec_folders import rail_files

    files = {os.path.realpath(file): file for path in paths for file in rail_files(path)}
    changed = failed = 0
    for file in files.values():
        try:
            change = reformatted_file(file)
            if change.is_needed and not check:
                write_files({file: change.data})
        except InputError as error:
            output.diagnostics(error.diagnostics)
            failed += 1
            continue
        if change.is_needed:
            changed += 1
            done = "Would format" if check else "Formatted"
            output.result(change.diff if diff else partial(printable, f"{done} {file}"), dict)
    counts = {
        "to format" if check else "formatted": changed,
        "already formatted": len(files) - changed - failed,
        "left alone for errors": failed,
    }
    summary = ", ".join(f"{counted(count, 'file')} {what}" for what, count in counts.items() if count)
    # A diff stays a patch that can be applied.
    click.echo(f"{summary}.", err=diff)
    output.status = Exit.BAD_INPUT if failed else Exit.BROKEN if changed and check else Exit.DONE

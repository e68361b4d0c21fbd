"""`railspec test`"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from railspec import api
from railspec.cli import annotating, options
from railspec.cli.output import Exit, Output, bad_input
from railspec.railway.outcomes import Outcome


@click.command()
@click.argument("paths", nargs=-1, type=options.PATH)
@click.option("--only", metavar="TEXT", help="Run the tests whose names hold this text.")
@click.option("--junit", type=options.PATH, metavar="FILE.xml", help="Write the outcomes as JUnit XML.")
@options.time_limit("For each test.")
@annotating.form
@options.overrides
@options.as_json
def test(
    paths: Sequence[Path],
    only: str | None,
    junit: Path | None,
    time_limit: float,
    form: str,
    overrides: Sequence[str],
    as_json: bool,
) -> None:
    """Run the `test` blocks of specs.

    PATHS are .rail files, or folders to search for them. The default is this folder.
    """
    with Output(as_json) as output:
        from railspec.formats.output import check_targets, write_files
        from railspec.report.outcomes import (
            junit_xml,
            named_diagnostics,
            outcome_heading,
            outcome_text,
            outcomes_json,
            summary_text,
        )

        def shown() -> str:
            if form == "github":
                return annotating.annotated(named_diagnostics(found[-1]), "Test", outcome_heading(found[-1]))
            return outcome_text(found[-1])

        annotating.refuse_with_json(form, as_json)
        options.require_time(time_limit)
        if junit is not None:
            # No spec reads an XML file, so this keeps every input safe without loading them all first.
            if junit.suffix.lower() != ".xml":
                raise bad_input(f"--junit {junit} does not end in .xml", "write --junit results.xml")
            check_targets([junit], paths)
        found: list[Outcome] = []
        for outcome in api.run_tests(
            *paths, only=only, overrides=options.values(overrides), time_limit=time_limit
        ):
            found.append(outcome)
            if not as_json:
                output.result(shown, dict)
        if only is not None and not found:
            raise bad_input(f"no test has `{only}` in its name", "leave --only out to run them all")
        if junit is not None:
            write_files({junit: junit_xml(found)}, paths)
        output.result(lambda: summary_text(found), lambda: outcomes_json(found), [junit] if junit else [])
        if not all(each.passed for each in found):
            output.status = Exit.BAD_INPUT if any(each.errors for each in found) else Exit.BROKEN

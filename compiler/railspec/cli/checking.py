"""`railspec check`"""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click

from railspec import api
from railspec.cli import annotating, options
from railspec.cli.output import Exit, Output, bad_input
from railspec.railway.results import Verdict
from railspec.report.as_json import diagnostic_json, verdict_json
from railspec.report.terminal import verdict_text
from railspec.report.wording import counted
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError, Span
from railspec_dsl.render import printable


class _Checked(NamedTuple):
    """With no `verdict`, the `diagnostics` are errors in the input."""

    spec: Path
    verdict: Verdict | None
    diagnostics: Sequence[Diagnostic]

    def status(self, strict: bool) -> Exit:
        if self.verdict is None:
            return Exit.BAD_INPUT
        warned = any(each.severity == "warning" for each in self.diagnostics)
        return Exit.DONE if self.verdict.passed and not (strict and warned) else Exit.BROKEN

    def json(self) -> dict[str, Any]:
        if self.verdict is not None:
            return {"spec": str(self.spec)} | verdict_json(self.verdict)
        errors = [diagnostic_json(each) for each in self.diagnostics]
        return {"spec": str(self.spec), "status": "error", "diagnostics": errors}


@click.command()
@click.argument("specs", metavar="SPEC...", nargs=-1, required=True, type=options.PATH)
@options.scenario
@click.option("--plan", type=options.PATH, metavar="PLAN.csv|DIR", help="Check this plan instead.")
@click.option(
    "--affected", is_flag=True, help="Check the specs that read these files, or any file in these folders."
)
@click.option("--all", "everything", is_flag=True, help="List every violation, not only the worst.")
@click.option("--strict", is_flag=True, help="Exit with 1 on a warning about the spec or its tables.")
@annotating.form
@options.overrides
@options.as_json
def check(
    specs: Sequence[Path],
    scenario: str | None,
    plan: Path | None,
    affected: bool,
    everything: bool,
    strict: bool,
    form: str,
    overrides: Sequence[str],
    as_json: bool,
) -> None:
    """Check each spec, then its timetable or a plan against every rule.

    SPEC is a .rail file, or a folder with a line.rail.
    """

    def checked(spec: Path) -> _Checked:
        try:
            loaded = options.load(spec, overrides)
            verdict = api.check(loaded, scenario=scenario, plan=plan)
        except InputError as error:
            return _Checked(spec, None, error.diagnostics)
        return _Checked(loaded.files[0], verdict, verdict.diagnostics)

    with Output(as_json) as output:
        several = affected or len(specs) > 1
        annotating.refuse_with_json(form, as_json)
        if plan is not None and several:
            raise bad_input("a plan belongs to one spec", "name only that spec, without --affected")
        faulty: list[_Checked] = []
        if affected:
            specs, faulty = _affected(specs)
        found = [*map(checked, dict.fromkeys(specs)), *faulty]
        output.status = max((each.status(strict) for each in found), default=Exit.DONE)
        if form == "github":
            _annotate(found, everything, output)
        elif several:
            _report_several(found, everything, as_json, output)
        elif (verdict := found[0].verdict) is None:
            raise InputError(found[0].diagnostics)
        else:
            output.diagnostics(verdict.diagnostics)
            output.result(lambda: verdict_text(verdict, everything), lambda: verdict_json(verdict))
        if output.status is Exit.BROKEN and all(each.status(False) is Exit.DONE for each in found):
            click.echo("Failed, as --strict allows no warning.", err=True)


def _affected(paths: Sequence[Path]) -> tuple[list[Path], list[_Checked]]:
    from railspec.formats.spec_folders import affected_specs

    specs, faults = affected_specs(paths)
    return specs, [_Checked(file, None, errors) for file, errors in faults.items()]


def _report_several(found: Sequence[_Checked], everything: bool, as_json: bool, output: Output) -> None:
    seen: set[object] = set()
    for each in found:
        output.diagnostics(_not_seen(each.diagnostics, seen))
        if not as_json:
            output.result(partial(_text, each, everything), dict)
    passed = all(each.status(False) is Exit.DONE for each in found)
    if as_json or not found:
        output.result(
            lambda: "No spec reads these files.",
            lambda: {"passed": passed, "specs": [each.json() for each in found]},
        )


def _text(checked: _Checked, everything: bool) -> str:
    name = printable(str(checked.spec))
    if checked.verdict is None:
        return f"{name}: {counted(len(checked.diagnostics), 'error')}."
    details, _, summary = verdict_text(checked.verdict, everything).rpartition("\n")
    return f"{details}\n{name}: {summary}" if details else f"{name}: {summary}"


def _annotate(found: Sequence[_Checked], everything: bool, output: Output) -> None:
    from railspec.report.annotations import placed_violations

    seen: set[object] = set()
    for each in found:
        broken = placed_violations(each.verdict, Cell(str(each.spec)), everything) if each.verdict else ()
        new = _not_seen([*each.diagnostics, *broken], seen)
        summary = _text(each, everything).rpartition("\n")[2]
        output.result(partial(annotating.annotated, new, "Checked", summary), dict)
    if not found:
        output.result(lambda: "No spec reads these files.", dict)


def _not_seen(diagnostics: Sequence[Diagnostic], seen: set[object]) -> list[Diagnostic]:
    """Specs that share a file would each repeat what is wrong in it."""

    def key(diagnostic: Diagnostic) -> object:
        place = diagnostic.place
        position = place.start if isinstance(place, Span) else place and (place.row, place.column)
        return diagnostic.message, place and os.path.realpath(place.path), position

    new = [each for each in diagnostics if key(each) not in seen]
    seen.update(map(key, new))
    return new

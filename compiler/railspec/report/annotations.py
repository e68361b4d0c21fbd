"""Diagnostics and violations as the workflow commands that GitHub shows beside the lines of a pull request."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from railspec.railway.results import Verdict
from railspec.report.findings import findings, instance_text
from railspec.report.terminal import REPEATS_SHOWN
from railspec_dsl.diagnostics import Cell, Diagnostic, Place, Span
from railspec_dsl.render import printable

_COMMANDS = {"error": "error", "warning": "warning", "note": "notice"}
_IN_MESSAGES = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_PROPERTIES = _IN_MESSAGES | str.maketrans({":": "%3A", ",": "%2C"})


def placed_violations(verdict: Verdict, elsewhere: Place, everything: bool = False) -> Iterator[Diagnostic]:
    """One for each rule and statement, at the user's own text. Where only the library has any, it is `elsewhere`."""
    for finding in findings(verdict.violations):
        worst = finding.worst
        shown = finding.violations if everything else finding.violations[:REPEATS_SHOWN]
        lines = [finding.heading, *filter(None, [worst.description]), *map(instance_text, shown)]
        if len(shown) < len(finding.violations):
            lines.append(f"and {len(finding.violations) - len(shown):,} more")
        own = [each for each in (worst.statement, worst.source) if each and not each.in_library]
        yield Diagnostic(
            "\n".join(map(printable, lines)), own[0] if own else elsewhere, None, finding.severity
        )


def annotation(diagnostic: Diagnostic, located: Callable[[str], str | None]) -> str:
    """`located` gives a file's path from the top of the repository, or None if it is no file."""
    place, text = diagnostic.place, diagnostic.message
    properties: dict[str, object] = {}
    if place is not None and (file := located(place.path)) is not None:
        properties = {"file": file, **_position(place)}
    if place is not None and (not properties or (isinstance(place, Cell) and place.column)):
        text = f"{place}: {text}"
    lines = [*text.split("\n"), *([f"hint: {diagnostic.hint}"] if diagnostic.hint else [])]
    listed = ",".join(
        f"{key}={printable(str(value).translate(_IN_PROPERTIES))}"
        for key, value in (properties | {"title": "railspec"}).items()
    )
    return f"::{_COMMANDS[diagnostic.severity]} {listed}::" + "\n".join(map(printable, lines)).translate(
        _IN_MESSAGES
    )


def _position(place: Place) -> dict[str, int]:
    if isinstance(place, Cell):
        return {} if place.row is None else {"line": place.row}
    last = Span(place.source, max(place.end - 1, place.start), place.end)
    # GitHub refuses columns on an annotation of several lines.
    if last.line > place.line:
        return {"line": place.line, "endLine": last.line}
    return {"line": place.line, "col": place.column, "endColumn": last.column}

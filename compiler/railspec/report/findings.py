"""Violations, grouped for reading."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from railspec.railway.clock import clock_time, duration_text
from railspec.railway.results import Standing, Violation
from railspec.report.wording import counted, finite, number_text
from railspec_dsl.diagnostics import Severity, Span

SEVERITIES: dict[Standing, Severity] = {
    "broken": "error",
    "past": "warning",
    "trusted": "warning",
    "costed": "note",
}
_HEADINGS: dict[Standing, str] = {
    "broken": "{rule} is broken{times}",
    "past": "{rule} is broken{times}, but only in the past",
    "trusted": "{rule} is broken{times} by the timetable, which is trusted",
    "costed": "{rule} is not kept{times}, which adds its cost",
}


@dataclass(frozen=True)
class Finding:
    """The repeats of one rule and statement, worst first."""

    violations: tuple[Violation, ...]

    @property
    def worst(self) -> Violation:
        return self.violations[0]

    @property
    def severity(self) -> Severity:
        return SEVERITIES[self.worst.standing]

    @property
    def heading(self) -> str:
        times = f" {counted(len(self.violations), 'time')}" if len(self.violations) > 1 else ""
        return _HEADINGS[self.worst.standing].format(rule=self.worst.rule, times=times)

    @property
    def sources(self) -> list[tuple[str, str, str]]:
        """A label, `path:line` and the text, for the user's statement and for the rule."""
        statement, source = self.worst.statement, self.worst.source
        spans = [("set by", statement)] if statement is not None and statement != source else []
        return [
            (label, f"{span.path}:{span.line}", _one_line(span)) for label, span in (*spans, ("rule", source))
        ]


def findings(violations: Iterable[Violation]) -> list[Finding]:
    """Errors, then warnings, then notes, and the worst first among each."""
    groups: dict[tuple[Standing, str, Span, Span | None], list[Violation]] = defaultdict(list)
    for each in sorted(violations, key=_worst_first):
        groups[each.standing, each.rule, each.source, each.statement].append(each)
    return [Finding(tuple(group)) for group in groups.values()]


def instance_text(violation: Violation) -> str:
    """`07:12:10  L101, R103 at Daiba: missed by 20s`"""
    subject = " on ".join(
        ", ".join(each)
        for each in (violation.crews, violation.tasks, violation.units, violation.trains)
        if each
    )
    if violation.place is not None:
        subject = f"{subject} {'on' if ' -> ' in violation.place else 'at'} {violation.place}".lstrip()
    shortfall = finite(violation.shortfall)
    if shortfall is not None:
        amount = duration_text(shortfall) if violation.in_seconds else number_text(shortfall)
        subject += f"{': ' if subject else ''}missed by {amount}"
    time = clock_time(violation.time) if violation.time is not None else ""
    return f"{time}  {subject}".strip() or "the plan as a whole"


def _worst_first(violation: Violation) -> tuple[int, float, int]:
    shortfall = finite(violation.shortfall)
    size = math.inf if shortfall is None else shortfall
    return list(SEVERITIES).index(violation.standing), -size, violation.time or 0


def _one_line(span: Span) -> str:
    return " ".join(line.strip() for line in span.text.replace("\t", " ").split("\n"))

"""Tells the user what in a file was not used. A feed may have hundreds of one kind, so each kind is one message."""

from __future__ import annotations

from typing import NamedTuple

from railspec.formats.survey.wording import counted, listed
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, Place, Severity

MOST_NAMED = 50


class Cause(NamedTuple):
    """A message reads: 2 `thing`s `outcome`: a and b."""

    thing: str
    outcome: str
    hint: str | None = None
    severity: Severity = "warning"


class Omissions:
    def __init__(self, place: Place) -> None:
        self._place = place
        self._found: dict[Cause, list[str]] = {}

    def add(self, cause: Cause, subject: str) -> None:
        self._found.setdefault(cause, []).append(subject)

    def report(self, diagnostics: Diagnostics) -> None:
        for cause, subjects in self._found.items():
            named = listed(dict.fromkeys(subjects), MOST_NAMED)
            message = f"{counted(len(subjects), cause.thing)} {cause.outcome}: {named}"
            diagnostics.add(Diagnostic(message, self._place, cause.hint, cause.severity))

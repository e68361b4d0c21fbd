"""Places in users' files, and what is wrong at them."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, eq=False)
class Source:
    """The text of one `.rail` file. `path` is how messages name it."""

    path: str
    text: str = field(repr=False)
    in_library: bool = False


@dataclass(frozen=True)
class Span:
    """The characters `start` up to `end` of a source."""

    source: Source
    start: int
    end: int

    @property
    def path(self) -> str:
        return self.source.path

    @property
    def in_library(self) -> bool:
        return self.source.in_library

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def to(self, last: Span) -> Span:
        return Span(self.source, self.start, last.end)

    def __str__(self) -> str:
        return f"{self.path}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Cell:
    """A place in a table: the whole file, a row as a spreadsheet numbers it, or one column of a row."""

    path: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = f", row {self.row}" if self.row is not None else ""
        column = f", column {self.column}" if self.column is not None else ""
        return f"{self.path}{row}{column}"


Place = Span | Cell
Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Diagnostic:
    """One message. The `hint` says what to write instead."""

    message: str
    place: Place | None = None
    hint: str | None = None
    severity: Severity = "error"


class InputError(Exception):
    """Bad input, with every error that was found in it."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = tuple(diagnostics)

    def __str__(self) -> str:
        return "\n".join(
            f"{each.place or 'error'}: {each.message}" + (f"; {each.hint}" if each.hint else "")
            for each in self.diagnostics
        )


MOST_ERRORS = 200


class Diagnostics:
    """Gathers messages, so that one run reports them all. Past `most_errors`, it raises InputError."""

    def __init__(self, most_errors: int | None = None) -> None:
        self._most_errors = most_errors
        self._found: dict[Diagnostic, None] = {}

    def add(self, *diagnostics: Diagnostic) -> None:
        self._found.update(dict.fromkeys(diagnostics))
        most = self._most_errors
        if most and any(each.severity == "error" for each in diagnostics) and len(self.errors) > most:
            last = Diagnostic(
                f"stopped after {most} errors", None, "mend these first: others may have the same cause"
            )
            raise InputError([*self.errors[:most], last])

    def error(self, message: str, place: Place | None = None, hint: str | None = None) -> None:
        self.add(Diagnostic(message, place, hint))

    def warning(self, message: str, place: Place | None = None, hint: str | None = None) -> None:
        self.add(Diagnostic(message, place, hint, "warning"))

    def note(self, message: str, place: Place | None = None, hint: str | None = None) -> None:
        self.add(Diagnostic(message, place, hint, "note"))

    @property
    def found(self) -> tuple[Diagnostic, ...]:
        return tuple(self._found)

    @property
    def errors(self) -> tuple[Diagnostic, ...]:
        return tuple(each for each in self._found if each.severity == "error")

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self.errors)


def name_key(name: str) -> str:
    """The form in which names are compared."""
    return unicodedata.normalize("NFKC", name)


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a slip for."""
    by_key = {name_key(each).casefold(): each for each in known}
    matches = difflib.get_close_matches(name_key(name).casefold(), by_key, n=1, cutoff=0.6)
    return by_key[matches[0]] if matches else None

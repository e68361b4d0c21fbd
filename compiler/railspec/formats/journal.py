"""A sweep's record of finished runs, a line of JSON each, from which it resumes."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from railspec.formats.output import write_files, writing
from railspec.railway.sweeps import DrawnDelay, Outcome, Run, Variation
from railspec_dsl.diagnostics import Cell, Diagnostic, InputError

_FORMAT = "railspec sweep 1"
_HINT = "add --restart to discard its runs, or write to another folder"


class Journal:
    """`basis` is what every run depends on, each part under its name. A change to it is refused.

    `given` is what only a scenario's runs depend on. After a change to that, they are missing.
    """

    def __init__(
        self, path: Path, basis: Mapping[str, str], given: Mapping[str | None, object], restart: bool
    ) -> None:
        self._path, self._basis = path, dict(basis)
        # Each line carries it, so that two sweeps that share a folder by mistake cannot mix their runs.
        self._stamps = {
            scenario: hashlib.sha256(json.dumps([self._basis, own], sort_keys=True).encode()).hexdigest()[:16]
            for scenario, own in given.items()
        }
        self._begun = path.is_file() and not restart
        self.outcomes: dict[Run, Outcome] = dict(self._read()) if self._begun else {}

    def add(self, run: Run, outcome: Outcome) -> None:
        if not self._begun:
            write_files({self._path: json.dumps({"format": _FORMAT, "basis": self._basis})})
            self._begun = True
        # The line end comes first, and so closes a line that a crash or a full disk cut short.
        line = "\n" + json.dumps(
            {"basis": self._stamps[run.variation.scenario], "run": run, "outcome": asdict(outcome)}
        )
        with writing(self._path), self._path.open("ab") as file:
            file.write(line.encode())
            file.flush()
            os.fsync(file.fileno())
        self.outcomes[run] = outcome

    def _read(self) -> Iterator[tuple[Run, Outcome]]:
        try:
            first, *lines = self._path.read_bytes().split(b"\n")
        except OSError as error:
            raise self._refusal(f"cannot read this file: {error.strerror}") from None
        self._check_basis(first)
        for line in lines:
            # A damaged line is a run to do again.
            with suppress(ValueError, TypeError, KeyError, RecursionError):
                record = json.loads(line)
                run = _run(record["run"])
                if record["basis"] == self._stamps[run.variation.scenario]:
                    yield run, _outcome(record["outcome"])

    def _check_basis(self, line: bytes) -> None:
        try:
            head = json.loads(line)
            earlier = dict(head["basis"]) if head["format"] == _FORMAT else None
        except (ValueError, TypeError, KeyError, RecursionError):
            earlier = None
        if earlier is None:
            raise self._refusal("this is not the record of a sweep that this version can resume")
        names = dict.fromkeys((*self._basis, *earlier))
        if changed := [name for name in names if earlier.get(name) != self._basis.get(name)]:
            raise self._refusal(f"the sweep in this folder was run before a change to {', '.join(changed)}")

    def _refusal(self, message: str) -> InputError:
        return InputError([Diagnostic(message, Cell(str(self._path)), _HINT)])


def _run(fields: Any) -> Run:
    (scenario, values), draw = fields
    return Run(Variation(scenario, tuple((name, value) for name, value in values)), draw)


def _outcome(fields: dict[str, Any]) -> Outcome:
    tuples: dict[str, Any] = {
        "drawn": tuple(DrawnDelay(*each) for each in fields["drawn"]),
        "lost_at": tuple((station, seconds) for station, seconds in fields["lost_at"]),
        "breaks": tuple(fields["breaks"]),
        "timetable_breaks": tuple(fields["timetable_breaks"]),
    }
    return Outcome(**(fields | tuples))

"""Finds the specs under some paths, and says which tests are run with each."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from railspec.formats.spec_files import read_spec_files
from railspec.formats.spec_folders import rail_files
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, InputError, name_key


class Suite(NamedTuple):
    """A file, and the real paths of those whose tests are run with it. With `errors` there is nothing to run."""

    spec: Path
    test_files: frozenset[str] = frozenset()
    errors: tuple[Diagnostic, ...] = ()


class _Reading(NamedTuple):
    """A file with all that it uses. It `stands_alone` if they have a line and trains."""

    stands_alone: bool
    tests: dict[str, syntax.Test]
    errors: tuple[Diagnostic, ...]


def suites(paths: Sequence[Path]) -> list[Suite]:
    """A test runs with its own file if that is a whole spec, and otherwise with each spec that uses the file."""
    read = cache(lambda real: _read(Path(real)))
    files = {os.path.realpath(file): file for path in paths for file in rail_files(path)}
    readings = {real: _read(file) for real, file in files.items()}
    found: list[Suite] = []
    for real, reading in readings.items():
        own = frozenset(each for each in reading.tests if each == real or not read(each).stands_alone)
        if reading.errors:
            found.append(Suite(files[real], errors=reading.errors))
        elif reading.stands_alone and own:
            found.append(Suite(files[real], own))
    covered = {each for reading in readings.values() if reading.stands_alone for each in reading.tests}
    for real, reading in readings.items():
        if real in reading.tests and real not in covered and not reading.errors:
            hint = "name a spec that uses this file, or `use` one here"
            error = Diagnostic(
                "this test has no line and trains to run on", reading.tests[real].name.span, hint
            )
            found.append(Suite(files[real], errors=(error,)))
    return found


def _read(path: Path) -> _Reading:
    diagnostics = Diagnostics()
    try:
        files = read_spec_files(path, diagnostics).files
    except InputError as error:
        return _Reading(False, {}, tuple(error.diagnostics))
    statements = [each for file in files for each in file.statements]
    has_trains = any(
        isinstance(each, syntax.Pattern)
        or (isinstance(each, syntax.TableFrom) and name_key(each.table.text) == "timetable")
        for each in statements
    )
    tests = {
        os.path.realpath(each.span.path): each for each in statements[::-1] if isinstance(each, syntax.Test)
    }
    has_line = any(isinstance(each, syntax.Line) for each in statements)
    return _Reading(has_line and has_trains, tests, tuple(diagnostics.errors))

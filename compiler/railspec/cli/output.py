"""Prints a command's result or its errors, and sets the exit status."""

from __future__ import annotations

import io
import json
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from types import TracebackType
from typing import Any

import click

from railspec.backends.errors import SolverError
from railspec.formats.output import NO_ROOM
from railspec.report.as_json import diagnostic_json
from railspec.report.wording import counted, listed
from railspec_dsl.diagnostics import Diagnostic, InputError
from railspec_dsl.render import printable, render


class Exit(IntEnum):
    DONE = 0
    BROKEN = 1
    BAD_INPUT = 2
    OUT_OF_TIME = 3
    FAULT = 70  # EX_SOFTWARE
    INTERRUPTED = 130


def bad_input(message: str, hint: str) -> InputError:
    return InputError([Diagnostic(message, None, hint)])


class Output:
    """Results go to standard output and everything else to standard error. Leaving the block ends the command."""

    def __init__(self, as_json: bool) -> None:
        self._as_json = as_json
        self.status = Exit.DONE

    def __enter__(self) -> Output:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: TracebackType | None) -> None:
        if isinstance(error, InputError):
            self._fail(error.diagnostics, Exit.BAD_INPUT)
        elif isinstance(error, SolverError):
            self._fail([Diagnostic(str(error))], Exit.BAD_INPUT)
        elif isinstance(error, MemoryError):
            hint = "narrow the rules over pairs with `where`, or set a smaller `lateness`"
            self._fail([Diagnostic("the model does not fit in memory", None, hint)], Exit.BAD_INPUT)
        elif isinstance(error, OSError) and error.errno in NO_ROOM:
            message = f"cannot write {error.filename or 'a temporary file'}: {error.strerror}"
            self._fail([Diagnostic(message, None, "make room on the disk")], Exit.BAD_INPUT)
        elif isinstance(error, KeyboardInterrupt):
            self._fail([Diagnostic("interrupted")], Exit.INTERRUPTED)
        elif isinstance(error, Exception):
            if os.environ.get("RAILSPEC_TRACEBACK"):
                traceback.print_exception(error)
            message = f"railspec itself failed: {type(error).__name__}: {error}"
            hint = "please report this, with what RAILSPEC_TRACEBACK=1 prints"
            self._fail([Diagnostic(message, None, hint)], Exit.FAULT)
        elif error is not None:
            return
        raise click.exceptions.Exit(self.status)

    def diagnostics(self, diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            print(render(diagnostic), end="\n\n", file=sys.stderr)

    def result(
        self,
        text: Callable[[], str],
        fields: Callable[[], dict[str, Any]],
        written: Sequence[Path] | None = None,
    ) -> None:
        if self._as_json:
            files = {} if written is None else {"files": [str(path) for path in written]}
            _print(json.dumps(fields() | files, indent=2, ensure_ascii=not _is_utf8()))
        else:
            wrote = _wrote([printable(str(path)) for path in written]) if written else ""
            _print("\n\n".join(filter(None, (text(), wrote))))

    def _fail(self, errors: Sequence[Diagnostic], status: Exit) -> None:
        self.status = status
        self.diagnostics(errors)
        if len(errors) > 1:
            print(f"{counted(len(errors), 'error')}.", file=sys.stderr)
        if self._as_json:
            with suppress(InputError):
                self.result(
                    str,
                    lambda: {"status": "error", "diagnostics": [diagnostic_json(each) for each in errors]},
                )


def _wrote(paths: Sequence[str]) -> str:
    return f"Wrote {listed(paths)}." if len(paths) <= 3 else "\n  ".join(("Wrote:", *paths))


def _is_utf8() -> bool:
    return (sys.stdout.encoding or "").lower() == "utf-8"


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        # Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # A reader such as `head` may have seen enough.
        if not isinstance(error, BrokenPipeError):
            raise bad_input(f"cannot write the output: {error.strerror}", "send it somewhere else") from None

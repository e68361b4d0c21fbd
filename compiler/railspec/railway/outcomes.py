"""What running a spec's tests found."""

from __future__ import annotations

from dataclasses import dataclass

from railspec.railway.results import Violation
from railspec_dsl.diagnostics import Diagnostic, Span


@dataclass(frozen=True)
class Unmet:
    """An `expect` that does not hold. `violations` are the breaches that it did not expect."""

    span: Span
    message: str
    violations: tuple[Violation, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """One test of the spec at `spec`. With `errors`, its input was bad and it did not run to the end.

    `proved` is false if its expectations were judged on a plan that is not proved to be the best.
    """

    spec: str
    name: str
    span: Span | None = None
    unmet: tuple[Unmet, ...] = ()
    errors: tuple[Diagnostic, ...] = ()
    proved: bool = True
    seconds: float = 0.0

    @property
    def passed(self) -> bool:
        return not self.unmet and not self.errors

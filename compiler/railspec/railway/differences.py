"""What `diff` finds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from railspec.railway.results import Violation
from railspec_dsl.diagnostics import Diagnostic, Span

Topic = Literal["track", "train", "limit", "rule", "table", "statement", "scenario", "test"]


@dataclass(frozen=True)
class Change:
    """One thing that was added, removed or changed. `before` and `after` say what it was and is, in short.

    For a limit, `stations` and `trains` are those whose value changed.
    """

    topic: Topic
    change: Literal["added", "removed", "changed"]
    name: str
    before: str | None = None
    after: str | None = None
    details: tuple[str, ...] = ()
    old_source: Span | None = None
    new_source: Span | None = None
    stations: tuple[str, ...] = ()
    trains: tuple[str, ...] = ()


@dataclass(frozen=True)
class Score:
    """How a scenario's solve ended. The status is `error` if its input was bad, and `message` then says why."""

    status: str
    objective: float | None = None
    objective_text: str = ""
    in_seconds: bool = False
    message: str | None = None


@dataclass(frozen=True)
class ScenarioScores:
    """A side is None if it lacks the scenario."""

    scenario: str | None
    before: Score | None
    after: Score | None


@dataclass(frozen=True)
class Difference:
    """`without_effect` are changed statements that leave every subject of their limit its value.

    `gained` and `lost` are violations by the timetable. `scenarios` is empty unless they were solved.
    """

    changes: tuple[Change, ...]
    without_effect: tuple[Change, ...] = ()
    gained: tuple[Violation, ...] = ()
    lost: tuple[Violation, ...] = ()
    scenarios: tuple[ScenarioScores, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def same(self) -> bool:
        return not self.changes

"""What a sweep is asked to run, and what it found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from railspec.railway.results import Status
from railspec_dsl.diagnostics import Diagnostic

Values = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class RandomDelays:
    """In each of the `draws`, that many `trains` leave a stop late, by `least` to `most` seconds."""

    draws: int
    least: int = 60
    most: int = 600
    trains: int = 1
    during: tuple[int, int] | None = None
    seed: int = 1


@dataclass(frozen=True)
class Method:
    """How every run of a sweep is made. `time_limit` is for each run."""

    simulated: bool
    solver: str
    time_limit: float | None
    delays: RandomDelays | None


class Variation(NamedTuple):
    """A scenario, or the timetable alone, with a value for each `let` that is swept."""

    scenario: str | None
    values: Values


class Run(NamedTuple):
    """`draw` counts from 1, and is None without random delays."""

    variation: Variation
    draw: int | None


class DrawnDelay(NamedTuple):
    """`time` is the planned departure, and `text` the statement that says the same in a scenario."""

    train: str
    station: str
    time: int
    by: int
    text: str


@dataclass(frozen=True)
class Outcome:
    """One run's figures. Without a plan, those of the plan are None.

    `knock_on` is the part of `delay` that falls on trains which no `delay` statement names. `lost_at` has the
    seconds that those trains lose at each station or on the way to it, before any that they win back.
    `breaks` are the rules that a simulated run breaks, and `timetable_breaks` those that the timetable does.
    """

    status: Status | Literal["deadlock", "error"]
    drawn: tuple[DrawnDelay, ...] = ()
    objective: float | None = None
    bound: float | None = None
    baseline: float | None = None
    delay: int | None = None
    knock_on: int | None = None
    worst_delay: int | None = None
    late_trains: int | None = None
    cancelled_trains: int | None = None
    lost_at: tuple[tuple[str, int], ...] = ()
    breaks: tuple[str, ...] = ()
    timetable_breaks: tuple[str, ...] = ()
    objective_text: str = ""
    objective_in_seconds: bool = False
    error: str | None = None


@dataclass(frozen=True)
class Sweep:
    """Every run with its outcome, by scenario, then values, then draw. `resumed` runs were done earlier."""

    lines: tuple[str, ...]
    stations: tuple[str, ...]
    method: Method
    outcomes: dict[Run, Outcome]
    resumed: int = 0
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """The `let`s that are swept."""
        return tuple(name for name, _ in next(iter(self.outcomes)).variation.values)

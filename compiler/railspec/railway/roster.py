"""Crews' duties as a table gives them, and as a result shows them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import Place


class DutyRow(NamedTuple):
    """A crew drives or rides a train from one of its calls to a later one, which may span several pieces.

    The names are spelled as first written, and the calls are positions in the timetable that it was read against.
    """

    crew: str
    train: str
    first_call: int
    last_call: int
    drives: bool
    place: Place | None = None


class Work(NamedTuple):
    """One piece of a duty. `as_planned` says that this crew was planned to take it, in this role."""

    train: str
    origin: int
    destination: int
    departure: int
    arrival: int
    drives: bool = True
    as_planned: bool = True


@dataclass(frozen=True)
class CrewDuty:
    """`planned` has the timetable's times. A `stranded` crew ends elsewhere than at its `home` station."""

    crew: str
    reserve: bool
    planned: tuple[Work, ...]
    work: tuple[Work, ...]
    home: int
    changed: bool
    stranded: bool


@dataclass(frozen=True)
class Uncovered:
    piece: Work
    why: str


@dataclass(frozen=True)
class CrewPlan:
    """Duties for the `trains`. `name` is None for the scenario's own objective, else that of an option.

    `measures` has `crews`, `uncovered`, `stranded` and `changed_duties`, and in seconds `riding`, `overtime`,
    `longest_spell` and `changeover_slack`. `holds` are the orders by which its trains differ from the result's.
    """

    name: str | None
    objective_text: str
    status: Literal["optimal", "feasible"]
    objective: float
    bound: float | None
    trains: Timetable
    duties: tuple[CrewDuty, ...]
    uncovered: tuple[Uncovered, ...]
    measures: Mapping[str, float]
    holds: tuple[str, ...] = ()

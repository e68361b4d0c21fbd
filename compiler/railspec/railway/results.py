"""What checking and solving found, ready to be shown."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from railspec.railway.mediation import Mediation
from railspec.railway.network import Network
from railspec.railway.restarts import PatternRestart, StationCrowds
from railspec.railway.roster import CrewPlan
from railspec.railway.timetable import Timetable
from railspec.railway.unit_plan import UnitPlan
from railspec_dsl.diagnostics import Diagnostic, Span

if TYPE_CHECKING:
    from railspec.railway.explanations import Conflict, Relaxation

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

# broken: an error. past: only the past breaks it. trusted: `trust timetable` covers it.
# costed: a `prefer` that is not kept.
Standing = Literal["broken", "past", "trusted", "costed"]


@dataclass(frozen=True)
class Violation:
    """One instance of a rule that does not hold.

    `source` is the rule's requirement, and `statement` the user's statement that gave it its value.
    `place` is a station, or `A -> B` for a section. `shortfall` is by how much it is missed, in seconds
    if `in_seconds`, and None where no amount would mend it, as for a wrong platform.
    """

    rule: str
    description: str | None
    source: Span
    statement: Span | None
    trains: tuple[str, ...]
    place: str | None
    time: int | None
    shortfall: float | None
    in_seconds: bool
    standing: Standing = "broken"
    crews: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    tasks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Verdict:
    """The result of checking a timetable or a plan. `objective` is None without a scenario."""

    violations: tuple[Violation, ...]
    diagnostics: tuple[Diagnostic, ...] = ()
    objective: float | None = None

    @property
    def broken(self) -> tuple[Violation, ...]:
        return tuple(each for each in self.violations if each.standing == "broken")

    @property
    def passed(self) -> bool:
        return not self.broken


@dataclass(frozen=True)
class TripUpdates:
    """A GTFS Realtime message, and warnings of what it cannot say."""

    data: bytes
    diagnostics: tuple[Diagnostic, ...] = ()


@dataclass(frozen=True)
class SumoFiles:
    """The text of each file of a SUMO simulation, by its name. They belong in one folder."""

    files: dict[str, str]
    diagnostics: tuple[Diagnostic, ...] = ()


@dataclass(frozen=True)
class Incident:
    """A disruption as the scenario writes it, and where to draw it. `end` is None for a moment."""

    kind: Literal["delay", "block", "slow", "single", "close", "cancel", "turn", "suspend"]
    text: str
    stations: tuple[int, ...]
    start: int
    end: int | None = None
    train: str | None = None
    lines: tuple[int, ...] = ()


@dataclass(frozen=True)
class Flow:
    """The passengers from one station to another, and the passenger-seconds that they lose in a plan."""

    origin: int
    destination: int
    passengers: float
    loss: float
    stranded: float = 0.0


@dataclass(frozen=True)
class Measured:
    """A plan with its `delay` and its `inconvenience`. The flows' losses add up to the inconvenience."""

    plan: Timetable
    delay: float
    inconvenience: float
    flows: tuple[Flow, ...]


@dataclass(frozen=True)
class PassengerComparison:
    """The result's own plan and, if passengers are in the objective, the least-delay plan, with flows in one order."""

    chosen: Measured
    least_delay: Measured | None


@dataclass(frozen=True)
class Wait:
    """A step of a deadlock: by that rule, a train waits at a station for another. `time` is the planned one."""

    train: str
    station: str
    awaited: str
    awaited_at: str
    rule: str
    time: int


@dataclass(frozen=True)
class TransferOrder:
    """A transfer that a train is `held` for, by that many seconds, or else one that is let go.

    `time` is the onward train's departure in the plan.
    """

    feeder: str
    onward: str
    station: int
    time: int
    kept: bool
    held: int = 0


class Load(NamedTuple):
    """The people aboard on a run, and those who wanted to board as it began and found no room."""

    passengers: float
    capacity: float | None
    left_behind: float


class Journeys(NamedTuple):
    """The passengers from one station to another, and their total disutility in passenger-seconds.

    `planned` is on the undisrupted day, `before` with nothing done (None if that deadlocks), and `after` in the
    result's plan. `stranded` people never arrive in that plan.
    """

    origin: int
    destination: int
    passengers: float
    planned: float
    before: float | None
    after: float
    stranded: float


@dataclass(frozen=True)
class Simulation:
    """How passengers fare in a plan. `loads[t][c]` is for the run that leaves call c of the plan's train t.

    `crowds` are counted where stations have a capacity or a line is suspended, and `crowds_before` with nothing done.
    """

    loads: tuple[tuple[Load, ...], ...]
    journeys: tuple[Journeys, ...]
    crowds: StationCrowds | None = None
    crowds_before: StationCrowds | None = None


@dataclass(frozen=True)
class Result:
    """The result of solving a scenario.

    `timetable` is the completed timetable, `planned` is what the scenario's `cancel` and `turn` leave of it,
    and `plan` has the trains and calls of `planned` with new times and platforms.
    Where the scenario allows it, the plan lacks cancelled trains and differs in turnbacks, tracks, services and stops.
    `baseline` is the objective with nothing done. It is None if that run breaks the `baseline_breaks` rules.
    `engine` names what solved it, and `engine_reason` says why that one.
    With `nothing_done` the plan is that run itself, and may break rules. If the run is a `deadlock`, it has no times.
    If `revised`, the plan is the revised timetable, so nothing in it was decided here.
    `mediation` tells how the line and the depots came to agree, or why they did not.
    """

    status: Status
    objective: float | None
    bound: float | None
    baseline: float | None
    objective_text: str
    objective_in_seconds: bool
    scenario: str | None
    now: int | None
    incidents: tuple[Incident, ...]
    network: Network
    timetable: Timetable
    planned: Timetable
    plan: Timetable | None
    engine: str
    engine_reason: str
    seconds: float
    baseline_breaks: tuple[str, ...] = ()
    violations: tuple[Violation, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    interrupted: bool = False
    passengers: PassengerComparison | None = None
    nothing_done: bool = False
    deadlock: tuple[Wait, ...] = ()
    transfers: tuple[TransferOrder, ...] = ()
    simulation: Simulation | None = None
    crews: tuple[CrewPlan, ...] = ()
    revised: bool = False
    conflict: Conflict | None = None
    # If there is one, the plan breaks rules.
    relaxation: Relaxation | None = None
    units: UnitPlan | None = None
    mediation: Mediation | None = None
    restarts: tuple[PatternRestart, ...] = ()

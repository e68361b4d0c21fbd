"""Everything that a simulation needs, as plain data. This is what a simulator config stores.

It holds no spec and no expression: the rules are in the graph, and each limit is a column of values.
`railspec.simulation.simulator.simulated` runs it. Calls are numbered train by train, in a timetable's order.
"""

from __future__ import annotations

from dataclasses import dataclass

from railspec.graph.arrays import Floats, Ints
from railspec.graph.model import Graph
from railspec.railway.demand import Demand
from railspec.railway.network import Network
from railspec.railway.results import Incident
from railspec.railway.timetable import Timetable

# Points of a rising load, as a share of capacity, each with the extra seconds that a second aboard then counts.
Curve = tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Operation:
    """The trains that run, with their planned times and platforms, and the rules that bind them.

    For each of their calls, `call` is its number in the whole timetable, and `arr` and `dep` are its events in
    the graph. The graph is not reduced, and its choices' `planned` values are the orders to keep.
    """

    timetable: Timetable
    call: Ints
    graph: Graph
    arr: Ints
    dep: Ints


@dataclass(frozen=True, eq=False)
class Notice:
    """The times that are expected once the incidents up to `time` have begun. `call` is as in `Operation`."""

    time: int
    timetable: Timetable
    call: Ints


@dataclass(frozen=True, eq=False)
class Stations:
    """Each holds its `capacity` and that share of its normal peak, and takes `exit_walk` seconds to leave.

    A row of `closed` has a call of the whole timetable, and the start and end of a suspension that it leaves into.
    """

    capacity: Floats
    share_of_peak: Floats
    exit_walk: Ints
    closed: Ints


@dataclass(frozen=True, eq=False)
class Passengers:
    """The demand and its parameters. Durations are in seconds, and infinity stands for never or no limit."""

    demand: Demand
    curves: tuple[Curve, ...]

    # For each group. `curve` is a position in `curves`.
    wait_weight: Floats
    transfer_penalty: Floats
    stranded_penalty: Floats
    informed_after: Floats
    curve: Ints

    # For each call of the whole timetable, about its departure. `most_load` is a share of the `capacity`.
    walk: Floats
    capacity: Floats
    most_load: Floats
    boarding_time: Floats
    time_per_passenger: Floats

    # The plan itself is announced at `announced_at`, if ever. The `notices` come before it, in time order.
    notices: tuple[Notice, ...]
    announced_at: int | None

    # Without it, nobody counts the stations' crowds.
    stations: Stations | None = None


@dataclass(frozen=True, eq=False)
class Setup:
    """`timetable` is the whole one, and `operation` what the scenario leaves of it.

    `undisrupted` is the day without the scenario, for comparison. It is there exactly when `passengers` is.
    """

    network: Network
    timetable: Timetable
    scenario: str | None
    now: int | None
    incidents: tuple[Incident, ...]
    operation: Operation
    undisrupted: Operation | None = None
    passengers: Passengers | None = None

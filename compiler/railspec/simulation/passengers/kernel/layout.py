"""The arrays that the kernel works on. Calls are those of the whole timetable, and -1 stands for none."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from railspec.graph.arrays import Bools, Floats, Ints

Function = TypeVar("Function", bound=Callable[..., Any])

# What the entry points call, and whether each is inlined.
FUNCTIONS: dict[Callable[..., Any], bool] = {}

# Somebody on a platform is starting a journey, or has to walk from another train.
STARTING, CHANGING = 0, 1

# Costs closer than this, in seconds, are equal.
TIE = 1e-6

NEVER = 1 << 60


def called(function: Function) -> Function:
    FUNCTIONS[function] = False
    return function


def inlined(function: Function) -> Function:
    FUNCTIONS[function] = True
    return function


class Fixed(NamedTuple):
    """What no run changes.

    A hop is a section in one direction. Those from station s are `hops_from[s]` up to `hops_from[s + 1]`.
    Groups that have one destination and weigh a route alike share a tree.
    """

    station: Ints
    walk: Floats
    capacity: Floats
    room: Floats
    boarding_time: Floats
    time_per_passenger: Floats
    hops_from: Ints
    hop_end: Ints

    # By station.
    station_capacity: Floats
    exit_walk: Ints

    # By tree.
    destination: Ints
    wait_weight: Floats
    penalty: Floats
    curve: Ints

    # By curve and point, and the crowding that people expect by curve and call.
    curve_load: Floats
    curve_extra: Floats
    curve_points: Ints
    usual: Floats

    # By group, in order of origin and then of time.
    groups_from: Ints
    tree: Ints
    time: Ints
    people: Floats
    informed_after: Floats
    sets_out: Bools


class Known(NamedTuple):
    """The announced timetables. Each array's first index is the announcement, and `since` is when it is made.

    `onward` is the call at which the unit leaves. A board lists departures by hop and then by `key`, the last
    moment to be on the platform; there is one for STARTING and one for CHANGING.
    For each tree, `ride` is the cost from a departure to the end, and `best` is the least of
    `wait weight * departure + ride` from a place on a board to the end of its hop.
    """

    since: Floats
    arrival: Ints
    departure: Ints
    stops: Bools
    onward: Ints
    board: Ints
    key: Floats
    board_from: Ints
    ride: Floats
    best: Floats


class Trains(NamedTuple):
    """What really runs. Call c has the events 2c and 2c + 1, and those in `events` take place.

    `previous` is the unit's event before. The arcs into event e are `arcs_from[e]` up to `arcs_from[e + 1]`.
    The run raises `times`, except those that are `fixed`. At a call that `sets_down`, everybody gets off.
    """

    stops: Bools
    sets_down: Bools
    onward: Ints
    events: Ints
    previous: Ints
    fixed: Bools
    arcs_from: Ints
    tail: Ints
    gap: Ints
    times: Ints


class State(NamedTuple):
    """A party is a group, or the part of one that a full train has split off. Parties stand in linked lists."""

    # By party. It has been waiting or riding `since` then, at a `cost` so far for each member.
    group: Ints
    size: Floats
    cost: Floats
    since: Floats
    mode: Ints
    on_platform: Bools
    turned_away: Floats  # when a full train first left it on this platform, or else infinity
    behind: Ints
    parties: Ints  # one number: how many there are

    # By station: its queue, its next group to come, and the trains that stand there.
    first: Ints
    last: Ints
    coming: Ints
    standing: Ints

    # By station: how many are `inside` since it was last counted, and the calls whose people are walking out.
    inside: Floats
    counted_at: Ints
    first_leaving: Ints
    last_leaving: Ints

    # By call of arrival.
    leaving: Floats
    leaves_at: Ints
    next_leaving: Ints

    # By station and minute from the first: the `most` inside at any count, their `change`, and who `entered`.
    first_minute: Ints
    most: Floats
    change: Floats
    entered: Floats

    # By call of departure. `exchange` counts those who got off or on, and `dwell` is the time that they need.
    aboard: Ints
    next_standing: Ints
    left: Bools
    load: Floats
    exchange: Floats
    left_behind: Floats
    dwell: Ints

    # By announcement, board and hop: the first departure that may still come, and the first that is not yet due.
    overdue: Ints
    ahead: Ints

    # By event, and by curve.
    done: Bools
    heap: Ints
    felt: Floats

    # By group: how many have arrived, their total cost, and when the last did.
    arrived: Floats
    total: Floats
    arrival: Ints
    journey_time: Floats  # one number: the total of all who have arrived

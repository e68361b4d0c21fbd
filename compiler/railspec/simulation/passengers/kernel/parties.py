"""The lists in which parties stand."""

from __future__ import annotations

from railspec.simulation.passengers.kernel.layout import State, inlined

# Less room than this is none: fractions of passengers do not add up exactly.
NO_ROOM = 1e-9


@inlined
def queue(state: State, station: int, party: int) -> None:
    if state.last[station] < 0:
        state.first[station] = party
    else:
        state.behind[state.last[station]] = party
    state.last[station], state.behind[party], state.on_platform[party] = party, -1, True


@inlined
def seat(state: State, call: int, party: int) -> None:
    state.behind[party], state.aboard[call] = state.aboard[call], party
    state.load[call] += state.size[party]


@inlined
def split(state: State, party: int, size: float) -> int:
    part: int = state.parties[0]
    state.parties[0] += 1
    state.group[part], state.cost[part], state.since[part] = (
        state.group[party],
        state.cost[party],
        state.since[party],
    )
    state.size[part], state.on_platform[part] = size, True
    state.size[party] -= size
    return part

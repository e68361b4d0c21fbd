"""Who is in each station, and who has to wait outside it."""

from __future__ import annotations

from railspec.simulation.passengers.kernel.layout import NEVER, Fixed, State, called, inlined
from railspec.simulation.passengers.kernel.parties import NO_ROOM, queue, split


@called
def let_in(fixed: Fixed, state: State, station: int, now: int) -> None:
    """Catches up with all who come and go on foot until now. They enter in turn, while there is room."""
    while True:
        group, leaving = state.coming[station], state.first_leaving[station]
        exit_time = state.leaves_at[leaving] if leaving >= 0 else NEVER
        if group < fixed.groups_from[station + 1] and fixed.time[group] <= now:
            if not fixed.sets_out[group]:
                state.coming[station] += 1
                continue
            time = max(fixed.time[group], state.counted_at[station])
            room = fixed.station_capacity[station] - state.inside[station]
            if time < exit_time and room > NO_ROOM:
                party = group
                if room < state.size[group] - NO_ROOM and state.parties[0] < len(state.size):
                    party = split(state, group, room)
                else:
                    state.coming[station] += 1
                queue(state, station, party)
                count(state, station, time, state.size[party])
                state.entered[station, _minute(state, time)] += state.size[party]
                continue
        if exit_time > now:
            return
        count(state, station, exit_time, -state.leaving[leaving])
        state.first_leaving[station] = state.next_leaving[leaving]


@inlined
def let_out(fixed: Fixed, state: State, call: int, now: int) -> None:
    """Those whose journey ends with this call stay until they have walked out."""
    station = fixed.station[call]
    state.leaves_at[call] = now + fixed.exit_walk[station]
    if state.first_leaving[station] < 0:
        state.first_leaving[station] = call
    else:
        state.next_leaving[state.last_leaving[station]] = call
    state.last_leaving[station] = call


@inlined
def count(state: State, station: int, time: int, change: float) -> None:
    """Those who go as a minute begins were not there in it."""
    minute, before = _minute(state, time), state.inside[station]
    state.inside[station], state.counted_at[station] = before + change, time
    state.change[station, minute] += change
    if change > 0 or time % 60 > 0:
        state.most[station, minute] = max(state.most[station, minute], before + max(change, 0.0))


@inlined
def _minute(state: State, time: int) -> int:
    """The last column takes all that follows it, and the only one takes everything."""
    minute: int = max(0, min(time // 60 - state.first_minute[0], state.most.shape[1] - 1))
    return minute

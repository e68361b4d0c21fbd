"""The platforms of the stays that have begun."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from railspec.graph.arrays import Ints
from railspec.lower.types import Type
from railspec.lower.world.windows import planned_platforms
from railspec.lower.world.world import World
from railspec.plan.actual.fitting import first_calls
from railspec.railway.actual import Sighting
from railspec_dsl.diagnostics import name_key


def recorded_platforms(world: World, records: Sequence[Sighting]) -> dict[int, int]:
    """Each stay's platform, where a record has one that the stay may use."""
    calls, firsts = world.tables[Type.CALL], first_calls(world.spec.timetable)
    position = {identity: call for call, identity in enumerate(calls["identity"].tolist())}
    found = {}
    # A train that has lost its turnback may be planned on a platform that only the arriving one could use.
    for lost in np.flatnonzero(planned_platforms(world) & calls["usable platforms"] == 0).tolist():
        found[int(calls["stay"][lost])] = _usable(world, lost)[0]
    for each in records:
        call = position.get(firsts[each.train] + each.call)
        if each.platform and call is not None:
            name = world.spec.platform_names[name_key(each.platform)]
            if name in _usable(world, call):
                found[int(calls["stay"][call])] = name
    return found


def with_room_made(world: World, known: dict[int, int], history: Ints, now: int) -> dict[int, int]:
    """Two trains that stood together were not on one platform, whatever was planned. One takes a free one."""
    stays, calls = world.tables[Type.STAY], world.tables[Type.CALL]
    names, station = calls["planned platform"][stays["call"]], stays["station"]
    begins, ends = history[stays["arr"]], history[stays["dep"]]
    found, holder = dict(known), dict[tuple[int, int], int]()
    begun = np.flatnonzero(begins < now)
    for stay in begun[np.argsort(begins[begun], kind="stable")].tolist():
        before = holder.get((station[stay], names[stay]))
        clash = before is not None and names[before] == names[stay] and ends[before] > begins[stay]
        for each in (each for each in (before, stay) if clash and each is not None and each not in known):
            beside = (
                (station == station[each]) & (begins < now) & (begins <= ends[each]) & (ends >= begins[each])
            )
            if free := [name for name in _usable(world, stays["call"][each]) if name not in names[beside]]:
                found[each] = names[each] = free[0]
                holder[station[each], free[0]] = each
                break
        key = station[stay], names[stay]
        if key not in holder or names[holder[key]] != names[stay] or ends[holder[key]] < ends[stay]:
            holder[key] = stay
    return found


def set_platforms(world: World, names: dict[int, int]) -> None:
    calls, by_stay = world.tables[Type.CALL], np.full(world.count(Type.STAY), -1)
    by_stay[list(names)] = list(names.values())
    own = by_stay[calls["stay"]]
    calls["planned platform"] = np.where(own < 0, calls["planned platform"], own)


def _usable(world: World, call: int) -> list[int]:
    calls = world.tables[Type.CALL]
    slots = world.platforms.slots[calls["station"][call]].tolist()
    return [
        name for name, slot in enumerate(slots) if slot >= 0 and calls["usable platforms"][call] >> slot & 1
    ]

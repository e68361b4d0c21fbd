"""Numbers each station's platforms, so that a set of them is a bit mask."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from railspec.graph.arrays import Ints
from railspec.lower.world.members import Table
from railspec.railway.network import DOWN, UP, Network
from railspec.railway.timetable import Timetable
from railspec_dsl.diagnostics import Diagnostic, InputError, name_key

MOST_PLATFORMS = 62


class Platforms:
    """A platform has a `slot` at its station, and a `name`, which is a number that all stations share.

    A station without platforms has a nameless one for each direction.
    """

    def __init__(self, network: Network, names: Mapping[str, int]) -> None:
        self._names = names
        self._spellings = [station.all_platforms for station in network.stations]
        self._nameless = np.array([not each for each in self._spellings], np.bool_)
        self.slots = np.full((len(network.stations), len(names) + 2), -1, np.int64)
        self._usable = np.zeros((len(network.stations), 2), np.int64)
        for number, station in enumerate(network.stations):
            if len(station.all_platforms) > MOST_PLATFORMS:
                message = f"{station.name} has more than {MOST_PLATFORMS} platforms"
                raise InputError([Diagnostic(message, None, "write it as two stations")])
            for direction in (DOWN, UP):
                for name in station.platforms[direction]:
                    slot = self.slots[number, names[name_key(name)]] = station.all_platforms.index(name)
                    self._usable[number, direction] |= 1 << slot
                if not station.all_platforms:
                    self.slots[number, len(names) + direction] = direction
                    self._usable[number, direction] = 1 << direction

    def usable(self, stations: Ints, directions: Ints) -> Ints:
        return self._usable[stations, directions]

    def mask(self, stations: Ints, names: Ints) -> Ints:
        """The one platform of that name, or the empty set."""
        slots = np.where(names < 0, -1, self.slots[stations, names])
        return np.where(slots < 0, 0, np.int64(1) << np.maximum(slots, 0))

    def names_in(self, timetable: Timetable, calls: Table, stays: Table) -> Ints:
        """The platform of each call, or -1 where it has not been filled in."""
        written = [call.platform for train in timetable.trains for call in train.calls]
        numbers = {each: -1 if each is None else self._names[name_key(each)] for each in set(written)}
        named = np.array([numbers[each] for each in written], np.int64)
        by_direction = len(self._names) + stays["direction"][calls["stay"]]
        return np.where(self._nameless[calls["station"]], by_direction, named)

    def spelling(self, station: int, slot: int) -> str | None:
        return self._spellings[station][slot] if self._spellings[station] else None

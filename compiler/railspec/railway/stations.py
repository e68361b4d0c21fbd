"""Gathers the stations of all lines. A name that two lines share is one station."""

from __future__ import annotations

from collections.abc import Sequence

from railspec.railway.network import DIRECTIONS, Station
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, Span, name_key


class StationRegister:
    def __init__(self, diagnostics: Diagnostics) -> None:
        self.stations: list[Station] = []
        self._diagnostics = diagnostics
        self._by_key: dict[str, int] = {}
        self._platforms_at: dict[int, Span] = {}

    def declare(self, declared: syntax.Station) -> int:
        """The station's position in the network."""
        self._check_name(declared.name)
        index = self._by_key.setdefault(name_key(declared.name.text), len(self.stations))
        if index == len(self.stations):
            self.stations.append(Station(declared.name.text))
        if not (declared.down_platforms or declared.up_platforms):
            return index
        known = self.stations[index]
        station = Station(known.name, self._platforms(declared))
        if index not in self._platforms_at:
            self._platforms_at[index] = declared.span
            self.stations[index] = station
        elif _platform_keys(station) != _platform_keys(known):
            message = f"{known.name} has other platforms at {self._platforms_at[index]}"
            hint = "a station that lines share is one station: list all its platforms on one of them"
            self._diagnostics.error(message, declared.span, hint)
        return index

    def _platforms(self, declared: syntax.Station) -> tuple[tuple[str, ...], tuple[str, ...]]:
        spellings: dict[str, str] = {}
        down = self._distinct(declared.down_platforms, spellings)
        up = self._distinct(declared.up_platforms, spellings)
        if not (down and up):
            lacking = DIRECTIONS[bool(down)]
            message = f"{declared.name.text} has no platform for {lacking} trains"
            hint = f"list them after `{lacking}`, or write `platforms {', '.join(down or up)}` for both"
            self._diagnostics.error(message, declared.span, hint)
            return down or up, down or up
        return down, up

    def _distinct(self, names: Sequence[syntax.Name], spellings: dict[str, str]) -> tuple[str, ...]:
        platforms: dict[str, None] = {}
        for name in names:
            self._check_name(name)
            platform = spellings.setdefault(name_key(name.text), name.text)
            if platform in platforms:
                self._diagnostics.error(f"platform {name.text} is listed twice", name.span, "remove one")
            platforms[platform] = None
        return tuple(platforms)

    def _check_name(self, name: syntax.Name) -> None:
        """A table's cells are trimmed, so it could never name such a station or platform."""
        if not name.text.strip():
            self._diagnostics.error("this name is empty", name.span, "write a name between the quotes")
        elif name.text != name.text.strip():
            hint = f'write "{name.text.strip()}"'
            self._diagnostics.error("this name begins or ends with a space", name.span, hint)


def _platform_keys(station: Station) -> list[set[str]]:
    return [set(map(name_key, platforms)) for platforms in station.platforms]

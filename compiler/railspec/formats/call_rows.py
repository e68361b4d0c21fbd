"""The cells of a table with a row for each call. Timetables and plans are both such tables."""

from __future__ import annotations

import re
from functools import cache, partial

from railspec.formats.cells import DASHES, CellError, read_time, shown
from railspec.formats.table import Column, Table
from railspec.railway.naming import suggestion
from railspec.railway.network import Network, Station
from railspec_dsl.diagnostics import name_key


def _with_time_words(*words: str) -> tuple[str, ...]:
    return tuple(word + ending for word in words for ending in ("", "時刻", "時間"))


COLUMNS = (
    Column("train", ("train id", "train no", "train number", "列車", "列車番号", "列番")),
    Column("service", ("種別", "列車種別")),
    Column("station", ("station name", "駅", "駅名", "停車場")),
    Column("arrival", ("arr", "arrive", "arrives", "arrival time", *_with_time_words("着", "到着"))),
    Column(
        "departure",
        ("dep", "depart", "departs", "departure time", *_with_time_words("発", "出発", "発車")),
    ),
    Column(
        "platform",
        (
            "platform no",
            "platform number",
            "plat",
            "番線",
            "着発番線",
            "発着番線",
            "着発線",
            "ホーム",
            "のりば",
        ),
        required=False,
    ),
    Column("activity", ("駅扱い", "駅扱", "停車・通過", "停通", "停車区分"), required=False),
    Column(
        "turns_into", ("折返し", "折り返し", "折返", "折返し列車", "折り返し列車", "折返列車"), required=False
    ),
    Column("track", ("線路", "走行線"), required=False),
)

_STOPS = {"stop": True, "停車": True, "停": True, "pass": False, "通過": False, "通": False, "レ": False}
_TRACKS = {"fast": "fast", "急行線": "fast", "快速線": "fast", "slow": "slow", "緩行線": "slow"}
# `2.0` is how a data frame saves a column of numbers with gaps.
_PLATFORM_NUMBER = re.compile(r"0*([0-9]+)(?:[.,]0+|番線|番)?")


class CallRows:
    """A list for each column, with None for a cell that is empty or at fault.

    `trains` has the rows of each train under its `name_key`, in the order of the table.
    """

    def __init__(self, table: Table, network: Network, unread_words: frozenset[str] = frozenset()) -> None:
        self.table = table
        self._network = network
        self._unread_words = unread_words
        self.trains: dict[str, list[int]] = {}
        for row, key in enumerate(table.values("train", _train_key)):
            if key is not None:
                self.trains.setdefault(key, []).append(row)
        self.names = table.texts("train")
        self.services = table.values("service", self._service)
        self.stations = table.values("station", self._station)
        time = cache(read_time)
        self.arrivals = table.values("arrival", time)
        self.departures = table.values("departure", time)
        self.platforms = self._platforms()
        self.stops = table.values("activity", _stops)
        self.turns_into = table.values("turns_into", self._next_train)
        self.tracks = table.values("track", _track)

    def next_train(self, rows: list[int]) -> str | None:
        """What a train turns into. Its other rows may repeat the last one's cell, as filling down does."""
        last = self.turns_into[rows[-1]]
        for row in rows:
            name = self.turns_into[row]
            if name is not None and name_key(name) != name_key(last or ""):
                message = f"{self.names[row]} turns into {shown(name)} before its last row"
                hint = f"write it in row {self.table.numbers[rows[-1]]}, where the train ends"
                self.table.fault(row, "turns_into", message, hint)
        return last

    def _service(self, cell: str) -> int | None:
        service = self._network.service_named(cell)
        if cell and service is None:
            names = [each.name for each in self._network.services]
            raise self._unknown("service", cell, names, "add it to a line's `services`")
        return service

    def _station(self, cell: str) -> int:
        if not cell:
            raise CellError("the station is missing", "write a station in every row, or remove the row")
        station = self._network.station_named(cell)
        if station is None:
            names = [each.name for each in self._network.stations]
            raise self._unknown("station", cell, names, "declare it in a line, with `station`")
        return station

    def _unknown(self, kind: str, cell: str, known: list[str], otherwise: str) -> CellError:
        if name_key(cell) in self._unread_words:
            return CellError()
        return CellError(f"no {kind} {shown(cell)}", partial(suggestion, cell, known, f"{kind}s", otherwise))

    def _next_train(self, cell: str) -> str | None:
        key = name_key(cell)
        if key not in self.trains and key.removesuffix(".0") in self.trains:
            return key.removesuffix(".0")
        return cell if cell and (key in self.trains or key not in DASHES) else None

    def _platforms(self) -> list[str | None]:
        cells = list(zip(self.stations, self.table.texts("platform"), strict=True))
        platforms: dict[tuple[int | None, str], str | None] = {}
        errors: dict[tuple[int | None, str], CellError] = {}
        for station, cell in set(cells):
            if station is not None and cell:
                try:
                    platforms[station, cell] = _platform(self._network.stations[station], cell)
                except CellError as error:
                    errors[station, cell] = error
        if errors:
            for row, key in enumerate(cells):
                if key in errors:
                    self.table.fault(row, "platform", errors[key].message, errors[key].hint)
        return list(map(platforms.get, cells))


def _train_key(cell: str) -> str:
    if not cell:
        raise CellError("the train is missing", "write the train's name in every one of its rows")
    return name_key(cell)


def _platform(station: Station, cell: str) -> str | None:
    key = name_key(cell)
    declared = {name_key(platform): platform for platform in station.all_platforms}
    if key in declared:
        return declared[key]
    if key in DASHES:
        return None
    if not declared:
        hint = "leave the cell empty, or give the station its `platforms`"
        raise CellError(f"{station.name} has no platforms to choose from", hint)
    if number := _PLATFORM_NUMBER.fullmatch(key):
        same = [
            platform
            for other, platform in declared.items()
            if (match := _PLATFORM_NUMBER.fullmatch(other)) and match[1] == number[1]
        ]
        if len(same) == 1:
            return same[0]
    raise CellError(f"no platform {shown(cell)} at {station.name}", f"it has {', '.join(declared.values())}")


def _stops(cell: str) -> bool:
    word = name_key(cell).casefold() or "stop"
    if word not in _STOPS:
        raise CellError(f"no activity {shown(cell)}", "write stop or pass")
    return _STOPS[word]


def _track(cell: str) -> str | None:
    word = name_key(cell).casefold()
    if not word or word in DASHES:
        return None
    if word not in _TRACKS:
        hint = "write fast or slow; a track at a station belongs in the column platform"
        raise CellError(f"no track {shown(cell)}", hint)
    return _TRACKS[word]

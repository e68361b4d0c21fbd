"""The names by which a demand table knows stations: their own, or the codes that `codes from` gives."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from railspec.formats.cells import DASHES, CellError, shown
from railspec.formats.table import Column, Table, read_table
from railspec.railway.naming import suggestion
from railspec.railway.network import Network
from railspec_dsl.diagnostics import Diagnostics, Place, closest, name_key

COLUMNS = (
    Column("code", ("station code", "コード", "駅コード", "駅番号", "略号")),
    Column("station", ("station name", "name", "駅", "駅名")),
)

# The station of a code that is known to lie outside the spec.
ELSEWHERE = -1


class StationCodes:
    def __init__(self, network: Network, unread_words: frozenset[str] = frozenset()) -> None:
        self._network = network
        self._excused = set(unread_words)
        self._all_excused = "codes" in unread_words
        self._codes: dict[str, int] = {}

    def read(self, path: Path, diagnostics: Diagnostics, named_at: Place | None = None) -> None:
        table = read_table(path, COLUMNS, diagnostics, named_at)
        if table is None:
            self._all_excused = True
            return
        stations = table.values("station", self._coded_station)
        for row, (code, station) in enumerate(zip(table.texts("code"), stations, strict=True)):
            if station is None:
                self._excused.add(name_key(code))
            elif code:
                self._add(code, station, table, row)
        table.report(diagnostics)

    def get(self, cell: str) -> int | None:
        station = self._network.station_named(cell)
        return self._codes.get(name_key(cell)) if station is None else station

    def station(self, cell: str) -> int:
        station = self.get(cell)
        if station is not None:
            return station
        if not cell:
            raise CellError("the station is missing", "write a station wherever there are passengers")
        if self._all_excused or name_key(cell) in self._excused:
            raise CellError()
        if self._codes:
            raise CellError(f"no station or code {shown(cell)}", partial(self._code_hint, cell))
        raise CellError(f"no station {shown(cell)}", partial(self._hint, cell))

    def _code_hint(self, cell: str) -> str:
        guess = closest(cell, [*self._codes, *(each.name for each in self._network.stations)])
        add = "add it to the table of codes; with `-` for its station, its passengers are left out"
        return f"did you mean {guess}? If not, {add}" if guess else add

    def _hint(self, cell: str) -> str:
        names = (each.name for each in self._network.stations)
        guess = suggestion(cell, names, "stations", "write a station of the spec")
        codes = 'codes need a table of code and station: `codes from "codes.csv"`'
        return f"{guess} If not, {codes}" if guess.endswith("?") else f"{guess}; {codes}"

    def _add(self, code: str, station: int, table: Table, row: int) -> None:
        known = self.get(code)
        if known is None:
            self._codes[name_key(code)] = station
        elif known != station:
            meaning = "no station" if known == ELSEWHERE else self._network.stations[known].name
            table.fault(row, "code", f"{shown(code)} already means {meaning}", "give each code one station")

    def _coded_station(self, cell: str) -> int:
        station = self._network.station_named(cell)
        if station is not None:
            return station
        if not cell or name_key(cell) in DASHES:
            return ELSEWHERE
        if name_key(cell) in self._excused:
            raise CellError()
        names = [each.name for each in self._network.stations]
        otherwise = "write a station of the spec, or `-` to leave this code's passengers out"
        raise CellError(f"no station {shown(cell)}", partial(suggestion, cell, names, "stations", otherwise))

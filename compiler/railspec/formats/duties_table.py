"""Reads crews' duties from a table, and writes planned ones as one.

Where a train stops at a station more than once, `Aoba (2)` is its second stop there.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from railspec.formats.cells import DASHES, CellError, shown
from railspec.formats.table import Column, Table, bulk_reading, read_table, table_text
from railspec.railway.naming import suggestion
from railspec.railway.network import Network
from railspec.railway.roster import CrewDuty, CrewPlan, DutyRow
from railspec.railway.stints import stints
from railspec.railway.timetable import Timetable, Train
from railspec_dsl.diagnostics import Cell, Diagnostics, Place, closest, name_key

COLUMNS = (
    Column(
        "crew",
        ("crew id", "crew name", "duty", "duty id", "乗務員", "運転士", "行路", "行路番号", "仕業番号"),
    ),
    Column(
        "train", ("train id", "train number", "train no", "train name", "trip id", "列車", "列車番号", "列番")
    ),
    Column("from", ("from station", "origin", "発駅", "乗車駅", "乗務開始駅", "開始駅", "出発駅")),
    Column("to", ("to station", "destination", "着駅", "降車駅", "乗務終了駅", "終了駅", "到着駅")),
    Column("role", ("役割", "区分", "乗務区分", "乗務種別"), required=False),
)

_DRIVES = {
    **dict.fromkeys(("drive", "drives", "driving", "driver", "運転", "乗務", "本務", "担当"), True),
    **dict.fromkeys(("ride", "rides", "riding", "rider", "passenger", "deadhead", "便乗", "添乗"), False),
}
_NUMBERED_STOP = re.compile(r"(.{1,200}?) ?\(([0-9]{1,4})\)")

Stretch = tuple[int, int]


class _End(NamedTuple):
    station: int
    visit: int | None = None


@bulk_reading()
def read_duties(
    path: Path,
    timetable: Timetable,
    network: Network,
    diagnostics: Diagnostics,
    named_at: Place | None = None,
) -> tuple[DutyRow, ...]:
    """The rows of each crew together and in their order. A crew with a faulty row is left out whole."""
    table = read_table(path, COLUMNS, diagnostics, named_at)
    if table is None:
        return ()
    if not any(table.texts("train")):
        hint = "add a row for each train of each crew, or plan a first roster with `allow crew changes`"
        diagnostics.warning("the table has no duties", Cell(table.path), hint)
    reader = _Reader(table, timetable, network)
    duties = [reader.duty(rows) for rows in _rows_by_crew(table)]
    table.report(diagnostics)
    return tuple(row for duty in duties for row in duty)


def duties_csv(plan: CrewPlan, network: Network) -> str:
    """A crew with no work has a row with only its name, so that nobody seems forgotten."""
    rows = (row for duty in plan.duties for row in _rows(duty, plan.trains, network))
    return table_text([column.name for column in COLUMNS], rows)


def _rows(duty: CrewDuty, trains: Timetable, network: Network) -> Iterator[tuple[str, ...]]:
    if not duty.work:
        yield duty.crew, "", "", "", ""
    for stint in stints(duty.work):
        origin, destination = (network.stations[end].name for end in (stint.origin, stint.destination))
        index = trains.train_named(stint.train)
        if index is not None:
            train = trains.trains[index]
            firsts, lasts = _stops(train, stint.origin), _stops(train, stint.destination)
            if len(_stretches(firsts, lasts)) > 1:
                origin = _numbered(origin, [train.calls[each].departure for each in firsts], stint.departure)
                destination = _numbered(
                    destination, [train.calls[each].arrival for each in lasts], stint.arrival
                )
        yield duty.crew, stint.train, origin, destination, "drive" if stint.drives else "ride"


def _numbered(station: str, times: list[int], time: int) -> str:
    return f"{station} ({times.index(time) + 1})" if len(times) > 1 else station


def _stops(train: Train, station: int) -> list[int]:
    ends = (0, len(train.calls) - 1)
    return [
        at for at, call in enumerate(train.calls) if call.station == station and (call.stops or at in ends)
    ]


def _stretches(firsts: Sequence[int], lasts: Sequence[int]) -> list[Stretch]:
    return [(first, last) for first in firsts for last in lasts if first < last]


def _rows_by_crew(table: Table) -> list[list[int]]:
    by_crew: dict[str, list[int]] = {}
    for row, crew in enumerate(table.texts("crew")):
        if crew:
            by_crew.setdefault(name_key(crew), []).append(row)
        else:
            table.fault(row, "crew", "the crew is missing", "write the crew's name in every row")
    return list(by_crew.values())


class _Reader:
    def __init__(self, table: Table, timetable: Timetable, network: Network) -> None:
        self.table = table
        self.timetable = timetable
        self.network = network
        self.trains = table.values("train", self._train)
        self.origins = table.values("from", self._end)
        self.destinations = table.values("to", self._end)
        self.drives = table.values("role", _drives)
        self.takeovers = Counter(
            (train.name, origin.station)
            for train, origin, drives in zip(self.trains, self.origins, self.drives, strict=True)
            if train and origin and drives
        )
        self.driven: defaultdict[str, set[int]] = defaultdict(set)

    def duty(self, rows: list[int]) -> list[DutyRow]:
        for row in rows:
            self._check_filled(row)
        meanings = [(row, train, self._meanings(row, train)) for row in rows if (train := self.trains[row])]
        if self.table.faulty_rows.intersection(rows):
            return []
        crew = self.table.texts("crew")[rows[0]]
        duty, free_from = [], 0
        for row, train, stretches in meanings:
            drives = bool(self.drives[row])
            first, last = self._likeliest(train, stretches, drives, free_from)
            free_from = train.calls[last].arrival
            if drives:
                self.driven[train.name].update(range(first, last))
            duty.append(DutyRow(crew, train.name, first, last, drives, self.table.cell(row)))
        return duty

    def _likeliest(self, train: Train, stretches: list[Stretch], drives: bool, free_from: int) -> Stretch:
        """The first that the crew can reach and nobody drives yet. A driver whom nobody relieves stays on."""

        def doubts(stretch: Stretch) -> tuple[bool, bool, int, int]:
            first, last = stretch
            start, end = train.calls[first], train.calls[last]
            relieved = self.takeovers[train.name, end.station] > (start.station == end.station)
            taken = drives and not self.driven[train.name].isdisjoint(range(first, last))
            return start.departure < free_from, taken, first, last if relieved or not drives else -last

        return min(stretches, key=doubts)

    def _train(self, cell: str) -> Train | None:
        index = self.timetable.train_named(cell)
        if index is not None:
            return self.timetable.trains[index]
        if _is_empty(cell):
            return None
        raise CellError(f"no train {shown(cell)}", partial(self._train_hint, cell))

    def _train_hint(self, cell: str) -> str:
        names = [train.name for train in self.timetable.trains]
        if padded := [name for name in names if name.lstrip("0") == cell]:
            return f"did you mean {padded[0]}? A spreadsheet drops leading zeros unless the column is text"
        return suggestion(cell, names, "trains", "write a train of the timetable")

    def _end(self, cell: str) -> _End | None:
        if (station := self.network.station_named(cell)) is not None:
            return _End(station)
        numbered = _NUMBERED_STOP.fullmatch(name_key(cell))
        if numbered and (station := self.network.station_named(numbered[1])) is not None:
            return _End(station, int(numbered[2]))
        if _is_empty(cell):
            return None
        names = [each.name for each in self.network.stations]
        hint = partial(suggestion, cell, names, "stations", "write a station of the line")
        raise CellError(f"no station {shown(cell)}", hint)

    def _check_filled(self, row: int) -> None:
        values = {"train": self.trains[row], "from": self.origins[row], "to": self.destinations[row]}
        empty = [name for name in values if not values[name] and _is_empty(self.table.texts(name)[row])]
        if len(empty) == len(values) and _is_empty(self.table.texts("role")[row]):
            return
        for name in empty:
            what = "train" if name == "train" else "station"
            self.table.fault(row, name, f"the {what} is missing", "give each row its train, from and to")

    def _meanings(self, row: int, train: Train) -> list[Stretch]:
        firsts = self._calls(row, "from", train, self.origins[row])
        lasts = self._calls(row, "to", train, self.destinations[row])
        stretches = _stretches(firsts, lasts)
        if firsts and lasts and not stretches:
            start, end = (shown(self.table.texts(column)[row]) for column in ("from", "to"))
            if firsts == lasts:
                self.table.fault(row, "to", f"this row begins and ends at {end}", self._stops_hint(train))
            else:
                hint = "swap from and to, or write a train that runs the other way"
                self.table.fault(row, "to", f"{train.name} comes to {end} before {start}", hint)
        return stretches

    def _calls(self, row: int, column: str, train: Train, end: _End | None) -> list[int]:
        if end is None:
            return []
        stops, name = _stops(train, end.station), self.network.stations[end.station].name
        if not stops:
            passes = any(call.station == end.station for call in train.calls)
            message = f"{train.name} does not {'stop at' if passes else 'come to'} {name}"
            self.table.fault(row, column, message, self._stops_hint(train))
        elif end.visit is not None and not 1 <= end.visit <= len(stops):
            times = "once" if len(stops) == 1 else f"{len(stops)} times"
            hint = f"write {name}" + (f" (1) to {name} ({len(stops)})" if len(stops) > 1 else "")
            self.table.fault(row, column, f"{train.name} stops at {name} {times}", hint)
            return []
        return stops if end.visit is None else stops[end.visit - 1 : end.visit]

    def _stops_hint(self, train: Train) -> str:
        stops = [self.network.stations[call.station].name for call in train.calls if call.stops]
        if len(stops) > 8:
            return f"write one of its stops, from {stops[0]} to {stops[-1]}"
        return f"it stops at {', '.join(stops)}"


def _is_empty(cell: str) -> bool:
    return not cell or name_key(cell) in DASHES


def _drives(cell: str) -> bool:
    word = name_key(cell).casefold()
    if _is_empty(cell) or word in _DRIVES:
        return _DRIVES.get(word, True)
    meant = closest(word, ("drive", "ride"))
    hint = f"did you mean {meant}?" if meant else "write drive or ride"
    raise CellError(f"{shown(cell)} is not a role", hint)

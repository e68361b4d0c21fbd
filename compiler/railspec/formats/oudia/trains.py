"""A train's row of times, `EkiJikoku`: a cell for each station, in the direction of travel."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from railspec.formats.cells import shown
from railspec.formats.oudia.document import Block
from railspec.formats.oudia.stations import NOBORI, Entry
from railspec.formats.survey.names import tidy
from railspec.railway.clock import clock_time
from railspec.railway.days import DAY, on_day_of
from railspec_dsl.diagnostics import Diagnostic, InputError, Span, name_key

STOP, PASS, ELSEWHERE = "1", "2", "3"

_TIME = r"[0-9]{3,6}|[0-9]{1,2}(?::[0-9]{2}){1,2}"
_CELL = re.compile(rf"([0-3]?)(?:;(?:({_TIME})?/)?({_TIME})?)?(?:\$(-?[0-9]{{1,9}})?)?")


class Visit(NamedTuple):
    """A train at an entry of the list. `cell` counts in the direction of travel.

    `bypassed` says that the train came by another route than the entries before this one.
    """

    entry: int
    cell: int
    stops: bool
    arrival: int | None
    departure: int | None
    track: str | None
    bypassed: bool = False

    @property
    def times(self) -> list[int]:
        return [each for each in (self.arrival, self.departure) if each is not None]


@dataclass(frozen=True, eq=False)
class Working:
    """`visits` are all the train's cells. Their times count on past midnight."""

    block: Block
    direction: int
    visits: tuple[Visit, ...]

    @property
    def number(self) -> str:
        return tidy(self.block.text("Ressyabangou"))

    @property
    def title(self) -> str:
        """As in あおば3号."""
        name, number = (tidy(self.block.text(key)) for key in ("Ressyamei", "Gousuu"))
        return f"{name}{number}号" if name and number else name

    @property
    def label(self) -> str:
        return self.number or self.title or f"the train on line {self.block.place().line}"


def seconds_of(text: str) -> int | None:
    """`002` is 00:02, and `05530` is 00:55:30. None for what is no time."""
    if not re.fullmatch(_TIME, text):
        return None
    digits = text.replace(":", "")
    digits = (digits if len(digits) > 4 else digits + "00").zfill(6)
    hour, minute, second = int(digits[:2]), int(digits[2:4]), int(digits[4:])
    return hour * 3600 + minute * 60 + second if hour < 48 and minute < 60 and second < 60 else None


def read_working(block: Block, direction: int, entries: Sequence[Entry], day_starts: int) -> Working:
    visits = []
    previous: int | None = None
    for visit in _visits(block, direction, entries):
        times = []
        for time in (visit.arrival, visit.departure):
            if time is not None:
                previous = time + DAY * (time < day_starts) if previous is None else on_day_of(time, previous)
            times.append(None if time is None else previous)
        visits.append(visit._replace(arrival=times[0], departure=times[1]))
    return Working(block, direction, tuple(visits))


def times_at_station(visits: Sequence[Visit]) -> list[tuple[int, Visit]]:
    """Each entry of a junction may have both times. Then the first arrival and the last departure count."""
    times = [(time, each) for each in visits for time in each.times]
    arrivals = [(each.arrival, each) for each in visits if each.arrival is not None]
    departures = [(each.departure, each) for each in visits if each.departure is not None]
    return [arrivals[0], departures[-1]] if arrivals and departures and len(times) > 2 else times


def slip_in(working: Working, entries: Sequence[Entry]) -> tuple[str, Span] | None:
    """Where the train's times fall, if they do. One that falls past midnight seems to wait for a day."""
    latest: int | None = None
    for _, own in groupby(working.visits, key=lambda each: entries[each.entry].place):
        for time, visit in times_at_station(list(own)):
            if latest is not None and (time < latest or time > latest + DAY - 3600):
                times = f"to {clock_time(time)} from {clock_time(latest)}"
                message = f"{working.label} goes back in time at {entries[visit.entry].name}, {times}"
                return message, _place_of(working.block, visit.cell)
            latest = time
    return None


def _visits(block: Block, direction: int, entries: Sequence[Entry]) -> Iterator[Visit]:
    # Up to OuDiaSecond.1.05 the tracks are a list of their own, and 0 is the usual one.
    old_tracks = block.raw("RessyaTrack").split(",", len(entries))
    bypassed = False
    for index, written in enumerate(block.raw("EkiJikoku").split(",")):
        text = "".join(name_key(written).split())
        if text in ("", "0"):
            continue
        cell = _CELL.fullmatch(text)
        if cell is None or any(each and seconds_of(each) is None for each in cell.group(2, 3)):
            raise _refusal(
                block, index, f"`{shown(written)}` is no cell of EkiJikoku", "write one such as 1;705/706"
            )
        if cell[1] not in (STOP, PASS):
            bypassed |= cell[1] == ELSEWHERE
            continue
        if index >= len(entries):
            raise _refusal(
                block, index, f"the line has only {len(entries)} stations", "remove the cells after them"
            )
        entry = len(entries) - 1 - index if direction == NOBORI else index
        old = re.match(r"[0-9]{1,9}", old_tracks[index]) if index < len(old_tracks) else None
        track = int(cell[4]) if cell[4] else int(old[0]) - 1 if old else None
        arrival, departure = (seconds_of(each or "") for each in cell.group(2, 3))
        yield Visit(
            entry,
            index,
            cell[1] == STOP,
            arrival,
            departure,
            entries[entry].track(track, direction),
            bypassed,
        )
        bypassed = False


def _place_of(block: Block, cell: int) -> Span:
    cells = block.raw("EkiJikoku").split(",", cell + 1)
    start = block.place("EkiJikoku").start + sum(len(each) + 1 for each in cells[:cell])
    return Span(block.source, start, start + len(cells[cell]))


def _refusal(block: Block, cell: int, message: str, hint: str) -> InputError:
    return InputError([Diagnostic(message, _place_of(block, cell), hint)])

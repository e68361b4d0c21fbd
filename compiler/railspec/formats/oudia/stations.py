"""The list of stations. It is flat, so a junction has an entry on each branch."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from railspec.formats.oudia.document import Block
from railspec.formats.survey.names import tidy, unique
from railspec_dsl.diagnostics import Diagnostic, InputError, name_key

MOST_STATIONS = 5_000
KUDARI, NOBORI = range(2)


class Entry(NamedTuple):
    """`place` is the first entry for the same station. `mains` are the usual tracks, Kudari and Nobori."""

    name: str
    place: int
    tracks: tuple[str, ...]
    mains: tuple[int, int]

    def track(self, index: int | None, direction: int) -> str | None:
        """OuDiaSecond reads an index out of range as the usual track."""
        if index is None or not 0 <= index < len(self.tracks):
            index = self.mains[direction]
        return self.tracks[index] if self.tracks else None


def counts_tracks_from_one(root: Block) -> bool:
    return bool(re.fullmatch(r"OuDiaSecond\.1\.0[0-5]", root.raw("FileType").strip()))


def read_entries(rosen: Block, from_one: bool) -> list[Entry]:
    blocks = rosen.named("Eki")
    if not 2 <= len(blocks) <= MOST_STATIONS:
        message = f"a line has from 2 to {MOST_STATIONS:,} stations, and this has {len(blocks):,}"
        raise InputError([Diagnostic(message, rosen.place(), "check that this is the file you meant")])
    names = [tidy(each.text("Ekimei")) for each in blocks]
    places = _places(blocks, names)
    own = [
        name if place == entry else "" for entry, (name, place) in enumerate(zip(names, places, strict=True))
    ]
    names = unique(own, [f"Station {entry + 1}" for entry in range(len(own))])
    spellings: dict[tuple[int, str], str] = {}
    entries = []
    for block, place in zip(blocks, places, strict=True):
        tracks = tuple(spellings.setdefault((place, name_key(each)), each) for each in _track_names(block))
        down, up = (
            (block.number(key) or from_one) - from_one if key in block.values else usual
            for key, usual in (("DownMain", 0), ("UpMain", 1))
        )
        down, up = (each if 0 <= each < len(tracks) else 0 for each in (down, up))
        entries.append(Entry(names[place], place, tracks, (down, up)))
    return entries


def _places(blocks: Sequence[Block], names: Sequence[str]) -> list[int]:
    """Entries are one station if they have one name, or if one points to the other."""
    places = list(range(len(blocks)))

    def first(entry: int) -> int:
        while places[entry] != entry:
            places[entry] = places[places[entry]]
            entry = places[entry]
        return entry

    by_name: dict[str, int] = {}
    for entry, (block, name) in enumerate(zip(blocks, names, strict=True)):
        others = [block.number(key) for key in ("BrunchCoreEkiIndex", "LoopOriginEkiIndex")]
        for other in (*others, by_name.setdefault(name_key(name), entry) if name else None):
            if other is not None and 0 <= other < len(blocks):
                low, high = sorted((first(entry), first(other)))
                places[high] = low
    return list(map(first, range(len(blocks))))


def _track_names(station: Block) -> list[str]:
    tracks = [each for holder in station.named("EkiTrack2Cont") for each in holder.named("EkiTrack2")]
    short, long = ([tidy(each.text(key)) for each in tracks] for key in ("TrackRyakusyou", "TrackName"))
    # A timetable reads a dash as an empty cell.
    short, long = (
        [name if re.search(r"[^\W_ー]|[①-⑳]", name) else "" for name in each] for each in (short, long)
    )
    return unique(short, long, [str(number + 1) for number in range(len(tracks))])

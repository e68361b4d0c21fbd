"""The steps from an OuDia file to a published timetable, in order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from railspec.formats.cells import shown
from railspec.formats.oudia.document import Block, read_document
from railspec.formats.oudia.links import find_turnbacks
from railspec.formats.oudia.routes import Routes
from railspec.formats.oudia.stations import KUDARI, NOBORI, Entry, counts_tracks_from_one, read_entries
from railspec.formats.oudia.trains import Working, read_working, seconds_of, slip_in
from railspec.formats.survey.imported import Imported, import_published
from railspec.formats.survey.names import hour_and_minute, one_word, tidy, unique
from railspec.formats.survey.published import MOST_CALLS, Halt, Published, Site, Trip
from railspec.formats.survey.wording import counted, listed
from railspec_dsl.diagnostics import Diagnostic, Diagnostics, InputError, name_key

_MOST_MESSAGES = 20
_NAMELESS_CLASS = "普通"  # as OuDia calls the class that a new file begins with


@dataclass(frozen=True)
class Reading:
    """One Dia of a file. `remarks` say what was chosen and what was left out."""

    published: Published
    dia: str
    remarks: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...]


def import_oudia(path: Path, dia: str | None = None) -> Imported:
    """A spec and a timetable for one Dia, by name or by number from 1. Bad input raises InputError."""
    reading = read_oudia(path, dia)
    heading = f"Imported from the OuDia file {tidy(path.name)}, for the dia {reading.dia}."
    return import_published(
        reading.published, heading, reading.remarks, None, reading.diagnostics, dia=reading.dia
    )


def read_oudia(path: Path, dia: str | None = None) -> Reading:
    root, diagnostics = read_document(path), Diagnostics()
    if len(root.named("Rosen")) != 1:
        hint = "open the file in OuDia or OuDiaSecond, and save it again"
        raise InputError([Diagnostic("the file should have one Rosen block", root.place("FileType"), hint)])
    (rosen,) = root.named("Rosen")
    entries = read_entries(rosen, counts_tracks_from_one(root))
    name, block, remarks = _choose_dia(rosen, dia)
    workings, left_out = _read_workings(rosen, block, entries, diagnostics)
    routes = Routes(entries, workings)
    halts: dict[Working, tuple[Halt, ...]] = {}
    calls = 0
    for each in workings:
        halts[each] = routes.halts(each)
        if (calls := calls + len(halts[each])) > MOST_CALLS:
            raise InputError(
                [Diagnostic(f"this dia has more than {MOST_CALLS:,} calls", block.place(), "split it")]
            )
    idle = [each for each in workings if not halts[each]]
    halts = {each: own for each, own in halts.items() if own}
    if not halts:
        message = f"no train of the dia {name} has times at two stations"
        raise InputError(
            [*diagnostics.found, Diagnostic(message, block.place(), "choose another with --dia")]
        )
    if begun := [each for each in idle if each.visits]:
        message = f"left out, for want of times at two stations: {listed(each.label for each in begun[:7])}"
        diagnostics.warning(message, begun[0].block.place("EkiJikoku"), "give each a first and a last time")
    turns, shunted = find_turnbacks(halts, entries) if rosen.number("EnableOperation") else ({}, 0)
    published = _published(rosen, entries, halts, turns, routes, diagnostics)
    remarks += _remarks(
        entries, halts, published, left_out | {"without times at two stations": len(idle)}, shunted
    )
    return Reading(published, name, tuple(remarks), diagnostics.found)


def _choose_dia(rosen: Block, wanted: str | None) -> tuple[str, Block, list[str]]:
    """Unless told, the first that has trains and is not there for reference running times."""
    blocks = rosen.named("Dia")
    if not blocks:
        raise InputError([Diagnostic("the file has no dia", rosen.place(), "add one, with its trains")])
    names = [tidy(each.text("DiaName")) or str(number) for number, each in enumerate(blocks, 1)]
    if wanted is None:
        running = [
            index for index, each in enumerate(blocks) if any(way.named("Ressya") for way in each.blocks)
        ]
        index = min(running or [0], key=lambda each: "基準運転時分" in names[each])
        others = listed(names[:index] + names[index + 1 :], most=12)
        return names[index], blocks[index], [f"--dia chooses another of the file: {others}."] * bool(others)
    key = name_key(tidy(wanted)).casefold()
    found = [index for index, name in enumerate(names) if name_key(name).casefold() == key]
    found = found or [index for index in range(len(names)) if key == str(index + 1)]
    if len(found) != 1:
        every = f"the file has {listed(names, most=12)}"
        hint = f"write a number instead: {listed(str(each + 1) for each in found)}" if found else every
        raise InputError(
            [Diagnostic(f"{'more than one' if found else 'no'} dia {shown(wanted)}", None, hint)]
        )
    return names[found[0]], blocks[found[0]], []


def _read_workings(
    rosen: Block, dia: Block, entries: Sequence[Entry], diagnostics: Diagnostics
) -> tuple[list[Working], dict[str, int]]:
    """Also counts the trains that are left out, by cause."""
    day_starts = seconds_of(name_key(rosen.raw("KitenJikoku")).strip() or "000")
    if day_starts is None:
        hint = "write the start of the service day like 300, for 03:00"
        raise InputError([Diagnostic("KitenJikoku is not a time", rosen.place("KitenJikoku"), hint)])
    blocks = [
        (block, direction)
        for name, direction in (("Kudari", KUDARI), ("Nobori", NOBORI))
        for way in dia.named(name)
        for block in way.named("Ressya")
    ]
    running = [each for each in blocks if each[0].raw("Canceled").strip() != "1"]
    workings, slips, errors = [], [], list[Diagnostic]()
    for block, direction in running:
        try:
            working = read_working(block, direction, entries, day_starts)
        except InputError as error:
            errors += error.diagnostics
            if len(errors) >= _MOST_MESSAGES:
                break
            continue
        if slip := slip_in(working, entries):
            slips.append(slip)
        else:
            workings.append(working)
    if errors:
        raise InputError(errors)
    for message, place in slips[:_MOST_MESSAGES]:
        diagnostics.warning(f"{message}, and is left out", place, "correct the time, and import again")
    return workings, {"marked as cancelled": len(blocks) - len(running), "whose times fall": len(slips)}


def _published(
    rosen: Block,
    entries: Sequence[Entry],
    halts: Mapping[Working, tuple[Halt, ...]],
    turns: Mapping[Working, Working],
    routes: Routes,
    diagnostics: Diagnostics,
) -> Published:
    used = sorted({halt.station for own in halts.values() for halt in own})
    station_of = {place: index for index, place in enumerate(used)}
    workings = sorted(halts, key=lambda each: halts[each][0].departure or 0)
    names = dict(zip(workings, _train_names(workings, halts, entries), strict=True))
    trips = tuple(
        Trip(
            names[each],
            service,
            tuple(halt._replace(station=station_of[halt.station]) for halt in halts[each]),
            names[turns[each]] if each in turns else None,
        )
        for each, service in zip(workings, _services(rosen, workings, diagnostics), strict=True)
    )
    own_entries: dict[int, list[Entry]] = {place: [] for place in used}
    for entry in entries:
        own_entries.get(entry.place, []).append(entry)
    sites = tuple(
        Site(
            own[0].name,
            platforms=tuple(dict.fromkeys(track for each in own for track in each.tracks)),
            main_platforms=frozenset(each.tracks[main] for each in own if each.tracks for main in each.mains),
        )
        for own in own_entries.values()
    )
    sections = tuple((station_of[a], station_of[b]) for a, b in routes.sections.values())
    return Published(sites, trips, tidy(rosen.text("Rosenmei")), sections)


def _train_names(
    workings: Sequence[Working], halts: Mapping[Working, Sequence[Halt]], entries: Sequence[Entry]
) -> list[str]:
    """The number, or else the name, or else the origin. The departure is added where that is not enough."""
    own = [each.number or each.title for each in workings]
    origins, ends = (
        [one_word(entries[halts[each][end].station].name) for each in workings] for end in (0, -1)
    )
    timed = [
        f"{name or origin}_{hour_and_minute(halts[each][0].departure or 0)}"
        for each, name, origin in zip(workings, own, origins, strict=True)
    ]
    return unique(own, timed, [f"{name}_{end}" for name, end in zip(timed, ends, strict=True)])


def _services(rosen: Block, workings: Sequence[Working], diagnostics: Diagnostics) -> Iterator[str]:
    """Classes of one name are one service."""
    classes = [
        tidy(each.text("Syubetsumei")) or tidy(each.text("Ryakusyou")) or f"class {number}"
        for number, each in enumerate(rosen.named("Ressyasyubetsu"), 1)
    ] or [_NAMELESS_CLASS]
    spellings: dict[str, str] = {}
    unknown = []
    for each in workings:
        index = each.block.number("Syubetsu") or 0
        if not 0 <= index < len(classes):
            unknown.append(each)
            index = 0
        yield spellings.setdefault(name_key(classes[index]), classes[index])
    if unknown:
        message = f"the file lacks the class of {counted(len(unknown), 'train')}, taken as {classes[0]}"
        diagnostics.warning(message, unknown[0].block.place("Syubetsu"), "correct the column service")


def _remarks(
    entries: Sequence[Entry],
    halts: Mapping[Working, Sequence[Halt]],
    published: Published,
    left_out: Mapping[str, int],
    shunted: int,
) -> Iterator[str]:
    served = {each.name for each in published.stations}
    unserved = [name for name in dict.fromkeys(each.name for each in entries) if name not in served]
    parts = [f"{counted(count, 'train')} {cause}" for cause, count in left_out.items() if count]
    parts += [f"{counted(len(unserved), 'station')} with no train ({listed(unserved)})"] * bool(unserved)
    if parts:
        yield f"Left out: {listed(parts)}."
    timed = {each: [visit for visit in each.visits if visit.times] for each in halts}
    if cut := sum(
        any(entries[each.visits[end].entry].place != entries[own[end].entry].place for end in (0, -1))
        for each, own in timed.items()
    ):
        yield f"{counted(cut, 'train is', 'trains are')} cut short at a first or last time: the rest has none."
    if repeated := [
        name for name, count in Counter(each.name for each in entries).items() if count > 1 and name in served
    ]:
        yield f"Listed more than once, and taken as one station: {listed(repeated)}."
    if shunted:
        yield f"No delay carries over {counted(shunted, 'link')} by way of a shunt, or of a coupled portion."

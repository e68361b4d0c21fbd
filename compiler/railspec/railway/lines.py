"""Builds the network that a spec's lines describe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from railspec.railway.constants import Constant
from railspec.railway.naming import suggestion
from railspec.railway.network import Line, Network, Section
from railspec.railway.positions import USUAL_SPACING, filled_positions, given_positions, kilometres
from railspec.railway.services import rank_services, with_services
from railspec.railway.stations import StationRegister
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, name_key

__all__ = ["Constant", "build_network", "with_services"]

# The two stations of a section, whichever way a line lists them.
_Ends = frozenset[int]


@dataclass(frozen=True)
class _Draft:
    """A line with each station once, and the positions that it gives."""

    source: syntax.Line
    declared: list[syntax.Station]
    stations: list[int]
    positions: list[float | None]

    @property
    def circular(self) -> bool:
        return self.source.circular and len(self.stations) > 2

    @property
    def neighbours(self) -> list[tuple[int, int]]:
        return list(pairwise(self.stations + self.stations[:1] if self.circular else self.stations))


def build_network(
    lines: Sequence[syntax.Line],
    constant: Constant,
    diagnostics: Diagnostics,
    unread_words: frozenset[str] = frozenset(),
) -> Network:
    """After an error the network is still whole, so that tables and rules can be checked against it."""
    _check_names(lines, diagnostics)
    register = StationRegister(diagnostics)
    drafts = [_draft(line, register, constant, diagnostics, unread_words) for line in lines]
    drafts = [draft for draft in drafts if draft.stations]
    given_lengths = _given_lengths(drafts, diagnostics)
    sections: dict[_Ends, Section] = {}
    layouts: dict[_Ends, syntax.Tracks] = {}
    built = []
    for draft in drafts:
        spacings = [given_lengths.get(frozenset(pair), USUAL_SPACING) for pair in pairwise(draft.stations)]
        positions = filled_positions(draft.positions, spacings)
        built.append(Line(draft.source.name.text, tuple(draft.stations), positions, draft.circular))
        lengths = [abs(after - before) for before, after in pairwise(positions)]
        if draft.circular:
            lengths.append(_closing_length(draft.source, lengths, constant, diagnostics))
        for (start, end), length in zip(draft.neighbours, lengths, strict=True):
            ends = frozenset((start, end))
            sections.setdefault(ends, Section(start, end, given_lengths.get(ends, length)))
        for tracks in draft.source.body:
            if isinstance(tracks, syntax.Tracks):
                _lay(
                    tracks, _stretch(tracks, draft, lengths, diagnostics, unread_words), layouts, diagnostics
                )
    for ends, tracks in layouts.items():
        sections[ends] = replace(sections[ends], layout=tracks.layout)
    statements = [each for line in lines for each in line.body if isinstance(each, syntax.Services)]
    services = rank_services(statements, diagnostics)
    return Network(tuple(register.stations), tuple(sections.values()), tuple(built), services)


def _check_names(lines: Sequence[syntax.Line], diagnostics: Diagnostics) -> None:
    first: dict[str, syntax.Line] = {}
    for line in lines:
        if (other := first.setdefault(name_key(line.name.text), line)) is not line:
            message = f"there is a line {line.name.text} already, at {other.name.span}"
            diagnostics.error(message, line.name.span, "give each line its own name")


def _draft(
    line: syntax.Line,
    register: StationRegister,
    constant: Constant,
    diagnostics: Diagnostics,
    unread_words: frozenset[str],
) -> _Draft:
    listed = [each for each in line.body if isinstance(each, syntax.Station)]
    distinct: dict[str, syntax.Station] = {}
    for station in listed:
        first = distinct.setdefault(name_key(station.name.text), station)
        if first is station:
            continue
        if first is listed[0] and station is listed[-1] and len(listed) > 3:
            hint = f"remove it: `line {line.name.span.text} circular` joins the last station to the first"
        else:
            hint = "list a station once; write a branch or a loop as another line that shares it"
        message = f"{station.name.text} is on this line already, at {first.name.span}"
        diagnostics.error(message, station.name.span, hint)
    # A station that did not parse has had its error.
    if len(distinct) < (3 if line.circular else 2) and not unread_words:
        message = "a circular line needs three stations" if line.circular else "a line needs two stations"
        diagnostics.error(f"{message} or more", line.name.span, "list them in order, each as `station Name`")
    declared = list(distinct.values())
    stations = [register.declare(station) for station in declared]
    return _Draft(line, declared, stations, given_positions(declared, constant, diagnostics))


def _given_lengths(drafts: Sequence[_Draft], diagnostics: Diagnostics) -> dict[_Ends, float]:
    """The length of each section that some line gives both ends' positions for."""
    lengths: dict[_Ends, float] = {}
    for draft in drafts:
        for index, (start, end) in enumerate(pairwise(draft.positions)):
            if start is None or end is None:
                continue
            length = abs(end - start)
            first = lengths.setdefault(frozenset(draft.stations[index : index + 2]), length)
            # Each line rounds its own kilometre posts.
            if abs(length - first) > max(150, first / 20):
                before, after = (each.name for each in draft.declared[index : index + 2])
                message = (
                    f"{before.text} to {after.text} is {kilometres(length)} here, "
                    f"but {kilometres(first)} on an earlier line"
                )
                hint = "they are one section, with the earlier length: check the positions"
                diagnostics.warning(message, after.span, hint)
    return lengths


def _closing_length(
    line: syntax.Line, lengths: list[float], constant: Constant, diagnostics: Diagnostics
) -> float:
    listed = sum(lengths)
    if line.length is not None and (once_round := constant(line.length, "distance")) is not None:
        if once_round > listed:
            return once_round - listed
        message = f"the line is {kilometres(once_round)} round, but its stations span {kilometres(listed)}"
        hint = (
            "give the length once round, with the way back to the first station, and each station's position"
        )
        diagnostics.error(message, line.length.span, hint)
    return listed / len(lengths)


def _stretch(
    tracks: syntax.Tracks,
    draft: _Draft,
    lengths: list[float],
    diagnostics: Diagnostics,
    unread_words: frozenset[str],
) -> list[_Ends]:
    """The sections between two stations of a line. On a circular line, those of the shorter way."""
    names = [station.name.text for station in draft.declared]
    indices = {name_key(name): index for index, name in enumerate(names)}
    for name in (tracks.start, tracks.end):
        if name_key(name.text) not in indices and name_key(name.text) not in unread_words:
            hint = suggestion(name.text, names, "stations", "name two stations of this line")
            diagnostics.error(f"no station {name.text} on line {draft.source.name.text}", name.span, hint)
    start, end = indices.get(name_key(tracks.start.text)), indices.get(name_key(tracks.end.text))
    if start is None or end is None:
        return []
    if start == end:
        hint = "name the stations at its two ends; write a whole circle as several stretches"
        diagnostics.error(f"this stretch begins and ends at {names[start]}", tracks.span, hint)
        return []
    sections = [frozenset(pair) for pair in draft.neighbours]
    if not draft.circular:
        return sections[min(start, end) : max(start, end)]
    down = [(start + step) % len(names) for step in range((end - start) % len(names))]
    up = [index for index in range(len(names)) if index not in down]
    down_length, up_length = (sum(lengths[index] for index in way) for way in (down, up))
    if len(down) == 1 or (len(up) > 1 and down_length <= up_length):
        return [sections[index] for index in down]
    message = f"this is the shorter way round, down from {names[end]} to {names[start]}"
    hint = (
        f"if you mean that, write `{tracks.layout} {tracks.end.span.text} -- {tracks.start.span.text}`; "
        "write the longer way as several stretches"
    )
    diagnostics.warning(message, tracks.span, hint)
    return [sections[index] for index in up]


def _lay(
    tracks: syntax.Tracks, stretch: list[_Ends], layouts: dict[_Ends, syntax.Tracks], diagnostics: Diagnostics
) -> None:
    for ends in stretch:
        if (other := layouts.setdefault(ends, tracks)).layout != tracks.layout:
            message = f"a section of this stretch is {other.layout} already, at {other.span}"
            diagnostics.error(message, tracks.span, "shorten one of the two stretches")

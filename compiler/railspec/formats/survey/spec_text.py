"""A survey as the text of `line.rail`. Every guess has a comment that begins with GUESS."""

from __future__ import annotations

import datetime
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from railspec.formats.survey.hops import Pair, pair
from railspec.formats.survey.limits import SHORTEST_GAP, Limit
from railspec.formats.survey.railway import Survey
from railspec.formats.survey.wording import counted, listed
from railspec.railway.clock import clock_time, duration_text
from railspec.railway.network import Line, Station
from railspec_dsl.lexer import quoted, written_name

WIDTH = 108
PLATFORM_REASONS = {
    "terminus": "trains start or end here",
    "four tracks": "four tracks run through",
    "busy": "trains stand here together",
    "junction": "each route has its own",
}


def spec_text(survey: Survey, heading: str, date: datetime.date | None = None, timezone: str = "") -> str:
    """`heading` says where the timetable comes from."""
    given = ("given",) in survey.platform_reasons
    day = f" date {quoted(date.isoformat())}" if date else ""
    day += f" timezone {quoted(timezone)}" if timezone else ""
    introduction = (
        f"The source has {'platforms, but no other' if given else 'no'} track plan and no operating rules. "
        "Each GUESS is the least that lets the timetable run, or a limit that it keeps: confirm it or correct it. "
        f"Distances are {listed(sorted(survey.distances))}."
    )
    blocks = [
        [*_comment(heading), *_comment(introduction)],
        *_lines(survey),
        [f'timetable from "timetable.csv"{day}'],
        [text for limit in survey.limits for text in _limit(survey, limit)],
        list(_dwells(survey)),
        list(_trust(survey)),
        list(_suggestions(survey)),
        list(_example(survey)),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _comment(text: str, indent: str = "") -> list[str]:
    prefix = indent + "# "
    return textwrap.wrap(
        " ".join(text.split()), WIDTH, initial_indent=prefix, subsequent_indent=prefix, break_on_hyphens=False
    )


def _name(survey: Survey, station: int) -> str:
    return written_name(survey.network.stations[station].name)


def _km(metres: float) -> str:
    return f"{metres / 1000:.2f}".rstrip("0").rstrip(".") + "km"


def _lines(survey: Survey) -> Iterator[list[str]]:
    """A station's platforms, and a section's tracks, stand on the first line that has it."""
    network = survey.network
    stations: set[int] = set()
    sections: set[Pair] = set()
    for line in network.lines:
        text = [f"line {written_name(line.name)}{_ring(survey, line)} {{"]
        if not stations:
            text += _services(survey)
        for station, position in zip(line.stations, line.positions, strict=True):
            platforms = "" if station in stations else _platforms(survey, station)
            text.append(f"  station {_name(survey, station)} at {_km(position)}{platforms}")
        legs = list(pairwise(line.stations + line.stations[: line.circular]))
        new = {pair(*leg) for leg in legs} - sections
        text += _quadruples(survey, line, _stretches(legs, new & survey.quadruple.keys()))
        text += _singles(survey, line, _stretches(legs, new & survey.single))
        text += _lone_meetings(survey, [leg for leg in legs if pair(*leg) in new])
        sections |= new
        stations.update(line.stations)
        yield [*text, "}"]


def _services(survey: Survey) -> Iterator[str]:
    ranks = [
        [written_name(each.name) for each in services]
        for _, services in groupby(survey.network.services, key=lambda service: service.rank)
    ]
    if len(ranks) == 1:
        yield from _repeated("  services", ranks[0])
    else:
        yield "  # GUESS: the more stations a service passes, the higher it ranks."
        yield f"  services {' > '.join(map(', '.join, ranks))}"


def _ring(survey: Survey, line: Line) -> str:
    closing = survey.network.link(line.stations[-1], line.stations[0]) if line.circular else None
    if closing is None:
        return ""
    return f" circular {_km(line.positions[-1] + survey.network.sections[closing[0]].length)}"


def _platforms(survey: Survey, station: int) -> str:
    if survey.platform_reasons[station] == ("given",):
        return f" platforms {_platform_lists(survey.network.stations[station])}"
    reasons = [
        _overtaking(survey, survey.loops[station]) if each == "loop" else PLATFORM_REASONS[each]
        for each in survey.platform_reasons[station]
    ]
    if not reasons:
        return ""
    return f" platforms {_platform_lists(survey.network.stations[station])}  # GUESS: {'; '.join(reasons)}"


def _platform_lists(station: Station) -> str:
    down, up = (", ".join(map(written_name, each)) for each in station.platforms)
    return down if down == up else f"down {down} up {up}"


def _overtaking(survey: Survey, overtakes: Iterable[tuple[int, int]]) -> str:
    trains = survey.timetable.trains
    pairs = sorted(set(overtakes), key=lambda each: (trains[each[0]].calls[0].departure, each))
    slow, fast = (trains[each].name for each in pairs[0])
    first = f", the first of {len(pairs):,} overtakes" if len(pairs) > 1 else ""
    return f"{fast} overtakes {slow} here{first}"


def _stretches(legs: Sequence[Pair], chosen: set[Pair]) -> list[list[Pair]]:
    return [list(group) for wanted, group in groupby(legs, key=lambda leg: pair(*leg) in chosen) if wanted]


def _between(survey: Survey, line: Line, stretch: Sequence[Pair]) -> Iterator[str]:
    """On a ring, only neighbours leave no doubt which way round is meant."""
    for start, end in stretch if line.circular else [(stretch[0][0], stretch[-1][1])]:
        yield f"{_name(survey, start)} -- {_name(survey, end)}"


def _quadruples(survey: Survey, line: Line, stretches: Sequence[Sequence[Pair]]) -> Iterator[str]:
    for stretch in stretches:
        overtakes = [each for leg in stretch for each in survey.quadruple[pair(*leg)]]
        yield from _comment(
            f"GUESS: {_overtaking(survey, overtakes)}. No train stands long enough for a loop.", "  "
        )
        yield from (f"  quadruple {ends}" for ends in _between(survey, line, stretch))


def _singles(survey: Survey, line: Line, stretches: Sequence[Sequence[Pair]]) -> Iterator[str]:
    if stretches:
        yield from _comment(
            "Opposing trains only ever meet at stations here. If this is single track, uncomment it, or plans "
            "will let trains meet between stations. Then write `platforms 1` where they cannot cross.",
            "  ",
        )
    yield from (f"  # single {ends}" for stretch in stretches for ends in _between(survey, line, stretch))


def _lone_meetings(survey: Survey, legs: Sequence[Pair]) -> Iterator[str]:
    for start, end in legs:
        if trains := survey.lone_meetings.get(pair(start, end)):
            names = listed(survey.timetable.trains[each].name for each in trains)
            where = f"{_name(survey, start)} and {_name(survey, end)}"
            yield from _comment(
                f"Between {where} only {names} meet. If their times have a slip, add that section too.", "  "
            )


def _limit(survey: Survey, limit: Limit) -> Iterator[str]:
    if limit.least is None:
        grounds = "a usual value; the timetable does not test it"
    elif limit.least > limit.seconds:
        grounds = f"a usual value; the least in the timetable is {duration_text(limit.least)}"
    else:
        grounds = f"the least in the timetable{' at most stations' if limit.lower else ''}"
    yield f"{limit.name} >= {duration_text(limit.seconds)}  # GUESS: {grounds}"
    for seconds, stations in limit.lower.items():
        yield from _at(survey, f"{limit.name} >= {duration_text(seconds)}", stations)


def _at(survey: Survey, statement: str, stations: Iterable[int]) -> Iterator[str]:
    return _repeated(f"{statement} at", [_name(survey, each) for each in stations])


def _repeated(statement: str, names: Sequence[str]) -> Iterator[str]:
    """One statement for all the names, or several where that would be too long to read."""
    start = 0
    for end in range(1, len(names) + 1):
        if end == len(names) or len(statement + ", ".join(names[start : end + 1])) >= WIDTH:
            yield f"{statement} {', '.join(names[start:end])}"
            start = end


def _dwells(survey: Survey) -> Iterator[str]:
    if survey.least_dwell:
        yield "# GUESS: a train that waits here to be overtaken needs no longer than the shortest stop."
    for seconds in sorted(set(survey.least_dwell.values())):
        stations = [station for station, least in survey.least_dwell.items() if least == seconds]
        yield from _at(survey, f"dwell >= {duration_text(seconds)}", stations)


def _trust(survey: Survey) -> Iterator[str]:
    if short := sum(limit.short for limit in survey.limits):
        yield from _comment(
            f"The timetable has {counted(short, 'gap')} of under {SHORTEST_GAP}s between trains, from times "
            "rounded to minutes, tracks that it does not show, or trains that couple. This loosens just those limits."
        )
        yield "trust timetable"


def _suggestions(survey: Survey) -> Iterator[str]:
    yield "# A late train makes up no time until you say how much faster than planned it can run:"
    yield "# run >= planned - 10s"
    if not any(train.turns_into for train in survey.timetable.trains):
        yield "# No delay carries over to a unit's next train until the column turns_into names it."


def _example(survey: Survey) -> Iterator[str]:
    """Holds a train that leaves at about eight in the morning, part of the way along."""
    trains = survey.timetable.trains
    longest = max(len(train.calls) for train in trains)
    train = min(
        (train for train in trains if 2 * len(train.calls) >= longest),
        key=lambda train: abs(train.calls[0].departure - 8 * 3600),
    )
    stops = [call for call in train.calls[:-1] if call.stops] or [train.calls[0]]
    visits = [call.station for call in train.calls]
    call = next((each for each in stops[len(stops) // 3 :] if visits.count(each.station) == 1), stops[0])
    yield f"# To try a delay (the train is due to leave at {clock_time(call.departure)}), uncomment this:"
    yield "# scenario incident {"
    yield f"#   delay {written_name(train.name)} at {_name(survey, call.station)} by 10min"
    yield "#   minimize delay"
    yield "# }"

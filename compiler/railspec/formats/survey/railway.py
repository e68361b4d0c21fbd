"""The steps of a survey, in order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from railspec.formats.survey.crowding import refuse_crowds
from railspec.formats.survey.hops import Hops, Pair, pair
from railspec.formats.survey.journeys import Journey, journey
from railspec.formats.survey.limits import (
    CLEARANCES,
    Limit,
    headway_limits,
    kept_limit,
    published_headway,
    turnback_limit,
)
from railspec.formats.survey.lines import find_lines
from railspec.formats.survey.meetings import Side, count_overtakes, find_meetings
from railspec.formats.survey.overtakes import Overtake, place_overtakes
from railspec.formats.survey.pass_times import move_passes
from railspec.formats.survey.platforms import lay_platforms
from railspec.formats.survey.published import Published
from railspec.formats.survey.sections import find_ways
from railspec.formats.survey.services import rank_services
from railspec.formats.survey.single_track import crossing_wishes, likely_single, lone_meetings, still_single
from railspec.formats.survey.stays import Layout, Reason
from railspec.formats.survey.tracks import Tracks, lay_tracks
from railspec.railway.network import Network, Station
from railspec.railway.timetable import Call, Timetable, Train


@dataclass(frozen=True)
class Survey:
    """A railway, its complete timetable, and the grounds for each guess.

    `quadruple` and `loops` hold the pairs of a slow and a fast train that overtake at each place.
    `least_dwell` is the shortest stop at each station where trains wait longer to be overtaken.
    `distances` says how each section's length is known. On `single` sections no opposing trains meet,
    and on those with `lone_meetings` only these two.
    `ids` are the source's own, as further columns of the timetable.
    """

    network: Network
    timetable: Timetable
    limits: tuple[Limit, ...]
    overtakes: int
    quadruple: dict[Pair, list[tuple[int, int]]]
    loops: dict[int, list[tuple[int, int]]]
    platform_reasons: tuple[tuple[Reason, ...], ...]
    least_dwell: dict[int, int]
    distances: frozenset[str]
    single: frozenset[Pair]
    lone_meetings: dict[Pair, tuple[int, int]]
    ids: dict[str, list[str]]


def survey(published: Published) -> Survey:
    hops = Hops(published.stations, published.trips)
    ways = find_ways(published, hops)
    lines, sections = find_lines(published, ways, hops)
    journeys = [journey(trip, way, hops) for trip, way in zip(published.trips, ways, strict=True)]

    refuse_crowds(published.stations, journeys)
    headway = published_headway(journeys)
    meetings = find_meetings(journeys, headway)
    overtakes = place_overtakes(journeys, meetings, headway)
    single = likely_single(lines, journeys)
    slips = lone_meetings(lines, journeys, single)
    move_passes(
        journeys, meetings, overtakes, headway, list(crossing_wishes(journeys, single | slips.keys()))
    )

    tracks = lay_tracks(journeys, overtakes)
    sections = tuple(
        replace(each, layout="quadruple") if pair(each.start, each.end) in tracks.quadruple else each
        for each in sections
    )
    bare = tuple(Station(site.name) for site in published.stations)
    network = Network(bare, sections, lines, rank_services(journeys))
    layouts = lay_platforms(network, published.stations, journeys, overtakes, tracks)
    stations = tuple(Station(each.name, layout.platforms) for each, layout in zip(bare, layouts, strict=True))

    clearance = kept_limit("platform clearance", dict(enumerate(each.gaps for each in layouts)), CLEARANCES)
    turnback = turnback_limit(journeys)
    loops = _loops(overtakes)
    return Survey(
        network=replace(network, stations=stations),
        timetable=_timetable(network, journeys, tracks, layouts),
        limits=(*headway_limits(journeys, tracks.taken), clearance, *([turnback] if turnback else [])),
        overtakes=count_overtakes(journeys, meetings),
        quadruple=tracks.quadruple,
        loops=loops,
        platform_reasons=tuple(each.reasons for each in layouts),
        least_dwell=_least_dwell(journeys, set(loops)),
        distances=frozenset(hops.source(each.start, each.end) for each in sections),
        single=still_single(journeys, single - tracks.quadruple.keys()),
        lone_meetings=slips,
        ids=_ids(journeys),
    )


def _ids(journeys: Sequence[Journey]) -> dict[str, list[str]]:
    rows = [(each.trip.id, *(halt.ids or ("", ""))) for each in journeys for halt in each.halts]
    columns = zip(("trip_id", "stop_id", "stop_sequence"), zip(*rows, strict=True), strict=True)
    return (
        {name: list(map(str, cells)) for name, cells in columns}
        if any(each.trip.id for each in journeys)
        else {}
    )


def _loops(overtakes: Sequence[Overtake]) -> dict[int, list[tuple[int, int]]]:
    loops: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for each in overtakes:
        if not each.sections:
            slow, fast = each.trains
            loops[each.meeting.station(each.start)].append((slow.train, fast.train))
    return dict(loops)


def _least_dwell(journeys: Sequence[Journey], stations: set[int]) -> dict[int, int]:
    dwells: dict[int, set[int]] = defaultdict(set)
    for each in journeys:
        for call in range(1, len(each.stations) - 1):
            if each.stations[call] in stations and each.stops[call]:
                dwells[each.stations[call]].add(each.times[2 * call + 1] - each.times[2 * call])
    return {station: min(each) for station, each in sorted(dwells.items()) if len(each) > 1}


def _timetable(
    network: Network, journeys: Sequence[Journey], tracks: Tracks, layouts: Sequence[Layout]
) -> Timetable:
    services = {each.name: index for index, each in enumerate(network.services)}
    trains = []
    for train, each in enumerate(journeys):
        calls = tuple(
            Call(
                station,
                each.times[2 * call],
                each.times[2 * call + 1],
                each.stops[call],
                layouts[station].taken.get((train, call)),
                tracks.taken.get(Side(train, 2 * call + 1)),
            )
            for call, station in enumerate(each.stations)
        )
        trains.append(Train(each.trip.name, services[each.trip.service], calls, each.trip.turns_into))
    return Timetable(tuple(trains))

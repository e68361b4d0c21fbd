"""Long waits at stations that the plan chooses, as against those that an incident forces."""

from __future__ import annotations

from railspec.railway.clock import clock_time, duration_text
from railspec.railway.results import Incident
from railspec.report.changes.comparison import Comparison, Decision
from railspec.report.incidents import sections_of
from railspec_dsl.diagnostics import name_key

LEAST_HOLD_SECONDS = 120
# Short holds that even out the gaps are what a plan for passengers mostly consists of.
LEAST_HOLD_FOR_PASSENGERS = 30
# In a queue every train waits at every station. The plan has all those times; the list has the longest.
MOST_HOLDS = 10
LONGEST_BRISK_TURNBACK = 600


def holds(comparison: Comparison) -> list[Decision]:
    """The longest hold of each train, for the trains that are held longest."""
    blocks = [
        (incident, sections_of(incident, comparison.network))
        for incident in comparison.incidents
        if incident.kind == "block"
    ]
    suspensions = [
        (each, sections_of(each, comparison.network)) for each in comparison.incidents if each.lines
    ]
    delays = {
        (name_key(incident.train), station, incident.start): incident
        for incident in comparison.incidents
        if incident.kind == "delay" and incident.train is not None
        for station in incident.stations
    }
    least = LEAST_HOLD_FOR_PASSENGERS if comparison.for_passengers else LEAST_HOLD_SECONDS
    longest: dict[int, tuple[int, int]] = {}
    for train in comparison.changed:
        calls, name = comparison.new[train], name_key(comparison.names[train])
        for call in range(len(calls) - 1):
            departure, ready = calls[call].departure, _ready(comparison, train, call)
            if departure < comparison.now:
                continue
            if departure - ready < least or _has_no_planned_stay(comparison, train, call):
                continue
            section = calls[call].station, calls[call + 1].station
            # The restart has decisions of its own, and the trains behind only wait their turn.
            if any(section in sections and each.start <= departure for each, sections in suspensions):
                continue
            delay = delays.get((name, section[0], comparison.planned[train][call].departure))
            causes = [delay] if delay else []
            causes += (
                block for block, sections in blocks if section in sections and block.start <= departure
            )
            wait = departure - max([ready, *(_release(cause, departure) for cause in causes)])
            if wait >= least and wait > longest.get(train, (0, 0))[0]:
                longest[train] = wait, call
    trains = sorted(longest, key=lambda train: -longest[train][0])[:MOST_HOLDS]
    return [_hold(comparison, train, longest[train][1]) for train in trains]


def _has_no_planned_stay(comparison: Comparison, train: int, call: int) -> bool:
    """A new turnback takes the time that it needs, which is no hold if the unit comes late for it."""
    if call or not comparison.has_new_unit(train):
        return False
    arrival = comparison.new[comparison.turned_from[train]][-1].arrival
    return comparison.new[train][0].departure - arrival <= LONGEST_BRISK_TURNBACK


def _ready(comparison: Comparison, train: int, call: int) -> int:
    """When the train could leave after its planned dwell or turnback."""
    departure = comparison.planned[train][call].departure
    if call == 0:
        if train not in comparison.turned_from:
            return departure
        train, call = comparison.turned_from[train], -1
    stay = max(0, departure - comparison.planned[train][call].arrival)
    new = comparison.new[train][call]
    if new.stops and not comparison.planned[train][call].stops:
        stay = _shortest_stop(comparison, new.station)
    return max(departure, new.arrival + stay)


def _shortest_stop(comparison: Comparison, station: int) -> int:
    """What a train that was to pass there needs for a stop."""
    planned = (*comparison.planned, *(train.calls for train in comparison.cancelled.values()))
    stops = (call for calls in planned for call in calls[1:-1] if call.stops and call.station == station)
    return min((call.departure - call.arrival for call in stops), default=0)


def _release(cause: Incident, departure: int) -> int:
    """Until when an incident kept the train. One that the train left during did not keep it at all."""
    if cause.end is None:
        return departure
    return cause.end if cause.end <= departure else 0


def _hold(comparison: Comparison, train: int, call: int) -> Decision:
    new = comparison.new[train][call]
    late = duration_text(new.departure - comparison.planned[train][call].departure)
    station = comparison.station_name(train, call)
    text = f"Hold {comparison.names[train]} at {station} until {clock_time(new.departure)} ({late} late)"
    return comparison.decision("hold", text, (train, call), _ready(comparison, train, call), train)

"""The textbook model of rescheduling: a time for each event and a binary for each pair, with nothing left out.

It takes the stations, trains and limits from railspec's readers, and shares nothing else with the compiler.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, pairwise, product
from typing import NamedTuple

import railspec
from railspec.lower import expressions

BIG_M = 86_400

# None stands for the planned duration.
DEFAULTS = {
    "run": None,
    "dwell": None,
    "turnback": 0,
    "lateness": 4 * 3600,
    "headway departure": 0,
    "headway arrival": 0,
    "headway crossing departure": 0,
    "headway crossing arrival": 0,
    "platform clearance": 1,
    "overtaking by rank": 0,
}


class Row(NamedTuple):
    """time[later] - time[earlier] >= gap, if every binary in `when` has the value beside it."""

    later: int
    earlier: int
    gap: int
    when: tuple[tuple[int, int], ...] = ()


@dataclass
class Model:
    """Times and binaries are given by their bounds. The objective is the sum of `arrivals` less `planned`."""

    times: list[tuple[int, int]] = field(default_factory=list)
    binaries: list[tuple[int, int]] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    exactly_one: list[list[int]] = field(default_factory=list)
    arrivals: list[int] = field(default_factory=list)
    planned: int = 0

    def binary(self, lower=0, upper=1):
        self.binaries.append((lower, upper))
        return len(self.binaries) - 1

    def require(self, later, earlier, gap, *when):
        self.rows.append(Row(later, earlier, gap, when))


class Run(NamedTuple):
    dep: int
    arr: int


class Stay(NamedTuple):
    """`platforms` has a binary for each that it may take, or None where it has no choice."""

    arr: int
    dep: int
    origin: int | None
    direction: int
    rank: int | None
    platforms: dict


def textbook_model(path):
    spec = railspec.load(path)._resolved
    (scenario,) = spec.scenarios.values()
    _refuse_other_rules(spec, scenario)
    return _Builder(spec, scenario).model


class _Builder:
    def __init__(self, spec, scenario):
        self.network, self.trains, self.now = spec.network, spec.timetable.trains, scenario.now
        self.settings = {setting.limit.name: setting for setting in spec.rules.settings}
        self.model, self.runs, self.stays, self.leads = Model(), defaultdict(list), defaultdict(list), {}
        self.events = {train.name: self.add_train(train) for train in self.trains}
        for delay in scenario.delays:
            self.add_delay(delay)
        self.add_stays()
        self.add_headways()
        self.add_crossings()
        for station, stays in self.stays.items():
            for a, b in combinations(stays, 2):
                self.add_stay_pair(station, a, b)

    def limit(self, name, station, planned=None):
        setting = self.settings.get(name)
        if setting and (setting.scope.stations is None or station in setting.scope.stations):
            return max(0, int(_amount(setting.value, planned)))
        return planned if DEFAULTS[name] is None else DEFAULTS[name]

    def add_event(self, planned, station):
        latest = planned if planned < self.now else planned + self.limit("lateness", station)
        self.model.times.append((planned, latest))
        return len(self.model.times) - 1

    def add_train(self, train):
        """Returns the arrival and departure of each call. They are one event where the train does not stand."""
        events = []
        for position, call in enumerate(train.calls):
            arr = dep = self.add_event(call.arrival, call.station)
            if call.stops and 0 < position < len(train.calls) - 1:
                dep = self.add_event(call.departure, call.station)
                self.model.require(dep, arr, self.limit("dwell", call.station, call.departure - call.arrival))
            events.append((arr, dep))
        for (start, end), ((_, dep), (arr, _)) in zip(pairwise(train.calls), pairwise(events), strict=True):
            self.model.require(arr, dep, self.limit("run", start.station, end.arrival - start.departure))
            self.runs[start.station, end.station].append(Run(dep, arr))
            self.model.arrivals.append(arr)
            self.model.planned += end.arrival
        return events

    def add_delay(self, delay):
        _, dep = self.events[delay.train][delay.call]
        planned = next(each for each in self.trains if each.name == delay.train).calls[delay.call].departure
        if planned < self.now:
            raise ValueError("the textbook model has no delay that begins before `now`")
        earliest, latest = self.model.times[dep]
        self.model.times[dep] = max(earliest, planned + delay.by), latest

    def add_stays(self):
        turned_into = {train.turns_into for train in self.trains}
        for train in self.trains:
            calls, last = train.calls, len(train.calls) - 1
            for position, (call, (arr, dep)) in enumerate(zip(calls, self.events[train.name], strict=True)):
                if position == 0 and train.name in turned_into:
                    continue
                if position == last and train.turns_into:
                    _, dep = self.events[train.turns_into][0]
                    self.model.require(dep, arr, self.limit("turnback", call.station))
                run = max(position, 1)
                _, direction = self.network.link(calls[run - 1].station, calls[run].station)
                origin = calls[position - 1].station if position else None
                rank = self.network.services[train.service].rank if 0 < position < last else None
                platforms = self.add_platforms(call, direction)
                self.stays[call.station].append(Stay(arr, dep, origin, direction, rank, platforms))

    def add_platforms(self, call, direction):
        names = self.network.stations[call.station].platforms[direction]
        if len(names) < 2:
            return {names[0] if names else direction: None}
        begun = call.arrival < self.now
        platforms = {name: self.model.binary(int(begun and name == call.platform)) for name in names}
        self.model.exactly_one.append(list(platforms.values()))
        return platforms

    def add_headways(self):
        for (start, end), runs in self.runs.items():
            leaving, arriving = self.limit("headway departure", start), self.limit("headway arrival", end)
            for a, b in combinations(runs, 2):
                leads = self.leads[a.arr, b.arr] = self.model.binary()
                for first, second, value in ((a, b, 1), (b, a, 0)):
                    self.model.require(second.dep, first.dep, leaving, (leads, value))
                    self.model.require(second.arr, first.arr, arriving, (leads, value))

    def add_crossings(self):
        for (neighbour, station), arriving in self.runs.items():
            after_arrival = self.limit("headway crossing departure", station)
            after_departure = self.limit("headway crossing arrival", station)
            if after_arrival or after_departure:
                for inward, outward in product(arriving, self.runs.get((station, neighbour), ())):
                    arrives_first = self.model.binary()
                    self.model.require(outward.dep, inward.arr, after_arrival, (arrives_first, 1))
                    self.model.require(inward.arr, outward.dep, after_departure, (arrives_first, 0))

    def add_stay_pair(self, station, a, b):
        shared = [name for name in a.platforms if name in b.platforms]
        ranked = a.direction == b.direction and None not in (a.rank, b.rank)
        ranked = ranked and self.limit("overtaking by rank", station)
        if not (shared or ranked):
            return
        # Two trains that come in on one track begin their stays in the order of their runs.
        same_track = a.origin is not None and a.origin == b.origin and self.limit("headway arrival", station)
        leads = self.leads[a.arr, b.arr] if same_track else self.model.binary()
        clearance = self.limit("platform clearance", station)
        for first, second, value in ((a, b, 1), (b, a, 0)):
            if ranked and not same_track:
                self.model.require(second.arr, first.arr, 0, (leads, value))
            if ranked and second.rank <= first.rank:
                self.model.require(second.dep, first.dep, 0, (leads, value))
            for name in shared:
                both = [(each, 1) for each in (a.platforms[name], b.platforms[name]) if each is not None]
                self.model.require(second.arr, first.dep, clearance, (leads, value), *both)


def _amount(value, planned):
    """A constant, `planned`, or a sum of them."""
    if isinstance(value, expressions.Constant):
        return value.value
    if isinstance(value, expressions.Sum):
        return sum(sign * _amount(term, planned) for sign, term in zip(value.signs, value.terms, strict=True))
    if value.span.text == "planned":
        return planned
    raise ValueError(f"the textbook model cannot work out `{value.span.text}`")


def _refuse_other_rules(spec, scenario):
    """A baseline that left a rule out would be solving an easier problem."""
    settings = spec.rules.settings
    names = [setting.limit.name for setting in settings]
    scopes = [setting.scope for setting in settings]
    own_files = {str(path) for path in spec.inputs if path.name == "line.rail"}
    others = {
        "other limits": set(names) - set(DEFAULTS),
        "a limit that is stated twice": len(set(names)) < len(names),
        "qualifiers but `at`": any(
            each.sections or each.services or each.trains or each.during for each in scopes
        ),
        "rules of the spec's own": any(each.span.path in own_files for each in spec.rules.requirements),
        "transfers, waivers or trust": spec.rules.transfers or spec.rules.waivers or spec.trust_timetable,
        "rules in the scenario": any(vars(scenario.rules).values()),
        "disruptions but `delay`": scenario.facts or scenario.cuts,
        "objectives but `delay`": scenario.within
        or [each.span.text for each in scenario.objectives] != ["delay"],
        "single or quadruple track": any(each.layout != "double" for each in spec.network.sections),
    }
    if found := [name for name, present in others.items() if present]:
        raise ValueError(f"the textbook model does not cover {'; '.join(found)}")

"""Tries every set of changes that the `allow` statements permit, and every plan of each resulting railway."""

from copy import copy
from dataclasses import replace
from functools import partial
from itertools import combinations, permutations, product
from typing import NamedTuple

from tests.properties import rulebook
from tests.properties.enumeration import Unsettled
from tests.properties.layout import Event, Layout
from tests.properties.model import SERVICES, Scope
from tests.properties.oracle import Oracle

MOST_RAILWAYS = 100


class Allow(NamedTuple):
    """`what` is `swaps`, `cancel`, `track changes`, or as in `rapid -> local`."""

    what: str
    scope: Scope = Scope()
    cost: int | None = None

    def __str__(self):
        return f"allow {self.what}{self.scope}" + ("" if self.cost is None else f" cost {self.cost}s")


class Changes(NamedTuple):
    """Sets of names, of (train, next train), of (train, row, service) and of (train, row)."""

    cancelled: frozenset = frozenset()
    swaps: frozenset = frozenset()
    services: frozenset = frozenset()
    tracks: frozenset = frozenset()

    def is_within(self, other):
        return self != other and all(mine <= theirs for mine, theirs in zip(self, other, strict=True))


def subsets(items):
    return [frozenset(each) for size in range(len(items) + 1) for each in combinations(items, size)]


class Dispatcher:
    """Knows what may change. `plain` judges the railway with no change."""

    def __init__(self, case):
        self.case, self.plain = case, Oracle(case)
        self.layout = self.plain.layout
        self.trains = {train.name: train for train in self.layout.trains}
        self.excused = {_key(each) for each in self.plain.instances if each not in self.plain.binding}
        self.eases = {_key(each, True): getattr(each.holds, "keywords", {}) for each in self.plain.instances}

    def allowing(self, what, subject, deadline, run=None):
        stated = [
            a for a in self.case.allowances if a.what == what and rulebook.in_scope(a.scope, subject, run)
        ]
        return [] if deadline in self.plain.past else stated

    def price(self, name):
        leaving = self.trains[name].dep
        return min((each.cost or 0 for each in self.allowing("cancel", leaving, leaving)), default=None)

    def _cancellations(self):
        groups = []
        for train in self.layout.trains:
            if onward := self.trains.get(train.turns_into):
                if not onward.turns_into or onward.arr.station == train.dep.station:
                    groups.append((train.name, onward.name))
            elif train.unit == train.name:
                groups.append((train.name,))
        groups = [group for group in groups if None not in map(self.price, group)]
        chosen = ([name for group in some for name in group] for some in subsets(groups))
        return {frozenset(names) for names in chosen if len(names) == len(set(names))}

    def next_trains(self, cancelled):
        def running(name):
            return running(self.trains[name].turns_into) if name in cancelled else name

        return {
            name: running(train.turns_into) for name, train in self.trains.items() if name not in cancelled
        }

    def _swaps(self, cancelled):
        def is_open(call):
            return self.allowing("swaps", call.stay.arr, call.stay.dep)

        links = [
            (a, b)
            for a, b in self.next_trains(cancelled).items()
            if b and is_open(self.trains[a].calls[-1]) and is_open(self.trains[b].calls[0])
        ]
        for order in permutations(b for _, b in links):
            swaps = {(a, b) for (a, _), b in zip(links, order, strict=True)} - set(links)
            if all(self.trains[a].arr.station == self.trains[b].dep.station for a, b in swaps):
                yield frozenset(swaps)

    def as_service(self, train, row, service):
        """For each later call: whether it stops, its dwell, and the run to it. None if it cannot go on so."""
        pattern, calls = [], train.calls
        own = [each for each in self.layout.calls if each.train.service == service and each.stops]
        for number, call in list(enumerate(calls))[row + 1 :]:
            way = (calls[number - 1].station, call.station)
            runs = [r.planned_time for r in self.layout.runs if r.way == way and r.train.service == service]
            here = [each for each in own if (each.station, each.down) == (call.station, call.down)]
            stops = bool(here) or call.last or (call.stops and calls[number + 1].station == way[0])
            if not runs or (not stops and self._has_transfer(call)):
                return None
            dwell = min((each.planned_time for each in here if not each.first and not each.last), default=0)
            pattern.append((stops, dwell, min(runs)))
        return pattern

    def _has_transfer(self, call):
        whole = Layout(self.case.undisrupted())
        promises = [each.members[0] for each in rulebook.transfers(self.case, self.layout, whole, None)]
        return any(call is each.feeder or call.dep is each.start for each in promises)

    def _services(self, train):
        yield frozenset()
        for (row, call), service in product(enumerate(train.calls[:-1]), SERVICES):
            stated = self.allowing(f"{train.service} -> {service}", call.dep, call.dep)
            if stated and self.as_service(train, row, service):
                yield frozenset({(train.name, row, service)})

    def _tracks(self, cancelled):
        return subsets(
            [
                (run.train.name, [call.dep for call in run.train.calls].index(run.dep))
                for run in self.layout.runs
                if run.track and run.train.name not in cancelled
                if self.allowing("track changes", run.dep, run.dep, run)
            ]
        )

    def possible(self):
        found = []
        for cancelled in sorted(self._cancellations(), key=lambda names: (len(names), sorted(names))):
            services = [self._services(each) for each in self.layout.trains if each.name not in cancelled]
            for swaps, tracks, *chosen in product(self._swaps(cancelled), self._tracks(cancelled), *services):
                found.append(Changes(cancelled, swaps, frozenset().union(*chosen), tracks))
                if len(found) > MOST_RAILWAYS:
                    raise Unsettled("too many sets of changes")
        return found

    def best(self):
        """The least costs, or None, for each set of changes."""
        found = {changes: ChangedOracle(self, changes).best() for changes in self.possible()}
        return {changes: best and best[0] for changes, best in found.items()}

    def changes_in(self, trains):
        """Reads the product's trains."""
        cancelled = frozenset(self.trains) - {train.name for train in trains}
        swaps = {(each.name, each.turns_into) for each in trains} - set(self.next_trains(cancelled).items())
        services, tracks = set(), set()
        for train in trains:
            own = self.trains[train.name]
            names = [SERVICES[service] for service in train.services]
            services.update([(own.name, row, s) for row, s in enumerate(names) if s != own.service][:1])
            tracks |= {
                (own.name, n) for n, row in enumerate(own.rows[:-1]) if row.track != train.calls[n].track
            }
        return Changes(cancelled, frozenset(swaps), frozenset(services), frozenset(tracks))


def _identity(member):
    """The same in every railway. The event is the member's first."""
    event = member if isinstance(member, Event) else member.start
    calls = event.train.calls
    return event.train.name, [each for call in calls for each in (call.arr, call.dep)].index(event)


def _key(instance, whole_stays=False):
    parts = [each for member in instance.members for each in (member, getattr(member, "feeder", member))]
    ends = [each.dep for each in instance.members if whole_stays and hasattr(each, "turnback")]
    return instance.rule, *map(_identity, parts + ends)


class ChangedOracle(Oracle):
    """One railway that the changes bring about. It takes its past and its trust from the unchanged one."""

    def __init__(self, dispatcher, changes):
        plain = dispatcher.plain
        self.case, self.now, self.dispatcher = plain.case, plain.now, dispatcher
        self.layout = _changed_layout(dispatcher, changes)
        self.events = sorted(self.layout.events, key=lambda event: event.planned)
        known = {_identity(event): event for event in plain.events}
        same = {event: known[_identity(event)] for event in self.events}
        self._alone = lambda _unit: {e: plain._alone(own.train.unit)[own] for e, own in same.items()}
        self.past = {event: plain.past[own] for event, own in same.items() if own in plain.past}
        self.past |= {stay: stay.planned for stay in self.layout.stays if stay.arr in self.past}
        self.binding = [each for each in self._instances() if _key(each) not in dispatcher.excused]
        self.tests = [each.holds for each in self.binding]
        self.preferences = [
            (instance.holds, rule.cost)
            for rule in self.case.rules
            for instance in rulebook.own(rule, self.layout)
            if rule.cost is not None and not rulebook.waived(self.case, instance)
        ]
        self.preferences += [(lambda _plan: False, dispatcher.price(name) or 0) for name in changes.cancelled]

    def _trusted(self, instance):
        return instance._replace(
            holds=partial(instance.holds, **self.dispatcher.eases.get(_key(instance, True), {}))
        )


def _changed_layout(dispatcher, changes):
    onward = dispatcher.next_trains(changes.cancelled) | dict(changes.swaps)
    journeys = [j._replace(turns_into=onward[j.name]) for j in dispatcher.layout.journeys if j.name in onward]
    layout = Layout(replace(dispatcher.case, journeys=journeys, disruptions=[]))
    for train in layout.trains:
        runs = [run for run in layout.runs if run.train is train]
        for row, run in enumerate(runs):
            if (train.name, row) in changes.tracks:
                run.track = "slow" if run.track == "fast" else "fast"
        for name, row, service in changes.services:
            if name == train.name:
                pattern = dispatcher.as_service(dispatcher.trains[name], row, service)
                _go_on_as(service, train, row, runs[row:], pattern)
    return layout


def _go_on_as(service, train, row, runs, pattern):
    """The members from that departure on belong to a twin of the train, with the other service."""
    twin = copy(train)
    twin.service, twin.rank = service, -SERVICES.index(service)
    for run, call, (stops, dwell, running) in zip(runs, train.calls[row + 1 :], pattern, strict=True):
        run.planned_time, call.planned_time, call.stops = running, dwell, stops
        for member in (run, run.dep, call, call.arr):
            member.train = twin
    for call in train.calls:
        call.train, call.stay.train = call.arr.train, call.stay.arr.train

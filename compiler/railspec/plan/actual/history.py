"""The past of a scenario with `actual from`: the records, and the run with nothing done between and after them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.lower.restarts import DUE, add_restarts
from railspec.lower.spec import Delay, Scenario
from railspec.lower.types import Type
from railspec.lower.world.world import World
from railspec.plan.actual.fitting import as_delays, first_calls, records_and_expected
from railspec.plan.actual.orders import overtakers, queued
from railspec.plan.actual.platforms import recorded_platforms, set_platforms, with_room_made
from railspec.plan.baseline import nothing_done, times_alone
from railspec.plan.timetabling import Railway
from railspec.railway.actual import Sighting

_UNKNOWN = -1


def world_as_recorded(
    railway: Railway, scenario: Scenario, world_of: Callable[[Railway, Scenario], World]
) -> World:
    """`world_of` sets up a scenario that has no actual times."""
    assert scenario.actual_from is not None
    timetable, now, span = railway.spec.timetable, scenario.now or 0, scenario.actual_from.span
    records, expected = records_and_expected(scenario)
    delays = (*scenario.delays, *as_delays(expected, timetable, span))
    scenario = replace(scenario, delays=tuple(dict.fromkeys(delays)))
    unbegun = replace(scenario, actual=None, now=None)
    world = world_of(railway, unbegun)
    world.scenario = scenario
    replay = world_of(
        railway, replace(unbegun, delays=(*scenario.delays, *_lasting(as_delays(records, timetable, span))))
    )
    if DUE in replay.tables[Type.CALL]:
        # A suspension catches each train where the records have it.
        add_restarts(world, replay.tables[Type.CALL][DUE])

    past, platforms = _Past(world, records, expected), recorded_platforms(world, records)
    set_platforms(replay, platforms)
    alone = times_alone(replay)
    run = _run(replay)
    run = alone if run is None else run
    history = past.laid_over(run, alone)
    platforms = with_room_made(replay, platforms, history, now)
    for each in (world, replay):
        set_platforms(each, platforms)
    if (ahead := overtakers(world, history, now)).any():
        # Doing nothing cannot take an overtake back, so it keeps the orders that there are now.
        estimates = np.maximum(history, np.where(ahead | (history < now), 0, run))
        replay.tables[Type.EVENT]["given"] = queued(replay, estimates, past.is_settled | (past.latest < now))
        if (reordered := _run(replay)) is not None:
            history = past.laid_over(reordered, alone)
            world.tables[Type.EVENT]["given"] = reordered
    world.begin_at(now, history)
    # An early record has its planned time, which may be still to come.
    world.tables[Type.EVENT]["past"] |= past.is_settled
    world.find_alone = lambda: past.laid_over(alone, alone)
    world.tables[Type.EVENT].pop("alone", None)
    return world


def _lasting(delays: Sequence[Delay]) -> Iterator[Delay]:
    """Only what each train has not made up since: the rules may not let it make up as much as it did."""
    least: dict[str, int] = {}
    for each in reversed(delays):
        least[each.train] = min(each.by, least.get(each.train, each.by))
        if least[each.train]:
            yield replace(each, by=least[each.train])


def _run(world: World) -> Ints | None:
    plan = nothing_done(world).plan
    return None if plan is None else plan.earliest.astype(np.int64)


class _Past:
    """The records, by a world's events. One that is early counts as on time, since no plan has an early event."""

    def __init__(self, world: World, records: Sequence[Sighting], expected: Sequence[Sighting]) -> None:
        self._world, events, calls = world, world.tables[Type.EVENT], world.tables[Type.CALL]
        firsts = first_calls(world.spec.timetable)
        position = {identity: event for event, identity in enumerate(events["identity"].tolist())}
        self._passes = calls["arr"][~calls["stops"]]

        def by_event(sightings: Sequence[Sighting]) -> Ints:
            times = np.full(len(position), _UNKNOWN, np.int64)
            for each in sightings:
                event = position.get(2 * (firsts[each.train] + each.call) + each.departs)
                if event is not None:
                    times[event] = max(each.time, events["planned"][event])
            times[self._passes] = times[self._passes + 1]
            return times

        self._times, self.latest = by_event(records), _latest_by(by_event(expected), world)
        last_record = np.full(world.count(Type.TRAIN), _UNKNOWN)
        np.maximum.at(
            last_record, events["train"], np.where(self._times == _UNKNOWN, _UNKNOWN, events["self"])
        )
        self.is_settled = events["self"] <= last_record[events["train"]]
        delays = world.tables[Type.DELAY]
        self._least = events["planned"].copy()
        np.maximum.at(self._least, delays["dep"], events["planned"][delays["dep"]] + delays["by"])

    def laid_over(self, run: Ints, alone: Ints) -> Ints:
        """The run, with each record in its place and the other events moved to fit."""
        trains, planned = self._world.tables[Type.TRAIN], self._world.tables[Type.EVENT]["planned"]
        times = run.copy()
        next_leaves: dict[int, int] = {}
        for train in _last_of_each_unit_first(trains["turns_into"].tolist()):
            own = slice(trains["dep"][train], trains["arr"][train] + 1)
            records, moved = self._times[own], times[own]
            known = np.flatnonzero(records != _UNKNOWN)
            leaves = next_leaves.get(trains["turns_into"][train])
            if not len(known) and leaves is None and self.latest[own][0] == np.inf:
                continue
            most = np.full(len(moved), np.inf)
            if len(known) and moved[last := known[-1]] > records[last]:
                # The run held it where it was not held.
                moved[last:] = alone[own][last:] - (alone[own][last] - records[last])
            if leaves is not None:
                most[:] = leaves - planned[own][-1]
            if len(known):
                following = known[np.searchsorted(known, np.arange(known[-1] + 1))]
                most[: len(following)] = (records - planned[own])[following]
            moved[:] = np.minimum(moved, planned[own] + most)
            after = known[-1] + 1 if len(known) else 0
            moved[after:] = np.maximum(np.minimum(moved, self.latest[own]), self._least[own])[after:]
            moved[known] = records[known]
            moved[:] = np.maximum.accumulate(np.maximum(moved, planned[own]))
            next_leaves[train] = int(moved[0])
        times[self._passes] = times[self._passes + 1]
        return times


def _latest_by(expected: Ints, world: World) -> Floats:
    """A train is no later now than it is expected to be next. So what it was due to do by then has happened."""
    events = world.tables[Type.EVENT]
    latest, known = np.full(len(expected), np.inf), np.flatnonzero(expected != _UNKNOWN)
    for event in known[np.unique(events["train"][known], return_index=True)[1]].tolist():
        before = slice(world.tables[Type.TRAIN]["dep"][events["train"][event]], event)
        latest[before] = events["planned"][before] + expected[event] - events["planned"][event]
    return np.where(latest < (world.scenario.now or 0), latest, np.inf)


def _last_of_each_unit_first(turns_into: Sequence[int]) -> Iterator[int]:
    before = {onward: train for train, onward in enumerate(turns_into) if onward >= 0}
    for last in (train for train, onward in enumerate(turns_into) if onward < 0):
        train: int | None = last
        while train is not None:
            yield train
            train = before.get(train)

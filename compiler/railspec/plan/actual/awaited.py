"""What a log's silence says. In a log of everything, what has no record has not happened."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from railspec.railway.actual import Sighting
from railspec.railway.timetable import Timetable, Train

MOST_GAPS = 0.05  # the share of times that a full log may lack, among those that have surely happened
MOST_UNSEEN = 1 / 3  # the share of the trains that may be absent, and be taken not to have left


def awaited(
    sightings: Sequence[Sighting], timetable: Timetable, now: int, offsets: Mapping[str, int]
) -> list[Sighting] | None:
    """Each train's next event, where that was due before `now`. None if the log is only a sample.

    `offsets` count the calls that a `turn` has cut from the start of each train.
    """
    records = {each[:3]: each.time for each in sightings if each.time < now}
    seen = {train for train, _, _ in records}
    if len(seen) < 2 or len({departs for _, _, departs in records}) < 2:
        return None
    opened, trains = min(records.values()), {each.name: each for each in timetable.trains}
    has_passes = any(not trains[train].calls[call - offsets[train]].stops for train, call, _ in records)
    expected = {each.train for each in sightings if each.time >= now}
    found, missing = [], []
    for train in (each for each in timetable.trains if each.name in seen):
        events = _events(train, offsets[train.name], has_passes)
        last = max((index for index, each in enumerate(events) if each[:3] in records), default=-1)
        last = len(events) if train.turns_into in seen else last
        missing += [each for each in events[: last + 1] if each[:3] not in records]
        found += events[last + 1 : last + 2]
    gaps = sum(each.time >= opened for each in missing)
    if gaps > MOST_GAPS * len(records):
        return None
    # A log that opens in the middle of the day says nothing of a train that was under way by then.
    since = opened if gaps < len(missing) else 0
    unseen = [
        _events(each, offsets[each.name], has_passes)[0]
        for each in timetable.trains
        if not {each.name, each.turns_into} & seen
        and since <= each.calls[0].departure < now
        and each.calls[-1].arrival > opened
    ]
    if len(unseen) <= MOST_UNSEEN * (len(unseen) + len(seen)):
        found += unseen
    return [each._replace(time=now) for each in found if each.time < now and each.train not in expected]


def _events(train: Train, offset: int, with_passes: bool) -> list[Sighting]:
    """At their planned times. A pass is a departure."""
    return [
        Sighting(train.name, offset + index, departs, call.departure if departs else call.arrival)
        for index, call in enumerate(train.calls)
        for departs in (False, True)
        if index != (len(train.calls) - 1 if departs else 0) and (call.stops or (with_passes and departs))
    ]

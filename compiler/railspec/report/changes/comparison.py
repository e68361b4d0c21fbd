"""A timetable beside its plan, arranged for finding what changed."""

from __future__ import annotations

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import itemgetter
from typing import Literal, TypeVar

from railspec.railway.results import Result
from railspec.railway.timetable import Call, Timetable, Train
from railspec.report.delays import as_planned, differ

Kind = Literal[
    "overtake",
    "follow",
    "order",
    "cross",
    "platform",
    "hold",
    "cancel",
    "turn",
    "service",
    "track",
    "transfer",
    "restart",
]


@dataclass(frozen=True)
class Decision:
    """One thing to do differently. `time` and `station` are where it shows in the plan."""

    kind: Kind
    text: str
    time: int
    station: str
    trains: tuple[str, ...]


# A train and the position of one of its calls. A run is named by the call that it leaves.
Visit = tuple[int, int]
# From, to, and `fast` or `slow` on four tracks.
Track = tuple[int, int, str | None]

Moment = TypeVar("Moment", int, tuple[int, int])


class Comparison:
    """Trains go by their position in the plan. `timetabled` has them as they were planned.

    The `planned` calls are put on the plan's tracks, since order matters only among trains that share one.
    """

    def __init__(self, result: Result, plan: Timetable) -> None:
        self.network = result.network
        self.incidents = result.incidents
        self.now = result.now or 0
        self.for_passengers = result.passengers is not None and result.passengers.least_delay is not None
        self.running = plan.trains
        self.timetabled = as_planned(plan, result.planned)
        self.cancelled = {
            train.name: train for train in result.planned.trains if plan.train_named(train.name) is None
        }
        self.names = [train.name for train in plan.trains]
        self.planned = [_as_published(train, result.timetable) for train in self.timetabled]
        self.new = [train.calls for train in plan.trains]
        self.changed = [
            train
            for train, calls in enumerate(self.new)
            if differ(self.planned[train], calls)
            or self.timetabled[train].service != plan.trains[train].service
        ]
        for train in self.changed:
            pairs = zip(self.planned[train], self.new[train], strict=True)
            self.planned[train] = tuple(call._replace(track=new.track) for call, new in pairs)
        self.turns_into = {
            index: onward
            for index, train in enumerate(plan.trains)
            if train.turns_into is not None and (onward := plan.train_named(train.turns_into)) is not None
        }
        self.turned_from = {onward: arriving for arriving, onward in self.turns_into.items()}
        self.involved = self._running_while_changed()
        self.runs = self._runs_by_track()

    def has_new_unit(self, train: int) -> bool:
        """Whether a train turns into this one that was not planned to."""
        feeder = self.turned_from.get(train)
        return feeder is not None and self.timetabled[feeder].turns_into != self.names[train]

    def track(self, train: int, call: int) -> Track | None:
        """The track of the run that leaves a call, if there is such a run."""
        calls = self.planned[train]
        if not 0 <= call < len(calls) - 1:
            return None
        return calls[call].station, calls[call + 1].station, calls[call].track

    def station_name(self, train: int, call: int) -> str:
        return self.network.stations[self.planned[train][call].station].name

    def is_single(self, origin: int, destination: int) -> bool:
        link = self.network.link(origin, destination)
        return link is not None and self.network.sections[link[0]].layout == "single"

    def decision(self, kind: Kind, text: str, at: Visit, time: int, *trains: int) -> Decision:
        return Decision(kind, text, time, self.station_name(*at), tuple(self.names[each] for each in trains))

    def _running_while_changed(self) -> list[int]:
        """A train that is over before the first change, or starts after the last, keeps all its orders."""
        start = min((self.planned[train][0].departure for train in self.changed), default=0)
        end = max((self.new[train][-1].arrival for train in self.changed), default=-1)
        return [
            train
            for train, calls in enumerate(self.new)
            if calls[-1].arrival >= start and calls[0].departure <= end
        ]

    def _runs_by_track(self) -> dict[Track, list[Visit]]:
        runs: dict[Track, list[Visit]] = defaultdict(list)
        for train in self.involved:
            calls = self.planned[train]
            for index in range(len(calls) - 1):
                runs[calls[index].station, calls[index + 1].station, calls[index].track].append(
                    (train, index)
                )
        return dict(runs)


def _as_published(train: Train, timetable: Timetable) -> tuple[Call, ...]:
    """A `turn` moves the train that leaves to the arriving train's platform, which staff must be told too."""
    first, index = train.calls[0], timetable.train_named(train.name)
    for call in () if index is None else timetable.trains[index].calls:
        if (call.station, call.departure) == (first.station, first.departure):
            if call.platform != first.platform:
                return first._replace(platform=call.platform), *train.calls[1:]
            break
    return train.calls


def run_times(calls: tuple[Call, ...], call: int) -> tuple[int, int]:
    return calls[call].departure, calls[call + 1].arrival


def moved_ahead(
    firsts: Iterable[tuple[Moment, Moment, Visit]], seconds: Iterable[tuple[Moment, Moment, Visit]]
) -> Iterator[tuple[Visit, Visit]]:
    """Each first and second, given as (new, planned, visit), that now come in that order but were planned
    the other way. Ties have no order. The cost follows the number of pairs found, not of pairs possible.
    """
    waiting = sorted(firsts, reverse=True)
    gone: list[tuple[Moment, Visit]] = []
    for new, planned, second in sorted(seconds):
        while waiting and waiting[-1][0] < new:
            insort(gone, waiting.pop()[1:])
        if gone and gone[-1][0] > planned:
            for _, first in gone[bisect_right(gone, planned, key=itemgetter(0)) :]:
                if first[0] != second[0]:
                    yield first, second

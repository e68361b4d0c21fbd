"""Changes of order between trains that run the same way on one track."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from railspec.report.changes.comparison import Comparison, Decision, Kind, Visit, moved_ahead, run_times
from railspec.report.wording import listed


class _Move(NamedTuple):
    """What a train does to another. The words for the other train go between `opening` and `closing`."""

    kind: Kind
    train: int
    opening: str
    closing: str
    leaving: Visit


class _Orders(NamedTuple):
    """On one section: 1 if the leader is ahead, -1 if it is behind, and 0 in a tie."""

    planned: int
    new: int


def overtakes(comparison: Comparison) -> Iterator[Decision]:
    """A decision for each stretch over which trains have changed places. Passing two at once is one."""
    others: dict[_Move, list[int]] = defaultdict(list)
    for swap in _swaps(comparison):
        for move, other in swap.moves():
            others[move].append(other)
    for (kind, train, opening, closing, leaving), passed in others.items():
        names = listed([comparison.names[other] for other in passed])
        text = f"{comparison.names[train]} {opening} {names}{closing}"
        time = comparison.new[leaving[0]][leaving[1]].departure
        yield comparison.decision(kind, text, leaving, time, train, *passed)


def _swaps(comparison: Comparison) -> Iterator[_Swap]:
    planned, new = comparison.planned, comparison.new
    told: set[tuple[Visit, Visit]] = set()
    for runs in comparison.runs.values():
        timed = [
            (run_times(new[train], call), run_times(planned[train], call), (train, call))
            for train, call in runs
        ]
        for leader, follower in moved_ahead(timed, timed):
            if (leader, follower) not in told:
                swap = _Swap(comparison, leader, follower)
                told.update(swap.runs())
                yield swap


class _Swap:
    """The stretch on which the leader, planned behind the follower, is now ahead of it.

    Steps count runs from the given pair. The stretch is from step `start` up to step `end`.
    """

    def __init__(self, comparison: Comparison, leader: Visit, follower: Visit) -> None:
        self.comparison = comparison
        self.leader, self.leader_call = leader
        self.follower, self.follower_call = follower
        self.start, self.end = 0, 1
        while self._swapped(self.start - 1):
            self.start -= 1
        while self._swapped(self.end):
            self.end += 1

    def runs(self) -> Iterator[tuple[Visit, Visit]]:
        for step in range(self.start, self.end):
            yield (self.leader, self.leader_call + step), (self.follower, self.follower_call + step)

    def moves(self) -> Iterator[tuple[_Move, int]]:
        """Each move, with the train that it is made against."""
        leader, follower = self.leader, self.follower
        at_start, at_end = (leader, self.leader_call + self.start), (follower, self.follower_call + self.end)
        start, end = self.comparison.station_name(*at_start), self.comparison.station_name(*at_end)
        before, after = self._orders(self.start - 1), self._orders(self.end)
        follower_overtakes = after is not None and after.new < 0
        planned_to_overtake = after is not None and after.planned > 0
        if before is not None and before.planned > 0 and before.new > 0:
            if follower_overtakes:
                yield (
                    _Move("overtake", follower, "overtakes", f" at {end} instead of {start}", at_end),
                    leader,
                )
            else:
                closing = f" at {start} and follows it to {end}"
                yield _Move("follow", follower, "no longer overtakes", closing, at_start), leader
            return
        if before is not None and before.new < 0:
            closing = f" at {start}" + (f" instead of {end}" if planned_to_overtake else "")
            yield _Move("overtake", leader, "overtakes", closing, at_start), follower
        else:
            closing = f" instead of overtaking at {end}" if planned_to_overtake else ""
            yield _Move("order", leader, f"leaves {start} ahead of", closing, at_start), follower
        if follower_overtakes:
            yield _Move("overtake", follower, "overtakes", f" at {end}", at_end), leader

    def _swapped(self, step: int) -> bool:
        """A tie does not end the stretch, so that one change is not told twice."""
        orders = self._orders(step)
        return orders is not None and orders.planned <= 0 <= orders.new

    def _orders(self, step: int) -> _Orders | None:
        """None where the two are not on one track."""
        comparison = self.comparison
        ours, theirs = self.leader_call + step, self.follower_call + step
        track = comparison.track(self.leader, ours)
        if track is None or track != comparison.track(self.follower, theirs):
            return None
        planned, new = (
            _ahead(run_times(trains[self.leader], ours), run_times(trains[self.follower], theirs))
            for trains in (comparison.planned, comparison.new)
        )
        return _Orders(planned, new)


def _ahead(ours: tuple[int, int], theirs: tuple[int, int]) -> int:
    return 1 if ours < theirs else -1 if ours > theirs else 0

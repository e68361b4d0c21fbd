"""Changes of order between trains that run the same way on one track."""

from __future__ import annotations

from collections.abc import Iterator

from railspec.report.changes.comparison import Comparison, Decision, Visit, moved_ahead, run_times


def overtakes(comparison: Comparison) -> Iterator[Decision]:
    """One decision for each stretch over which two trains have changed places."""
    told: set[tuple[Visit, Visit]] = set()
    for runs in comparison.runs.values():
        timed = [
            (
                run_times(comparison.new[train], call),
                run_times(comparison.planned[train], call),
                (train, call),
            )
            for train, call in runs
        ]
        for leader, follower in moved_ahead(timed, timed):
            if (leader, follower) not in told:
                swap = _Swap(comparison, leader, follower)
                told.update(swap.runs())
                yield from swap.decisions()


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

    def decisions(self) -> Iterator[Decision]:
        comparison = self.comparison
        leader, follower = comparison.names[self.leader], comparison.names[self.follower]
        start, end = (
            comparison.station_name(self.leader, self.leader_call + step) for step in (self.start, self.end)
        )
        before, after = self._orders(self.start - 1), self._orders(self.end)
        follower_overtakes = after is not None and after[1] < 0
        planned_overtake_at_end = after is not None and after[0] > 0
        if before is not None and before[1] > 0 and before[0] > 0:
            if follower_overtakes:
                yield self._follower_overtakes(f"{follower} overtakes {leader} at {end} instead of {start}")
            else:
                text = f"{follower} no longer overtakes {leader} at {start} and follows it to {end}"
                yield comparison.decision("follow", text, *self._leaving(), self.follower, self.leader)
            return
        if before is not None and before[1] < 0:
            text = f"{leader} overtakes {follower} at {start}"
            text += f" instead of {end}" if planned_overtake_at_end else ""
            yield comparison.decision("overtake", text, *self._leaving(), self.leader, self.follower)
        else:
            text = f"{leader} leaves {start} ahead of {follower}"
            text += f" instead of overtaking it at {end}" if planned_overtake_at_end else ""
            yield comparison.decision("order", text, *self._leaving(), self.leader, self.follower)
        if follower_overtakes:
            yield self._follower_overtakes(f"{follower} overtakes {leader} at {end}")

    def _leaving(self) -> tuple[Visit, int]:
        call = self.leader_call + self.start
        return (self.leader, call), self.comparison.new[self.leader][call].departure

    def _follower_overtakes(self, text: str) -> Decision:
        call = self.follower_call + self.end
        time = self.comparison.new[self.follower][call].departure
        return self.comparison.decision(
            "overtake", text, (self.follower, call), time, self.follower, self.leader
        )

    def _swapped(self, step: int) -> bool:
        """A tie does not end the stretch, so that one change is not told twice."""
        orders = self._orders(step)
        return orders is not None and orders[0] <= 0 <= orders[1]

    def _orders(self, step: int) -> tuple[int, int] | None:
        """As planned and in the plan: 1 if the leader is ahead, -1 if behind. None if on different tracks."""
        comparison = self.comparison
        ours, theirs = self.leader_call + step, self.follower_call + step
        track = comparison.track(self.leader, ours)
        if track is None or track != comparison.track(self.follower, theirs):
            return None
        planned, new = (
            _ahead(run_times(trains[self.leader], ours), run_times(trains[self.follower], theirs))
            for trains in (comparison.planned, comparison.new)
        )
        return planned, new


def _ahead(ours: tuple[int, int], theirs: tuple[int, int]) -> int:
    return 1 if ours < theirs else -1 if ours > theirs else 0

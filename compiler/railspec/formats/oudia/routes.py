"""From a train's cells to its halts, with a halt at every station on its way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from railspec.formats.oudia.stations import Entry
from railspec.formats.oudia.trains import Visit, Working, times_at_station
from railspec.formats.survey.published import Halt


class Routes:
    """Empty cells inside a run are a jump to a branch, unless other trains run right through those entries."""

    def __init__(self, entries: Sequence[Entry], workings: Sequence[Working]) -> None:
        self._entries = entries
        steps = {(a.entry, b.entry) for each in workings for a, b in pairwise(each.visits)}
        self._joined = {min(step) for step in steps if abs(step[0] - step[1]) == 1}
        # The sections, each the way that the list has it.
        self.sections: dict[frozenset[int], tuple[int, int]] = {}

    def halts(self, working: Working) -> tuple[Halt, ...]:
        """From the first time to the last, with stations as `Entry.place` has them. Empty if that is no journey."""
        groups = [
            list(own)
            for _, own in groupby(self._filled(working), key=lambda each: self._entries[each.entry].place)
        ]
        timed = [index for index, own in enumerate(groups) if any(each.times for each in own)]
        if len(timed) < 2:
            return ()
        groups = groups[timed[0] : timed[-1] + 1]
        for here, there in pairwise(groups):
            a, b = (self._entries[each].place for each in sorted((here[-1].entry, there[0].entry)))
            self.sections.setdefault(frozenset((a, b)), (a, b))
        return tuple(self._halt(own, own is groups[0], own is groups[-1]) for own in groups)

    def _filled(self, working: Working) -> Iterator[Visit]:
        yield from working.visits[:1]
        for before, visit in pairwise(working.visits):
            step = 1 if visit.entry > before.entry else -1
            between = range(before.entry + step, visit.entry, step)
            if between and not visit.bypassed and self._runs_through(*sorted((before.entry, visit.entry))):
                for entry in between:
                    track = self._entries[entry].track(None, working.direction)
                    yield Visit(entry, -1, False, None, None, track)
            yield visit

    def _runs_through(self, low: int, high: int) -> bool:
        if self._entries[low].place == self._entries[high].place or not self._joined.issuperset(
            range(low, high)
        ):
            return False
        return len({each.place for each in self._entries[low : high + 1]}) == high + 1 - low

    def _halt(self, visits: Sequence[Visit], first: bool, last: bool) -> Halt:
        """The entries of a junction share the arrival and the departure between them."""
        arrival = next((each.arrival for each in visits if each.arrival is not None), None)
        departure = next((each.departure for each in reversed(visits) if each.departure is not None), None)
        times = [time for time, _ in times_at_station(visits)]
        if len(set(times)) > 1:
            arrival, departure = times[0], times[-1]
        # A pass with a wait is a stop, though not for passengers.
        stops = first or last or any(each.stops for each in visits) or len(set(times)) > 1
        if times and (first or last or not stops):
            arrival = departure = times[-1] if first else times[0]
        timed = [each for each in visits if each.times] or visits
        track = timed[-1 if first else 0].track
        return Halt(self._entries[visits[0].entry].place, arrival, departure, stops, platform=track)

"""The planned order on every track and platform, as constraints on SUMO's signals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from railspec.formats.sumo.markup import element
from railspec.formats.sumo.workings import Run, Stay, Working


class _Passage(NamedTuple):
    signal: str
    trip: str


def signal_constraints(workings: Sequence[Working]) -> list[Element]:
    """Each train waits only for the one before it, which has waited for the rest."""
    runs = [run for working in workings for run in working.runs]
    passages: dict[str, int] = defaultdict(int)
    for run in runs:
        passages[_leaving(run).signal] += 1
        passages[_entering(run).signal] += 1
    by_signal: dict[str, list[Element]] = defaultdict(list)
    for kind, own, foe in (*_on_sections(runs), *_on_platforms(workings)):
        # A signal remembers only its last `limit` trains.
        limit = passages[foe.signal]
        by_signal[own.signal].append(
            element(kind, tripId=own.trip, tl=foe.signal, foes=foe.trip, limit=limit)
        )
    return [element("railSignalConstraints", each, id=signal) for signal, each in by_signal.items()]


def _on_sections(runs: Sequence[Run]) -> Iterator[tuple[str, _Passage, _Passage]]:
    tracks: dict[str, list[Run]] = defaultdict(list)
    for run in sorted(runs, key=lambda run: (run.start.departure, run.end.arrival)):
        tracks[run.section.track].append(run)
    for leader, follower in (pair for each in tracks.values() for pair in pairwise(each)):
        opposing = leader.section != follower.section
        yield "predecessor", _leaving(follower), _entering(leader) if opposing else _leaving(leader)


def _on_platforms(workings: Sequence[Working]) -> Iterator[tuple[str, _Passage, _Passage]]:
    platforms: dict[str, list[tuple[int, int, Stay]]] = defaultdict(list)
    for stay in (stay for working in workings for stay in working.stays):
        times = [stay.before.end.arrival] if stay.before else []
        times += [stay.after.start.departure] if stay.after else []
        platforms[_platform(stay)].append((times[0], times[-1], stay))
    for stays in platforms.values():
        for (_, _, earlier), (_, _, later) in pairwise(sorted(stays, key=lambda each: each[:2])):
            foe = _leaving(earlier.after) if earlier.after else _entering(_run(earlier))
            if later.before:
                yield "predecessor", _entering(later.before), foe
            else:
                yield "insertionPredecessor", _leaving(_run(later)), foe


def _run(stay: Stay) -> Run:
    run = stay.before or stay.after
    assert run is not None
    return run


def _platform(stay: Stay) -> str:
    return (stay.before.platform_after if stay.before else _run(stay).platform_before).track


def _leaving(run: Run) -> _Passage:
    return _Passage(run.platform_before.end.id, run.trip)


def _entering(run: Run) -> _Passage:
    return _Passage(run.section.end.id, run.trip)

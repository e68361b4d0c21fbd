"""Changes of platform, and of the order in which trains use one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from railspec.report.changes.comparison import Comparison, Decision, Track, Visit, moved_ahead


def platform_changes(comparison: Comparison) -> Iterator[Decision]:
    """A turnback is one stay, so it is one decision."""
    names = comparison.names
    for train in comparison.changed:
        last = len(comparison.new[train]) - 1
        for call, (planned, new) in enumerate(
            zip(comparison.planned[train], comparison.new[train], strict=True)
        ):
            if not _replatformed(comparison, train, call):
                continue
            arriving = comparison.turned_from.get(train) if call == 0 else None
            if arriving is not None and (
                _replatformed(comparison, arriving, -1) or comparison.has_new_unit(train)
            ):
                continue
            station = comparison.station_name(train, call)
            text = f"{names[train]} takes platform {new.platform} at {station} instead of {planned.platform}"
            trains = [train]
            if call == last and train in comparison.turns_into:
                trains.append(comparison.turns_into[train])
                text += f" and leaves from it as {names[trains[1]]}"
            yield comparison.decision("platform", text, (train, call), new.arrival, *trains)


def platform_orders(comparison: Comparison) -> Iterator[Decision]:
    """Trains that swap turns at a platform, where no shared track has settled their order already."""
    stays: dict[tuple[int, str], list[tuple[int, int, Visit]]] = defaultdict(list)
    for train in comparison.involved:
        calls, planned = comparison.new[train], comparison.planned[train]
        for call in range(train in comparison.turned_from, len(calls)):
            new = calls[call]
            if new.platform is not None and new.platform == planned[call].platform:
                stays[new.station, new.platform].append((new.arrival, planned[call].arrival, (train, call)))
    for (_, platform), users in stays.items():
        for first, second in moved_ahead(users, users):
            if not _tracks(comparison, first) & _tracks(comparison, second):
                one, other = comparison.names[first[0]], comparison.names[second[0]]
                text = f"{one} uses platform {platform} at {comparison.station_name(*first)} before {other}"
                time = comparison.new[first[0]][first[1]].arrival
                yield comparison.decision("order", text, first, time, first[0], second[0])


def _replatformed(comparison: Comparison, train: int, call: int) -> bool:
    planned, new = comparison.planned[train][call].platform, comparison.new[train][call].platform
    return planned is not None and new is not None and planned != new


def _tracks(comparison: Comparison, stay: Visit) -> set[Track]:
    """The tracks into and out of a stay. A single track counts both ways."""
    train, call = stay
    onward = comparison.track(train, call)
    if onward is None and train in comparison.turns_into:
        onward = comparison.track(comparison.turns_into[train], 0)
    tracks = {track for track in (comparison.track(train, call - 1), onward) if track is not None}
    return tracks | {(end, start, None) for start, end, _ in tracks if comparison.is_single(start, end)}

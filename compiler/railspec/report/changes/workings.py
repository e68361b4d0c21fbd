"""Changes to what units work: trains that are cancelled, and turnbacks into other trains."""

from __future__ import annotations

from collections.abc import Iterator

from railspec.railway.timetable import Train
from railspec.report.changes.comparison import Comparison, Decision
from railspec.report.wording import listed


def workings(comparison: Comparison) -> Iterator[Decision]:
    """The turnback that closes the gap of a cancellation is part of that decision."""
    timetabled, cancelled = comparison.timetabled, comparison.cancelled
    feeders = {train.turns_into: index for index, train in enumerate(timetabled)}
    for chain in _chains(cancelled):
        yield _cancellation(comparison, chain, feeders.get(chain[0].name))
    for train, planned in enumerate(timetabled):
        if planned.turns_into not in cancelled and planned.turns_into != comparison.running[train].turns_into:
            yield _turnback(comparison, train)


def _chains(cancelled: dict[str, Train]) -> Iterator[list[Train]]:
    """The cancelled trains that one unit was to work in a row."""
    followers = {train.turns_into for train in cancelled.values()}
    for name, train in cancelled.items():
        if name not in followers:
            chain = [train]
            while (following := cancelled.get(chain[-1].turns_into or "")) is not None:
                chain.append(following)
            yield chain


def _cancellation(comparison: Comparison, chain: list[Train], feeder: int | None) -> Decision:
    names, following = [train.name for train in chain], chain[-1].turns_into
    text = f"Cancel {listed(names)}"
    if feeder is not None and feeder in comparison.turns_into:
        onward = comparison.turns_into[feeder]
        names += comparison.names[feeder], comparison.names[onward]
        text += f"; the unit of {names[-2]} works {names[-1]}{_new_platform(comparison, onward)}"
    elif feeder is not None:
        names.append(comparison.names[feeder])
        text += f"; the unit of {names[-1]} stays at {comparison.station_name(feeder, -1)}"
    elif following and comparison.names.index(following) not in comparison.turned_from:
        names.append(following)
        text += f"; {'their' if len(chain) > 1 else 'its'} unit starts with {following}"
    first = chain[0].calls[0]
    return Decision(
        "cancel", text, first.departure, comparison.network.stations[first.station].name, tuple(names)
    )


def _turnback(comparison: Comparison, train: int) -> Decision:
    planned, onward = comparison.timetabled[train].turns_into, comparison.turns_into.get(train)
    text = f"At {comparison.station_name(train, -1)}, {comparison.names[train]} "
    if onward is None:
        text += f"ends instead of turning into {planned}"
    else:
        text += f"turns into {comparison.names[onward]} instead of {planned or 'ending'}"
        text += _new_platform(comparison, onward)
    trains = (train,) if onward is None else (train, onward)
    return comparison.decision("turn", text, (train, -1), comparison.new[train][-1].arrival, *trains)


def _new_platform(comparison: Comparison, onward: int) -> str:
    """A train leaves from wherever its new unit stands, which is no decision of its own."""
    planned, new = comparison.planned[onward][0].platform, comparison.new[onward][0].platform
    return "" if new in (None, planned) else f", and {comparison.names[onward]} leaves from platform {new}"

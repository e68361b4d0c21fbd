"""Moves interpolated times as little as it can, so that trains keep their order and their distance.

Every wish is `t[b] - t[a] >= seconds`, with a price for each second that it falls short. The least total
price is a linear program over differences, so its optimum is in whole seconds.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from railspec.formats.survey.journeys import EASY, UTMOST, Journey
from railspec.formats.survey.limits import CLEARANCES, SHORTEST_GAP
from railspec.formats.survey.meetings import Meeting, Side
from railspec.formats.survey.overtakes import Overtake, leaders

# Prices of a second. Moving a time by one costs 1.
IN_ORDER, OFF_THE_PLATFORM, NOT_TOO_FAST, HEADWAY, CLEARANCE, EVEN_PACE = 400, 200, 60, 25, 10, 3
MOST_MEETINGS = (
    40  # trains that meet more others are no service, but a table of running times that start together
)
PACE = 0.1  # the share by which a run may differ from its interpolated time at no price


class Wish(NamedTuple):
    earlier: Side
    later: Side
    seconds: int
    price: float


def move_passes(
    journeys: Sequence[Journey],
    meetings: Sequence[Meeting],
    overtakes: Sequence[Overtake],
    headway: int,
    crossings: Sequence[Wish],
) -> None:
    """Changes the journeys' times. No published time moves."""
    by_meeting: dict[Meeting, list[Overtake]] = defaultdict(list)
    for each in overtakes:
        by_meeting[each.meeting].append(each)
    met = Counter(side.train for meeting in meetings for side in meeting.sides)
    wishes = [
        wish
        for meeting in meetings
        if min(met[side.train] for side in meeting.sides) <= MOST_MEETINGS
        for wish in _spacing(journeys, meeting, leaders(journeys, meeting, by_meeting[meeting]), headway)
        if _is_open(journeys, wish)
    ]
    wishes += [wish for wish in crossings if _is_open(journeys, wish)]
    if all(_shortfall(journeys, wish) <= 0 for wish in wishes):
        return
    trains = sorted({side.train for wish in wishes for side in (wish.earlier, wish.later)})
    wishes += [wish for train in trains for wish in _pace(journeys[train], train)]
    for (train, event), seconds in _cheapest_moves(journeys, wishes).items():
        journeys[train].times[event] += seconds


def _spacing(
    journeys: Sequence[Journey], meeting: Meeting, order: Sequence[int | None], headway: int
) -> Iterator[Wish]:
    for point, leader in enumerate(order):
        if leader is None:
            continue
        ahead, behind = (Side(train, event + point) for train, event in meeting.in_order(leader))
        yield Wish(ahead, behind, SHORTEST_GAP, IN_ORDER)
        yield Wish(ahead, behind, headway, HEADWAY)
        if point == 0 or (point % 2 and (point + 1 == len(order) or order[point + 1] == leader)):
            leaves, arrives = Side(ahead.train, ahead.event | 1), Side(behind.train, behind.event & ~1)
            room = journeys[arrives.train].latest(arrives.event, EASY)
            if room > journeys[leaves.train].earliest(leaves.event, EASY):
                yield Wish(leaves, arrives, SHORTEST_GAP, OFF_THE_PLATFORM)
                yield Wish(leaves, arrives, CLEARANCES[0], CLEARANCE)


def _pace(journey: Journey, train: int) -> Iterator[Wish]:
    for event in range(1, len(journey.times) - 2):
        if journey.movable(event) or journey.movable(event + 1):
            here, there = Side(train, event), Side(train, event + 1)
            seconds = journey.times[event + 1] - journey.times[event]
            yield Wish(here, there, math.ceil(seconds * (1 - UTMOST)), math.inf)
            if event % 2:
                yield Wish(here, there, round(seconds * (1 - EASY)), NOT_TOO_FAST)
                yield Wish(here, there, round(seconds * (1 - PACE)), EVEN_PACE)
                yield Wish(there, here, -round(seconds * (1 + PACE)), EVEN_PACE)
            elif journey.timeless[event // 2]:
                yield Wish(there, here, 0, math.inf)


def _is_open(journeys: Sequence[Journey], wish: Wish) -> bool:
    """Whether moving passes could break or mend it."""
    (a, first), (b, second) = wish.earlier, wish.later
    if not (journeys[a].movable(first) or journeys[b].movable(second)):
        return False
    return journeys[b].earliest(second, UTMOST) - journeys[a].latest(first, UTMOST) < wish.seconds


def _shortfall(journeys: Sequence[Journey], wish: Wish) -> int:
    (a, first), (b, second) = wish.earlier, wish.later
    return wish.seconds - journeys[b].times[second] + journeys[a].times[first]


def _cheapest_moves(journeys: Sequence[Journey], wishes: Sequence[Wish]) -> dict[Side, int]:
    """Each wish has a column for its shortfall, and each movable event two: later and earlier."""
    import highspy

    column_of: dict[Side, int] = {}
    starts: list[int] = []
    columns: list[int] = []
    values: list[float] = []
    for row, wish in enumerate(wishes):
        starts.append(len(columns))
        columns.append(row)
        values.append(1.0)
        for side, sign in ((wish.later, 1.0), (wish.earlier, -1.0)):
            if journeys[side.train].movable(side.event):
                column = column_of.setdefault(side, len(wishes) + 2 * len(column_of))
                columns += [column, column + 1]
                values += [sign, -sign]
    prices = np.array([wish.price for wish in wishes] + [1.0] * (2 * len(column_of)))
    binding = np.isinf(prices)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", "simplex")
    solver.addVars(len(prices), np.zeros(len(prices)), np.where(binding, 0.0, np.inf))
    solver.changeColsCost(len(prices), np.arange(len(prices), dtype=np.int32), np.where(binding, 0.0, prices))
    solver.addRows(
        len(wishes),
        np.array([_shortfall(journeys, wish) for wish in wishes], dtype=float),
        np.full(len(wishes), np.inf),
        len(columns),
        np.array(starts, dtype=np.int32),
        np.array(columns, dtype=np.int32),
        np.array(values),
    )
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"the passes could not be timed: HiGHS ended with {solver.getModelStatus()}")
    moved = solver.getSolution().col_value
    return {side: round(moved[column] - moved[column + 1]) for side, column in column_of.items()}

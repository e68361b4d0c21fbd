"""Finds short holds that may let a crew reach a piece, so that fewer are left without a driver."""

from __future__ import annotations

import numpy as np

from railspec.lower.spec import Delay
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator

CHANGEOVER = "crew changeover"

LONGEST_HOLD = 600
_HOLDS_PER_PIECE = 2


def promising_holds(evaluator: Evaluator) -> list[tuple[Delay, int]]:
    """The shortest first, each as a delay, with the piece that it holds.

    An uncovered piece may wait for any arriving train, and another for the one that was to bring its crew.
    """
    world, times = evaluator.world, evaluator.windows.earliest
    pieces, events = world.tables[Type.PIECE], world.tables[Type.EVENT]
    assert world.staff is not None
    changeover = evaluator.limit(world.spec.limits[CHANGEOVER]).value
    is_open = ~events["past"][pieces["dep"]]
    feeders = {
        piece: np.flatnonzero(pieces["to"] == pieces["from"][piece])
        for piece in np.flatnonzero((pieces["drivers"] == 0) & is_open).tolist()
    }
    told = world.staff.told.keep(world.staff.told.items >= 0)
    for position in np.flatnonzero(told.owners[1:] == told.owners[:-1]).tolist():
        if is_open[piece := int(told.items[position + 1] >> 1)]:
            feeders.setdefault(piece, told.items[position : position + 1] >> 1)

    found = []
    for piece, arriving in feeders.items():
        here = changeover[world.tables[Type.LEG]["from"] == pieces["from"][piece]]
        needed = (here if len(here) else changeover).max(initial=0)
        ready = times[pieces["arr"][arriving[pieces["train"][arriving] != pieces["train"][piece]]]] + needed
        waits = np.unique(np.ceil(ready - times[pieces["dep"][piece]]))
        found += [
            (wait, piece) for wait in waits[(waits > 0) & (waits <= LONGEST_HOLD)][:_HOLDS_PER_PIECE].tolist()
        ]
    return [(_as_delay(piece, wait, evaluator), piece) for wait, piece in sorted(found)]


def _as_delay(piece: int, wait: float, evaluator: Evaluator) -> Delay:
    world = evaluator.world
    pieces, whole = world.tables[Type.PIECE], world.spec.timetable
    name, departure = world.timetable.trains[pieces["train"][piece]].name, pieces["dep"][piece]
    calls_before = sum(len(train.calls) for train in whole.trains[: whole.train_named(name)])
    late = evaluator.windows.earliest[departure] + wait - world.tables[Type.EVENT]["planned"][departure]
    return Delay(
        name, int(pieces["identity"][piece]) - calls_before, int(late), world.scenario.objectives[0].span
    )

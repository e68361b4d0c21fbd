"""Finds short holds that let a crew reach a piece which would otherwise have no driver."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from railspec.lower.spec import Delay
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator

CHANGEOVER = "crew changeover"

LONGEST_HOLD = 600
_HOLDS_PER_PIECE = 2


def promising_holds(evaluator: Evaluator) -> Iterator[tuple[Delay, int]]:
    """The shortest first: each is a delay that makes a piece wait for an arriving crew, with that piece."""
    world, times = evaluator.world, evaluator.windows.earliest
    pieces, legs, events = (world.tables[kind] for kind in (Type.PIECE, Type.LEG, Type.EVENT))
    changeover = evaluator.limit(world.spec.limits[CHANGEOVER]).value
    first_calls = np.cumsum([0, *(len(train.calls) for train in world.spec.timetable.trains)])
    found = []
    for piece in np.flatnonzero((pieces["drivers"] == 0) & ~events["past"][pieces["dep"]]).tolist():
        station, departure = pieces["from"][piece], pieces["dep"][piece]
        needed = changeover[legs["from"] == station].max(initial=0) or changeover.max(initial=0)
        ready = (
            times[legs["arr"]][(legs["to"] == station) & (legs["train"] != pieces["train"][piece])] + needed
        )
        waits = np.unique(np.ceil(ready - times[departure]))
        for wait in waits[(waits > 0) & (waits <= LONGEST_HOLD)][:_HOLDS_PER_PIECE].tolist():
            name = world.timetable.trains[pieces["train"][piece]].name
            call = int(pieces["identity"][piece] - first_calls[world.spec.timetable.train_named(name) or 0])
            late = int(times[departure] + wait - events["planned"][departure])
            found.append((wait, piece, Delay(name, call, late, world.scenario.objectives[0].span)))
    return ((delay, piece) for _, piece, delay in sorted(found, key=lambda each: each[:2]))

"""Where a line's stations stand, from the positions that it gives for some or all of them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

from railspec.railway.constants import Constant
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics

USUAL_SPACING = 1000.0


def given_positions(
    stations: Sequence[syntax.Station], constant: Constant, diagnostics: Diagnostics
) -> list[float | None]:
    """In metres, all rising or all falling. One that is out of order is reported and left out."""
    positions = [constant(each.position, "distance") if each.position else None for each in stations]
    given = [(index, position) for index, position in enumerate(positions) if position is not None]
    steps = [(after > before) - (after < before) for (_, before), (_, after) in pairwise(given)]
    sign = 1 if (sum(steps) or next((step for step in steps if step), 1)) > 0 else -1
    in_order = True
    for step, ((before, earlier), (index, position)) in zip(steps, pairwise(given), strict=True):
        name, neighbour = stations[index].name.text, stations[before].name.text
        span = (stations[index].position or stations[index]).span
        if step == -sign:
            in_order = False
            message = f"{name} at {kilometres(position)} is out of order"
            message += f" after {neighbour} at {kilometres(earlier)}"
            hint = "positions only rise or only fall: list the stations as they stand on the line"
            diagnostics.error(message, span, hint)
        elif step == 0:
            diagnostics.warning(f"{name} has the same position as {neighbour}", span, "check both positions")
    return positions if in_order else [None] * len(positions)


def filled_positions(given: Sequence[float | None], spacings: Sequence[float]) -> tuple[float, ...]:
    """`spacings` are the sections' likely lengths: kept at the ends, scaled between given positions."""
    along = [0.0, *accumulate(spacings)]
    known = [(index, position) for index, position in enumerate(given) if position is not None] or [(0, 0.0)]
    (first, start), (last, end) = known[0], known[-1]
    sign = -1 if end < start else 1
    positions = [start - sign * (along[first] - along[index]) for index in range(first)]
    for (before, earlier), (after, later) in pairwise(known):
        scale = (later - earlier) / ((along[after] - along[before]) or 1)
        positions += [earlier + scale * (along[index] - along[before]) for index in range(before, after)]
    positions += [end + sign * (along[index] - along[last]) for index in range(last, len(given))]
    return tuple(positions)


def kilometres(metres: float) -> str:
    return f"{metres / 1000:.3f}".rstrip("0").rstrip(".") + "km"

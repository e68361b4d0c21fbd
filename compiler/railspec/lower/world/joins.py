"""Finds the instances of nested loops without trying every combination."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from railspec.graph.arrays import Ints, spread, starts_of
from railspec.lower import expressions as ex
from railspec.lower.types import ANCHORS, Type
from railspec.lower.world.frames import Frame
from railspec.lower.world.nearby import nearby_ranges
from railspec_dsl.diagnostics import Diagnostic, InputError

if TYPE_CHECKING:
    from railspec.lower.world.evaluator import Evaluator

ROWS_AT_ONCE = 500_000
MOST_COMBINATIONS = 500_000_000

# Below this many combinations, trying them all is quicker than ruling some out.
FEW_COMBINATIONS = 20_000


def joined(
    evaluator: Evaluator, loops: Sequence[ex.Loop], frame: Frame, irrelevant: ex.Expression | None = None
) -> Iterator[tuple[Ints, Frame]]:
    """Yields batches of instances, each with the row of `frame` that it extends.

    Instances in which `irrelevant` is surely true may be left out.
    """
    if not loops:
        yield np.arange(len(frame), dtype=np.int64), frame
        return
    for outer, extended in _extended(evaluator, loops[0], frame, irrelevant):
        for middle, inner in joined(evaluator, loops[1:], extended, irrelevant):
            yield outer[middle], inner


def rows_where(evaluator: Evaluator, conditions: Sequence[ex.Expression], frame: Frame) -> Ints:
    rows = np.arange(len(frame), dtype=np.int64)
    for condition in conditions:
        rows = rows[evaluator.value(condition, frame.take(rows))]
    return rows


def _extended(
    evaluator: Evaluator, loop: ex.Loop, frame: Frame, irrelevant: ex.Expression | None
) -> Iterator[tuple[Ints, Frame]]:
    world, variable = evaluator.world, loop.variable
    if len(frame) == 0 or world.count(variable.type) == 0:
        return
    own, keys, rest = _sorted_conditions(loop)
    everyone = Frame.of(world.count(variable.type))
    members = rows_where(evaluator, own, everyone.with_variable(variable, everyone.instance))
    if len(members) == 0:
        return
    groups, wanted = _groups(evaluator, keys, variable, members, frame)
    timed = variable.type in ANCHORS and len(frame.members) > 0
    times = evaluator.windows.earliest[world.anchors(variable.type)[members]] if timed else members
    order = np.lexsort((times, groups))
    members, groups = members[order], groups[order]
    first, end = np.searchsorted(groups, wanted, "left"), np.searchsorted(groups, wanted, "right")

    reasons = [*(ex.Not(Type.TRUTH, each.span, each) for each in rest), *([irrelevant] if irrelevant else [])]
    if timed and reasons and (end - first).sum() > FEW_COMBINATIONS:
        ruled_out = ex.Or(Type.TRUTH, variable.span, tuple(reasons))
        first, end = nearby_ranges(evaluator, ruled_out, frame, variable, members, groups, first, end)

    totals = starts_of(end - first)
    if (combinations := int(totals[-1]) * frame.batches) > MOST_COMBINATIONS:
        message = f"this `for` makes about {combinations:,} combinations, and at most {MOST_COMBINATIONS:,} are allowed"
        hint = "narrow it with `where`, for example to one station"
        raise InputError([Diagnostic(message, variable.span, hint)])
    cuts = np.unique(np.searchsorted(totals, np.arange(0, totals[-1], ROWS_AT_ONCE), "right") - 1).tolist()
    for start, stop in zip(cuts, [*cuts[1:], len(frame)], strict=False):
        outer, position = spread(first[start:stop], (end - first)[start:stop])
        outer += start
        extended = frame.take(outer).with_variable(variable, members[position])
        extended = replace(extended, batches=frame.batches * len(cuts))
        if rest:
            kept = rows_where(evaluator, rest, extended)
            outer, extended = outer[kept], extended.take(kept)
        yield outer, extended


def _sorted_conditions(
    loop: ex.Loop,
) -> tuple[list[ex.Expression], list[tuple[ex.Expression, ex.Expression]], list[ex.Expression]]:
    """Conditions on the member alone, equalities between it and the outer variables, and the rest."""
    own, keys, rest, alone = [], [], [], frozenset({loop.variable})
    for condition in loop.where:
        if condition.variables <= alone:
            own.append(condition)
            continue
        sides = sorted(condition.parts, key=lambda side: loop.variable not in side.variables)
        if isinstance(condition, ex.Same) and sides[0].variables == alone and not sides[1].variables & alone:
            keys.append((sides[0], sides[1]))
        else:
            rest.append(condition)
    return own, keys, rest


def _groups(
    evaluator: Evaluator,
    keys: Sequence[tuple[ex.Expression, ex.Expression]],
    variable: ex.Variable,
    members: Ints,
    frame: Frame,
) -> tuple[Ints, Ints]:
    """One number for each member and each outer row, equal where all the keys are."""
    candidates, tables = Frame.of(len(members), {variable: members}), evaluator.world.tables
    columns = [(evaluator.value(inner, candidates), evaluator.value(outer, frame)) for inner, outer in keys]
    if evaluator.one_unit and "unit" in tables[variable.type]:
        columns += [
            (tables[variable.type]["unit"][members], tables[other.type]["unit"][bound])
            for other, bound in frame.members.items()
            if "unit" in tables[other.type]
        ]
    groups = np.zeros(len(members) + len(frame), np.int64)
    for pair in columns:
        values = np.concatenate(pair) + 1
        if groups.max() >= 1 << 31:
            groups = np.unique(groups, return_inverse=True)[1]
        groups = groups * (values.max() + 1) + values
    return groups[: len(members)], groups[len(members) :]

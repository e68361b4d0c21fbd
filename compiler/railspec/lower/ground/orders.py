"""The choices behind `a before b`."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Ints
from railspec.graph.model import FALSE, FIRST, SECOND, STATEMENT, TRUE, ChoiceKind
from railspec.lower import expressions as ex
from railspec.lower.ground.draft import Draft
from railspec.lower.ground.pairs import PairLiterals
from railspec.lower.ground.sites import Site
from railspec.lower.types import Type


class Orders:
    """A pair's choice is true if the member that stands first in the timetable starts no later than the other."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._pairs = {Type.RUN: PairLiterals(), Type.STAY: PairLiterals()}

    def literals(self, node: ex.Before, site: Site) -> Ints:
        draft, kind = self._draft, node.left.type
        surely, possibly = draft.certain.bounds(node, site.frame)
        literals = np.where(surely, TRUE, FALSE)
        site = site.where(possibly & ~surely)
        left, right = (draft.certain.value(member, site.frame) for member in (node.left, node.right))
        base = draft.world.tables[kind]["base"]
        swapped = base[left] > base[right]
        lower, higher = np.where(swapped, (right, left), (left, right))

        def create(rows: Ints) -> Ints:
            starts = [draft.world.anchors(kind)[members[rows]] for members in (lower, higher)]
            origin = site.origin[rows]
            origin[:, STATEMENT] = -1
            origin[:, FIRST], origin[:, SECOND] = (
                draft.world.tables[Type.EVENT]["call"][each] for each in starts
            )
            values = draft.in_examples(node, site.frame.take(rows)) ^ swapped[rows]
            leads = draft.add_choices(values, ChoiceKind.ORDER, origin)
            first, second = (draft.node[each] for each in starts)
            draft.builder.add_arcs(first, second, 0, [leads], origin)
            draft.builder.add_arcs(second, first, 0, [leads ^ 1], origin)
            return leads

        literals[possibly & ~surely] = self._pairs[kind].of(base[lower], base[higher], create) ^ swapped
        return literals

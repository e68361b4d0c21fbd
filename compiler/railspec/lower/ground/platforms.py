"""The choices behind each stay's platform."""

from __future__ import annotations

import numpy as np

from railspec.graph.arrays import Ints, Ragged
from railspec.graph.model import FALSE, FIRST, SECOND, STATEMENT, TRUE, ChoiceKind, Selections
from railspec.lower import expressions as ex
from railspec.lower.ground.draft import Draft
from railspec.lower.ground.pairs import PairLiterals
from railspec.lower.ground.sites import Site
from railspec.lower.types import Type
from railspec.lower.world.frames import Frame


class PlatformChoices:
    """`options[stay, slot]` is the literal for that platform. A stay with two needs only one choice."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._call, self._stay = np.unique(draft.world.tables[Type.CALL]["berth"], return_inverse=True)
        self._pairs = PairLiterals()
        self._matches = [np.zeros((3, 0), np.int64)]
        self._masks = draft.certain.windows.platforms[self._call]
        self._taken = np.stack([example.windows.platforms[self._call] for example in draft.examples])
        self._counts = np.bitwise_count(self._masks).astype(np.int64)
        slots = np.arange(int(self._masks.max(initial=1)).bit_length())
        allowed = (self._masks[:, None] >> slots) & 1 == 1
        self.options: Ints = np.where(allowed, TRUE, FALSE)

        stay, slot = np.nonzero(allowed & (self._counts == 2)[:, None])
        first = self._choose(stay[::2], slot[::2])
        self.options[stay[::2], slot[::2]], self.options[stay[1::2], slot[1::2]] = first, first ^ 1

        wide = np.flatnonzero(self._counts > 2)
        row, slot = np.nonzero(allowed[wide])
        literals = self.options[wide[row], slot] = self._choose(wide[row], slot)
        site = self._site(wide)
        draft.add_clauses(row, literals, site)
        draft.add_clauses(row, literals ^ 1, site, self._counts[wide] - 1)

    def literals(self, node: ex.OnPlatform | ex.OnUsablePlatform | ex.SamePlatform, site: Site) -> Ints:
        certain = self._draft.certain
        surely, possibly = certain.bounds(node, site.frame)
        literals, undecided = np.where(surely, TRUE, FALSE), possibly & ~surely
        site = site.where(undecided)
        if isinstance(node, ex.SamePlatform):
            left, right = (self._stay[certain.value(call, site.frame)] for call in (node.left, node.right))
            literals[undecided] = self._same(np.minimum(left, right), np.maximum(left, right), site)
        else:
            stays = self._stay[certain.value(node.call, site.frame)]
            asked = certain.platforms_asked(node, site.frame) & self._masks[stays]
            literals[undecided] = self._among(stays, asked, node, site.unguarded())
        return literals

    def _among(self, stays: Ints, masks: Ints, node: ex.Expression, site: Site) -> Ints:
        literals, several = self.options[stays, _slot(masks & -masks)], np.bitwise_count(masks) > 1
        if several.any():
            site = site.where(several)
            values = self._draft.in_examples(node, site.frame)
            inside = literals[several] = self._draft.add_choices(values, ChoiceKind.ALTERNATIVE, site.origin)
            row, slot = np.nonzero(self.options[stays[several]] != FALSE)
            outside = (masks[several][row] >> slot) & 1 == 0
            self._draft.add_either(
                [self.options[stays[several][row], slot] ^ 1, inside[row] ^ outside], site.take(row)
            )
        return literals

    def selections(self) -> Selections:
        draft, (count, width) = self._draft, self.options.shape
        options = Ragged(np.arange(count + 1, dtype=np.int64) * width, self.options.ravel())
        left, right, match = np.concatenate(self._matches, axis=1)
        return Selections(options, draft.node[draft.world.anchors(Type.CALL)[self._call]], left, right, match)

    def _same(self, lower: Ints, higher: Ints, site: Site) -> Ints:
        literals = np.full(len(lower), TRUE, np.int64)
        for settled, other in ((lower, higher), (higher, lower)):
            rows = self._counts[settled] == 1
            literals[rows] = self.options[other[rows], _slot(self._masks[settled[rows]])]
        free = np.flatnonzero((self._counts[lower] > 1) & (self._counts[higher] > 1) & (lower != higher))

        def create(rows: Ints) -> Ints:
            return self._match(lower[free[rows]], higher[free[rows]], site.take(free[rows]).unguarded())

        literals[free] = self._pairs.of(lower[free], higher[free], create)
        return literals

    def _match(self, left: Ints, right: Ints, site: Site) -> Ints:
        draft, origin = self._draft, site.origin
        origin[:, STATEMENT], origin[:, FIRST], origin[:, SECOND] = -1, self._call[left], self._call[right]
        same = draft.add_choices(self._taken[:, left] == self._taken[:, right], ChoiceKind.MATCH, origin)
        pair, slot = np.nonzero(self.options[left] != FALSE)
        one, other = self.options[left[pair], slot], self.options[right[pair], slot]
        draft.add_either([one ^ 1, other ^ 1, same[pair]], site.take(pair))
        draft.add_either([one ^ 1, other, same[pair] ^ 1], site.take(pair))
        self._matches.append(np.stack([left, right, same]))
        return same

    def _choose(self, stays: Ints, slots: Ints) -> Ints:
        values = (self._taken[:, stays] >> slots) & 1 == 1
        return self._draft.add_choices(values, ChoiceKind.PLATFORM, self._site(stays).origin)

    def _site(self, stays: Ints) -> Site:
        origin = np.full((len(stays), 4), -1, np.int32)
        origin[:, FIRST] = self._call[stays]
        return Site(Frame.of(len(stays)), origin)


def _slot(masks: Ints) -> Ints:
    """Each mask has one platform."""
    return np.bitwise_count(masks - 1).astype(np.int64)

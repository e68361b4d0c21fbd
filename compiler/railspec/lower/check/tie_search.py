"""Chooses the order of tied pairs. Either order is allowed, so a plan is judged by its best one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.lower import expressions as ex
from railspec.lower.types import Type
from railspec.lower.world.evaluator import Evaluator
from railspec.lower.world.frames import Bounds, Frame
from railspec.lower.world.ties import Ties, pair_keys

# Ties that depend on each other are tried in every combination up to this many, and one at a time beyond.
MOST_TRIED_TOGETHER = 10


class Stake(NamedTuple):
    """Instances whose `expression` may depend on ties, and what each costs once the ties are settled.

    Any penalty outweighs all those of a later `rank`. Only a `signed` one may be less than 0.
    """

    expression: ex.Expression
    frame: Frame
    penalty: Callable[[Evaluator, Frame], Floats]
    rank: int
    signed: bool = False


def best_ties(stakes: Sequence[Stake], evaluator: Evaluator) -> Ties:
    usual = Ties(evaluator.world, evaluator.windows.earliest, np.zeros(0, np.int64))
    asked = [(stake, *_ties_asked(stake, evaluator)) for stake in stakes]
    asked = [each for each in asked if len(each[1])]
    if not asked:
        return usual
    keys = np.unique(np.concatenate([own_keys for _, _, own_keys in asked]))
    knot = _knots(len(keys), [(rows, np.searchsorted(keys, own_keys)) for _, rows, own_keys in asked])
    knotted, signed = [], np.zeros(len(keys), np.bool_)
    for stake, rows, own_keys in asked:
        rows, first = np.unique(rows, return_index=True)
        knots = knot[np.searchsorted(keys, own_keys[first])]
        knotted.append((stake, stake.frame.take(rows), knots))
        signed[knots] |= stake.signed

    def penalties(turned: Bools) -> Floats:
        trial = replace(evaluator, ties=replace(usual, reversed_keys=keys[turned]))
        totals = np.zeros((len(keys), 1 + max(stake.rank for stake in stakes)))
        for stake, frame, knots in knotted:
            np.add.at(totals[:, stake.rank], knots, stake.penalty(trial, frame))
        return totals.round(6)

    best = np.zeros(len(keys), np.bool_)
    least = penalties(best)

    def improves(turned: Bools) -> bool:
        totals = penalties(turned)
        better = (totals < least)[np.arange(len(keys)), (totals != least).argmax(axis=1)]
        least[better], best[better[knot]] = totals[better], turned[better[knot]]
        return bool(better.any())

    order = np.argsort(knot, kind="stable")
    bit = np.empty_like(knot)
    bit[order] = np.arange(len(keys)) - np.searchsorted(knot[order], knot[order])

    def longest_unsettled() -> int:
        return int(bit[(signed | least.any(axis=1))[knot]].max(initial=-1)) + 1

    combination = 1
    while combination < 1 << min(longest_unsettled(), MOST_TRIED_TOGETHER):
        improves((combination >> np.minimum(bit, 62)) & 1 == 1)
        combination += 1
    while (longest := longest_unsettled()) > MOST_TRIED_TOGETHER:
        if not sum(improves(best ^ (bit == position)) for position in range(longest)):
            break
    return replace(usual, reversed_keys=keys[best])


def _ties_asked(stake: Stake, evaluator: Evaluator) -> tuple[Ints, Ints]:
    """The rows that depend on a tie, each beside the tie's key."""
    nothing = np.zeros(0, np.int64)
    rows, keys = [nothing], [nothing]

    def record(kind: Type, left: Ints, right: Ints, instance: Ints) -> Bounds:
        rows.append(instance)
        keys.append(pair_keys(evaluator.world, kind, left, right))
        return Bounds(np.asarray(False), np.asarray(True))

    if not len(stake.frame) or not any(isinstance(part, ex.Before) for part in stake.expression.walk()):
        return nothing, nothing
    numbered = replace(stake.frame, instance=np.arange(len(stake.frame), dtype=np.int64))
    low, high = replace(evaluator, ties=record).bounds(stake.expression, numbered)
    all_rows = np.concatenate(rows)
    undecided = (low != high)[all_rows]
    return all_rows[undecided], np.concatenate(keys)[undecided]


def _knots(count: int, links: Sequence[tuple[Ints, Ints]]) -> Ints:
    """Gives ties one number if a chain of instances links them."""
    leader = list(range(count))

    def find(tie: int) -> int:
        while leader[tie] != tie:
            leader[tie] = leader[leader[tie]]
            tie = leader[tie]
        return tie

    for rows, ties in links:
        first_tie: dict[int, int] = {}
        for row, tie in zip(rows.tolist(), ties.tolist(), strict=True):
            leader[find(tie)] = find(first_tie.setdefault(row, tie))
    return np.array([find(tie) for tie in range(count)], np.int64)

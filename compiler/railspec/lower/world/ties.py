"""The order of two runs, or two stays, that start at the same second."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.lower.types import Type
from railspec.lower.world.frames import Bounds
from railspec.lower.world.world import World

# An odd multiplier that spreads combined identities over all 64 bits.
_MIX = np.int64(-7046029254386353131)


def combined(keys: Ints, identities: Ints) -> Ints:
    """One key for a sequence of members, built up a member at a time."""
    mixed = keys * _MIX
    return (mixed ^ (mixed >> 29)) * _MIX + identities


def pair_keys(world: World, kind: Type, left: Ints, right: Ints) -> Ints:
    identity = world.tables[kind]["identity"]
    keys = np.full(len(left), kind is Type.RUN, np.int64)
    return combined(combined(keys, identity[np.minimum(left, right)]), identity[np.maximum(left, right)])


@dataclass(frozen=True)
class Ties:
    """As a rule the one that ends first leads. The pairs with the `reversed_keys` go the other way."""

    world: World
    times: Floats
    reversed_keys: Ints

    @staticmethod
    def as_planned(world: World) -> Ties:
        return Ties(world, world.tables[Type.EVENT]["planned"], world.trust.reversed_ties)

    def __call__(self, kind: Type, left: Ints, right: Ints, _instance: Ints) -> Bounds:
        ends = self.times[self.world.tables[kind]["arr" if kind is Type.RUN else "dep"]]
        leads = (ends[left] < ends[right]) | ((ends[left] == ends[right]) & (left < right))
        if len(self.reversed_keys):
            leads ^= np.isin(pair_keys(self.world, kind, left, right), self.reversed_keys)
        return Bounds(leads, leads)

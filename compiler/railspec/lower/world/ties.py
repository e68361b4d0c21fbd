"""The order of two runs, or two stays, that start at the same second."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints
from railspec.lower.types import Type
from railspec.lower.world.allowed import holds
from railspec.lower.world.frames import Bounds
from railspec.lower.world.windows import as_planned
from railspec.lower.world.world import World

# An odd multiplier that spreads combined identities over all 64 bits.
_MIX = np.int64(-7046029254386353131)


def combined(keys: Ints, identities: Ints) -> Ints:
    """One key for a sequence of members, built up a member at a time."""
    mixed = keys * _MIX
    return (mixed ^ (mixed >> 29)) * _MIX + identities


def pair_keys(world: World, kind: Type, left: Ints, right: Ints) -> Ints:
    identity, base = world.tables[kind]["identity"], world.tables[kind]["base"]
    lower, higher = np.where(base[left] < base[right], (left, right), (right, left))
    keys = np.full(len(left), kind is Type.RUN, np.int64)
    return combined(combined(keys, identity[lower]), identity[higher])


@dataclass(frozen=True)
class Ties:
    """As a rule the one that ends first leads. The pairs with the `reversed_keys` go the other way."""

    world: World
    times: Floats
    reversed_keys: Ints
    switches: Bools | None = None

    @staticmethod
    def as_planned(world: World) -> Ties:
        planned = as_planned(world)
        return Ties(world, planned.earliest, world.trust.reversed_ties, planned.switches)

    def __call__(self, kind: Type, left: Ints, right: Ints, _instance: Ints) -> Bounds:
        table = self.world.tables[kind]
        ends, base = self.times[table["arr" if kind is Type.RUN else "dep"]], table["base"]
        if self.switches is not None:
            # All variants of a pair share one order, which is that of the ones that are present.
            present = np.flatnonzero(holds(self.switches, table["presence"]).all(axis=1))
            variant = np.full(base.max() + 1, -1, np.int64)
            variant[base[present]] = present
            left, right = (
                np.where(variant[base[each]] < 0, each, variant[base[each]]) for each in (left, right)
            )
        leads = (ends[left] < ends[right]) | ((ends[left] == ends[right]) & (base[left] < base[right]))
        if len(self.reversed_keys):
            leads ^= np.isin(pair_keys(self.world, kind, left, right), self.reversed_keys)
        return Bounds(leads, leads)

"""Array types and the few array operations that NumPy lacks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def starts_of(lengths: Ints) -> Ints:
    """Where each of several lists starts when they are laid end to end, and where the last one ends."""
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths, dtype=np.int64)])


def spread(first: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) with `first[i] <= j < first[i] + lengths[i]`, as two columns."""
    owner = np.repeat(np.arange(len(lengths), dtype=np.int64), lengths)
    return owner, np.arange(len(owner), dtype=np.int64) + (first - starts_of(lengths)[:-1])[owner]


@dataclass(frozen=True)
class Ragged:
    """Lists of integers laid end to end: list i is `items[starts[i]:starts[i + 1]]`."""

    starts: Ints
    items: Ints

    @staticmethod
    def of(lists: Sequence[Sequence[int]]) -> Ragged:
        lengths = np.array([len(each) for each in lists], np.int64)
        return Ragged(starts_of(lengths), np.array([item for each in lists for item in each], np.int64))

    @staticmethod
    def grouped(owner: Ints, items: Ints, count: int) -> Ragged:
        """`count` lists, with each item in its owner's list, in the order given."""
        return Ragged(starts_of(np.bincount(owner, minlength=count)), items[np.argsort(owner, kind="stable")])

    @staticmethod
    def joined(parts: Sequence[Ragged]) -> Ragged:
        nothing = np.zeros(0, np.int64)
        lengths = np.concatenate([nothing, *(part.lengths for part in parts)])
        return Ragged(starts_of(lengths), np.concatenate([nothing, *(part.items for part in parts)]))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> Ints:
        return self.items[self.starts[index] : self.starts[index + 1]]

    @property
    def lengths(self) -> Ints:
        return np.diff(self.starts)

    @property
    def owners(self) -> Ints:
        """The list that each item is in."""
        return np.repeat(np.arange(len(self), dtype=np.int64), self.lengths)

    def positions(self, lists: Ints) -> Ints:
        """Where the items of those lists lie in `items`."""
        return spread(self.starts[lists], self.lengths[lists])[1]

    def take(self, lists: Ints) -> Ragged:
        return Ragged(starts_of(self.lengths[lists]), self.items[self.positions(lists)])

    def keep(self, wanted: Bools) -> Ragged:
        """The same lists with only the wanted items."""
        return Ragged(starts_of(wanted.astype(np.int64))[self.starts], self.items[wanted])

    def total(self, values: Ints | Bools) -> Ints:
        """For each list, the sum of a value that is given for each item."""
        return np.diff(starts_of(values.astype(np.int64))[self.starts])

"""Linear forms over times and literals, one for each instance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.graph.model import FALSE, TRUE

_ROUNDING = 1e-9


class Terms(NamedTuple):
    """Instance `row` has the term `weight * item`."""

    row: Ints
    item: Ints
    weight: Floats

    @staticmethod
    def joined(parts: Sequence[Terms]) -> Terms:
        return Terms(
            np.concatenate([part.row for part in parts]),
            np.concatenate([part.item for part in parts]),
            np.concatenate([part.weight for part in parts]),
        )

    def merged(self) -> Terms:
        """Sorted by row, with each item once and no zero weight."""
        if len(self.row) == 0:
            return self
        keys = self.row * (self.item.max() + 1) + self.item
        order = np.argsort(keys, kind="stable")
        first = np.flatnonzero(np.diff(keys[order], prepend=-1))
        weight = np.add.reduceat(self.weight[order], first)
        kept = np.abs(weight) > 1e-12
        return Terms(self.row[order[first[kept]]], self.item[order[first[kept]]], weight[kept])


_NO_TERMS = Terms(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))


@dataclass(frozen=True)
class Linear:
    constant: Floats
    events: Terms = _NO_TERMS
    literals: Terms = _NO_TERMS

    @staticmethod
    def of_events(events: Ints) -> Linear:
        count = len(events)
        return Linear(np.zeros(count), events=Terms(np.arange(count, dtype=np.int64), events, np.ones(count)))

    @staticmethod
    def of_literals(literals: Ints) -> Linear:
        """1 where the literal is true."""
        rows = np.flatnonzero((literals != TRUE) & (literals != FALSE))
        return Linear((literals == TRUE) * 1.0, literals=Terms(rows, literals[rows], np.ones(len(rows))))

    @staticmethod
    def total(parts: Sequence[Linear]) -> Linear:
        return Linear(
            np.sum([part.constant for part in parts], axis=0),
            Terms.joined([part.events for part in parts]),
            Terms.joined([part.literals for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.constant)

    def __add__(self, other: Linear) -> Linear:
        return Linear.total((self, other))

    def __sub__(self, other: Linear) -> Linear:
        return self + other.scaled(-1.0)

    def scaled(self, factor: Floats | float) -> Linear:
        factors = np.broadcast_to(factor, (len(self),))
        events, literals = (each._replace(weight=each.weight * factors[each.row]) for each in self._terms)
        return Linear(self.constant * factors, events, literals)

    def gathered(self, into: Ints, count: int) -> Linear:
        """Adds each instance to one of `count` new ones."""
        events, literals = (each._replace(row=into[each.row]) for each in self._terms)
        return Linear(np.bincount(into, self.constant, count).astype(np.float64), events, literals)

    def merged(self) -> Linear:
        return Linear(self.constant, self.events.merged(), self.literals.merged())

    def with_whole_weights(self) -> Linear:
        """Each instance times a positive number that makes its weights whole and small."""
        form = self.merged()
        row, _, weight = Terms.joined(form._terms)
        if (np.abs(weight) == 1).all():
            return form
        smallest = np.full(len(form), np.inf)
        np.minimum.at(smallest, row, np.abs(weight))
        factor = np.where(np.isinf(smallest), 1.0, 1 / smallest)
        ratio = weight * factor[row]
        uneven = np.flatnonzero(_is_fraction(ratio))
        uneven = uneven[np.argsort(row[uneven], kind="stable")]
        for own in np.split(uneven, np.flatnonzero(np.diff(row[uneven])) + 1) if len(uneven) else ():
            factor[row[own[0]]] *= common_denominator(ratio[own], 10**6) or 10**6
        form = form.scaled(factor)
        events, literals = (each._replace(weight=np.round(each.weight)) for each in form._terms)
        return Linear(form.constant, events, literals)

    @property
    def numbers(self) -> Floats:
        return np.concatenate([self.constant, self.events.weight, self.literals.weight])

    @property
    def _terms(self) -> tuple[Terms, Terms]:
        return self.events, self.literals


def common_denominator(values: Floats, most: int) -> int | None:
    """The least whole number, up to `most`, that makes all the values whole."""
    denominator = 1
    for value in np.unique(values[_is_fraction(values)]).tolist():
        fraction = Fraction(value).limit_denominator(most)
        denominator = math.lcm(denominator, fraction.denominator)
        if denominator > most or abs(fraction - value) > _ROUNDING:
            return None
    return denominator


def _is_fraction(values: Floats) -> np.typing.NDArray[np.bool_]:
    return np.asarray(np.abs(values - np.round(values)) > _ROUNDING)

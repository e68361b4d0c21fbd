"""A mixed-integer linear programme whose rows and columns remember their place in the graph."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from railspec.graph.arrays import Bools, Floats, Ints, Ragged


class Table(IntEnum):
    """The table of the graph that a row comes from. An event gives a row only if its window is empty."""

    ARCS = 0
    ROWS = 1
    CLAUSES = 2
    EVENTS = 3


@dataclass(frozen=True)
class Milp:
    """Minimise `constant + cost @ x`, where `matrix @ x >= least` and `0 <= x <= upper`.

    The matrix is in CSR form: `columns.starts`, `columns.items` and `weights`. No column stands twice in a
    row, and a row with no columns cannot hold.

    The first columns are the graph's `events`, each in seconds after its earliest time; the rest are its
    `choices`. Row r is item `row_item[r]` of the table `row_table[r]`. Each of its guards has the weight
    `big_m[r]`.
    """

    constant: float
    cost: Floats
    upper: Ints
    integer: Bools
    columns: Ragged
    weights: Ints
    least: Ints
    events: Ints
    choices: Ints
    row_table: Ints
    row_item: Ints
    big_m: Ints

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def row_count(self) -> int:
        return len(self.least)

    @property
    def empty_rows(self) -> Ints:
        return np.flatnonzero(self.columns.lengths == 0)

"""Many instances of an expression at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from railspec.graph.arrays import Floats, Ints
from railspec.lower.expressions import Expression, Variable
from railspec.lower.world.members import Column


class Bounds(NamedTuple):
    """The least and greatest value in each instance. For a condition: surely true, and possibly true.

    Where the value is certain in all instances, the two are one object. Either may be a scalar.
    """

    low: Column
    high: Column


@dataclass(frozen=True)
class Frame:
    """A row for each instance, with the member that each variable stands for.

    `instance` leads from the rows of an inner loop back to the outer ones. `loosened` is added to uses of limits.
    The values in `assumed` replace those of whole subexpressions. The rows are one of about `batches` such.
    """

    instance: Ints
    members: Mapping[Variable, Ints] = field(default_factory=dict)
    loosened: Mapping[Expression, Floats] = field(default_factory=dict)
    assumed: Mapping[Expression, Bounds] = field(default_factory=dict)
    batches: int = 1

    @staticmethod
    def of(count: int, members: Mapping[Variable, Ints] | None = None) -> Frame:
        return Frame(np.arange(count, dtype=np.int64), members or {})

    @staticmethod
    def joined(parts: Sequence[Frame]) -> Frame:
        """Parts with the same variables and loosened uses, numbered afresh."""
        first = parts[0]
        return Frame(
            np.arange(sum(map(len, parts)), dtype=np.int64),
            {key: np.concatenate([part.members[key] for part in parts]) for key in first.members},
            {key: np.concatenate([part.loosened[key] for part in parts]) for key in first.loosened},
        )

    def __len__(self) -> int:
        return len(self.instance)

    def take(self, rows: Ints) -> Frame:
        return Frame(
            self.instance[rows],
            {variable: members[rows] for variable, members in self.members.items()},
            {use: amounts[rows] for use, amounts in self.loosened.items()},
            batches=self.batches,
        )

    def with_variable(self, variable: Variable, members: Ints) -> Frame:
        return replace(self, members={**self.members, variable: members})

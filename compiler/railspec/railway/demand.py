"""Who wants to travel."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Demand:
    """A column for each property of a group: people who reach their origin together.

    Origins and destinations are stations, and differ. A count is above 0, and may be a fraction.
    `kind` is a position in `kinds`, whose first entry is the empty name of those with no kind.
    """

    origin: NDArray[np.int64]
    destination: NDArray[np.int64]
    time: NDArray[np.int64]
    count: NDArray[np.float64]
    kind: NDArray[np.int64]
    kinds: tuple[str, ...] = ("",)

    def __len__(self) -> int:
        return len(self.origin)

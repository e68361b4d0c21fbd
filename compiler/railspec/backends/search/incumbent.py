"""The best solution so far."""

from __future__ import annotations

import math
from dataclasses import dataclass

from railspec.graph.solution import Solution


@dataclass(frozen=True)
class Incumbent:
    solution: Solution | None = None
    cost: float = math.inf

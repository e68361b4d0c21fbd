"""What every engine is given, and what it answers."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from railspec.backends.errors import SolverError as SolverError
from railspec.graph.solution import Solution


class OutOfTime(Exception):
    """Gives up a step that has nothing to show until it ends."""


@dataclass(frozen=True)
class Budget:
    """When to stop: at a `time.monotonic()` deadline, or once `stop` is set, as Ctrl-C does.

    `notify` tells the user why something will take longer than usual.
    """

    deadline: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)
    notify: Callable[[str], None] = field(default=lambda _message: None)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.seconds_left <= 0

    def checkpoint(self) -> None:
        if self.spent:
            raise OutOfTime

    def at_most(self, seconds: float) -> Budget:
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))


@dataclass(frozen=True)
class Outcome:
    """The best solution found, if any, and a true bound on the graph's optimum.

    `proved` with a solution means optimal, and without one means infeasible.
    `beyond` is a cheaper solution that is out of the graph's reach, so it may break a rule that was left out.
    `outgrown` says that the solution is so much better than the start that a smaller graph would now serve.
    """

    solution: Solution | None
    bound: float
    proved: bool
    beyond: Solution | None = None
    outgrown: bool = False


# Called with the best cost so far (None before the first solution) and the bound.
Progress = Callable[[float | None, float], None]

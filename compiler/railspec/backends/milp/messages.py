"""What the engine and a solver's process say to each other."""

from __future__ import annotations

import math
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from railspec.graph.arrays import Bools, Floats

# Ends whatever a site's start-up scripts print before the worker takes over its standard output.
GREETING = b"railspec solver\n"
_HEADER_BYTES = 8


@dataclass(frozen=True)
class Request:
    """Minimise `cost @ x`, where `matrix @ x >= least` and `lower <= x <= upper`. The matrix is in CSR form.

    `deadline` is in `time.monotonic()`, which all processes share. The solver may stop at an absolute gap
    of `gap`. `strict` asks for tighter tolerances than its own, and `variant` names one of CVXPY's solvers.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    weights: Floats
    least: Floats
    deadline: float = math.inf
    gap: float = 0.0
    start: Floats | None = None
    node_limit: int | None = None
    presolve: bool = True
    strict: bool = False
    variant: str = ""

    def seconds_to_answer(self) -> float:
        """The limit for a solver that tells nothing until it ends, and so must end before it is killed."""
        left = max(0.0, self.deadline - time.monotonic())
        return max(left / 2, left - min(0.1 + left / 10, 3.0))


class Status(Enum):
    RUNNING = auto()
    OPTIMAL = auto()
    INFEASIBLE = auto()
    STOPPED = auto()  # by a limit, or with no proof
    FAILED = auto()


@dataclass(frozen=True)
class Report:
    """A solver's claims, which hold only within its tolerances."""

    status: Status
    values: Floats | None = None
    bound: float = -math.inf
    reason: str = ""


@dataclass(frozen=True)
class Ready:
    """The solver's library is loaded. `variants` are the solvers that it offers, the preferred one first."""

    variants: tuple[str, ...]


Tell = Callable[[Report], None]


def send(pipe: IO[bytes], message: object) -> None:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    rest = memoryview(len(data).to_bytes(_HEADER_BYTES) + data)
    while rest:
        rest = rest[pipe.write(rest) :]


def receive(pipe: IO[bytes]) -> Any:
    """Raises EOFError once the other process has gone."""
    return pickle.loads(_read(pipe, int.from_bytes(_read(pipe, _HEADER_BYTES))))


def _read(pipe: IO[bytes], size: int) -> bytearray:
    data = bytearray()
    while len(data) < size:
        part = pipe.read(min(size - len(data), 1 << 20))
        if not part:
            raise EOFError
        data += part
    return data

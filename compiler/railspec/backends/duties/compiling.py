"""The machine code of the search for paths. See `railspec.jit`."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from railspec import jit
from railspec.backends.duties import kernel
from railspec.backends.duties.kernel import Labels, Routes
from railspec.backends.engine import Budget


class Kernel(NamedTuple):
    look_ahead: Callable[[Routes, Labels, int, int], int]
    extend: Callable[[Routes, Labels, float, int, int], int]


INTERPRETED = Kernel(kernel.look_ahead, kernel.extend)


def load_within(budget: Budget) -> None:
    """Loading takes most of a second and cannot be interrupted, so it is left to finish alone if time runs out."""
    loader = threading.Thread(target=CODE.load)
    loader.start()
    while loader.is_alive() and not budget.spent:
        loader.join(0.02)


def _dispatchers(folder: Path) -> Kernel:
    whole, real = np.zeros(1, np.int64), np.zeros(1)
    routes = Routes._make([*[whole] * 6, *[real] * 9, 0, 0, 0.0, 0.0, 0.0, 0.0, 0.0])
    labels = Labels(real, real, real, real, real, whole, whole, whole)
    return Kernel(
        *jit.dispatchers(
            folder,
            kernel.FUNCTIONS,
            {kernel.look_ahead: (routes, labels, 0, 0), kernel.extend: (routes, labels, 0.0, 0, 0)},
        )
    )


_SOURCES = (Path(kernel.__file__), Path(__file__))
CODE = jit.MachineCode(__name__, "duties", _SOURCES, _dispatchers)

if __name__ == "__main__":
    CODE.compile_into(Path(sys.argv[1]))

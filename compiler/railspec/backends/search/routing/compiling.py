"""The routing kernel's machine code. See `railspec.jit`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

from railspec import jit
from railspec.backends.search.routing.kernel import annealing
from railspec.backends.search.routing.kernel.layout import FUNCTIONS, Search

Advance = Callable[[Search, int, int], bool]

_FLAT = ("link", "heap", "trail", "stack", "count")


def _dispatcher(folder: Path) -> Advance:
    example = Search(*(np.zeros(1 if name in _FLAT else (1, 1), np.int64) for name in Search._fields))
    advance: Advance = jit.dispatchers(folder, FUNCTIONS, {annealing.advance: (example, 0, 0)})[0]
    return advance


_SOURCES = (*sorted(Path(__file__).parent.glob("kernel/*.py")), Path(__file__))
CODE = jit.MachineCode(__name__, "routing", _SOURCES, _dispatcher)

if __name__ == "__main__":
    CODE.compile_into(Path(sys.argv[1]))

"""The search kernel's machine code. See `railspec.jit`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from railspec import jit
from railspec.backends.search.kernel import tree
from railspec.backends.search.kernel.layout import FUNCTIONS, Flat, Search


class Kernel(NamedTuple):
    begin: Callable[[Search, Flat, Flat], None]
    advance: Callable[[Search, int, int], int]


def _dispatchers(folder: Path) -> Kernel:
    import numpy as np

    from railspec.backends.search.indexing import new_search, shared_arrays
    from railspec.backends.search.normal_form import normal_form
    from railspec.graph.builder import GraphBuilder
    from railspec.graph.model import Objective

    empty = GraphBuilder().build([Objective(0.0, np.zeros(0), np.zeros(0))])
    search, flat = new_search(shared_arrays(normal_form(empty)), empty.events.latest), np.zeros(1, np.int64)
    entries: dict[Callable[..., Any], tuple[object, ...]] = {
        tree.begin: (search, flat, flat),
        tree.advance: (search, 0, 0),
    }
    return Kernel(*jit.dispatchers(folder, FUNCTIONS, entries))


_SOURCES = (
    *sorted(Path(__file__).parent.glob("kernel/*.py")),
    Path(__file__).parent / "indexing.py",
    Path(__file__),
)
CODE = jit.MachineCode(__name__, "kernel", _SOURCES, _dispatchers)

if __name__ == "__main__":
    CODE.compile_into(Path(sys.argv[1]))

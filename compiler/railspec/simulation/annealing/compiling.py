"""The annealer's machine code. See `railspec.jit`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from railspec import jit
from railspec.graph.arrays import Bools, Ints
from railspec.simulation.annealing.kernel.assignment import assign
from railspec.simulation.annealing.kernel.cooling import anneal
from railspec.simulation.annealing.kernel.layout import FUNCTIONS, Aims, Journeys, Rules, Scratch, State

_MATRICES = ("turnbacks", "walk_when", "walk", "guards", "row_guards")


class Kernel(NamedTuple):
    anneal: Callable[[Rules, Journeys, Aims, Scratch, State, int, float], None]
    assign: Callable[[Journeys, Scratch, Ints, Bools], None]


def _example(layout: Any) -> object:
    """An empty instance, made from the annotations."""
    kinds = {"Ints": np.int64, "Floats": np.float64, "Bools": np.bool_}
    named = {name: each.__forward_arg__ for name, each in layout.__annotations__.items()}
    return layout(
        *(
            np.zeros((1, 1) if name in _MATRICES else 1, kinds[kind]) if kind in kinds else 0.0
            for name, kind in named.items()
        )
    )


def _dispatchers(folder: Path) -> Kernel:
    rules, journeys, aims, scratch, state = map(_example, (Rules, Journeys, Aims, Scratch, State))
    entries: dict[Callable[..., Any], tuple[object, ...]] = {
        anneal: (rules, journeys, aims, scratch, state, 0, 0.0),
        assign: (journeys, scratch, np.zeros(1, np.int64), np.zeros(1, np.bool_)),
    }
    return Kernel(*jit.dispatchers(folder, FUNCTIONS, entries))


_SOURCES = (*sorted(Path(__file__).parent.glob("kernel/*.py")), Path(__file__))
CODE = jit.MachineCode(__name__, "annealer", _SOURCES, _dispatchers)

if __name__ == "__main__":
    CODE.compile_into(Path(sys.argv[1]))

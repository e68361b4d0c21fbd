"""The passenger kernel, as Python or as machine code."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from railspec import jit
from railspec.graph.arrays import Ints
from railspec.simulation.passengers.kernel import events, routes, timing
from railspec.simulation.passengers.kernel.layout import FUNCTIONS, Fixed, Known, State, Trains

# The arrays that have more than one index.
_DIMENSIONS = {
    Fixed: {"curve_load": 2, "curve_extra": 2, "usual": 2},
    Known: dict.fromkeys(("arrival", "departure", "stops", "onward"), 2)
    | {"board": 3, "key": 3, "board_from": 3, "ride": 3, "best": 4},
    Trains: {},
    State: {"overdue": 3, "ahead": 3, "most": 2, "change": 2, "entered": 2},
}
_TYPES = {"Ints": np.int64, "Floats": np.float64, "Bools": np.bool_}


class Kernel(NamedTuple):
    tabulate: Callable[[Fixed, Known, int, Ints, Ints], None]
    run: Callable[[Fixed, Known, Trains, State, int], None]
    push: Callable[[Ints, Ints, Ints, Ints], bool]


INTERPRETED = Kernel(routes.tabulate, events.run, timing.push)


def compiled(checkpoint: Callable[[], None], notify: Callable[[str], None]) -> Kernel:
    """Waits if it is still to be compiled. `checkpoint` may raise to give up, and the compiling goes on."""
    if not CODE.is_compiled():
        notify("compiling the passenger simulator, once for this machine")
        CODE.start_compiling()
        while not (CODE.is_compiled() or CODE.has_failed()):
            checkpoint()
            CODE.start_compiling()
            time.sleep(0.05)
    return CODE.load()


def _example(kind: Any) -> Any:
    return kind(
        *(
            np.zeros((1,) * _DIMENSIONS[kind].get(name, 1), _TYPES[written.__forward_arg__])
            for name, written in kind.__annotations__.items()
        )
    )


def _dispatchers(folder: Path) -> Kernel:
    fixed, known, trains, state = map(_example, (Fixed, Known, Trains, State))
    numbers = np.zeros(1, np.int64)
    entries: dict[Callable[..., Any], tuple[object, ...]] = {
        routes.tabulate: (fixed, known, 0, numbers, numbers),
        events.run: (fixed, known, trains, state, 0),
        timing.push: (numbers,) * 4,
    }
    return Kernel(*jit.dispatchers(folder, FUNCTIONS, entries))


_SOURCES = (*sorted(Path(__file__).parent.glob("kernel/*.py")), Path(__file__))
CODE = jit.MachineCode(__name__, "passengers", _SOURCES, _dispatchers)

if __name__ == "__main__":
    CODE.compile_into(Path(sys.argv[1]))

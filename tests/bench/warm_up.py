"""Compiles the bytecode and the kernels, which a user pays for only once."""

import compileall
import sys
import time
from pathlib import Path

import railspec
import railspec_dsl
from railspec.backends.duties import compiling as duties
from railspec.backends.search import compiling
from railspec.backends.search.routing import compiling as routing
from railspec.simulation.annealing import compiling as annealer
from railspec.simulation.passengers import compiling as simulator


def warm_up():
    for file in (railspec.__file__, railspec_dsl.__file__, __file__):
        compileall.compile_dir(Path(file).parent, quiet=2)
    for kernel in (compiling.CODE, routing.CODE, duties.CODE, annealer.CODE):
        if not kernel.is_compiled():
            kernel.start_compiling()
        while not kernel.is_compiled():
            if kernel.has_failed():
                sys.exit(f"could not compile {kernel.name}")
            time.sleep(0.2)
    simulator.compiled(lambda: None, lambda _message: None)


if __name__ == "__main__":
    warm_up()
    print("{}")

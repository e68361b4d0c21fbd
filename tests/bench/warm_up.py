"""Compiles the bytecode and the search kernel, which a user pays for only once."""

import compileall
import sys
import time
from pathlib import Path

import railspec
import railspec_dsl
from railspec.backends.search import compiling


def warm_up():
    for file in (railspec.__file__, railspec_dsl.__file__, __file__):
        compileall.compile_dir(Path(file).parent, quiet=2)
    if not compiling.is_compiled():
        compiling.start_compiling()
    while not compiling.is_compiled():
        if compiling.has_failed():
            sys.exit("the search kernel could not be compiled")
        time.sleep(0.2)


if __name__ == "__main__":
    warm_up()
    print("{}")

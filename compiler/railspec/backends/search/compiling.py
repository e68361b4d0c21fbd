"""Compiles the kernel with Numba, once for each machine, in the user's cache folder.

Compiling runs in a process of its own. It goes on if the run that began it ends first.
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import platformdirs

from railspec.backends.search.kernel import tree
from railspec.backends.search.kernel.layout import FUNCTIONS, Flat, Search

_READY, _BUSY, _FAILED = "ready", "compiling", "failed"

# The compiling process touches its mark this often. One that has fallen silent has died.
_HEARTBEAT = 1.0
_SILENCE = 10.0

_lock = threading.Lock()


class Kernel(NamedTuple):
    begin: Callable[[Search, Flat, Flat], None]
    advance: Callable[[Search, int, int], int]


def is_compiled() -> bool:
    return (_folder() / _READY).exists()


def is_loaded() -> bool:
    return _dispatchers.cache_info().currsize > 0


def has_failed() -> bool:
    return (_folder() / _FAILED).exists()


def start_compiling() -> None:
    """Does nothing if another process is at it."""
    mark = _folder() / _BUSY
    with suppress(OSError):
        if time.time() - mark.stat().st_mtime < _SILENCE:
            return
    mark.touch()
    (_folder() / _FAILED).unlink(missing_ok=True)
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-P", "-m", __name__, str(_folder())]
    process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)
    threading.Thread(target=process.wait, daemon=True).start()


def load() -> Kernel:
    """Compiles here and now if the cache has nothing."""
    with _lock:
        return _dispatchers(_folder())


@cache
def _folder() -> Path:
    """Named after everything that the machine code depends on, since Numba watches only one source file."""
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {version('numpy')}".encode())
    here = Path(__file__).parent
    for source in (*sorted((here / "kernel").glob("*.py")), here / "indexing.py", Path(__file__)):
        digest.update(f"{source} {source.stat().st_mtime}".encode() + source.read_bytes())
    folder = platformdirs.user_cache_path("railspec", appauthor=False) / f"kernel-{digest.hexdigest()[:16]}"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else Path(tempfile.mkdtemp(prefix="railspec-"))


@cache
def _dispatchers(folder: Path) -> Kernel:
    import numba
    import numpy as np
    from numba.extending import register_jitable

    from railspec.backends.search.indexing import new_search, shared_arrays
    from railspec.backends.search.normal_form import normal_form
    from railspec.graph.builder import GraphBuilder
    from railspec.graph.model import Objective

    # The kernel allocates nothing, and counting references to its arrays would take most of its time.
    options = {"_nrt": False, "error_model": "numpy"}
    for function, inline in FUNCTIONS.items():
        register_jitable(forceinline=inline, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(
            function
        )
    empty = GraphBuilder().build([Objective(0.0, np.zeros(0), np.zeros(0))])
    search = numba.typeof(new_search(shared_arrays(normal_form(empty)), empty.events.latest))
    signatures = {
        tree.begin: (search, numba.int64[::1], numba.int64[::1]),
        tree.advance: (search, numba.int64, numba.int64),
    }
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return Kernel(
            *(numba.njit([kinds], cache=True, nogil=True, **options)(f) for f, kinds in signatures.items())
        )
    finally:
        numba.config.CACHE_DIR = users_folder


def _compile_into(folder: Path) -> None:
    def beat() -> None:
        while True:
            (folder / _BUSY).touch()
            time.sleep(_HEARTBEAT)

    threading.Thread(target=beat, daemon=True).start()
    outcome = _FAILED
    try:
        _dispatchers(folder)
        outcome = _READY
    finally:
        (folder / outcome).touch()


if __name__ == "__main__":
    _compile_into(Path(sys.argv[1]))

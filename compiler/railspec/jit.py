"""Compiles kernels with Numba, once for each machine, in the user's cache folder.

Compiling runs in a process of its own. It goes on if the run that began it ends first.
"""

from __future__ import annotations

import hashlib
import os
import stat
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, Generic, TypeVar

import platformdirs

_READY, _BUSY, _FAILED = "ready", "compiling", "failed"

# The compiling process touches its mark this often. One that has fallen silent has died.
_HEARTBEAT = 1.0
_SILENCE = 10.0

# Numba's cache folder is a global setting, so only one kernel is loaded at a time.
_lock = threading.Lock()

Kernel = TypeVar("Kernel")


class MachineCode(Generic[Kernel]):
    """One kernel's compiled form. `module` names the module that calls `compile_into` when it is run."""

    def __init__(
        self, module: str, name: str, sources: Iterable[Path], build: Callable[[Path], Kernel]
    ) -> None:
        self.name = name
        self._module, self._sources, self._build = module, tuple(sources), build
        self._kernel: Kernel | None = None

    @cached_property
    def folder(self) -> Path:
        return cache_folder(self.name, self._sources)

    def is_compiled(self) -> bool:
        return (self.folder / _READY).exists()

    def has_failed(self) -> bool:
        return (self.folder / _FAILED).exists()

    def loaded(self) -> Kernel | None:
        return self._kernel

    def load(self) -> Kernel:
        """Compiles here and now if the cache has nothing."""
        with _lock:
            if self._kernel is None:
                self._kernel = self._build(self.folder)
            return self._kernel

    def start_compiling(self) -> None:
        """Runs the module with the folder as its argument, unless another process is at it."""
        mark = self.folder / _BUSY
        with suppress(OSError):
            if time.time() - mark.stat().st_mtime < _SILENCE:
                return
        mark.touch()
        (self.folder / _FAILED).unlink(missing_ok=True)
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-P", "-m", self._module, str(self.folder)]
        process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)
        threading.Thread(target=process.wait, daemon=True).start()

    def compile_into(self, folder: Path) -> None:
        """What the compiling process does."""

        def beat() -> None:
            while True:
                (folder / _BUSY).touch()
                time.sleep(_HEARTBEAT)

        threading.Thread(target=beat, daemon=True).start()
        outcome = _FAILED
        try:
            self._build(folder)
            outcome = _READY
        finally:
            (folder / outcome).touch()


def cache_folder(name: str, sources: Iterable[Path]) -> Path:
    """Named after everything that the machine code depends on, since Numba watches only one source file."""
    digest = hashlib.sha256(f"{sys.version} {version('numba')} {version('numpy')}".encode())
    for source in (*sources, Path(__file__)):
        digest.update(f"{source} {source.stat().st_mtime}".encode() + source.read_bytes())
    for parent in (_users_cache, _own_temporary_folder):
        with suppress(OSError):
            folder = parent() / f"{name}-{digest.hexdigest()[:16]}"
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return Path(tempfile.mkdtemp(prefix="railspec-"))


def _users_cache() -> Path:
    return platformdirs.user_cache_path("railspec", appauthor=False)


def _own_temporary_folder() -> Path:
    """The same on every run. What it holds is run as code, so nobody else may be able to write there."""
    if sys.platform == "win32":  # where each user has a temporary folder of their own
        return Path(tempfile.gettempdir()) / "railspec"
    folder = Path(tempfile.gettempdir()) / f"railspec-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(folder)
    return folder


def dispatchers(
    folder: Path,
    functions: Mapping[Callable[..., Any], bool],
    entries: Mapping[Callable[..., Any], tuple[object, ...]],
) -> list[Any]:
    """Compiles each entry for arguments like its examples. `functions` says which of those it calls to inline."""
    import numba
    from numba.extending import register_jitable

    # A kernel allocates nothing, and counting references to its arrays would take most of its time.
    options = {"_nrt": False, "error_model": "numpy"}
    for function, inline in functions.items():
        register_jitable(forceinline=inline, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(
            function
        )
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return [
            numba.njit([tuple(map(numba.typeof, examples))], cache=True, nogil=True, **options)(entry)
            for entry, examples in entries.items()
        ]
    finally:
        numba.config.CACHE_DIR = users_folder

"""Starts solver processes, keeps them between solves, and kills those that are overdue.

No solver keeps its own time limit, and none can be stopped from another thread at every point of its work.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, cast

from railspec.backends.engine import Budget, SolverError
from railspec.backends.milp.messages import GREETING, Ready, Report, Request, Status, receive, send

_POLL_SECONDS = 0.02
# A solver that stops on time needs a moment to say so, and is then spared a restart.
_GRACE_SECONDS = 0.05


def _import_path() -> str:
    """This process's own import path, without the current folder, where any file might pose as a library."""
    folders = [each for each in sys.path if isinstance(each, str) and Path(each).is_absolute()]
    with contextlib.suppress(OSError):
        current = Path.cwd().resolve()
        folders = [each for each in folders if Path(each).resolve() != current]
    home = str(Path(__file__).parents[3])
    return os.pathsep.join(folders if home in folders else [*folders, home])


def _spawn(adapter: str) -> subprocess.Popen[bytes]:
    # In a group of its own, the process is not sent the terminal's Ctrl-C, even while it starts.
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "railspec.backends.milp.worker", adapter],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # NumPy does no dense algebra here, and its thread pool only slows the start.
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": _import_path()},
        start_new_session=True,
        creationflags=flags,
    )


class Worker:
    """One solver process. Threads serve its pipes, so that nothing here waits on it beyond a budget."""

    def __init__(self, adapter: str) -> None:
        self.adapter = adapter
        self.ready: Ready | None = None
        self.busy = False
        try:
            self.process = _spawn(adapter)
        except OSError as error:
            raise SolverError(f"the solver's process could not be started: {error}") from error
        self.pipes = cast("list[IO[bytes]]", [self.process.stdin, self.process.stdout, self.process.stderr])
        self._requests: queue.SimpleQueue[Request | None] = queue.SimpleQueue()
        self._messages: queue.SimpleQueue[Ready | Report | None] = queue.SimpleQueue()
        self._last_words = b""
        self._stderr_closed = threading.Event()
        for serve, pipe in zip((self._write, self._read, self._overhear), self.pipes, strict=True):
            threading.Thread(target=serve, args=(pipe,), daemon=True).start()

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while request := self._requests.get():
                send(pipe, request)

    def _read(self, pipe: IO[bytes]) -> None:
        try:
            with contextlib.suppress(EOFError, OSError), pipe:
                while (line := pipe.readline()) and not line.endswith(GREETING):
                    pass
                while True:
                    self._messages.put(receive(pipe))
        finally:
            self._messages.put(None)

    def _overhear(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while text := pipe.read(4096):
                self._last_words = (self._last_words + text)[-4096:]
        self._stderr_closed.set()

    def _next(self, seconds: float) -> Ready | Report | None:
        try:
            message = self._messages.get(timeout=max(0.0, min(seconds, _POLL_SECONDS)))
        except queue.Empty:
            return None
        if message is None:
            raise self._crash()
        return message

    def _crash(self) -> SolverError:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(1.0)
        self.kill()
        self._stderr_closed.wait(0.1)
        code = self.process.returncode or 0
        how = f"signal {-code}" if code < 0 else f"exit status {code}"
        lines = self._last_words.decode(errors="replace").strip().splitlines()
        cause = f": {lines[-1].strip()}" if lines else ""
        return SolverError(f"the solver's process ended unexpectedly ({how}){cause}")

    def wait_until_ready(self, budget: Budget) -> Ready | None:
        while self.ready is None and not budget.spent:
            self.ready = cast("Ready | None", self._next(budget.seconds_left))
        return self.ready

    def solve(self, request: Request, budget: Budget) -> Iterator[Report]:
        """The solver's reports as they come. The last is not RUNNING, unless the budget ran out."""
        self.busy = True
        self._requests.put(request)
        while self.busy:
            left = 0.0 if budget.stop.is_set() else budget.deadline + _GRACE_SECONDS - time.monotonic()
            if left <= 0:
                break
            if isinstance(report := self._next(left), Report):
                self.busy = report.status is Status.RUNNING
                yield report
        for _ in range(self._messages.qsize()):
            if isinstance(report := self._messages.get(), Report):
                self.busy = report.status is Status.RUNNING
                yield report

    def kill(self) -> None:
        self.busy = True  # so that it is never lent again
        self.process.kill()
        self._requests.put(None)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(1.0)
        _workers.discard(self)


_workers: set[Worker] = set()
_idle: list[Worker] = []
_lock = threading.Lock()


def _take(adapter: str) -> Worker:
    with _lock:
        for worker in [each for each in _idle if each.adapter == adapter]:
            _idle.remove(worker)
            if worker.process.poll() is None:
                return worker
            worker.kill()
        worker = Worker(adapter)
        _workers.add(worker)
        return worker


@contextlib.contextmanager
def borrowed(adapter: str) -> Iterator[Worker]:
    """A worker for this thread alone. If it is still solving when it is handed back, it is killed."""
    worker = _take(adapter)
    try:
        yield worker
    finally:
        if worker.busy or worker.process.poll() is not None:
            worker.kill()
        else:
            with _lock:
                _idle.append(worker)


def start_worker(adapter: str) -> None:
    with borrowed(adapter):
        pass


@atexit.register
def stop_workers() -> None:
    with _lock:
        _idle.clear()
        for worker in list(_workers):
            worker.kill()


def _disown_workers() -> None:
    """A forked copy of this process must neither talk to its parent's workers nor keep them alive."""
    global _lock
    _lock = threading.Lock()
    for worker in _workers:
        for pipe in worker.pipes:
            pipe.close()
    _workers.clear()
    _idle.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_workers)

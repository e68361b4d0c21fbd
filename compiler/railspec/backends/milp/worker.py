"""The process in which a solver runs: `python -m railspec.backends.milp.worker ADAPTER`.

ADAPTER is a module with `VARIANTS` and `solve(request, tell) -> Report`. Requests come on standard input,
and reports leave on standard output.
"""

from __future__ import annotations

import faulthandler
import importlib
import os
import queue
import signal
import sys
import threading
import time
from typing import IO

from railspec.backends.milp.messages import GREETING, Ready, Report, Request, Status, receive, send

_SECONDS_TO_OUTLIVE_A_DEADLINE = 10
_LONGEST_WATCH = 1e6


def _listen(pipe: IO[bytes], requests: queue.SimpleQueue[Request]) -> None:
    """The pipe closes however the parent ends, and this process then ends too, even in a solve."""
    try:
        while True:
            requests.put(receive(pipe))
    finally:
        os._exit(0)


def _take_over_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Solvers print from C as well, so the descriptors themselves are pointed away from the pipes."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    outgoing.write(GREETING)
    return incoming, outgoing


def main(adapter_name: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    incoming, outgoing = _take_over_pipes()
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    sending = threading.Lock()

    def tell(report: Report) -> None:
        with sending:
            send(outgoing, report)

    adapter = importlib.import_module(adapter_name)
    send(outgoing, Ready(tuple(adapter.VARIANTS)))
    while True:
        request = requests.get()
        # A solver that holds the interpreter's lock stops the listener. This watchdog needs no lock.
        left = min(max(0.0, request.deadline - time.monotonic()), _LONGEST_WATCH)
        if left < _LONGEST_WATCH:
            faulthandler.dump_traceback_later(left + _SECONDS_TO_OUTLIVE_A_DEADLINE, exit=True)
        try:
            report = adapter.solve(request, tell)
        except Exception as error:
            report = Report(Status.FAILED, reason=str(error) or type(error).__name__)
        faulthandler.cancel_dump_traceback_later()
        tell(report)


if __name__ == "__main__":
    main(sys.argv[1])

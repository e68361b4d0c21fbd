"""Shows how far `solve` has come, and lets Ctrl-C end it with the best plan so far."""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from railspec.api import Progress

# A log gets a line at most this often.
_LOG_PERIOD = 1.0


@contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event, and a second one ends the program."""
    stop = threading.Event()

    def interrupted(_signal: int, _frame: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    before = signal.signal(signal.SIGINT, interrupted)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


class ProgressLine(ExitStack):
    """One line that changes on a terminal, and a line for each improvement in a log."""

    def __init__(self, started: float) -> None:
        super().__init__()
        self._started, self._logged_at = started, -_LOG_PERIOD
        self._latest = self._logged = Progress()
        self._told: set[str] = set()
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.live import Live

            console = Console(stderr=True, markup=False, highlight=False)
            self.enter_context(
                Live(get_renderable=self._text, console=console, transient=True, refresh_per_second=5)
            )

    def __call__(self, progress: Progress) -> None:
        if progress.message:
            if progress.message not in self._told:
                self._told.add(progress.message)
                print(progress.message, file=sys.stderr)
            return
        self._latest, elapsed = progress, time.monotonic() - self._started
        is_news = progress != self._logged and progress.objective is not None
        if is_news and not sys.stderr.isatty() and elapsed - self._logged_at >= _LOG_PERIOD:
            self._logged, self._logged_at = progress, elapsed
            print(self._text(), file=sys.stderr)

    def _text(self) -> str:
        engine, objective, bound, _ = self._latest
        parts = [f"{time.monotonic() - self._started:5.1f} s", engine or "preparing"]
        parts.append("no plan yet" if objective is None else f"best {objective:,.10g}")
        if bound is not None:
            parts.append(f"bound {bound:,.10g}")
            if objective:
                parts.append(f"gap {(objective - bound) / abs(objective):.1%}")
        return "  ".join(parts)

"""Times a whole process, and measures its memory together with its children's."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

_SAMPLE_SECONDS = 0.05
_GIVE_UP_SECONDS = 900
# `railspec` still prints its answer when a rule is broken or no plan is found in time.
_ANSWERING_EXITS = (0, 1, 3)


class Failure(Exception):
    """A program crashed or gave a wrong answer, so its time means nothing."""


@dataclass(frozen=True)
class Sample:
    seconds: float
    megabytes: float
    answer: dict


@dataclass(frozen=True)
class Timing:
    """Repeated runs of one command: the median time, and the greatest memory."""

    samples: tuple[Sample, ...]

    @property
    def seconds(self):
        return statistics.median(sample.seconds for sample in self.samples)

    @property
    def megabytes(self):
        return max(sample.megabytes for sample in self.samples)

    @property
    def answers(self):
        return [sample.answer for sample in self.samples]

    @property
    def proved(self):
        return all(answer["status"] == "optimal" for answer in self.answers)


def run_module(module, *arguments):
    """Runs `python -m`, which must print one JSON object."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=ROOT, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=errors
        )
        ended, peak = _wait_for(process)
        output.seek(0)
        errors.seek(0)
        printed, complaints = output.read(), errors.read().decode(errors="replace").strip().splitlines()
    if process.returncode in _ANSWERING_EXITS:
        with suppress(ValueError):
            return Sample(ended - began, peak / 1e6, json.loads(printed))
    cause = complaints[-1] if complaints else printed.decode(errors="replace").strip()[:300] or "no message"
    raise Failure(f"`{' '.join(command[2:])}` ended with status {process.returncode}: {cause}")


def _wait_for(process):
    """Returns when it ended, and its peak in bytes."""
    done, peaks, deadline = threading.Event(), [0], time.monotonic() + _GIVE_UP_SECONDS

    def watch():
        while not done.wait(_SAMPLE_SECONDS):
            peaks.append(_family_peak(process.pid))
            if time.monotonic() > deadline:
                process.kill()

    threading.Thread(target=watch, daemon=True).start()
    try:
        _, status, usage = os.wait4(process.pid, 0)
        ended = time.perf_counter()
        process.returncode = os.waitstatus_to_exitcode(status)
    finally:
        done.set()
        if process.returncode is None:
            process.kill()
            process.wait()
    # The kernel's figure misses no moment, but is for one process alone.
    return ended, max(*peaks, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


def sees_children():
    return Path(f"/proc/self/task/{os.getpid()}/children").exists()


def _family_peak(pid):
    """The sum of the peak resident sizes of a process and its living descendants, in bytes."""
    total, folder = 0, Path(f"/proc/{pid}")
    with suppress(OSError):
        lines = (folder / "status").read_text().splitlines()
        total = sum(1024 * int(line.split()[1]) for line in lines if line.startswith("VmHWM:"))
        for thread in (folder / "task").iterdir():
            total += sum(_family_peak(child) for child in (thread / "children").read_text().split())
    return total

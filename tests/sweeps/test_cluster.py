"""Against real Dask schedulers and workers, which these tests start on the loopback address."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from railspec import InputError
from railspec.sweeps import RandomDelays, sweep
from tests.small_line import write

dask = pytest.importorskip("dask")
pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

DRAWS = 12
RUNS = 2 * DRAWS
# Python loads this in every process. It notes each use of the network, and stops any but that of the loopback.
WATCH = """
import os, sys

def watch(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"):
        address = arguments if "get" in event else arguments[1]
        if isinstance(address, tuple):
            with open(os.environ["SOCKET_LOG"], "a") as log:
                print(event, address[0], file=log)
            if address[0] != "127.0.0.1":
                raise PermissionError(address)

sys.addaudithook(watch)
"""


class Processes(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        (folder / "watch").mkdir()
        (folder / "watch/sitecustomize.py").write_text(WATCH)
        (folder / "home").mkdir()
        write(folder / "home", "let gap = 30s\nheadway departure >= gap")

    def start(self, *arguments, cwd="watch", **pipes):
        added = {"PYTHONPATH": str(self.folder / "watch"), "SOCKET_LOG": str(self.folder / "sockets")}
        process = subprocess.Popen(
            [sys.executable, "-m", *arguments],
            cwd=self.folder / cwd,
            env=os.environ | added,
            text=True,
            start_new_session=True,
            **pipes,
        )
        self.enter_context(process)
        self.callback(lambda: process.poll() is None and os.killpg(process.pid, signal.SIGKILL))
        return process

    def sweep(self, *flags):
        arguments = ("sweep", ".", "--set", "gap=30s,90s", "--draws", str(DRAWS), "-o", "out", *flags)
        return self.start("railspec", *arguments, cwd="home", stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def scheduler(self):
        file = self.folder / "scheduler.json"
        flags = ("--port", "0", "--scheduler-file", str(file))
        process = self.start("distributed.cli.dask_scheduler", *ON_LOOPBACK, *flags)
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        return process, json.loads(file.read_text())["address"]

    def worker(self, address):
        flags = ("--no-nanny", "--nthreads", "1", "--local-directory", str(self.folder / "scratch"))
        return self.start("distributed.cli.dask_worker", address, *ON_LOOPBACK, *flags)

    def finished(self):
        journal = self.folder / "home/out/sweep.jsonl"
        return journal.read_text().count("\n") if journal.exists() else 0

    def results(self):
        return [(self.folder / "home/out" / name).read_bytes() for name in ("sweep.csv", "sweep.html")]

    def sockets(self):
        return set((self.folder / "sockets").read_text().splitlines())


ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def processes(tmp_path):
    with Processes(tmp_path) as started:
        yield started


@pytest.fixture
def expected(processes, no_cluster, tmp_path):
    folder = tmp_path / "expected"
    sweep(tmp_path / "home", folder, values={"gap": ["30s", "90s"]}, delays=RandomDelays(DRAWS))
    return [(folder / name).read_bytes() for name in ("sweep.csv", "sweep.html")]


def test_a_local_sweep_stays_on_the_loopback_and_resumes_after_ctrl_c(processes, expected):
    first = processes.sweep("--workers", "1")
    wait_for(lambda: processes.finished() >= 2)
    os.killpg(first.pid, signal.SIGINT)
    _, errors = first.communicate(timeout=120)
    kept = processes.finished()
    assert (first.returncode, kept < RUNS) == (130, True)
    assert "The same command goes on" in errors
    assert "Traceback" not in errors

    second = processes.sweep("--workers", "2", "--json")
    printed, errors = second.communicate(timeout=120)
    assert second.returncode == 0, errors
    assert json.loads(printed)["resumed"] == kept
    assert processes.results() == expected
    assert {"socket.bind 127.0.0.1", "socket.connect 127.0.0.1"} <= processes.sockets()
    assert {line.split(" ")[1] for line in processes.sockets()} == {"127.0.0.1"}


def test_a_cluster_survives_losing_its_worker_and_needs_no_files(processes, expected):
    _, address = processes.scheduler()
    lost, client = processes.worker(address), processes.sweep("--scheduler", address)
    wait_for(lambda: processes.finished() >= 2)
    lost.kill()
    lost.wait()
    assert processes.finished() < RUNS
    for name in ("line.rail", "timetable.csv"):
        (processes.folder / "home" / name).unlink()
    processes.worker(address)
    _, errors = client.communicate(timeout=120)
    assert client.returncode == 0, errors
    assert "Traceback" not in errors
    assert processes.results() == expected


def test_a_lost_scheduler_is_an_error_and_the_finished_runs_are_kept(processes):
    scheduler, address = processes.scheduler()
    processes.worker(address)
    client = processes.sweep("--scheduler", address)
    wait_for(lambda: processes.finished() >= 1)
    scheduler.kill()
    _, errors = client.communicate(timeout=120)
    assert (client.returncode, "Traceback" in errors) == (2, False), errors
    assert "the scheduler was lost" in errors
    assert 1 <= processes.finished() < RUNS


def test_an_address_with_no_scheduler_is_an_error(tmp_path):
    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a scheduler at"):
            sweep(write(tmp_path), tmp_path / "out", scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert not (tmp_path / "out").exists()

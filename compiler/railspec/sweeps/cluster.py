"""Hands runs to Dask workers, here or on a cluster, and gathers their outcomes."""

from __future__ import annotations

import asyncio
import logging
import queue
import signal
import tempfile
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any

from railspec.railway.sweeps import Outcome, Run
from railspec.sweeps.running import Job, outcome_of
from railspec_dsl.diagnostics import Diagnostic, InputError

LOOPBACK = "127.0.0.1"
# Enough to keep a large cluster busy, and few enough for its scheduler.
_RUNS_IN_FLIGHT = 2000
_PATIENCE = 5.0
_INSTALL = "install the same railspec[sweep] for the scheduler and every worker"
_RESUME = "the finished runs are kept: run the same command again to go on"

_LOCAL_SETTINGS = {
    # Dask's servers always open an HTTP port. With no routes it serves nothing.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "logging.distributed": "critical",
}


def outcomes(
    job: Job, runs: Sequence[Run], scheduler: str | None, workers: int | None, notify: Callable[[str], None]
) -> Generator[tuple[Run, Outcome], None, None]:
    """In the order in which they finish. Dask gives a lost worker's runs to another."""
    with _client(scheduler, workers, len(runs)) as client:
        # A task, since Dask can make its result again when a worker is lost, and cannot do so for scattered data.
        shared = client.submit(_unchanged, job, key=f"job-{job.key}")
        waiting, done = enumerate(runs), queue.SimpleQueue[Any]()
        running: dict[Any, Run] = {}
        while True:
            for number, run in islice(waiting, _RUNS_IN_FLIGHT - len(running)):
                future = client.submit(
                    _on_worker, shared, [run], key=f"run-{job.key}-{number}", priority=-number
                )
                running[future] = run
                future.add_done_callback(done.put)
            if not running:
                return
            try:
                future = done.get(timeout=_PATIENCE)
            except queue.Empty:
                _look_after(client, notify)
                continue
            yield running.pop(future), _outcome(future)


def _unchanged(job: Job) -> Job:
    return job


def _on_worker(job: Job, runs: list[Run]) -> Outcome:
    from distributed import get_worker

    return outcome_of(job, runs[0], get_worker().local_directory)


def _outcome(future: Any) -> Outcome:
    from distributed import KilledWorker

    try:
        outcome: Outcome = future.result()
    except KilledWorker:
        return Outcome("error", error="each worker that tried this run died, perhaps for lack of memory")
    except ImportError as error:
        raise _failure(f"the cluster cannot run railspec: {error}", _INSTALL) from None
    except (CancelledError, asyncio.CancelledError):
        raise _failure("the scheduler was lost, or cancelled the sweep", _RESUME) from None
    except Exception as error:
        if future.client.status != "running":
            raise
        if "deserializ" in str(error):
            raise _failure("the cluster cannot run railspec", _INSTALL) from None
        return Outcome("error", error=f"the run failed: {type(error).__name__}: {error}")
    return outcome


def _look_after(client: Any, notify: Callable[[str], None]) -> None:
    if client.status != "running":
        raise _failure("the scheduler was lost", _RESUME)
    with suppress(OSError):
        if not client.nthreads():
            notify("The scheduler has no workers. The sweep goes on when one joins.")


@contextmanager
def _client(scheduler: str | None, workers: int | None, runs: int) -> Iterator[Any]:
    try:
        import dask.config
        from dask.system import CPU_COUNT
        from distributed import Client
    except ImportError:
        raise _failure("`sweep` needs Dask", "install railspec with the extra `sweep`") from None

    with ExitStack() as stack:
        stack.enter_context(_quiet())
        if scheduler is None:
            stack.enter_context(dask.config.set(_LOCAL_SETTINGS))
            scheduler = stack.enter_context(_local_cluster(min(workers or CPU_COUNT, runs)))
        try:
            client = Client(scheduler, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            hint = "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
            raise _failure(f"cannot reach a scheduler at {scheduler}: {error}", hint) from None
        stack.callback(client.close)
        try:
            yield client
        except Exception as error:
            if isinstance(error, InputError) or client.status == "running":
                raise
            raise _failure("the scheduler was lost", _RESUME) from None


@contextmanager
def _local_cluster(workers: int) -> Iterator[str]:
    """Given a host, Dask does not look for its own address by way of an outside one."""
    from distributed import LocalCluster

    with tempfile.TemporaryDirectory(prefix="railspec-", ignore_cleanup_errors=True) as scratch:
        import dask.config

        with dask.config.set({"temporary-directory": scratch}), _interrupts_ignored():
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                processes=True,
                host=LOOPBACK,
                protocol="tcp",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
                local_directory=scratch,
                # One run may need more than an equal share of the memory.
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
        with cluster:
            yield cluster.scheduler_address


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Processes that start meanwhile ignore Ctrl-C for good, and are stopped by this one."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for faults that it mends, and the sweep reports the others itself."""
    names = ("distributed", "distributed.client", "distributed.utils", "tornado.application", "asyncio")
    before = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in before:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        for logger, level in before.items():
            logger.setLevel(level)


def _failure(message: str, hint: str) -> InputError:
    return InputError([Diagnostic(message, None, hint)])

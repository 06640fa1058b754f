"""Executors for the command line: local processes that can be replaced and stopped at once, or a Dask cluster."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from multiprocessing.context import SpawnContext, SpawnProcess
from typing import Any

from seasdiag.batch.cluster import connected
from seasdiag.errors import writing_temporary

POOL_SIZE = 61 if sys.platform == "win32" else 1024
"""The most workers that one ProcessPoolExecutor can have. More than that take several."""


class _Recorder(SpawnContext):
    """Remembers the processes that a pool starts, which the pool does not disclose."""

    def __init__(self) -> None:
        self.processes: list[SpawnProcess] = []

    def Process(self, *args: Any, **kwargs: Any) -> SpawnProcess:  # type: ignore[override]
        self.processes.append(SpawnProcess(*args, **kwargs))
        return self.processes[-1]


class LocalPool(Executor):
    """Each worker leads a process group, so that stopping it also stops the X-13 that it started."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._start()

    def _start(self) -> None:
        with writing_temporary():
            with tempfile.TemporaryFile() as probe:  # so that a full disk stops the run now, and not each series later
                probe.write(bytes(2**18))
            self._context, self._scratch = _Recorder(), tempfile.mkdtemp(prefix="seasdiag-")
        self._sizes = [min(POOL_SIZE, self.jobs - start) for start in range(0, self.jobs, POOL_SIZE)]
        self._pools = [ProcessPoolExecutor(size, self._context, _settle_in, (self._scratch,)) for size in self._sizes]
        self._in_hand: list[set[Future[Any]]] = [set() for _ in self._pools]

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        idlest = min(range(len(self._pools)), key=lambda pool: len(self._in_hand[pool]) / self._sizes[pool])
        with _holding_interrupts():
            future = self._pools[idlest].submit(fn, *args, **kwargs)
        self._in_hand[idlest].add(future)
        future.add_done_callback(self._in_hand[idlest].discard)
        return future

    def restart(self) -> None:
        self.shutdown()
        self._start()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop now, whatever is in hand."""
        for process in self._context.processes:
            if process.pid is not None:
                with contextlib.suppress(OSError, ValueError):
                    process.kill()
                    _kill_group(process.pid)
        for pool in self._pools:
            pool.shutdown()
        shutil.rmtree(self._scratch, ignore_errors=True)


def executor_for(jobs: int | None, scheduler: str | None) -> contextlib.AbstractContextManager[Executor]:
    if scheduler is not None:
        return connected(scheduler)
    return LocalPool(jobs or (len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1))


@contextlib.contextmanager
def _holding_interrupts() -> Iterator[None]:
    """A worker that is started now inherits the hold, so a Ctrl-C during its imports reaches only the run itself."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _settle_in(scratch: str) -> None:
    tempfile.tempdir = scratch
    if sys.platform != "win32":
        os.setpgid(0, 0)
    threading.Thread(target=_follow_parent, args=(scratch,), daemon=True).start()


def _follow_parent(scratch: str) -> None:
    """A worker must not outlive a run that was killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        shutil.rmtree(scratch, ignore_errors=True)
        _kill_group(os.getpid())
        os._exit(1)


def _kill_group(leader: int) -> None:
    if sys.platform != "win32":
        os.killpg(leader, signal.SIGKILL)

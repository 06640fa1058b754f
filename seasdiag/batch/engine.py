"""One engine for every back end: chunks over an executor, where a failure costs at most the item that caused it."""

from __future__ import annotations

import logging
import os
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from seasdiag.batch.cluster import Cluster, watched
from seasdiag.batch.workers import LocalPool

T = TypeVar("T")
R = TypeVar("R")

CHUNK = 32
_LEAST_POINTS = 400
"""A chunk with less work than this is not worth sending."""
_CHECK_SECONDS = 1.0
log = logging.getLogger("seasdiag")


def spread(
    work: Callable[[Sequence[T]], list[R]],
    count: int,
    item: Callable[[int], T],
    on_failure: Callable[[int, BaseException], R],
    executor: Executor | None,
    sizes: Sequence[int] | None = None,
) -> Iterator[tuple[int, R]]:
    """Each index with its result, as they finish. ``item`` fetches an item only when it is about to be sent.

    ``sizes`` are the lengths of the series, where the work grows with them.
    """
    executor = watched(executor)
    waiting = deque(_chunks(sizes or [120] * count, _width(executor) if executor else 0))
    suspects: deque[list[int]] = deque()  # in hand when a worker died: each now runs with nothing beside it
    running: dict[Future[list[R]], list[int]] = {}
    spare: LocalPool | None = None
    try:
        while waiting or suspects or running:
            width = _width(executor)
            alone = not running and bool(suspects)
            while (suspects and not running) or (waiting and not suspects and not alone and len(running) < 2 * width):
                chunk = (suspects or waiting).popleft()
                running[_submit(executor, work, [item(index) for index in chunk])] = chunk
                if executor is None:
                    break
            done = _first_done(running, executor)
            if any(isinstance(_error(future), BrokenExecutor) for future in done):
                done = wait(running).done
                if isinstance(executor, LocalPool):
                    executor.restart()
                else:
                    executor = spare = LocalPool(1)
                    spare.submit(int).result()  # if no worker can start, the fault is the script's and not a series'
                    log.warning("the executor broke; the remaining series run in a local worker")
            for future in done:
                chunk, error = running.pop(future), _error(future)
                broke = isinstance(error, BrokenExecutor)
                if error is None:
                    yield from zip(chunk, future.result(), strict=True)
                elif len(chunk) == 1 and (alone or not broke):
                    yield chunk[0], on_failure(chunk[0], error)
                else:
                    (suspects if broke else waiting).extend([index] for index in chunk)
    finally:
        for future in running:
            future.cancel()
        if spare:
            spare.shutdown()


def _width(executor: Executor | None) -> int:
    return getattr(executor, "jobs", None) or getattr(executor, "_max_workers", None) or max(os.cpu_count() or 1, 16)


def _chunks(sizes: Sequence[int], workers: int) -> Iterator[list[int]]:
    """The longest series first, in chunks that shrink with the work that is left, so that the workers end together."""
    left, points = sum(sizes), 0
    chunk: list[int] = []
    for index in sorted(range(len(sizes)), key=lambda index: -sizes[index]):
        chunk.append(index)
        points += sizes[index]
        if len(chunk) == CHUNK or (workers and points >= max(left / (6 * workers), _LEAST_POINTS)):
            yield chunk
            chunk, left, points = [], left - points, 0
    if chunk:
        yield chunk


def _first_done(running: Collection[Future[list[R]]], executor: Executor | None) -> set[Future[list[R]]]:
    """A cluster is checked whenever it is silent or fails, so that its loss is not blamed on the series."""
    while True:
        done = wait(running, _CHECK_SECONDS, FIRST_COMPLETED).done
        if isinstance(executor, Cluster) and (not done or any(map(_error, done))):
            executor.check()
        if done:
            return done


def _submit(executor: Executor | None, work: Callable[[Sequence[T]], list[R]], items: list[T]) -> Future[list[R]]:
    future: Future[list[R]] = Future()
    try:
        if executor is not None:
            return executor.submit(_single_threaded, work, items)
        future.set_result(_single_threaded(work, items))
    except Exception as error:  # handed to the caller like a worker's
        if type(error) is RuntimeError and executor is not None and not isinstance(executor, Cluster):
            raise  # the pool is shut down, or the script lacks its __main__ guard
        future.set_exception(error)
    return future


def _error(future: Future[list[R]]) -> BaseException | None:
    return CancelledError("the executor cancelled the work") if future.cancelled() else future.exception()


_controller: ThreadpoolController | None = None


def _single_threaded(work: Callable[[Sequence[T]], list[R]], items: list[T]) -> list[R]:
    """One BLAS thread is quicker on small matrices, and gives the same digits on every back end."""
    global _controller
    _controller = _controller or ThreadpoolController()
    with _controller.limit(limits=1):
        return work(items)

"""Threads, progress reports and phase clocks."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from time import perf_counter
from typing import Any

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import InputError
from drbfpu.limits import usable_cores

Listener = Callable[[str, int, int], None]
_threads: ContextVar[int | None] = ContextVar("threads", default=None)
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_herald: ContextVar[Callable[[str], None] | None] = ContextVar("herald", default=None)


def thread_count() -> int:
    """The count set by `threads`, else OMP_NUM_THREADS, else the usable cores."""
    if count := _threads.get():
        return count
    if (text := os.environ.get("OMP_NUM_THREADS", "")).isdigit() and int(text) > 0:
        return int(text)
    return usable_cores()


@cache
def _blas_controller() -> Any:
    import scipy.linalg  # noqa: F401  (the controller sees only libraries that are loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def blas_threads(count: int) -> AbstractContextManager[Any]:
    """Limit BLAS alone."""
    return _blas_controller().limit(limits=count)


@contextmanager
def threads(count: int) -> Iterator[None]:
    """Run the local solver, the neighbour searches and BLAS on `count` threads.

    Outside such a block the count is OMP_NUM_THREADS, or else that of the usable cores.

    Parameters
    ----------
    count : int
        The number of threads, 1 or more. Matrices do not depend on it.

    Examples
    --------
    >>> import numpy as np, drbfpu
    >>> from drbfpu.runtime import threads
    >>> points = np.random.default_rng(0).random((200, 2))
    >>> with threads(2):
    ...     drbfpu.differentiation_matrix(points, "dx(u)").shape
    (200, 200)
    """
    if count < 1:
        raise InputError(f"The thread count is {count}. Use 1 or more.")
    token = _threads.set(count)
    try:
        with blas_threads(count):
            yield
    finally:
        _threads.reset(token)


@contextmanager
def progress(listener: Listener, herald: Callable[[str], None] | None = None) -> Iterator[None]:
    """Have `listener(phase, done, total)` called as long work advances, and `herald(text)` at
    its milestones. Without a herald, a milestone is a phase like any other."""
    tokens = _listener.set(listener), _herald.set(herald)
    try:
        yield
    finally:
        _listener.reset(tokens[0])
        _herald.reset(tokens[1])


def announce(text: str) -> None:
    """Tell of a milestone, which should stay in view while the phases after it come and go."""
    if herald := _herald.get():
        herald(text)
    else:
        report(text, 0, 0)


def report(phase: str, done: int, total: int) -> None:
    """Tell the listener, if there is one."""
    if listener := _listener.get():
        listener(phase, done, total)


@contextmanager
def clock(seconds: dict[str, float], phase: str) -> Iterator[None]:
    """Add the wall time of the block to `seconds[phase]`."""
    start = perf_counter()
    yield
    seconds[phase] = seconds.get(phase, 0.0) + perf_counter() - start


def in_chunks(task: Callable[[int, int], object], cost: Floats, phase: str = "") -> None:
    """Call `task(start, stop)` on ranges of items, of about equal cost, on all threads.

    `cost` is in floating-point operations. The task must release the GIL to gain anything.
    """
    if not len(cost):
        return
    total = np.cumsum(cost)
    workers = thread_count() if total[-1] > 4e6 else 1
    pieces = int(max(total[-1] / 2e9, min(total[-1] / 2e6, 24 * workers if workers > 1 else 1), 1))
    cuts = total.searchsorted(np.arange(1, pieces) * (total[-1] / pieces))
    edges = sorted({0, *cuts.tolist(), len(cost)})
    pool = ThreadPoolExecutor(workers) if workers > 1 and pieces > 1 else None
    try:
        results = (pool.map if pool else map)(task, edges[:-1], edges[1:])
        for stop, _ in zip(edges[1:], results, strict=True):
            if phase:
                report(phase, stop, len(cost))
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)

"""The process in which runs are timed, which can be stopped when one takes too long."""

import multiprocessing
import os
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection, wait
from time import perf_counter
from typing import Any, Self

from drbfpu.bench.peers.records import Run
from drbfpu.errors import NumericalError

Sample = dict[str, Any]
# A trial warms up and prepares, calls its last argument, and then starts its clock.
Trial = Callable[[Run, str, Callable[[], None]], Sample]
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def _end_with_parent() -> None:
    """A worker left behind by a killed job would disturb the timings of the resumed one."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([parent.sentinel])
    os._exit(1)


def _serve(connection: Connection) -> None:
    from numpy.linalg import LinAlgError

    threading.Thread(target=_end_with_parent, daemon=True).start()
    while True:
        trial, run, node_kind = connection.recv()
        reply: Sample | Exception
        try:
            reply = trial(run, node_kind, lambda: connection.send(None))
        except (NumericalError, LinAlgError, MemoryError) as error:
            reply = {"status": "failed", "reason": str(error) or type(error).__name__}
        except Exception as error:
            error.add_note(f"In {run.competitor} ({run.label}):\n{traceback.format_exc()}")
            reply = error
        connection.send(reply)


class Worker:
    """Runs trials one at a time. A bug in a trial is raised here."""

    def __init__(self, threads: int, node_kind: str) -> None:
        self.threads, self.node_kind = threads, node_kind
        self._process: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        saved = dict(os.environ)
        # Libraries read these when they load, so the worker must be born with them.
        os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(self.threads)))
        try:
            self._process.start()
        finally:
            os.environ.clear()
            os.environ.update(saved)
        theirs.close()

    def _stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._connection.close()
            self._process = None

    def time(self, trial: Trial, run: Run, limit: float | None = None) -> float:
        """Add a sample to the run. Returns the seconds spent, without warm-up and preparation."""
        if self._process is None:
            self._start()
        self._connection.send((trial, run, self.node_kind))
        start = perf_counter()
        try:
            if (reply := self._connection.recv()) is None:
                start = perf_counter()
                if self._connection.poll(limit):
                    reply = self._connection.recv()
                else:
                    reply = {"status": "timed-out", "reason": f"Stopped after {limit:.3g} s."}
                    self._stop()
        except EOFError:
            self._process.join()
            raise RuntimeError(
                f"The worker ended with status {self._process.exitcode} in {run.competitor} "
                f"({run.label}) at size {run.size}. If memory ran out, use smaller sizes."
            ) from None
        if isinstance(reply, Exception):
            raise reply
        run.absorb(reply)
        return perf_counter() - start

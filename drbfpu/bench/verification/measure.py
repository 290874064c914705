"""Solve one benchmark with each method, on the clock."""

import signal
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from textwrap import shorten
from time import perf_counter

from numba.core.event import install_timer

from drbfpu.bench.config import locate
from drbfpu.bench.load import LoadMeter
from drbfpu.bench.verification.records import Outcome, Record
from drbfpu.bench.verification.scoring import score
from drbfpu.bench.verification.settings import Benchmark, VerificationSettings
from drbfpu.drivers.solution import Answer
from drbfpu.drivers.solve import solve
from drbfpu.errors import InputError, InputWarning, NumericalError
from drbfpu.io.outputs import save
from drbfpu.io.problem_file import ProblemFile, read_problem_file
from drbfpu.io.provenance import provenance
from drbfpu.limits import usable_cores
from drbfpu.linalg.settings import Solver
from drbfpu.runtime import threads

_REHEARSAL_NODES = 300


class _OutOfTime(BaseException):
    """Not an Exception, which the solver might catch."""


@contextmanager
def _limited(seconds: float) -> Iterator[None]:
    def ring(*_: object) -> None:
        raise _OutOfTime

    before = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def _rehearse(file: ProblemFile, method: str) -> None:
    """Import and compile on a few nodes. A fault that matters shows again on the clock."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        problem = file.problem(count=_REHEARSAL_NODES)
        problem.accuracy = None
        solve(problem, file.method.but(name=method), Solver("direct"))
    import pyamg  # noqa: F401  (only larger problems import it)


def _attempt(
    file: ProblemFile, benchmark: Benchmark, method: str, limit: float
) -> tuple[Outcome, Answer | None]:
    file, meter = replace(file, method=file.method.but(name=method)), LoadMeter()
    compiling: list[float] = []  # or loading compiled code, where the rehearsal did not reach
    try:
        with (
            warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught,
            install_timer("numba:compiler_lock", compiling.append),
            meter,
            _limited(limit),
        ):
            start = perf_counter()
            answer = solve(file.problem(), file.method, file.solver)
            seconds = perf_counter() - start
        outcome = Outcome(
            method=method,
            warnings=list(dict.fromkeys(str(warning.message) for warning in caught)),
            nodes=len(answer.nodes),
            rounds=len(answer.statistics.get("refinements", ())) or 1,
            seconds=seconds - sum(compiling),
            busy=meter.busy,
            estimate=answer.estimate,
            **score(answer, benchmark),
        )
    except _OutOfTime:
        return Outcome(method=method, status="timed-out", reason=f"Stopped at {limit:g} s."), None
    except Exception as error:  # a failure is a result of the run
        traceback.print_exc()
        kind = "" if isinstance(error, InputError | NumericalError) else f"{type(error).__name__}: "
        reason = shorten(f"{kind}{error}", 400)  # the log has all of it
        return Outcome(method=method, status="failed", reason=reason), None
    return outcome, replace(answer, system=None)


def measure(settings: VerificationSettings, name: str, path: Path) -> None:
    """Write the benchmark's record to `path`, and beside it the first solution reached."""
    benchmark, count = settings.benchmarks[name], min(settings.threads, usable_cores())
    file = read_problem_file(locate(benchmark.file))
    outcomes, pictured = [], None
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_suffix(".h5").unlink(missing_ok=True)
    with threads(count):
        _rehearse(file, settings.methods[0])
        for method in dict.fromkeys(settings.methods):
            outcome, answer = _attempt(file, benchmark, method, settings.seconds)
            outcomes.append(outcome)
            if answer is not None and pictured is None:
                save(answer, path.with_suffix(".h5"))
                pictured = method
            del answer
    origin = provenance() | {"threads": count}
    Record(
        name=name, benchmark=benchmark, outcomes=outcomes, pictured=pictured, provenance=origin
    ).write(path)

"""The timed pieces of work. Each runs in the worker and returns one sample."""

import ctypes
import gc
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sparse

from drbfpu.bench.peers.competitors import COMPETITORS, OURS, Answer, Settings
from drbfpu.bench.peers.problems import Poisson, relative_error
from drbfpu.bench.peers.records import Run
from drbfpu.bench.peers.solvers import solve_constrained
from drbfpu.bench.peers.tasks import TASKS, Cooling, Request
from drbfpu.bench.peers.worker import Sample
from drbfpu.errors import InputWarning, NumericalError
from drbfpu.model.method import Method
from drbfpu.runtime import threads

_warm: set[tuple] = set()


def _status_bytes(key: str) -> int:
    return 1024 * int(Path("/proc/self/status").read_text().split(f"{key}:")[1].split()[0])


@contextmanager
def _metered(ready: Callable[[], None]) -> Iterator[Sample]:
    """Measure the wall time of the block and, on Linux, its peak resident memory."""
    sample: Sample = {}
    gc.collect()
    before = None
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)  # memory kept from earlier runs would hide use
        Path("/proc/self/clear_refs").write_text("5")  # resets this process's peak
        before = _status_bytes("VmRSS")
    ready()
    start = perf_counter()
    yield sample
    sample["seconds"] = perf_counter() - start
    if before is not None:
        peak = _status_bytes("VmHWM")
        sample.update(peak_bytes=peak, added_bytes=max(peak - before, 0))


def _warm_up(key: tuple, work: Callable[[], object]) -> None:
    """Import, compile and load, once for each key."""
    if key not in _warm:
        _warm.add(key)
        with suppress(NumericalError):
            work()
        gc.collect()
        gc.freeze()  # or the collector walks all competitors' modules on one competitor's time


def solve_trial(run: Run, node_kind: str, ready: Callable[[], None]) -> Sample:
    """From given nodes or a given mesh to the solution."""
    problem, competitor = Poisson.named(run.problem, node_kind), COMPETITORS[run.competitor]
    adapter, settings = competitor.load(), run.settings | competitor.fixed

    def rehearse(settings: Settings, solver: str) -> None:
        small = adapter.prepare(problem, competitor.warm_up_size, settings)
        adapter.solve(problem, small, settings, solver)

    # Our "auto" solver takes another path at another size, so both paths are warmed.
    ours = [(competitor.fixed, solver) for solver in ("direct", "multigrid")]
    with threads(run.threads):
        for each, solver in ours if competitor.family == "ours" else [(settings, run.solver)]:
            key = (run.competitor, run.problem, each.get("kernel"), solver)
            _warm_up(key, partial(rehearse, each, solver))
        shared = 0.0 if competitor.family == "elements" else problem.node_seconds(run.size)
        start = perf_counter()
        prepared = adapter.prepare(problem, run.size, settings)
        generation = run.generation_seconds or shared + perf_counter() - start  # not a cache's
        with _metered(ready) as sample:
            answer = adapter.solve(problem, prepared, settings, run.solver)
    rates = asdict(adapter.rates(settings))
    return sample | rates | _scored(run, problem, answer) | {"generation_seconds": generation}


def _scored(run: Run, problem: Poisson | Request | Cooling, answer: Answer) -> Sample:
    """The same error at the same points for all. A repeat keeps the first timing's."""
    of_range = isinstance(problem, Request)  # which is what an accuracy is a share of
    error = run.error or relative_error(answer.evaluate(problem.probes), problem.truth, of_range)
    if not math.isfinite(error):
        raise NumericalError("The solution is not finite.")
    sizes = {"nodes": answer.nodes, "nonzeros": int(answer.nonzeros)}
    return sizes | {"error": error, "phases": dict(answer.phases)}


def task_trial(run: Run, node_kind: str, ready: Callable[[], None], accuracy: float) -> Sample:
    """From a file or a problem to the solution, with nodes or meshes on the clock."""
    task, competitor = TASKS[run.problem], COMPETITORS[run.competitor]
    adapter, settings = competitor.load(), run.settings | competitor.fixed
    with TemporaryDirectory() as folder, threads(run.threads), warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the true error judges the answer
        if isinstance(task, Cooling):
            task.part.write(path := Path(folder) / "part.stl")
            work = partial(adapter.solve_part, task.part, path, settings, run.solver)
        else:
            work = partial(adapter.solve_request, task, accuracy, settings, run.solver)
        _warm_up((run.competitor, run.problem, run.solver), work)
        with _metered(ready) as sample:
            answer = work()
    return sample | _scored(run, task, answer)


def setup_trial(run: Run, node_kind: str, ready: Callable[[], None]) -> Sample:
    """From given nodes to the system of the recipe in the settings, cells included."""
    from drbfpu.drivers.solve import assemble

    problem, competitor = Poisson.named(run.problem, node_kind), COMPETITORS[OURS]
    small, whole = (
        partial(assemble, competitor.load().stated(problem, problem.nodes(size)), mass=False)
        for size in (min(run.size, competitor.warm_up_size), run.size)
    )
    with threads(run.threads):
        _warm_up(("setup", run.competitor), partial(small, Method(**run.settings)))
        with _metered(ready) as sample:
            system = whole(Method(**run.settings))
    return sample | {"nodes": system.node_count, "nonzeros": int(system.matrix.nnz)}


def _laplacian(run: Run, points: Any) -> Any:
    if run.competitor != OURS:
        return COMPETITORS[run.competitor].load().weights(run.settings, points, points, None)
    from drbfpu.differentiation import differentiation_matrix

    return differentiation_matrix(points, "laplacian(u)", **run.settings)


def matrix_trial(run: Run, node_kind: str, ready: Callable[[], None]) -> Sample:
    """The Laplacian at all nodes. With a solver, also the error of the Dirichlet problem."""
    problem = Poisson.named(run.problem, node_kind)
    nodes = problem.nodes(run.size)
    with threads(run.threads):
        few = problem.nodes(min(run.size, COMPETITORS[run.competitor].warm_up_size)).points
        _warm_up(("matrix", run.competitor, run.threads), lambda: _laplacian(run, few))
        with _metered(ready) as sample:
            matrix = _laplacian(run, nodes.points)
    sample.update(nodes=len(nodes), nonzeros=int(matrix.nnz))
    if run.solver and run.error is None:
        free = ~nodes.on_boundary
        values = solve_constrained(
            sparse.csr_matrix(matrix)[free],
            -problem.source(*nodes.points[free].T),
            np.where(free, 0.0, problem.exact(*nodes.points.T)),
            free,
            run.solver,
            symmetric=False,
            tolerance=1e-11,
        )
        sample["error"] = relative_error(values, problem.exact(*nodes.points.T))
    return sample


def lapack_trial(run: Run, node_kind: str, ready: Callable[[], None]) -> Sample:
    """Bare LAPACK on systems of the sizes that our Laplacian with these settings solves."""
    from drbfpu.bench.peers.lapack import dgesv_seconds
    from drbfpu.differentiation import local_system_sizes

    nodes = Poisson.named(run.problem, node_kind).nodes(run.size)
    sizes, polynomials, right_hand_sides = local_system_sizes(nodes.points, **run.settings)
    ready()
    with threads(1):
        seconds = dgesv_seconds(sizes, polynomials, right_hand_sides)
    return {"seconds": seconds, "nodes": len(nodes)}

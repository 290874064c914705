"""The pieces of the benchmark. Each is measured in one go and kept in one record."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

from drbfpu.bench.load import LoadMeter
from drbfpu.bench.peers.competitors import OURS, installed, peer_versions
from drbfpu.bench.peers.race import race, skipped, wants_repeat
from drbfpu.bench.peers.records import Record, Run
from drbfpu.bench.peers.settings import MatrixCase, PeersSettings, ScalingCase
from drbfpu.bench.peers.solvers import usable
from drbfpu.bench.peers.trials import lapack_trial, matrix_trial, setup_trial, solve_trial
from drbfpu.bench.peers.worker import Trial, Worker
from drbfpu.io.provenance import provenance, versions
from drbfpu.limits import usable_cores

_MATRIX_PROBLEMS = {"2d": "square-dirichlet", "3d": "ball-dirichlet"}
_IMPORTS = "import scipy.sparse.linalg, numba"
_STARTUP_PROBLEM = """\
domain: disk
nodes: {{count: {count}}}
source: sin(pi*x)*exp(y)
boundary: [{{dirichlet: 0}}]
"""


def _alternate(entries: list[tuple[Trial, Run]], settings: PeersSettings, worker: Worker) -> None:
    while entries:
        for trial, run in entries:
            worker.time(trial, run)
        entries = [(trial, run) for trial, run in entries if wants_repeat(run, settings)]


def _matrix(problem: str, case: MatrixCase, settings: PeersSettings, worker: Worker) -> list[Run]:
    """Our Laplacian beside the peer's, beside bare LAPACK and on two threads; both setups."""
    solver, peer = (usable(case.solvers) or ["superlu"])[0], "treverhines-rbf"
    entries: list[tuple[Trial, Run]] = [
        (matrix_trial, Run(OURS, problem, case.count, case.method, solver)),
        (lapack_trial, Run("lapack", problem, case.count, case.method)),
        *(
            (setup_trial, Run(f"{recipe} setup", problem, case.count, case.method | method))
            for recipe in ("weak", "robust")
            for method in [{"recipe": recipe}]
        ),
    ]
    absent = []
    if usable_cores() > 1:
        entries.append((matrix_trial, Run(OURS, problem, case.count, case.method, threads=2)))
    else:
        absent.append(Run(OURS, problem, threads=2, status="skipped", reason="There is one core."))
    if installed(peer):
        entries.append((matrix_trial, Run(peer, problem, case.count, case.peer, solver)))
    else:
        absent.append(skipped(peer, problem))
    # These runs are all there is to their ratios, so each gets every repeat.
    thorough = {"repeat_seconds": settings.repeat_seconds * settings.repeats}
    _alternate(entries, settings.model_copy(update=thorough), worker)
    return [run for _, run in entries] + absent


def _scaling(case: ScalingCase, settings: PeersSettings, worker: Worker) -> list[Run]:
    runs = [
        Run(OURS, case.problem, count, case.method, case.solver, settings.threads)
        for count in sorted(set(case.counts))
    ]
    thorough = {"repeat_seconds": settings.repeat_seconds * 15}  # even the largest, if it is quick
    _alternate([(solve_trial, run) for run in runs], settings.model_copy(update=thorough), worker)
    return runs


def _startup(count: int, settings: PeersSettings) -> list[Run]:
    """Whole commands, after one round that fills the caches."""
    runs = [Run(OURS, size=count, nodes=count), Run("imports")]
    variables = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
    environment = os.environ | dict.fromkeys(variables, "1")
    # Pip has compiled the libraries to bytecode, and an editable install must catch up.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder) / "problem.yaml"
        problem.write_text(_STARTUP_PROBLEM.format(count=count))
        # What the installed `drbfpu` script runs, without depending on PATH.
        script = "import sys; from drbfpu.cli import main; sys.exit(main())"
        commands = [[script, "solve", str(problem)], [_IMPORTS]]
        for round_ in range(2 * settings.repeats):
            for run, command in zip(runs, commands, strict=True):
                start = perf_counter()
                ended = subprocess.run(
                    [sys.executable, "-c", *command],
                    env=environment,
                    capture_output=True,
                    text=True,
                )
                if ended.returncode:
                    raise RuntimeError(f"{command} failed:\n{ended.stderr}")
                if round_:
                    run.times.append(perf_counter() - start)
    return runs


def run_job(job: str, settings: PeersSettings) -> Record:
    """Measure one problem or one target."""
    part, start, meter = settings.of_job(job), perf_counter(), LoadMeter()
    settings = PeersSettings(**part)
    with meter, Worker(settings.threads, settings.node_kind) as worker:
        runs = [run for problem in settings.problems for run in race(problem, settings, worker)]
        for dimension, matrix in settings.matrices.items():
            runs += _matrix(_MATRIX_PROBLEMS[dimension], matrix, settings, worker)
        for case in settings.scaling.values():
            runs += _scaling(case, settings, worker)
        if settings.startup:
            runs += _startup(settings.startup, settings)
    origin = provenance() | {"threads": settings.threads, "versions": versions() | peer_versions()}
    return Record(job, part, runs, origin, meter.busy, perf_counter() - start)

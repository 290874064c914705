"""What a Snakemake job runs: python -m drbfpu.bench.job RULE ARGUMENT..."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from drbfpu.bench.cases import Case
from drbfpu.bench.fingerprint import snapshot
from drbfpu.bench.plan import STAGES, Batch, Plan
from drbfpu.bench.staleness import stage_fingerprints, user_fingerprint
from drbfpu.errors import InputError

Records = Iterator[tuple[str, dict[str, Any]]]


def run_stage(stage: str, data: str, name: str) -> None:
    """Take a batch, or for `finest` a problem, through one stage."""
    from drbfpu.io.hdf5 import write_hdf5
    from drbfpu.runtime import threads

    plan = Plan.load(Path(data))
    run = import_module(f"drbfpu.bench.stages.{stage}").run
    if stage == "finest":
        cases = [request.case for request in plan.of([name])]
        batch, path, records = plan.home(cases[0], "solve"), plan.finest(name), run(plan, name)
    else:
        batch = plan.by_name[name]
        cases, path = batch.cases(stage), batch.path(stage)
        records = run(batch, plan.config["timing"]) if stage == "timing" else run(batch)
    path.parent.mkdir(exist_ok=True)
    records = _unless_edited(records, plan, batch, stage, cases[0])
    described = {case.key: case.factors() for case in cases}
    # One thread, so that the numbers do not depend on --cores. Timing sets its own count.
    with threads(plan.config["timing"]["threads"] if stage == "timing" else 1):
        if stage == "assemble":
            summaries: dict[str, Any] = {}
            keep = plan.config["keep_matrices"]
            wanted = {case.key for case in cases if keep or batch.reads_matrix(case)}
            matrices = _noting(records, summaries, wanted)
            batch.path("matrices").parent.mkdir(exist_ok=True)
            write_hdf5(batch.path("matrices"), "matrices", matrices, described, sync=keep)
            records = iter(summaries.items())
        write_hdf5(path, stage, records, described)


def _noting(records: Records, summaries: dict[str, Any], wanted: set[str]) -> Records:
    for key, record in records:
        summaries[key] = {name: value for name, value in record.items() if name != "system"}
        yield key, record if key in wanted else summaries[key]
        del record


def _unless_edited(records: Records, plan: Plan, batch: Batch, stage: str, case: Case) -> Records:
    """A file's name vouches for the code that made it, so refuse to finish if that has changed."""
    yield from records
    same_code = (
        snapshot() == plan.snapshot
        or stage_fingerprints(plan.config["timing"])[stage] == plan.code[stage]
    )
    if not same_code or user_fingerprint(case.problem_file, case.method_file) != batch.user_files:
        raise InputError("Numerical code or a problem file changed during the run. Run it again.")


def compile_ahead(data: str) -> None:
    """Fill Numba's cache once, or every job that starts at the same time would compile."""
    from drbfpu.bench.stages.warmup import warm_up
    from drbfpu.runtime import threads

    with threads(1):
        warm_up([request.case for request in Plan.load(Path(data)).requests])


def tables(data: str, report: str) -> None:
    from drbfpu.bench.tables import write_tables

    plan = Plan.load(Path(data))
    write_tables(plan, list(dict.fromkeys(r.experiment for r in plan.requests)), Path(report))


def figures(data: str, experiment: str, folder: str) -> None:
    """From tables of this experiment alone, so that it can be made without the others."""
    from drbfpu.bench.report.paper.figures import draw
    from drbfpu.bench.tables import write_tables

    with TemporaryDirectory() as own_tables:
        write_tables(Plan.load(Path(data)), [experiment], Path(own_tables))
        draw(experiment, Path(own_tables), Path(folder))


def claims(report: str) -> None:
    from drbfpu.bench.report.paper.page import write_claims

    write_claims(Path(report), Path(report, "claims.csv"))


def page(report: str) -> None:
    from drbfpu.bench.report.paper.page import write_page

    write_page(Path(report))


def reference(report: str, destination: str) -> None:
    from drbfpu.bench.report.reference import publish

    publish(Path(report), Path(destination))


JOBS: dict[str, Callable[..., None]] = {
    **{stage: partial(run_stage, stage) for stage in STAGES},
    "compile": compile_ahead,
    "tables": tables,
    "figures": figures,
    "claims": claims,
    "report": page,
    "reference": reference,
}

if __name__ == "__main__":
    try:
        JOBS[sys.argv[1]](*sys.argv[2:])
    except InputError as error:
        sys.exit(f"Error: {error}")

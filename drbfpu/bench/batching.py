"""Putting cases into batches, so that a small case does not pay for starting Python.

A batch that has results keeps its cases, and new cases make new batches. So a change to
the config runs only what is new.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from drbfpu.bench import estimates
from drbfpu.bench.cases import Case, Request
from drbfpu.bench.config import Config
from drbfpu.bench.experiments import requests
from drbfpu.bench.fingerprint import snapshot
from drbfpu.bench.plan import STAGES, Batch, Plan, stages_for
from drbfpu.bench.staleness import stage_fingerprints, user_fingerprint
from drbfpu.errors import InputError

MAX_SECONDS = 150
MAX_BYTES = 3e9
MAX_CASES = 200


def make_plan(config: Config, folder: Path, first: Collection[str] = ()) -> Plan:
    """Plan a run. The experiments `first` get batches that hold no one else's cases."""
    before = snapshot()
    code = stage_fingerprints(config.timing.model_dump())
    wanted = requests(config)
    fingerprint_of = cache(user_fingerprint)
    user_files = {r.case: fingerprint_of(r.case.problem_file, r.case.method_file) for r in wanted}
    batches = list(_started(folder, code, wanted, user_files))
    for group in ([r for r in wanted if r.experiment in first], wanted):
        work = _missing(group, batches)
        for files in dict.fromkeys(user_files[case] for case in work):
            alike = {case: stages for case, stages in work.items() if user_files[case] == files}
            batches += [Batch(folder, part, files, code) for part in _packed(alike)]
    return Plan(folder, config.model_dump(mode="json"), wanted, batches, code, before)


def sweep(plan: Plan) -> None:
    """Delete results that other code made, and what killed jobs left half-written."""
    kinds = [*STAGES, "matrices"]
    keep = {batch.path(kind) for batch in plan.batches for kind in kinds}
    keep.update(plan.finest(problem) for problem in plan.config["problems"])
    for kind in kinds:
        for file in (plan.folder / kind).glob("*.h5"):
            if file not in keep:
                file.unlink(missing_ok=True)


def _started(
    folder: Path, code: dict[str, str], wanted: list[Request], user_files: dict[Case, str]
) -> Iterator[Batch]:
    """The last plan's batches whose results still hold, whether or not they are wanted now."""
    now = {case.key: case for case in user_files}  # with today's paths to the user's files
    needed = {(r.case, stage) for r in wanted for stage in stages_for(r.measures)}
    with suppress(InputError):  # without a plan, everything is new
        for old in Plan.load(folder).batches:
            work = {now.get(case.key, case): stages for case, stages in old.work.items()}
            batch = replace(old, work=work, code=code)
            same_files = all(user_files[c] == batch.user_files for c in work if c in user_files)
            done = {stage for stage in STAGES if batch.path(stage).exists()}
            tasks = {(case, stage) for case in work for stage in work[case]}
            # A case may have been dropped because it stops its batch: never run it again.
            revives = tasks - needed and any(stage not in done for _, stage in tasks & needed)
            if same_files and done and not revives:
                yield batch


def _missing(wanted: list[Request], batches: list[Batch]) -> dict[Case, list[str]]:
    planned = {(c, stage) for b in batches for c, stages in b.work.items() for stage in stages}
    work: dict[Case, set[str]] = {}
    for request in wanted:
        lacking = {s for s in stages_for(request.measures) if (request.case, s) not in planned}
        if lacking:
            work.setdefault(request.case, set()).update(lacking)
    for stages in work.values():
        for stage in reversed(STAGES):
            if stage in stages and (before := STAGES[stage]):
                stages.add(before)
    return {case: [stage for stage in STAGES if stage in work[case]] for case in work}


def _packed(work: dict[Case, list[str]]) -> Iterator[dict[Case, list[str]]]:
    """Timed cases on the same nodes always share a job, so that their repeats are interleaved."""

    def order(case: Case) -> tuple:
        rare = "timing" in work[case], "spectrum" in work[case]
        return *rare, case.dim, -(case.count or 0), case.node_key, case.degree, case.key

    part: dict[Case, list[str]] = {}
    seconds = size = 0.0
    last: tuple = ()
    for case in sorted(work, key=order):
        cost = sum(estimates.seconds(case, stage) for stage in work[case])
        matrix = estimates.matrix_bytes(case) if {"solve", "stability"} & {*work[case]} else 0.0
        full = seconds + cost > MAX_SECONDS or size + matrix > MAX_BYTES or len(part) >= MAX_CASES
        timed = "timing" in work[case]
        if part and full and not (timed and last == (timed, case.node_key)):
            yield part
            part, seconds, size = {}, 0.0, 0.0
        part[case] = work[case]
        seconds, size, last = seconds + cost, size + matrix, (timed, case.node_key)
    if part:
        yield part

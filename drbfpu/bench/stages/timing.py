"""Wall times of the setup phase (cover, ghosts, local systems, matrix) and the solve phase."""

import gc
from collections.abc import Mapping
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from numba.core.event import install_timer

from drbfpu.bench.cases import Case
from drbfpu.bench.load import LoadMeter
from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.assemble import counts, system_of
from drbfpu.bench.stages.common import Record, Records, attempt, method_of, problem_of, solver_of
from drbfpu.bench.stages.solve import outcome
from drbfpu.bench.stages.warmup import warm_up
from drbfpu.drivers.solve import solve_system
from drbfpu.errors import InputError
from drbfpu.io.provenance import machine
from drbfpu.limits import usable_cores
from drbfpu.runtime import threads


def run(batch: Batch, settings: Mapping[str, Any]) -> Records:
    if settings["threads"] > usable_cores():
        raise InputError(
            f"timing.threads is {settings['threads']}, and this job has {usable_cores()} cores. "
            "Lower it."
        )
    cases = batch.cases("timing")
    samples: dict[Case, list[Record]] = {case: [] for case in cases}
    meters = {case: LoadMeter() for case in cases}
    with threads(settings["threads"]):
        warm_up(cases)
        gc.freeze()  # collections need not walk through the libraries' objects
        # In rounds, so that a slow spell of the machine falls on all methods alike.
        for turn in range(settings["repeats"]):
            for case in cases:
                failed = any(sample["status"] != "ok" for sample in samples[case])
                spent = sum(_total(sample) for sample in samples[case] if not failed)
                if not failed and (
                    turn < settings["least_repeats"] or spent < settings["budget_seconds"]
                ):
                    samples[case].append(attempt(case, partial(_sample, batch, case, meters[case])))
    for case in cases:
        last = samples[case][-1]
        summary = _summary(samples[case], meters[case]) if last["status"] == "ok" else last
        yield case.key, summary


def _total(sample: Record) -> float:
    return sample["setup"] + sample["solve"]


def _sample(batch: Batch, case: Case, meter: LoadMeter) -> Record:
    """One timing; taken again if it met code that the warm-up had left uncompiled."""
    compiling: list[float] = []
    with install_timer("numba:compiler_lock", compiling.append):
        sample = _once(batch, case, meter)
    spoilt = sum(compiling) > 0.01 * min(sample["setup"], sample["solve"])
    return _once(batch, case, meter) if spoilt else sample


def _once(batch: Batch, case: Case, meter: LoadMeter) -> Record:
    problem, method, solver = problem_of(batch, case), method_of(case), solver_of(case)
    gc.collect()
    with meter:
        start = perf_counter()
        system = system_of(problem, case)
        middle = perf_counter()
        result = solve_system(problem, system, solver, method)
        end = perf_counter()
    seconds = {"setup": middle - start, "solve": end - middle, "local": system.seconds.get("local")}
    return {**seconds, "numbers": counts(system) | outcome(problem, result)}


def _summary(samples: list[Record], meter: LoadMeter) -> Record:
    record: Record = {"status": "ok", "repeats": len(samples), "machine": machine()}
    record.update(samples[0]["numbers"], busy=meter.busy, load=meter.load)
    for phase in ("setup", "solve", "local"):
        if samples[0][phase] is not None:
            seconds = np.array([sample[phase] for sample in samples])
            record[f"{phase}_samples"] = seconds
            record[f"{phase}_seconds"] = np.median(seconds)
            record[f"{phase}_spread"] = np.ptp(seconds) if len(seconds) > 1 else None
    return record

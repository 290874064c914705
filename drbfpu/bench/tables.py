"""The stages' files as results.csv, spectra.csv, geometry.csv and provenance.json."""

import csv
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from drbfpu.bench.cases import FACTORS, Case, Request
from drbfpu.bench.gallery import DIRICHLET_PARTS
from drbfpu.bench.plan import Plan, stages_for
from drbfpu.errors import InputError
from drbfpu.formula.field import select
from drbfpu.io.atomic import replacing, write_text
from drbfpu.io.hdf5 import read_hdf5, read_header
from drbfpu.io.provenance import commit

MEASURED = (
    *("nodes", "unknowns", "spacing", "patches", "nonzeros", "nonzeros_percent"),
    *("error", "absolute_error", "reference", "consistency_interior", "consistency_boundary"),
    *("stability", "rightmost_eigenvalue", "residual", "iterations", "solver_used"),
    *("local_systems", "mean_system", "flops"),
    *("setup_seconds", "solve_seconds", "setup_spread", "solve_spread", "local_seconds"),
    *("repeats", "machine", "busy"),
)
SAMPLES = {f"{phase}_samples": f"{phase}_sample_seconds" for phase in ("setup", "solve", "local")}
_ADDED = ("leibniz", "variant")  # come last, so that the other columns keep their places
COLUMNS = {
    "results": (
        *("experiment", *(name for name in FACTORS if name not in _ADDED), "case"),
        *(*MEASURED, "status", "reason", *_ADDED, *SAMPLES.values()),
    ),
    "spectra": ("experiment", "case", "real", "imag"),
    "geometry": ("experiment", "case", "domain", "role", "x", "y", "z", "radius"),
}

Row = dict[str, Any]
Reader = Callable[[str, Case], Row]


def write_tables(plan: Plan, experiments: Sequence[str], folder: Path) -> None:
    """Write the tables of some experiments of a run."""
    requests = plan.of(experiments)
    read: Reader = cache(lambda stage, case: plan.home(case, stage).read(stage, case))
    results = [_result(request, read) for request in requests]
    for problem in set(experiments) & set(plan.config["problems"]):
        errors = read_hdf5(plan.finest(problem), "finest")
        for row in results:
            row.update(errors.get(row["case"], {}))
    machines = sorted({row["machine"] for row in results if "machine" in row})
    if len(machines) > 1:
        raise InputError(
            f"The timings come from different machines: {'; '.join(machines)}. Take them all again "
            "on one, by adding `--forcerun timing` (and on a cluster a constraint on the nodes)."
        )
    rows = {
        "results": results,
        "spectra": [row for request in requests for row in _spectrum(request, read)],
        "geometry": [row for request in requests for row in _geometry(request, read)],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, columns in COLUMNS.items():
        _write_csv(folder / f"{name}.csv", columns, rows[name])
    provenance = _provenance(plan, experiments, machines)
    write_text(folder / "provenance.json", json.dumps(provenance, indent=1) + "\n")


def _result(request: Request, read: Reader) -> Row:
    case = request.case
    row = {"experiment": request.experiment, **case.factors(), "case": case.key, "status": "ok"}
    for stage in stages_for(request.measures)[1:]:
        record = read(stage, case)
        row = {name: record[name] for name in MEASURED if name in record} | row
        for name in SAMPLES.keys() & record.keys():
            row[SAMPLES[name]] = " ".join(f"{seconds:.5g}" for seconds in record[name])
        if row["status"] == "ok" and record["status"] != "ok":
            row.update(status=record["status"], reason=f"{stage}: {record['reason']}")
    if row["status"] == "ok" and not row.get("error", 0) <= 1:
        # A run in time can outgrow its solution without tripping the solver's guard.
        status = "blown-up" if case.equation == "heat" else "inaccurate"
        row.update(status=status, reason=f"solve: The relative error is {row['error']:.2g}.")
    if "nodes" not in row:  # the cover failed
        row["nodes"] = len(read("nodes", case)["points"])
    return row


def _spectrum(request: Request, read: Reader) -> Iterator[Row]:
    if "spectrum" in request.measures:
        record = read("spectrum", request.case)
        label = {"experiment": request.experiment, "case": request.case.key}
        for real, imag in zip(record.get("real", ()), record.get("imag", ()), strict=True):
            yield {**label, "real": f"{real:.8g}", "imag": f"{imag:.8g}"}


def _geometry(request: Request, read: Reader) -> Iterator[Row]:
    if "geometry" not in request.measures:
        return
    case = request.case
    label = {"experiment": request.experiment, "case": case.key, "domain": case.domain}
    nodes = read("nodes", case)
    roles = np.full(len(nodes["points"]), case.boundary, dtype=object)
    if case.boundary == "mixed":
        dirichlet = select(DIRICHLET_PARTS[case.domain], nodes["points"], name="Dirichlet part")
        roles = np.where(dirichlet, "dirichlet", "neumann")
    roles = np.where(nodes["normals"].any(axis=1), roles, "interior")
    for role, point in zip(roles, nodes["points"].round(6), strict=True):
        yield {**label, "role": role, **dict(zip("xyz", point, strict=False))}
    if cover := read("cover", case).get("cover"):
        for centre, radius in zip(cover["centres"].round(6), cover["radii"].round(6), strict=True):
            place = dict(zip("xyz", centre, strict=False))
            yield {**label, "role": "centre", **place, "radius": radius}


def _write_csv(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def _provenance(plan: Plan, experiments: Sequence[str], machines: list[str]) -> Row:
    """From the files that hold the numbers, which may be older than this job."""
    files = [file for file in plan.files(experiments) if file.parent.name != "nodes"]
    made = [read_header(file, file.parent.name)["provenance"] for file in files]

    def distinct(key: str) -> list[str]:
        return sorted({record[key] for record in made})

    return {
        "run": plan.config["run"],
        "commit": commit(),
        "computed_at": distinct("commit"),
        "code": plan.code,
        "versions": made[0]["versions"],
        "machines": machines or distinct("machine"),
        "cpu": "; ".join(distinct("cpu")),
        "system": "; ".join(distinct("system")),
        "blas": "; ".join(sorted({name for blas in distinct("blas") for name in blas.split("; ")})),
        "threads": plan.config["timing"]["threads"],
        "config": plan.config,
    }

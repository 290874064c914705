"""The report of a verification run."""

import json
from pathlib import Path

from drbfpu.bench.report.page import Page, Section, write_page
from drbfpu.bench.report.style import method_label
from drbfpu.bench.report.tables import write_csv
from drbfpu.bench.report.verdicts import write_rulings
from drbfpu.bench.verification import tables
from drbfpu.bench.verification.pictures import draw
from drbfpu.bench.verification.records import Record
from drbfpu.bench.verification.scoring import faults
from drbfpu.io.atomic import write_text

_READING = (
    "The true error is the largest over the nodes where there is a closed form, and otherwise over "
    "the listed points, as a share of the solution's range; that of an eigenvalue is relative. The "
    "estimate is the solver's own, of the largest error anywhere, so it may be far above the error "
    "at a few points. Flows are numbered by boundary entry; errors are shares of the largest.",
    "A benchmark is met if every error is within this project's limit for it, every published "
    "value is within what its source allows, and the true error is at most twice the estimate "
    "plus the uncertainty of the references.",
    "The time is that of one run, from the shape to the solution and its estimate, with all rounds "
    "of refinement and without compiling.",
)
_TABLES = (tables.methods_table, tables.values_table, tables.warnings_table)


def _section(record: Record, path: Path, folder: Path) -> Section:
    benchmark = record.benchmark
    note = [f"Source: {benchmark.source}.", f"Problem file: {benchmark.file}."]
    note += [f"Closed form: {name} = {formula}." for name, formula in benchmark.exact.items()]
    note += [f"References: {benchmark.references}."] * bool(benchmark.values)
    note += [f"Limit of the errors: {benchmark.within:g}."]
    if allowed := sorted({value.allowed for value in benchmark.values if value.allowed}):
        note += [f"The source allows a difference of {' or '.join(map('{:g}'.format, allowed))}."]
    pictures = []
    if record.pictured:
        pictures.append(draw(record, path.with_suffix(".h5"), folder / "figures"))
    return Section(
        record.name,
        benchmark.title,
        label=benchmark.topic,
        notes=[" ".join(note)],
        warnings=[
            f"{method_label(outcome.method)}: {text}"
            for outcome in record.outcomes
            for text in faults(outcome, benchmark)
        ],
        pictures=pictures,
        tables=[table for make in _TABLES if (table := make(record)).rows],
    )


def write_report(paths: list[Path], folder: Path) -> None:
    """Write everything under `folder`, the page last."""
    records = [Record.read(path) for path in paths]
    results = tables.results_table(records)
    origin = records[0].provenance | {
        "run": folder.name,
        "config": {record.name: record.benchmark.model_dump() for record in records},
    }
    # A run that was resumed may span several.
    for key in ("commit", "machine", "threads"):
        origin[key] = "; ".join(dict.fromkeys(str(record.provenance[key]) for record in records))
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    write_csv(results, folder / "results.csv")
    write_rulings([r for record in records for r in tables.rulings(record)], folder / "claims.csv")
    write_text(folder / "provenance.json", json.dumps(origin, indent=1) + "\n")
    met = (results.verdict == "met").groupby(results.method, sort=False).sum()
    tally = ", ".join(f"{method_label(str(method))} meets {count}" for method, count in met.items())
    busy = ", ".join(results.experiment[results.busy].unique())
    first = method_label(records[0].outcomes[0].method)
    page = Page(
        "Verification on published benchmarks",
        f"Of {len(records)} problems with known answers, {tally}. "
        f"The solves that finished took {results.seconds.sum():.0f} s.",
        warnings=[f"The machine was busy during {busy}. Those times are unreliable."] * bool(busy),
        opening=[
            Section(
                "summary",
                "Summary",
                notes=[
                    f"One value of each benchmark, by {first}. Errors are against the finer "
                    "reference. Each section has all values, all methods and the sources."
                ],
                tables=[tables.summary(records)],
            )
        ],
        sections=[
            Section("how.to.read", "How to read the tables", notes=_READING),
            *(_section(record, path, folder) for record, path in zip(records, paths, strict=True)),
        ],
        provenance=origin,
    )
    write_page(page, folder)

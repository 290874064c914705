"""The report: tables, figures, the page and its Markdown summary."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from drbfpu.bench.peers import figures
from drbfpu.bench.peers.claims import (
    TARGETS,
    Claim,
    case_verdicts,
    claims,
    findings,
    overall,
    ratio_rows,
)
from drbfpu.bench.peers.records import Record
from drbfpu.bench.peers.settings import RACES
from drbfpu.bench.peers.tables import BEST_HEADER, best_rows, results_table, ruling
from drbfpu.bench.report.page import Page, Section, write_page
from drbfpu.bench.report.tables import Table, write_csv
from drbfpu.bench.report.verdicts import write_rulings
from drbfpu.errors import InputError
from drbfpu.io.atomic import write_text

_RULE = (
    "A competitor's time to a tolerance is interpolated, in logarithms, between the median times "
    "of the two runs of its front on either side; a requested accuracy is not interpolated. Its "
    "interval runs from the same interpolation of the least timings to the greatest timing of the "
    "run that reached the tolerance. A ratio's interval, in brackets, joins the extremes of both. "
    "Where no run reached the tolerance within the budget, the tables give the most accurate run, "
    "and a ratio is labelled as a bound. Our best method and recipe counts."
)
_NAMES = (
    "A case is one problem at one tolerance. D-RBF-PU, RBF-PU and RBF-FD are this package's own, "
    "by collocation or, with -weak, in the weak form. † marks dense collocation, whose shape "
    "parameter was chosen with the exact solution; it sets no target. scikit-fem's 3D elements "
    "are only quadratic. scikit-fem-batched replaces its assembly loop by a matrix product."
)
_COLUMNS = (
    "The page has each competitor's deciding runs. Spread is the range of the timings over their "
    "median. For finite elements, nodes are unknowns. Generation is the time to generate the nodes "
    "or the mesh, which is not part of the time; in the stl and adaptive races it is."
)
_METHOD = (
    "The error is max |u − exact| / max |exact| over the same random points for all competitors. "
    "For the parts, a converged solve takes the place of the exact solution. A requested "
    "accuracy is a share of the exact solution's range.",
    "On the smooth problems the meshfree competitors share the same {kind} nodes, and finite "
    "elements get quasi-uniform meshes, curved to the element's degree. Nodes and meshes are off "
    "the clock there, and nobody adapts or estimates an error.",
    "In the stl races the clock runs from the file to the solution. In the adaptive races it runs "
    "from the problem until the competitor's own estimate is satisfied, and a run counts only if "
    "its true error is within the request. All settings, such as degree and size, are picked "
    "afterwards by the true error, for all competitors alike.",
    "Dense collocation (treverhines-rbf-global, and rbflab with a shape) has its shape parameter "
    "chosen by the error against the exact solution, which a user does not have. Rounding stops "
    "its convergence, so its extrapolations are optimistic.",
    "Competitors take turns in one warmed-up process. Each tries all of its settings at a small "
    "size, climbs the promising ones within a time budget, tries its other linear solvers on the "
    "runs that decide a tolerance, and repeats those runs. The settings are in provenance.json.",
)


def _provenance(records: list[Record], run: str) -> dict[str, Any]:
    machines = sorted({record.provenance["machine"] for record in records})
    if len(machines) > 1:
        raise InputError(
            f"The timings come from different machines: {'; '.join(machines)}. "
            f"Delete data/{run} and run the benchmark on one."
        )
    jobs = {
        record.job: {
            "settings": record.settings,
            "commit": record.provenance["commit"],
            "busy": record.busy,
            "wall_seconds": record.wall_seconds,
        }
        for record in records
    }
    commits = ", ".join(dict.fromkeys(record.provenance["commit"] for record in records))
    whole = {"run": run, "config": {"peers": jobs}, "machines": machines, "commit": commits}
    return records[0].provenance | whole


def _opening(records: list[Record], judged: list[Claim]) -> list[Section]:
    rows = []
    for key, title in TARGETS.items():
        own = case_verdicts([claim for claim in judged if claim.target == key])
        cases = [c for c in judged if c.target == key and c.quantity.startswith(("time", "speed"))]
        shown = [cases[0].goal, "; ".join(claim.shown for claim in cases)] if cases else ["", ""]
        rows.append([title, *shown, overall(own), f"{own.count('met')} of {len(own)}"])
    header = ("target", "goal", "measured", "verdict", "cases met")
    sections = [Section("targets", "Targets", tables=[Table("", header, rows)])]
    if sentences := findings(records):
        columns = ("case", "peer", "our best", "ratio", "interval")
        ratios = Table("Our time over each peer's", columns, ratio_rows(records), folded=True)
        notes = [*sentences, _NAMES]
        sections.append(Section("wins", "Where a peer wins", notes=notes, tables=[ratios]))
    return sections


def _best(records: list[Record]) -> Section:
    races = [record for record in records if record.job in RACES]
    tables = [Table(race.job, BEST_HEADER, best_rows(race), folded=True) for race in races]
    troubles = [
        (record.job, run.competitor, run.label, run.solver, f"{run.size:,}", run.status, run.reason)
        for record in records
        for run in record.runs
        if run.status not in ("ok", "skipped")
    ]
    if troubles:
        header = ("job", "competitor", "settings", "solver", "size", "status", "reason")
        title = f"Runs that failed or were stopped: {len(troubles)}"
        tables.append(Table(title, header, troubles, folded=True))
    return Section("best", "Best settings", notes=[_COLUMNS], tables=tables)


def _warnings(records: list[Record]) -> Iterator[str]:
    if busy := ", ".join(record.job for record in records if record.busy):
        yield f"The machine was busy with other work during {busy}. Those timings are unreliable."
    runs = [run for record in records for run in record.runs]
    if skipped := dict.fromkeys(run.reason for run in runs if run.status == "skipped"):
        yield f"Skipped: {' '.join(skipped)}"


def write_report(records: list[Record], folder: Path) -> None:
    """Write everything under `folder`, the page last."""
    origin, judged = _provenance(records, folder.name), claims(records)
    results, rulings = results_table(records), [ruling(claim) for claim in judged]
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    write_csv(results, folder / "results.csv")
    write_rulings(rulings, folder / "claims.csv")
    write_text(folder / "provenance.json", json.dumps(origin, indent=1) + "\n")
    minutes, threads = sum(record.wall_seconds for record in records) / 60, origin["threads"]
    pictures = figures.draw(records, folder / "figures")
    method = [note.format(kind=records[0].settings["node_kind"]) for note in _METHOD]
    page = Page(
        "D-RBF-PU beside its peers",
        "Error against wall time for smooth problems, parts and requested accuracies. "
        f"{(results.status != 'skipped').sum():,} runs took {minutes:.1f} minutes on "
        f"{origin['machine']}, on {threads} thread{'s' * (threads != 1)} unless said.",
        warnings=list(_warnings(records)),
        opening=_opening(records, judged),
        rulings=rulings,
        rulings_title="The targets, case by case",
        rulings_note=_RULE,
        sections=[
            *[Section("figures", "Figures", pictures=pictures)] * bool(pictures),
            _best(records),
            Section("method", "Method", notes=method),
        ],
        provenance={key: value for key, value in origin.items() if key != "machines"},
    )
    write_page(page, folder)

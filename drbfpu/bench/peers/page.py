"""The report: tables, figures, the page and its Markdown summary."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from drbfpu.bench.peers import figures
from drbfpu.bench.peers.claims import TARGETS, Claim, claims, findings, overall
from drbfpu.bench.peers.problems import PROBLEMS
from drbfpu.bench.peers.records import Record
from drbfpu.bench.peers.tables import BEST_HEADER, best_rows, results_table, ruling
from drbfpu.bench.report.page import Page, Section, write_page
from drbfpu.bench.report.tables import Table, write_csv
from drbfpu.bench.report.verdicts import write_rulings
from drbfpu.errors import InputError
from drbfpu.io.atomic import write_text

_RULE = (
    "A competitor's time to a tolerance is the least median time among its measured runs whose "
    "error is within that tolerance. Nothing is interpolated, and the rule is the same for all. "
    "Where no run reached the tolerance within the competitor's budget, the tables say so and give "
    "its most accurate run and an extrapolation at the nominal order. A ratio then uses the "
    "smaller of those two times and is labelled as a bound. If all peers of a target fell "
    "short, the one extrapolated to be fastest counts."
)
_NAMES = (
    "A case is one problem at one tolerance. D-RBF-PU, RBF-PU and RBF-FD are this package's own, "
    "by collocation; d-rbf-pu-weak is its weak form. treverhines-rbf-global is that library's "
    "dense collocation. scikit-fem-batched is scikit-fem with its assembly loop replaced by a "
    "matrix product written for this benchmark; the target is judged against its own assembly."
)
_COLUMNS = (
    "The page has each competitor's deciding runs. Spread is the range of the timings over their "
    "median. For finite elements, nodes are unknowns. Generation is the time to generate the nodes "
    "or the mesh, which is not part of the time."
)
_METHOD = (
    "The error is max |u − exact| / max |exact| over a competitor's own nodal points. Finite "
    "elements are more accurate there than between them. All competitors call the same NumPy "
    "functions for the source and the boundary values.",
    "The meshfree competitors share the same {kind} nodes. Finite elements get structured, "
    "quasi-uniform meshes, curved to the element's degree. Nobody adapts to the solution, and "
    "nobody estimates an error.",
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
        own = [claim.verdict for claim in judged if claim.target == key]
        rows.append([title, overall(own), f"{own.count('met')} of {len(own)}"])
    sections = [
        Section("targets", "Targets", tables=[Table("", ("target", "verdict", "cases met"), rows)])
    ]
    if sentences := findings(records):
        sections.append(Section("wins", "Where a peer wins", notes=[*sentences, _NAMES]))
    return sections


def _best(records: list[Record]) -> Section:
    races = [record for record in records if record.job in PROBLEMS]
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
        "Error against wall time for Poisson's equation, from given nodes or a given mesh to the "
        f"solution. {(results.status != 'skipped').sum():,} runs took {minutes:.1f} minutes on "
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

"""The report: tables, figures, the page and its Markdown summary."""

import json
from pathlib import Path
from typing import Any

from drbfpu.bench.peers import figures
from drbfpu.bench.peers.claims import TARGETS, claims, findings, overall
from drbfpu.bench.peers.problems import PROBLEMS
from drbfpu.bench.peers.records import Record
from drbfpu.bench.peers.tables import BEST_HEADER, best_rows, claims_table, results_table
from drbfpu.bench.report.tables import write_csv
from drbfpu.bench.report.templating import render
from drbfpu.errors import InputError
from drbfpu.io.atomic import write_text

_TEMPLATES = Path(__file__).parent / "templates"
_RULE = (
    "A competitor's time to a tolerance is the least median time among its measured runs whose "
    "error is within that tolerance. Nothing is interpolated, and the rule is the same for all. "
    "Where no run reached the tolerance within the competitor's budget, the tables say so and give "
    "its most accurate run and an extrapolation at the nominal order. A ratio then uses the "
    "smaller of those two times and is labelled as a bound. If all peers of a target fell "
    "short, the one extrapolated to be fastest counts."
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


def write_report(records: list[Record], folder: Path) -> None:
    """Write everything under `folder`, the page last."""
    origin, judged = _provenance(records, folder.name), claims(records)
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    write_csv(results_table(records), folder / "results.csv")
    write_csv(claims_table(judged), folder / "claims.csv")
    write_text(folder / "provenance.json", json.dumps(origin, indent=1) + "\n")
    runs = [(record.job, run) for record in records for run in record.runs]
    groups = {key: [claim for claim in judged if claim.target == key] for key in TARGETS}
    context = {
        "targets": [
            (TARGETS[key], overall([claim.verdict for claim in group]), group)
            for key, group in groups.items()
        ],
        "findings": findings(records),
        "figures": figures.draw(records, folder / "figures"),
        "rule": _RULE,
        "best_header": BEST_HEADER,
        "best": {record.job: best_rows(record) for record in records if record.job in PROBLEMS},
        "skipped": list(dict.fromkeys(run.reason for _, run in runs if run.status == "skipped")),
        "troubles": [
            (job, run.competitor, run.label, run.solver, f"{run.size:,}", run.status, run.reason)
            for job, run in runs
            if run.status not in ("ok", "skipped")
        ],
        "busy": [record.job for record in records if record.busy],
        "run_count": sum(run.status != "skipped" for _, run in runs),
        "minutes": sum(record.wall_seconds for record in records) / 60,
        "node_kind": records[0].settings["node_kind"],
        "origin": origin,
    }
    render(_TEMPLATES / "peers.md.j2", folder / "summary.md", **context)
    render(_TEMPLATES / "peers.html.j2", folder / "index.html", **context)

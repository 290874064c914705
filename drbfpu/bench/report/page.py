"""The report's page, index.html, and its summary for a code host, summary.md."""

import json
from pathlib import Path
from typing import Any

from drbfpu.bench.report.advice import advise
from drbfpu.bench.report.audit import VERDICTS, Judgement, audit
from drbfpu.bench.report.catalogue import CATALOGUE
from drbfpu.bench.report.results import read_results
from drbfpu.bench.report.sections import section, timing_warnings
from drbfpu.bench.report.templating import render


def _flat(value: Any) -> str:
    """A nested provenance value on one line."""
    if isinstance(value, dict):
        return ", ".join(f"{key} {_flat(item)}" for key, item in value.items())
    return "; ".join(map(_flat, value)) if isinstance(value, list) else str(value)


def write_page(report_dir: Path) -> None:
    """Write the page and the summary from the folder's results.csv and provenance.json."""
    results = read_results(report_dir)
    provenance = json.loads((report_dir / "provenance.json").read_text(encoding="utf-8"))
    config = provenance.pop("config", {})
    cuts = config.get("cuts") or {}
    present = list(results["experiment"].unique())
    names = [name for name in dict.fromkeys([*CATALOGUE, *present]) if name in present]
    judgements = audit(results)
    topics: dict[str, list[Judgement]] = {}
    by_experiment: dict[str, list[Judgement]] = {name: [] for name in names}
    for judgement in judgements:
        topics.setdefault(judgement.claim.topic, []).append(judgement)
        for name in {check.experiment for check in judgement.claim.checks} & set(names):
            by_experiment[name].append(judgement)
    cases = results.drop_duplicates("case")
    if config.get("timing"):
        provenance["timing"] = config["timing"]
    context = {
        "run": provenance.get("run", report_dir.name),
        "cases": len(cases),
        "failed": int(cases["failed"].sum()),
        "tally": {verdict: sum(j.verdict == verdict for j in judgements) for verdict in VERDICTS},
        "audited": any(j.findings for j in judgements),
        "topics": topics,
        "claims_of": by_experiment,
        "advice": advise(results),
        "warnings": timing_warnings(results),
        "sections": [section(n, results[results["experiment"] == n], cuts.get(n)) for n in names],
        "provenance": {key: _flat(value) for key, value in provenance.items()},
        "peers": (report_dir / "peers" / "index.html").is_file(),
    }
    render("index.html.j2", report_dir / "index.html", **context)
    render("summary.md.j2", report_dir / "summary.md", **context)

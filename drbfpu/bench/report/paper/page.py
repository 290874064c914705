"""The page and the verdicts of a run of experiments."""

import json
from pathlib import Path

import pandas as pd

from drbfpu.bench.report import page, verdicts
from drbfpu.bench.report.paper.advice import advise
from drbfpu.bench.report.paper.audit import NOT_RUN, audit
from drbfpu.bench.report.paper.catalogue import CATALOGUE
from drbfpu.bench.report.paper.results import read_results
from drbfpu.bench.report.paper.sections import section, timing_warnings

_VERDICTS = (
    "A rule decides each claim from the cases of the paper's own scheme, by 95 % intervals, "
    "shown in brackets. "
    "“Inconclusive”: the intervals allow both outcomes, or more of them are open than miss. "
    "“Partly”: the claim fails, but a third of its findings hold. “Depends on the implementation”: "
    "it holds under one choice that the paper leaves open, and fails under another."
)
_READING = (
    "The error is the largest nodal error divided by the largest value of the solution. P4 means "
    "polynomials up to degree 4. Lines join geometric means, faint dots are single node sets, and "
    "a cross at the top is a case that failed or blew up.",
    "Orders and growth exponents are slopes against N^(1/d), with 95 % intervals. An order is "
    "fitted only beyond the last size at which a case failed or was off by more than 10 %.",
)


def write_claims(tables: Path, out_csv: Path) -> None:
    """Write the verdicts on the results in the folder `tables`."""
    verdicts.write_rulings([judged.ruling() for judged in audit(read_results(tables))], out_csv)


def _lead(run: str, results: pd.DataFrame) -> str:
    cases = results.drop_duplicates("case")
    return (
        f"The {run} run: {len(cases):,} cases, of which {(cases['status'] != 'ok').sum()} failed, "
        "blew up or have no correct digit. “The paper” is D. Mirzaei, The Direct Radial Basis "
        "Function Partition of Unity (D-RBF-PU) Method for Solving PDEs."
    )


def _advice(results: pd.DataFrame) -> list[page.Section]:
    if (table := advise(results)) is None:
        return []
    sizes = results[results["experiment"].isin(["fronts", "neumann"])].groupby("dim")["count"].max()
    note = (
        "For smooth solutions with a mixed boundary, on up to "
        f"{' and '.join(f'{count:,.0f} nodes in {dim:g}D' for dim, count in sizes.items())}. "
        "Each method counts with its best stencil or patch size."
    )
    return [page.Section("advice", "Which method for which need", notes=[note], tables=[table])]


def write_page(folder: Path) -> None:
    """Write the page and the summary from the folder's results.csv and provenance.json."""
    results = read_results(folder)
    provenance = json.loads((folder / "provenance.json").read_text(encoding="utf-8"))
    config, judgements = provenance.get("config", {}), audit(results)
    if config.get("timing"):
        provenance["timing"] = config["timing"]
    present = list(results["experiment"].unique())
    sections = [page.Section("reading", "How to read the figures", notes=_READING)]
    for name in (name for name in dict.fromkeys([*CATALOGUE, *present]) if name in present):
        claims = [j.claim.id for j in judgements if name in j.claim.experiments]
        rows = results[results["experiment"] == name]
        sections.append(section(name, rows, (config.get("cuts") or {}).get(name), claims))
    audited = any(judgement.verdict != NOT_RUN for judgement in judgements)
    content = page.Page(
        "D-RBF-PU beside RBF-PU and RBF-FD",
        _lead(provenance.get("run", folder.name), results),
        warnings=timing_warnings(results),
        opening=_advice(results),
        rulings=[judgement.ruling() for judgement in judgements] if audited else (),
        rulings_title="Verdicts on the paper's claims",
        rulings_note=_VERDICTS,
        expected_title="Paper",
        sections=sections,
        provenance=provenance,
    )
    page.write_page(content, folder)

"""The report's section on one experiment: figures, table, warnings and failed cases."""

from dataclasses import dataclass

import pandas as pd

from drbfpu.bench.report.catalogue import CATALOGUE, Entry, entry
from drbfpu.bench.report.curves import named_curves
from drbfpu.bench.report.estimates import geometric_mean, number, order
from drbfpu.bench.report.figures import charts
from drbfpu.bench.report.labels import axis_label, describe
from drbfpu.bench.report.results import groups

Table = tuple[list[str], list[list[str]]]
_SUMMARISED = ("error", "stability", "row_nonzeros", "flops", "setup_seconds", "solve_seconds")


@dataclass(frozen=True)
class Section:
    name: str
    entry: Entry
    figures: list[dict[str, object]]
    table: Table | None
    table_title: str
    notes: list[str]
    warnings: list[str]
    failures: list[list[str]]


def _table1(rows: pd.DataFrame) -> Table:
    header = ["domain", "N (paper)", "N", "weight", "nonzeros (%)", "paper (%)", "difference"]
    return header, [
        [
            case["domain"],
            f"{case['count']:,.0f}",
            _cell(case["nodes"], "{:,.0f}"),
            case["weights"],
            "failed" if case["failed"] else f"{case['nonzeros_percent']:.3g}",
            _cell(case["paper_percent"], "{:g}"),
            _cell(100 * (case["share_of_paper"] - 1), "{:+.1f} %"),
        ]
        for case in rows.to_dict("records")
    ]


def _cell(value: float, pattern: str) -> str:
    return "" if pd.isna(value) else pattern.format(value)


def _at_largest(rows: pd.DataFrame) -> Table | None:
    """Each curve at the largest size at which it has an error, or failing that, at all."""
    quantities = [quantity for quantity in _SUMMARISED if rows[quantity].notna().any()]
    if not quantities:
        return None
    lines = []
    for domain, cases in groups(rows, ["domain"]):
        for name, curve in named_curves(cases):
            solved = curve[curve["error"].notna() | curve["failed"]]
            count = (curve if solved.empty else solved)["count"].max()
            largest, rate = curve[curve["count"] == count], order(curve, "error")
            cells = [_summary(largest, quantity) for quantity in quantities]
            lines.append(
                [describe(domain), name, f"{count:,.0f}", rate.rounded() if rate else "", *cells]
            )
    return ["domain", "method", "N", "order", *map(axis_label, quantities)], lines


def _summary(cases: pd.DataFrame, quantity: str) -> str:
    mean = geometric_mean(cases, quantity)
    if mean is None:
        return "failed" if cases["failed"].all() else ""
    if not quantity.endswith("_seconds"):
        return number(mean.value)
    if len(set(cases["machine"]) - {""}) > 1:
        return "several machines"
    spread = cases[quantity.replace("_seconds", "_spread")].max()
    remarks = [] if pd.isna(spread) else [f"spread {spread / mean.value:.0%}"]
    remarks += ["busy"] * bool(cases["busy"].any())
    return number(mean.value) + (f" ({', '.join(remarks)})" if remarks else "")


def timing_warnings(rows: pd.DataFrame) -> list[str]:
    """Why the times among these cases should be read with care."""
    timed = rows.dropna(subset="setup_seconds").drop_duplicates("case")
    warnings = []
    if busy := timed["busy"].sum():
        warnings.append(
            f"{busy} of {len(timed)} timings were taken while the machine was busy with other "
            "work. Figures ring them. Repeat them on an idle machine before quoting them."
        )
    if len(machines := timed["machine"].unique()) > 1:
        warnings.append(
            f"The timings come from {len(machines)} machines ({', '.join(machines)}). Each has "
            "its own curves, and no ratio is taken across machines."
        )
    return warnings


def _failures(rows: pd.DataFrame) -> list[list[str]]:
    return [
        [
            describe(domain),
            name,
            describe({"count": case["count"], "seed": case["seed"]}),
            "blown up" if case["blown_up"] else case["status"],
            case["reason"] or f"The relative error grew to {number(case['error'])}.",
        ]
        for domain, cases in groups(rows, ["domain"])
        for name, curve in named_curves(cases)
        for case in curve[curve["failed"]].to_dict("records")
    ]


def section(name: str, rows: pd.DataFrame, cut: str | None) -> Section:
    """Everything that the page says about one experiment."""
    figures: list[dict[str, object]] = [
        {"name": n, "caption": chart.caption, "findings": chart.findings(rows), "columns": width}
        for n, chart in charts(name, rows).items()
        if (width := chart.drawing.width(rows))
    ]
    notes = [f"Sizes: {cut}"] if cut else []
    if (rows["reference"] == "finest").any():
        notes.append(
            "This problem has no exact solution, so the finest run is the reference. Errors are "
            "differences from it, and understate the true error at the sizes nearest to it."
        )
    table, title = None, "At the largest size"
    if name == "table1":
        table, title = _table1(rows), "Beside the paper's values"
    elif name in ("comparison", "neumann", "fig12") or name not in CATALOGUE:
        table = _at_largest(rows)
    return Section(
        name, entry(name), figures, table, title, notes, timing_warnings(rows), _failures(rows)
    )

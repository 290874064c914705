"""The report's section on one experiment: figures, table, warnings and failed cases."""

import pandas as pd

from drbfpu.bench.report.page import Picture, Section
from drbfpu.bench.report.paper.catalogue import CATALOGUE, entry
from drbfpu.bench.report.paper.curves import Curves, named_curves
from drbfpu.bench.report.paper.estimates import geometric_mean, held_fixed, order, ratios
from drbfpu.bench.report.paper.figures import Chart, charts
from drbfpu.bench.report.paper.fronts import costs
from drbfpu.bench.report.paper.labels import QUANTITIES, axis_label, describe
from drbfpu.bench.report.paper.results import groups, measured
from drbfpu.bench.report.style import method_label
from drbfpu.bench.report.tables import Table, number

_SUMMARISED = ("error", "stability", "row_nonzeros", "flops", "setup_seconds", "solve_seconds")
_COSTS = {"total_seconds": "time", "nonzeros": "nonzeros", "nodes": "nodes"}


def _multiples(chart: Chart, rows: pd.DataFrame) -> Table | None:
    """The figure's quantities as multiples of those at one level of a factor."""
    if not chart.against or not isinstance(chart.drawing, Curves):
        return None
    (factor, level), rows = chart.against, chart.drawing.cases(rows)
    base, others = rows[rows[factor] == level], rows[rows[factor] != level]
    per = ["domain", "boundary", factor, *["stencil_radius"] * (factor == "method")]
    columns: dict[str, dict[str, str]] = {}
    for quantity in set(chart.drawing.quantities) - {"rightmost_eigenvalue"}:
        pairs = ratios(
            measured(others, quantity), measured(base, quantity), quantity, held_fixed(factor)
        )
        for factors, cases in groups(pairs, per):
            if mean := geometric_mean(cases, quantity):
                columns.setdefault(quantity, {})[describe(factors)] = str(mean)
    quantities = [quantity for quantity in chart.drawing.quantities if quantity in columns]
    names = dict.fromkeys(name for quantity in quantities for name in columns[quantity])
    lines = [[name, *(columns[q].get(name, "") for q in quantities)] for name in names]
    title = f"As a multiple of {describe({factor: level})}, on the same nodes"
    return (
        Table(title, ["cases", *map(QUANTITIES.__getitem__, quantities)], lines) if lines else None
    )


def _race(rows: pd.DataFrame) -> Table | None:
    lines = []
    for factors, cases in groups(rows, ["domain", "boundary", "equation"]):
        found = {cost: costs(cases, cost) for cost in _COSTS}
        for method in found["total_seconds"]:
            cells = [_cell(found[cost].get(method), "{:.2f}") for cost in _COSTS]
            lines.append([describe(factors), method_label(method), *cells])
    title = "Cost of the same error, as a multiple of the least"
    return Table(title, ["problem", "method", *_COSTS.values()], lines) if lines else None


def _table1(rows: pd.DataFrame) -> Table:
    header = ["domain", "N (paper)", "N", "weight", "nonzeros (%)", "paper (%)", "difference"]
    lines = [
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
    return Table("Beside the paper's values", header, lines)


def _cell(value: float | None, pattern: str) -> str:
    return "" if pd.isna(value) else pattern.format(value)


def _at_largest(rows: pd.DataFrame, folded: bool) -> Table | None:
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
    header = ["domain", "method", "N", "order", *map(axis_label, quantities)]
    return Table("At the largest size", header, lines, folded)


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


def _failures(rows: pd.DataFrame) -> Table | None:
    lines = [
        [
            *(describe(domain), name, describe({"count": case["count"], "seed": case["seed"]})),
            *(case["status"], case["reason"]),
        ]
        for domain, cases in groups(rows, ["domain"])
        for name, curve in named_curves(cases)
        for case in curve[curve["status"] != "ok"].to_dict("records")
    ]
    title = f"{len(lines)} of {len(rows)} cases failed, blew up or have no correct digit"
    header = ["domain", "method", "case", "status", "reason"]
    return Table(title, header, lines, folded=True) if lines else None


def section(name: str, rows: pd.DataFrame, cut: str | None, claims: list[str]) -> Section:
    """Everything that the page says about one experiment."""
    shown = {n: chart for n, chart in charts(name, rows).items() if chart.drawing.width(rows)}
    notes = [f"Sizes: {cut}"] if cut else []
    if (rows["reference"] == "finest").any():
        notes.append(
            "This problem has no exact solution, so the finest run is the reference. Errors are "
            "differences from it, and understate the true error at the sizes nearest to it."
        )
    own = name not in CATALOGUE
    tables = [
        _table1(rows) if name == "table1" else None,
        _race(rows) if own or name == "fronts" else None,
        *(_multiples(chart, rows) for chart in shown.values()),
        _at_largest(rows, folded=not own) if own or name in ("comparison", "fig12") else None,
        _failures(rows),
    ]
    return Section(
        name,
        entry(name).title,
        entry(name).label,
        notes,
        timing_warnings(rows),
        pictures=[Picture(n, c.caption, c.drawing.width(rows)) for n, c in shown.items()],
        tables=[table for table in tables if table],
        rulings=claims,
    )

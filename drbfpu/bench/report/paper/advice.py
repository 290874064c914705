"""Which method for which need? Every answer is read off the run's results."""

from collections.abc import Callable

import pandas as pd

from drbfpu.bench.report.paper.estimates import geometric_mean, held_fixed, ratios
from drbfpu.bench.report.paper.fronts import costs
from drbfpu.bench.report.paper.labels import describe
from drbfpu.bench.report.paper.results import ONE_ROW, groups, measured, select
from drbfpu.bench.report.style import method_label
from drbfpu.bench.report.tables import Table, number

# Costs closer than this factor are a tie: other node sets and repeats differ by about as much.
_TIE = 1.15


def _cheapest(cost: str) -> Callable[[pd.DataFrame], str]:
    def choose(rows: pd.DataFrame) -> str:
        found = {method_label(method): factor for method, factor in costs(rows, cost).items()}
        winners = " or ".join(name for name, factor in found.items() if factor < _TIE)
        behind = (f"; {name} takes {f:.1f} times that" for name, f in found.items() if f >= _TIE)
        return winners + next(behind, f"; all within {100 * (_TIE - 1):.0f} %" * bool(found))

    return choose


def _most_accurate(rows: pd.DataFrame) -> str:
    rows = measured(rows[rows["equation"] == "poisson"], "error")
    base, gains = rows[rows["treatment"] == ONE_ROW], {}
    for factors, cases in groups(rows[rows["treatment"] != ONE_ROW], ["treatment"]):
        if gain := geometric_mean(ratios(base, cases, "error", held_fixed("treatment")), "error"):
            gains[factors["treatment"]] = gain
    if not gains:
        return ""
    best = max(gains, key=lambda name: gains[name].value)
    if gains[best].low <= 1:
        return "nothing is clearly better than the paper's one row"
    return f"{best}; the paper's one row has {number(gains[best].value)} times the error"


def _safest(rows: pd.DataFrame) -> str:
    runs = {f["treatment"]: c for f, c in groups(rows[rows["equation"] == "heat"], ["treatment"])}
    if ONE_ROW not in runs or len(runs) < 2:
        return ""
    safe = " or ".join(name for name, cases in runs.items() if not cases["failed"].any())
    if not (paper := runs[ONE_ROW]["failed"]).any():
        return "undecided: at these sizes the paper's one row did not blow up"
    return (
        f"{safe or 'none is always safe'}; "
        f"with the paper's one row {paper.sum()} of {len(paper)} runs blow up"
    )


_QUESTIONS = (
    ("The least time to a given error", "fronts", _cheapest("total_seconds")),
    ("The least memory for it", "fronts", _cheapest("nonzeros")),
    ("The fewest nodes for it", "fronts", _cheapest("nodes")),
    ("Accuracy at a Neumann boundary", "neumann", _most_accurate),
    ("Time stepping with one", "neumann", _safest),
)


def advise(results: pd.DataFrame) -> Table | None:
    """A row for each need on which this run has evidence."""
    lines = []
    for need, experiment, answer in _QUESTIONS:
        cells = [answer(select(results, {"experiment": experiment, "dim": d})) for d in (2, 3)]
        lines += [[need, *cells]] * any(cells)
    header = ["need", *(f"in {describe({'dim': dim})}" for dim in (2, 3))]
    return Table("", header, lines) if lines else None

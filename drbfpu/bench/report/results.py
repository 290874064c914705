"""A run's results as the report uses them: typed, and with the derived quantities added."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

DATA = Path(__file__).parents[3] / "data"

_TEXTS = (
    *("experiment", "case", "method", "recipe", "domain", "node_kind", "boundary", "equation"),
    *("kernel", "weights", "solver", "solver_used", "reference", "machine", "status", "reason"),
)
_NUMBERS = (
    *("count", "seed", "degree", "overlap", "stencil_radius", "neighbours", "leaf", "overtesting"),
    *("time_order", "tolerance", "dim", "nodes", "patches", "nonzeros", "nonzeros_percent"),
    *("error", "absolute_error", "consistency_interior", "consistency_boundary", "stability"),
    *("rightmost_eigenvalue", "iterations", "local_systems", "flops", "setup_seconds"),
    *("solve_seconds", "local_seconds", "setup_spread", "solve_spread"),
)
ONE_ROW, GHOSTS, OVERTESTING = "one row (paper)", "ghost nodes (robust)", "overtesting"


def read_results(folder: Path) -> pd.DataFrame:
    """Read folder/results.csv. Empty text is "", an empty number NaN."""
    # Read as text first: an experiment may well be called "2024" or "NA".
    raw = pd.read_csv(folder / "results.csv", dtype=str, keep_default_na=False)
    raw = raw.reindex(columns=[*_TEXTS, *_NUMBERS, "busy"], fill_value="")
    numbers = {name: raw[name].replace("", "nan").astype(float) for name in _NUMBERS}
    return _derive(raw.assign(busy=raw["busy"].str.lower() == "true", **numbers))


def _derive(rows: pd.DataFrame) -> pd.DataFrame:
    published = pd.read_csv(DATA / "paper_table1.csv", dtype={"count": float})
    rows = rows.merge(published, on=["domain", "count", "weights"], how="left")
    # A heat run can grow past the solution's own size without tripping the solver's guard.
    blown_up = (rows["status"] == "blown-up") | ((rows["equation"] == "heat") & (rows["error"] > 1))
    failed = (rows["status"] != "ok") | blown_up
    consistency = rows[["consistency_interior", "consistency_boundary"]].max(axis=1)
    bound = 2 * rows["stability"] * consistency
    total = rows["setup_seconds"] + rows["solve_seconds"]
    recipe = np.where(rows["recipe"] == "robust", GHOSTS, ONE_ROW)
    return rows.assign(
        blown_up=blown_up,
        failed=failed,
        inaccurate=failed | (rows["error"] > 0.1),
        bound=bound,
        bound_share=rows["absolute_error"] / bound,
        total_seconds=total,
        solve_share=rows["solve_seconds"] / total,
        row_nonzeros=rows["nonzeros"] / rows["nodes"],
        share_of_paper=rows["nonzeros_percent"] / rows["paper_percent"],
        treatment=np.where(rows["overtesting"] > 1, OVERTESTING, recipe),
    )


def select(rows: pd.DataFrame, wanted: Mapping[str, Any]) -> pd.DataFrame:
    """The rows whose columns have the wanted value, or one of a list of values."""
    for column, values in wanted.items():
        rows = rows[rows[column].isin(values if isinstance(values, list) else [values])]
    return rows


def groups(
    rows: pd.DataFrame, factors: Sequence[str]
) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each combination of the factors with its rows, in the order of the config."""
    for values, group in rows.groupby(list(factors), sort=False, dropna=False):
        yield dict(zip(factors, values, strict=True)), group


def measured(rows: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The rows that have the quantity, and those that failed; none if no row could have it."""
    has = rows[quantity].notna()
    return rows[has | rows["failed"]] if has.any() or rows["failed"].all() else rows[has]

"""A run's results as the report uses them: typed, and with the derived quantities added."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

DATA = Path(__file__).parents[4] / "data"

_TEXTS = (
    *("experiment", "case", "method", "recipe", "domain", "node_kind", "boundary", "equation"),
    *("kernel", "weights", "solver", "solver_used", "reference", "machine", "status", "reason"),
    *("leibniz", "variant", *(f"{phase}_sample_seconds" for phase in ("setup", "solve", "local"))),
)
_NUMBERS = (
    *("count", "seed", "degree", "overlap", "stencil_radius", "neighbours", "leaf", "overtesting"),
    *("time_order", "tolerance", "dim", "nodes", "patches", "nonzeros", "nonzeros_percent"),
    *("error", "absolute_error", "consistency_interior", "consistency_boundary", "stability"),
    *("rightmost_eigenvalue", "iterations", "local_systems", "flops", "setup_seconds"),
    *("solve_seconds", "local_seconds", "setup_spread", "solve_spread", "repeats"),
)
ONE_ROW = "one row (paper)"
_TREATMENTS = {"paper": ONE_ROW, "robust": "robust recipe", "weak": "weak form"}
USABLE = 0.1  # the largest relative error through which an order is fitted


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
    # An inaccurate case has its numbers. A failed one has none.
    failed = ~rows["status"].isin(["ok", "inaccurate"])
    consistency = rows[["consistency_interior", "consistency_boundary"]].max(axis=1)
    total = rows["setup_seconds"] + rows["solve_seconds"]
    treatment = rows["recipe"].replace(_TREATMENTS).mask(rows["overtesting"] > 1, "overtesting")
    return rows.assign(
        failed=failed,
        blown_up=rows["status"] == "blown-up",
        inaccurate=failed | (rows["error"] > USABLE),
        # With the smooth weight each patch is solved once, unless it had to grow.
        rank_lost=(rows["local_systems"] > rows["patches"]).where(rows["local_systems"].notna()),
        stencil_radius=rows["stencil_radius"].mask(rows["variant"] == "union-stencils"),
        solves_a_patch=rows["local_systems"] / rows["patches"],
        nodes_a_patch=rows["nodes"] / rows["patches"],
        amplification=rows["absolute_error"] / consistency,
        total_seconds=total,
        solve_share=rows["solve_seconds"] / total,
        row_nonzeros=rows["nonzeros"] / rows["nodes"],
        share_of_paper=rows["nonzeros_percent"] / rows["paper_percent"],
        treatment=treatment.mask(rows["variant"] == "ghosts", "ghost nodes"),
        **_scatter_of_timings(rows),
    ).copy()  # in few blocks, which pandas selects from much faster


def _scatter_of_timings(rows: pd.DataFrame) -> dict[str, list[float]]:
    """For each timed quantity, the sum of squares of its repeats' logarithms about their mean."""
    setup, solve, local = (
        [np.array(text.split(), float) for text in rows[f"{phase}_sample_seconds"]]
        for phase in ("setup", "solve", "local")
    )
    total = [a + b for a, b in zip(setup, solve, strict=True)]
    samples = {"setup_seconds": setup, "solve_seconds": solve, "local_seconds": local}
    samples["total_seconds"] = total
    samples["solve_share"] = [a / b for a, b in zip(solve, total, strict=True)]
    return {
        f"{quantity}_squares": [len(s) * np.log(s).var() if len(s) > 1 else np.nan for s in lists]
        for quantity, lists in samples.items()
    }


def is_timed(quantity: str) -> bool:
    return quantity.endswith("_seconds") or quantity == "solve_share"


def select(rows: pd.DataFrame, wanted: Mapping[str, Any]) -> pd.DataFrame:
    """The rows whose columns have the wanted value, or one of a list of values."""
    chosen = np.ones(len(rows), bool)
    for column, values in wanted.items():
        chosen &= rows[column].isin(values if isinstance(values, list) else [values]).to_numpy()
    return rows[chosen]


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

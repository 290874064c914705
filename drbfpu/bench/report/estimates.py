"""Fitted orders and mean ratios, with 95 % intervals from the scatter between node sets."""

from dataclasses import dataclass
from math import isfinite, nan

import numpy as np
import pandas as pd
from scipy.special import stdtrit

MIN_SIZES = 3
# Two cases are the same problem on the same nodes when these agree.
PROBLEM = ("domain", "node_kind", "count", "seed", "boundary", "equation", "degree")


@dataclass(frozen=True)
class Estimate:
    """A value, and its interval if several node sets gave one."""

    value: float
    low: float = nan
    high: float = nan

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, -self.high, -self.low)

    def rounded(self) -> str:
        """An order as legends print it."""
        margin = f" ± {self.high - self.value:.1f}" if isfinite(self.high) else ""
        return f"{self.value:z.1f}{margin}"

    def __str__(self) -> str:
        interval = f" [{number(self.low)}, {number(self.high)}]" if isfinite(self.low) else ""
        return number(self.value) + interval


def number(value: float) -> str:
    """Two or three significant digits, without an exponent at everyday sizes."""
    if 100 <= abs(value) < 1e6:
        return f"{value:,.0f}"
    if value == 0 or 0.01 <= abs(value) < 100:
        return f"{value:.3g}" if abs(value) >= 1 else f"{value:.2g}"
    return f"{value:.1e}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def positive(rows: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The cases that succeeded and whose quantity has a logarithm."""
    return rows[~rows["failed"] & (rows[quantity] > 0) & np.isfinite(rows[quantity])]


def _margin(rows: pd.DataFrame, residuals: np.ndarray, parameters: int) -> float:
    """Student's quantile times the residuals' deviation; NaN on a single node set a size."""
    freedom = len(rows) - parameters
    if rows["seed"].nunique() < 2 or freedom < 1:
        return nan
    return float(stdtrit(freedom, 0.975) * np.sqrt(residuals @ residuals / freedom))


def growth(rows: pd.DataFrame, quantity: str) -> Estimate | None:
    """The least-squares slope of log quantity against log N^(1/d); None on too few sizes."""
    rows = positive(rows, quantity)
    if rows["count"].nunique() < MIN_SIZES:
        return None
    x = np.log(rows["nodes"].to_numpy(float)) / rows["dim"].to_numpy(float)
    y = np.log(rows[quantity].to_numpy(float))
    x, y = x - x.mean(), y - y.mean()
    if not x.any():
        return None
    slope = float(x @ y / (x @ x))
    margin = _margin(rows, y - slope * x, 2) / float(np.sqrt(x @ x))
    return Estimate(slope, slope - margin, slope + margin)


def order(rows: pd.DataFrame, quantity: str) -> Estimate | None:
    """The order of convergence in the node spacing."""
    slope = growth(rows, quantity)
    return None if slope is None else -slope


def geometric_mean(rows: pd.DataFrame, quantity: str) -> Estimate | None:
    """The typical value of a quantity that scatters by factors."""
    rows = positive(rows, quantity)
    if rows.empty:
        return None
    y = np.log(rows[quantity].to_numpy(float))
    margin = _margin(rows, y - y.mean(), 1) / np.sqrt(len(y))
    return Estimate(*(float(np.exp(y.mean() + shift)) for shift in (0, -margin, margin)))


def held_fixed(factor: str) -> tuple[str, ...]:
    """What else must agree for a ratio to show the effect of one factor alone."""
    return {"method": ("treatment",), "treatment": ("method",)}.get(factor, ("method", "treatment"))


def ratios(
    rows: pd.DataFrame, base: pd.DataFrame, quantity: str, same: tuple[str, ...] = ()
) -> pd.DataFrame:
    """`rows` with the quantity divided by that of the same problem in `base`.

    `same` names more factors that must agree. Times are divided only by times from the same
    machine. The undivided value stays as `own`.
    """
    keys = [*PROBLEM, *same, *["machine"] * quantity.endswith("_seconds")]
    other = base[[*keys, quantity, "failed", "busy"]]
    pairs = rows.merge(other, on=keys, suffixes=("", "_base"))
    return pairs.assign(
        own=pairs[quantity],
        failed=pairs["failed"] | pairs["failed_base"],
        busy=pairs["busy"] | pairs["busy_base"],
        **{quantity: pairs[quantity] / pairs[f"{quantity}_base"]},
    )

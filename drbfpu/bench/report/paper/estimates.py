"""Fitted orders and mean ratios, with 95 % intervals from the scatter of cases or of repeats."""

from dataclasses import dataclass
from math import inf, isfinite

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from drbfpu.bench.report.paper.results import is_timed
from drbfpu.bench.report.tables import number

MIN_SIZES = 3
# Two cases are the same problem on the same nodes when these agree.
PROBLEM = ("domain", "node_kind", "count", "seed", "boundary", "equation", "degree")
_COUNTED = ("nonzeros", "row_nonzeros", "local_systems", "flops", "patches")
_OF_THE_SOLUTION = ("error", "amplification", "own")


@dataclass(frozen=True)
class Estimate:
    """A value and its interval, which is one point for a count and unbounded for one sample."""

    value: float
    low: float
    high: float

    @classmethod
    def exact(cls, value: float) -> "Estimate":
        return cls(value, value, value)

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, -self.high, -self.low)

    def rounded(self) -> str:
        """An order as legends print it."""
        margin = self.high - self.value
        return f"{self.value:z.1f}" + (f" ± {margin:.1f}" if 1e-6 < margin < inf else "")

    def __str__(self) -> str:
        low, high = number(self.low), number(self.high)
        shown = low != high and (isfinite(self.high) or self.low > 0)
        return number(self.value) + f" [{low}, {high}]" * shown


def positive(rows: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The cases that succeeded and whose quantity has a logarithm."""
    return rows[~rows["failed"] & (rows[quantity] > 0) & np.isfinite(rows[quantity])]


def _margin(squares: float, freedom: float) -> float:
    """Student's quantile times the deviation."""
    known = freedom >= 1 and isfinite(squares)
    return float(stdtrit(freedom, 0.975) * np.sqrt(squares / freedom)) if known else inf


def fitted_part(rows: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The sizes beyond the last at which a case failed or, for an error, was inaccurate.

    Leaving out the bad cases alone would keep the lucky node sets of their size.
    """
    bad = rows["inaccurate" if quantity in _OF_THE_SOLUTION else "failed"]
    return positive(rows[~(rows["count"] <= rows["count"][bad].max())], quantity)


def growth(rows: pd.DataFrame, quantity: str) -> Estimate | None:
    """The least-squares slope of log quantity against log N^(1/d); None on too few sizes."""
    rows = fitted_part(rows, quantity)
    if rows["count"].nunique() < MIN_SIZES:
        return None
    x = np.log(rows["nodes"].to_numpy(float)) / rows["dim"].to_numpy(float)
    y = np.log(rows[quantity].to_numpy(float))
    x, y = x - x.mean(), y - y.mean()
    if not x.any():
        return None
    slope = float(x @ y / (x @ x))
    margin = _margin(np.sum((y - slope * x) ** 2), len(x) - 2) / float(np.sqrt(x @ x))
    return Estimate(slope, slope - margin, slope + margin)


def order(rows: pd.DataFrame, quantity: str) -> Estimate | None:
    """The order of convergence in the node spacing."""
    slope = growth(rows, quantity)
    return None if slope is None else -slope


def _timing_margin(rows: pd.DataFrame, quantity: str) -> float:
    """Of the mean logarithm, from the pooled scatter of the repeats of both sides of a ratio."""
    sides = ["", "_base"] if "repeats_base" in rows else [""]
    repeats = rows[[f"repeats{side}" for side in sides]].to_numpy()
    squares = rows[[f"{quantity}_squares{side}" for side in sides]].to_numpy().sum()
    if not isfinite(squares):
        return inf
    return _margin(squares, (repeats - 1).sum()) * float(np.sqrt((1 / repeats).sum())) / len(rows)


def geometric_mean(rows: pd.DataFrame, quantity: str) -> Estimate | None:
    """The typical value of a quantity that scatters by factors."""
    if "capped" in rows:
        rows = rows.assign(failed=False, **{quantity: rows["capped"]})
    rows = positive(rows, quantity)
    if rows.empty:
        return None
    y = np.log(rows[quantity].to_numpy(float))
    if quantity in _COUNTED:
        margin = 0.0
    elif is_timed(quantity):
        margin = _timing_margin(rows, quantity)
    else:
        # Cases on the same nodes rise and fall together, so they are one sample.
        node_sets = [rows[name].to_numpy() for name in ("domain", "node_kind", "count", "seed")]
        y = pd.Series(y).groupby(node_sets, dropna=False).mean().to_numpy()
        margin = _margin(len(y) * y.var(), len(y) - 1) / np.sqrt(len(y))
    return Estimate(*(float(np.exp(y.mean() + shift)) for shift in (0, -margin, margin)))


def held_fixed(factor: str) -> tuple[str, ...]:
    """What else must agree for a ratio to show the effect of one factor alone."""
    others = {"method": ("treatment", "variant"), "treatment": ("method",)}
    return others.get(factor, ("method", "treatment", "variant"))


def ratios(
    rows: pd.DataFrame, base: pd.DataFrame, quantity: str, same: tuple[str, ...] = ()
) -> pd.DataFrame:
    """`rows` with the quantity divided by that of the same problem in `base`.

    `same` names more factors that must agree. Times are divided only by times from the same
    machine. The undivided value stays as `own`.
    """
    timed, flags = is_timed(quantity), ["failed", "inaccurate", "busy"]
    keys = [*PROBLEM, *same, *["machine"] * timed]
    other = base[[*keys, quantity, *flags, *["repeats", f"{quantity}_squares"] * timed]]
    pairs = rows.merge(other, on=keys, suffixes=("", "_base"))
    if quantity == "error":
        # A failure and an error above 100 % both give no digit. Leaving them out of a mean
        # would favour the method that fails, and their sizes would swamp it.
        own, theirs = (
            pairs[f"error{side}"].mask(pairs[f"failed{side}"], 1.0).clip(upper=1)
            for side in ("", "_base")
        )
        pairs["capped"] = (own / theirs).mask((own == 1) & (theirs == 1))
    return pairs.assign(
        own=pairs[quantity],
        **{flag: pairs[flag] | pairs[f"{flag}_base"] for flag in flags},
        **{quantity: pairs[quantity] / pairs[f"{quantity}_base"]},
    )

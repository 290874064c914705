"""The statistics that a claim's rule may name."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from drbfpu.bench.report.paper.estimates import Estimate, geometric_mean, growth, order


@dataclass(frozen=True)
class Statistic:
    """How a group of cases becomes one estimate, or None if the cases allow none."""

    compute: Callable[[pd.DataFrame, str], Estimate | None]
    wording: str
    fitted: bool = False  # along the sizes


def _maximum(rows: pd.DataFrame, quantity: str) -> Estimate | None:
    """A failed case might have been the largest."""
    values = rows.loc[~rows["failed"], quantity].dropna()
    if values.empty:
        return None
    largest = float(values.max())
    return Estimate(largest, largest, inf if rows["failed"].any() else largest)


def _count(rows: pd.DataFrame, quantity: str) -> Estimate:
    return Estimate.exact(float(rows[quantity].sum()))


def _share(rows: pd.DataFrame, quantity: str) -> Estimate:
    """With Jeffreys' interval."""
    hits, count = float(rows[quantity].sum()), len(rows)
    low, high = betaincinv(hits + 0.5, count - hits + 0.5, [0.025, 0.975])
    return Estimate(hits / count, low if hits else 0.0, high if hits < count else 1.0)


def _equal_error(pairs: pd.DataFrame, quantity: str) -> Estimate | None:
    """The factor in nodes that makes up for an error ratio, at the numerator's own order."""
    ratio, rate = geometric_mean(pairs, quantity), order(pairs, "own")
    if ratio is None or rate is None:
        return None
    # At order zero no number of nodes makes up for anything.
    rates = np.maximum([rate.value, rate.low, rate.high], 1e-9)
    with np.errstate(over="ignore"):
        factors = np.c_[[ratio.value, ratio.low, ratio.high]] ** (pairs["dim"].max() / rates)
    return Estimate(float(factors[0, 0]), float(factors.min()), float(factors.max()))


STATISTICS = {
    "order": Statistic(order, "the fitted order of the {}", fitted=True),
    "growth": Statistic(growth, "the exponent in N^(1/d) of the {}", fitted=True),
    "ratio": Statistic(geometric_mean, "the geometric mean of the {}"),
    "maximum": Statistic(_maximum, "the largest value of the {}"),
    "count": Statistic(_count, "the number of {}"),
    "share": Statistic(_share, "the share of {}"),
    "equal-error": Statistic(
        _equal_error, "the factor in nodes that makes up for the {}", fitted=True
    ),
}

"""The statistics that a claim's rule may name."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from drbfpu.bench.report.estimates import Estimate, geometric_mean, growth, order


@dataclass(frozen=True)
class Statistic:
    """How a group of cases becomes one estimate, or None if the cases are too few."""

    compute: Callable[[pd.DataFrame, str], Estimate | None]
    wording: str
    # A curve with a hole in it has not converged, whatever the slope of the rest.
    spoilt_by_failure: bool = False


def _maximum(rows: pd.DataFrame, quantity: str) -> Estimate | None:
    values = rows.loc[~rows["failed"], quantity].dropna()
    return None if values.empty else Estimate(float(values.max()))


def _share(rows: pd.DataFrame, quantity: str) -> Estimate:
    return Estimate(float(rows[quantity].mean()))


def _equal_error(pairs: pd.DataFrame, quantity: str) -> Estimate | None:
    """The factor in nodes that makes up for an error ratio, at the numerator's own order."""
    ratio, rate = geometric_mean(pairs, quantity), order(pairs, "own")
    if ratio is None or rate is None:
        return None
    if rate.value <= 0:  # more nodes do not help
        return Estimate(np.inf if ratio.value > 1 else 0.0)
    with np.errstate(over="ignore"):
        factors = np.power([ratio.value, ratio.low, ratio.high], pairs["dim"].max() / rate.value)
    return Estimate(*map(float, factors))


STATISTICS = {
    "order": Statistic(order, "the fitted order of the {}", spoilt_by_failure=True),
    "growth": Statistic(growth, "the exponent in N^(1/d) of the {}", spoilt_by_failure=True),
    "ratio": Statistic(geometric_mean, "the geometric mean of the {}"),
    "maximum": Statistic(_maximum, "the largest value of the {}"),
    "share": Statistic(_share, "the share of {}"),
    "equal-error": Statistic(_equal_error, "the factor in nodes that makes up for the {}"),
}

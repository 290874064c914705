"""What a given error costs each method at its best setting. Nothing is extrapolated."""

import numpy as np
import pandas as pd

from drbfpu.arrays import Floats
from drbfpu.bench.report.paper.curves import named_curves
from drbfpu.bench.report.paper.estimates import positive
from drbfpu.bench.report.paper.results import is_timed

_TARGETS = 7


def settings_of(rows: pd.DataFrame, cost: str) -> dict[str, list[pd.DataFrame]]:
    """For each method and setting, the logarithms of error and cost at the sizes that gain."""
    found: dict[str, list[pd.DataFrame]] = {}
    for _, curve in named_curves(positive(rows, "error")):
        logs = np.log(curve[["error", cost]]).groupby(curve["count"]).mean().dropna()
        if len(logs) > 1:
            gaining = logs[logs["error"] == logs["error"].cummin()].sort_values("error")
            found.setdefault(curve["method"].iloc[0], []).append(gaining)
    return found


def front(settings: list[pd.DataFrame], cost: str, errors: Floats) -> Floats:
    """The least cost of reaching each error, all in logarithms."""
    return np.min([np.interp(errors, s["error"], s[cost], left=np.inf) for s in settings], axis=0)


def costs(rows: pd.DataFrame, cost: str) -> dict[str, float]:
    """Each method's mean cost over the errors that all span, as a multiple of the least."""
    methods = settings_of(rows, cost)
    if len(methods) < 2 or (is_timed(cost) and len(set(rows["machine"]) - {""}) != 1):
        return {}
    finest = max(min(s["error"].min() for s in own) for own in methods.values())
    coarsest = min(s["error"].max() for own in methods.values() for s in own)
    errors = np.linspace(finest, max(finest, coarsest), _TARGETS)
    means = {method: front(own, cost, errors).mean() for method, own in methods.items()}
    least = min(means.values())
    return {m: float(np.exp(means[m] - least)) for m in sorted(means, key=means.__getitem__)}

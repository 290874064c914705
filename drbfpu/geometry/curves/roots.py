"""Where a smooth function on [0, 1] turns, and where it takes a value."""

from collections.abc import Callable

import numpy as np

from drbfpu.arrays import Floats

Function = Callable[[Floats], Floats]
_TABLE = np.linspace(0, 1, 257)


def root(function: Function, low: float, high: float, value: float = 0.0) -> float:
    """Where the function passes through the value between two parameters."""
    from scipy.optimize import brentq

    def excess(t: float) -> float:
        return function(np.array([t]))[0] - value

    ends = excess(low), excess(high)
    if ends[0] * ends[1] >= 0:  # by rounding
        return low if abs(ends[0]) < abs(ends[1]) else high
    return brentq(excess, low, high, xtol=1e-16, disp=False)


def turns(function: Function, slope: Function, tolerance: float) -> Floats:
    """0, 1 and the parameters between which the function is monotone to within the tolerance."""
    if np.ptp(function(_TABLE)) <= tolerance:
        return _TABLE[[0, -1]]
    rising = slope(_TABLE) > 0
    found = [root(slope, *_TABLE[i : i + 2]) for i in np.flatnonzero(rising[1:] != rising[:-1])]
    return np.array([0.0, *(t for t in found if 1e-9 < t < 1 - 1e-9), 1.0])


def zeros(function: Function, slope: Function, tolerance: float) -> Floats:
    """Where the function crosses zero, or comes within the tolerance of it at a turn or an end."""
    knots = turns(function, slope, tolerance)
    values = function(knots)
    signs = np.where(np.abs(values) <= tolerance, 0, np.sign(values))
    crossed = [
        root(function, *knots[i : i + 2]) for i in np.flatnonzero(signs[1:] * signs[:-1] < 0)
    ]
    return np.sort(np.concatenate([knots[signs == 0], crossed]))

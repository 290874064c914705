"""The maximum principle after a start that disagrees with the boundary.

The layer that such a start makes is at first thinner than any spacing, and a method of high order
overshoots beside it. Where the data provably bound the solution, cutting that off only helps.
"""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.drivers.result import Result
from drbfpu.linalg.system import System
from drbfpu.schemes.interface import State
from drbfpu.schemes.weak.scheme import Weak


def cut_overshoot(scheme: Weak, system: System, result: Result) -> None:
    if result.frames is None or result.times is None or scheme.width > 1:
        return
    given, initial, time = scheme.fixed.ravel(), result.frames[0], float(result.times[-1])
    data = np.r_[initial, result.frames[:, given].ravel()]
    jump = np.abs(initial - scheme.borders.values(0.0).ravel())[given].max(initial=0.0)
    if jump <= 1e-3 * np.ptp(data) or scheme.data_vary or scheme.feedback(time):
        return
    rounding = 1e-9 * np.abs(system.matrix.diagonal()[~given]) * np.abs(data).max()

    def holds(level: float, sign: int) -> bool:
        """Whether the level, as a state, could only move back towards the others."""
        excess: Floats = scheme.residual(State(np.full(len(given), level), None, time))[~given]
        return bool((sign * excess >= -rounding).all())

    low = data.min() if holds(data.min(), -1) else -np.inf
    high = data.max() if holds(data.max(), 1) else np.inf
    if result.error is not None:  # the nodes beside it are as wrong as the overshoot was
        overshoot = np.abs(result.values - result.values.clip(low, high))
        result.error = np.maximum(np.abs(result.error), overshoot)
    result.values, result.frames = result.values.clip(low, high), result.frames.clip(low, high)

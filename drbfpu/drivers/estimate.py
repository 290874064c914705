"""How wrong a solution may be."""

from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.drivers.drift import ranges
from drbfpu.drivers.result import Result
from drbfpu.errors import place
from drbfpu.model.placement import BLIND_SPOT, distance_to
from drbfpu.schemes.weak.indicators import indicators, phase_load
from drbfpu.schemes.weak.scheme import Weak

# The true error is up to about this many times each part of the estimate.
LOCAL, TRAVELLED = 1.8, 2.0
NOTABLE = 0.01


class Estimate(NamedTuple):
    """At each point, as shares of the range: the whole error, and what arises there."""

    points: Floats
    errors: Floats
    local: Floats

    @property
    def value(self) -> float:
        return float(self.errors.max())

    @property
    def place(self) -> Floats:
        """Where the error is largest, or where it comes from if that stands out."""
        source = self.local.max() > 0.2 * self.value
        return self.points[(self.local if source else self.errors).argmax()]

    @property
    def near(self) -> str:
        """The place, to a ten-thousandth of the domain's size."""
        digits = 4 - int(np.floor(np.log10(np.ptp(self.points, axis=0).max())))
        return place(np.round(self.place, digits) + 0.0)


def estimate(scheme: Weak, result: Result) -> Estimate:
    problem, points, count = (
        scheme.problem,
        scheme.space.simplices.points,
        len(scheme.problem.unknowns),
    )
    if result.error is not None and result.local is not None:
        local, travelled = result.local, result.error
    else:
        assert result.inverse is not None
        local, load = indicators(scheme, result.state)
        waves = any(scheme.stiffness.feedback())
        travelled = np.abs(result.inverse.roughly(load, 1e-3 if waves else 1e-1))
        if waves:
            shifted = result.inverse.roughly(phase_load(scheme, result.state), 1e-3)
            travelled = np.maximum(travelled, np.abs(shifted))
    seen = distance_to(problem.foci, points) >= BLIND_SPOT * np.ptp(points, axis=0).max()
    values = result.values.reshape(len(points), -1)[seen]
    spans = ranges(problem, values if result.bounds is None or not seen.all() else result.bounds)
    local = LOCAL * local[:, :count] / spans
    errors = local + TRAVELLED * np.abs(travelled.reshape(len(points), -1)[:, :count]) / spans
    errors = np.nan_to_num(errors.max(axis=1), nan=1.0, posinf=1.0)
    return Estimate(points, errors * seen, local.max(axis=1) * seen)

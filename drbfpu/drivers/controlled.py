"""Steps that follow their own error: the L-stable SDIRK method of order 4 of Hairer and Wanner."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.drivers.implicit import Euler, Stage
from drbfpu.errors import BlowUpError, NumericalError

# Each stage's share of the earlier slopes. Its own is a quarter, and the last stage is the result.
_EARLIER = (
    (),
    (1 / 2,),
    (17 / 50, -1 / 25),
    (371 / 1360, -137 / 2720, 15 / 544),
    (25 / 24, -49 / 48, 125 / 16, -85 / 12),
)
_ERROR = np.array([-3 / 16, -27 / 32, 25 / 32, 0, 1 / 4])  # against the embedded order 3
_DEEPEST = 22  # halvings of an interval
_MOST_TRIES = 3000  # in one interval; one that Newton's method fails counts tenfold


class Step(NamedTuple):
    values: Floats
    rates: Floats
    error: Floats
    length: float


def stages(
    values: Floats, length: float, solve: Callable[[Floats, float, Floats], Floats]
) -> tuple[Floats, Floats]:
    """One step. `solve(start, share of the step, guess)` is backward Euler over a quarter of it."""
    slopes, reached = np.zeros((len(_EARLIER), len(values))), values
    for n, shares in enumerate(_EARLIER):
        start = values + length * (np.array(shares) @ slopes[:n])
        reached = solve(start, sum(shares) + 1 / 4, start + length / 4 * slopes[n - 1])
        slopes[n] = (reached - start) / (length / 4)
    return reached, slopes


class Controller:
    """Crosses intervals in halves, quarters and so on, so that few matrices serve all steps.

    `relative(error, values)` is the error's share of the solution's range.
    """

    def __init__(
        self, euler: Euler, tolerance: float, relative: Callable[[Floats, Floats], float]
    ) -> None:
        self._euler, self._tolerance, self._relative = euler, tolerance, relative
        self._wanted = np.inf

    def cross(self, values: Floats, begin: float, end: float) -> Iterator[Step]:
        done, tries, whole = 0, 0, 2**_DEEPEST
        while done < whole:
            level = int(
                np.clip(np.ceil(np.log2((end - begin) / self._wanted + 1e-300) - 1e-9), 0, _DEEPEST)
            )
            ticks = min(whole >> level, done & -done or whole)
            time, length = begin + (end - begin) * done / whole, (end - begin) * ticks / whole
            ahead = 1 << ((whole - done).bit_length() - 1)
            try:
                step = self._step(values, time, length, end, (end - begin) * ahead / whole)
                excess = self._relative(step.error, step.values) / self._tolerance
            except NumericalError:
                excess, tries = np.inf, tries + 10
            if (tries := tries + 1) > _MOST_TRIES:
                raise NumericalError(
                    f"The steps stay too short near t = {time:.6g}. Smooth any term that switches "
                    "with an unknown, as by tanh; or for rapid data give a short 'step'."
                )
            change = 0.8 * (excess + 1e-30) ** -0.25 if np.isfinite(excess) else 0.25
            if not excess <= 1 and ticks > 1:
                self._wanted = length * np.clip(change, 1 / 16, 0.5)
                continue
            if not excess < 1e3:
                raise BlowUpError(
                    f"The run blew up at t = {time:.6g}: no step is short enough there. Check the "
                    "signs of the operator and the fluxes, and smooth any term that switches "
                    "with an unknown, as by tanh."
                )
            if length > 0.4 * self._wanted or not np.isfinite(self._wanted):
                self._wanted = length * np.clip(change, 1, 8)
            done, values = done + ticks, step.values
            yield step

    def _step(self, values: Floats, time: float, length: float, end: float, ahead: float) -> Step:
        def solve(start: Floats, share: float, guess: Floats) -> Floats:
            # Data that jump at the end of the interval must still have their earlier value.
            when = min(time + share * length, end * (1 - 1e-12))
            return self._euler(start, Stage(length / 4, when), guess)

        reached, slopes = stages(values, length, solve)
        # What counts is the error that is left at the end of the interval. Euler steps damp the
        # modes that decay by then, and those of the embedded formula, which is not L-stable.
        # They would damp what travels too, so with a flow there is only one.
        system, solver = self._euler.system, self._euler.solver(ahead / 4)
        error = length * (_ERROR @ slopes)
        for _ in range(
            3 if ahead > length and system.low_order and system.low_order.definite else 1
        ):
            error = solver.roughly(system.mass @ error * (4 / ahead))
        return Step(reached, slopes[-1], error, length)

"""Newton's method with Deuflhard's natural damping, and continuation where that fails."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.drivers.result import Result
from drbfpu.errors import NumericalError
from drbfpu.linalg.checked import CheckedSolver
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.runtime import announce
from drbfpu.schemes.interface import Scheme, State, UndefinedError

_MOST_STEPS, _LEAST_DAMPING, _LEAST_STRIDE = 40, 2e-3, 4e-3


class DivergenceError(NumericalError):
    """Newton's method found no solution from its start."""


class Newton:
    """With `lazy`, a Jacobian is kept as long as it shrinks the error tenfold in a step."""

    def __init__(self, width: int, solver: Solver, lazy: bool = False) -> None:
        self._width, self._settings, self._lazy = width, solver, lazy
        self.inverse: CheckedSolver | None = None
        self.residuals: list[float] = []
        self.iterations = 0

    def solve(
        self, residual: Callable[[Floats], Floats], jacobian: Callable[[Floats], System],
        values: Floats, patience: int = _MOST_STEPS,
    ) -> Floats:  # fmt: skip
        defect, step, damping = residual(values), None, 1.0
        for count in range(patience):
            if fresh := self.inverse is None or not (
                self._lazy and (count == 0 or step is not None)
            ):
                self.inverse = None  # its memory is needed
                system = jacobian(values)
                self.inverse, step = CheckedSolver(system.matrix, system, self._settings), None
            assert self.inverse is not None
            self.residuals.append(float(np.linalg.norm(self.inverse.scale * defect)))
            if not self._lazy:
                announce(f"Newton step {count + 1}, residual {self.residuals[-1]:.1e}")
            if step is None:
                step = (
                    self.inverse.roughly(-defect, 1e-4)
                    if self._lazy
                    else self.inverse.solve(-defect)
                )
                self.iterations = max(self.iterations, self.inverse.iterations)
            scales = self._scales(values, step)
            if np.abs(step * scales).max() <= 10 * self._settings.tolerance:
                return values + step
            size, damping = np.linalg.norm(step * scales), min(1.0, 4 * damping)
            while True:
                with suppress(UndefinedError):
                    trial = values + damping * step
                    following = self.inverse.roughly(-(left := residual(trial)), 1e-3)
                    ratio = float(np.linalg.norm(following * scales) / size)
                    # Near rounding nothing shrinks any more, and nothing needs to.
                    settled = np.abs(following * scales).max() <= max(
                        self._settings.tolerance, 1e-7 * (ratio > 0.5)
                    )
                    if ratio < 1 - damping / 4 or settled:
                        break
                if not fresh:
                    trial, left, ratio, settled = values, defect, 1.0, False
                    break
                if (damping := damping / 2) < (_LEAST_DAMPING if patience == _MOST_STEPS else 0.2):
                    raise DivergenceError("No step of Newton's method reduces the error.")
            values, defect = trial, left
            if settled and damping == 1:
                self.residuals.append(float(np.linalg.norm(self.inverse.scale * defect)))
                return values + following
            step = following if self._lazy and ratio < 0.1 else None
        raise DivergenceError(f"Newton's method did not converge in {patience} steps.")

    def _scales(self, values: Floats, step: Floats) -> Floats:
        """For each entry, the inverse of its unknown's range."""
        both = np.concatenate([values, values + step]).reshape(-1, self._width)
        ranges = np.ptp(both, axis=0) + 1e-4 * np.abs(both).max(axis=0)
        return np.tile(1 / (ranges + 1e-12 * ranges.max() + 1e-300), len(values) // self._width)


def solve_nonlinear(scheme: Scheme, start: Floats, solver: Solver) -> tuple[Result, System]:
    """The steady solution that is reached from the start, and the last Jacobian."""
    newton, systems = Newton(scheme.width, solver), list[System]()

    def jacobian(values: Floats) -> System:
        systems[:] = []
        systems.append(scheme.system(State(values), mass=False))
        return systems[0]

    def residual(values: Floats) -> Floats:
        return scheme.residual(State(values))

    first = residual(start)
    try:
        values = newton.solve(residual, jacobian, start)
    except NumericalError:
        values = _continued(newton, residual, jacobian, start, first)
    assert newton.inverse is not None
    history = [norm / (newton.residuals[0] or 1) for norm in newton.residuals]
    inverse, notes = newton.inverse, {"newton_residuals": history}
    worst = history[-1], newton.iterations, inverse.name
    return Result(values, *worst, inverse.seconds, inverse, statistics=dict(notes)), systems[0]


def _short_of(residual: Callable[[Floats], Floats], rest: Floats, values: Floats) -> Floats:
    return residual(values) - rest


def _continued(
    newton: Newton, residual: Callable[[Floats], Floats], jacobian: Callable[[Floats], System],
    values: Floats, first: Floats,
) -> Floats:  # fmt: skip
    """Follow the solutions of residual = (1 - s) × the first residual, from s = 0 to 1."""
    reached, stride, slope = 0.0, 0.25, np.zeros_like(values)
    while reached < 1:
        aim = min(1.0, reached + stride)
        announce(f"continuation at {100 * reached:.0f} %")
        try:
            guess = values + (aim - reached) * slope
            found = newton.solve(
                partial(_short_of, residual, (1 - aim) * first), jacobian, guess, 10
            )
        except NumericalError as error:
            if (stride := (aim - reached) / 3) < _LEAST_STRIDE:
                cause = "" if isinstance(error, DivergenceError) else f" ({error})"
                raise NumericalError(
                    f"The nonlinear problem seems to have no solution: continuation ends at "
                    f"{100 * reached:.0f} % of the load{cause}, as it does at a turning point such "
                    "as thermal runaway. Reduce the load, or give a 'guess' near the solution."
                ) from None
            continue
        slope, values, reached, stride = (
            (found - values) / (aim - reached),
            found,
            aim,
            1.5 * stride,
        )
    return values

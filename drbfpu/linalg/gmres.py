"""One cycle of left-preconditioned GMRES, which stops on the error and on the true residual.

Neither is enough alone. A residual of 1e-10 can hide an error of 1e-5 on 400,000 nodes, and the
preconditioned residual, which estimates the error, is only as good as the preconditioner.
SciPy's GMRES cannot stop on both.
"""

from collections.abc import Callable
from math import hypot
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from drbfpu.arrays import Floats
from drbfpu.runtime import report

Map = Callable[[Floats], Floats]

# Rounding x alone leaves a residual of about ε‖x‖ in rows of unit length, which on a fine node
# set can exceed the tolerance. That floor is accepted, unless it is so high that x is suspect.
_ROUNDING_FLOOR = 16 * np.finfo(float).eps
_HIGHEST_FLOOR = 1e-5
_ERROR_PER_TOLERANCE = 10


class Goal(NamedTuple):
    """When to stop, given the norms of the right-hand side and of the solution so far."""

    tolerance: float
    data: float
    solution: float = 0.0

    def residual(self, change: float = 0.0) -> float:
        floor = min(_ROUNDING_FLOOR * max(self.solution, change), _HIGHEST_FLOOR * self.data)
        return max(self.tolerance * self.data, floor)

    def error(self, change: float) -> float:
        return max(_ERROR_PER_TOLERANCE * self.tolerance, 1e-13) * max(self.solution, change)


class Correction(NamedTuple):
    """What to add to x, the iterations that it took, and whether the error is now small."""

    change: Floats
    steps: int = 0
    settled: bool = True


def _orthogonalise(vector: Floats, known: Floats) -> tuple[list[float], float]:
    column = known @ vector
    vector -= column @ known
    norm = float(np.linalg.norm(vector))
    # One Gram-Schmidt pass is enough unless nearly everything cancelled.
    if norm < 0.1 * np.linalg.norm(column):
        again = known @ vector
        vector -= again @ known
        column, norm = column + again, float(np.linalg.norm(vector))
    return column.tolist(), norm


def gmres_cycle(
    product: Map, precondition: Map, residual: Floats, goal: Goal, length: int
) -> Correction:
    """A correction that meets the goal, or comes as near as `length` steps get."""
    first = precondition(residual)
    start, change = float(np.linalg.norm(first)), np.zeros_like(residual)
    if not 0 < start < np.inf:
        return Correction(change, 0, start == 0)
    basis, triangle = np.empty((length + 1, len(residual))), np.zeros((length, length))
    np.divide(first, start, out=basis[0])
    rotations: list[tuple[float, float]] = []
    reduced, size, check_at = [start], start, goal.error(start)
    for step in range(length):
        vector = precondition(product(basis[step]))
        entries, norm = _orthogonalise(vector, basis[: step + 1])
        for i, (c, s) in enumerate(rotations):
            upper, lower = entries[i : i + 2]
            entries[i : i + 2] = c * upper + s * lower, c * lower - s * upper
        if not 0 < (diagonal := hypot(entries[step], norm)) < np.inf:
            return Correction(change, step + 1, False)
        c, s = entries[step] / diagonal, norm / diagonal
        rotations.append((c, s))
        triangle[: step + 1, step] = [*entries[:step], diagonal]
        reduced[step:] = c * reduced[step], -s * reduced[step]
        estimate = abs(reduced[-1])
        # Below this the recurrence no longer tracks the truth, and a restart does better.
        spent = step + 1 == length or estimate <= 1e-13 * start
        if estimate <= check_at or spent:
            weights = solve_triangular(triangle[: step + 1, : step + 1], reduced[:-1])
            change, size = weights @ basis[: step + 1], float(np.linalg.norm(weights))
            excess = float(np.linalg.norm(residual - product(change))) / goal.residual(size)
            settled = estimate <= goal.error(size)
            if spent or (settled and excess <= 0.95):
                break
            check_at = min(goal.error(size), 0.9 * estimate / max(excess, 1))
        digits = np.log10(start / np.array([estimate, check_at]))
        report("iterating", int(10 * digits[0]), max(1, int(10 * digits[1])))
        np.divide(vector, norm, out=basis[step + 1])
    return Correction(change, step + 1, settled)

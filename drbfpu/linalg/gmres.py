"""One cycle of GMRES.

SciPy's preconditions from the left, and so minimises another residual than the one that we check.
"""

from collections.abc import Callable
from math import hypot

import numpy as np
from scipy.linalg import solve_triangular

from drbfpu.arrays import Floats
from drbfpu.runtime import report

Map = Callable[[Floats], Floats]


def gmres_cycle(
    product: Map, precondition: Map, residual: Floats, target: float, length: int
) -> tuple[Floats, int]:
    """A correction that brings the residual's norm to `target`, or as near as `length` steps get."""
    start = float(np.linalg.norm(residual))
    basis, triangle = np.empty((length + 1, len(residual))), np.zeros((length, length))
    np.divide(residual, start, out=basis[0])
    rotations: list[tuple[float, float]] = []
    reduced, digits = [start], max(1, int(10 * np.log10(start / target)))
    for step in range(length):
        vector, known = product(precondition(basis[step])), basis[: step + 1]
        column = known @ vector
        vector -= column @ known
        norm = float(np.linalg.norm(vector))
        # One Gram-Schmidt pass is enough unless nearly everything cancelled.
        if norm < 0.05 * np.linalg.norm(column):
            again = known @ vector
            vector -= again @ known
            column, norm = column + again, float(np.linalg.norm(vector))
        entries = column.tolist()
        for i, (c, s) in enumerate(rotations):
            entries[i : i + 2] = (
                c * entries[i] + s * entries[i + 1],
                c * entries[i + 1] - s * entries[i],
            )
        if not 0 < (diagonal := hypot(entries[step], norm)) < np.inf:
            break
        c, s = entries[step] / diagonal, norm / diagonal
        rotations.append((c, s))
        triangle[: step + 1, step] = [*entries[:step], diagonal]
        reduced[step:] = c * reduced[step], -s * reduced[step]
        if abs(reduced[-1]) <= target:
            break
        report("GMRES", int(10 * np.log10(start / abs(reduced[-1]))), digits)
        np.divide(vector, norm, out=basis[step + 1])
    if not (steps := len(rotations)):
        return np.zeros_like(residual), 1
    combination = solve_triangular(triangle[:steps, :steps], reduced[:steps], check_finite=False)
    return precondition(combination @ basis[:steps]), steps

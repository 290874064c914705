"""First iterates for Newton's method, where a constant at the given values will not do."""

import numpy as np
from scipy.sparse import diags_array

from drbfpu.arrays import Floats
from drbfpu.linalg.checked import CheckedSolver
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import EQUATION, LowOrder, Rows, System
from drbfpu.local.integrate import Bilinear
from drbfpu.schemes.interface import Scheme, State, UndefinedError
from drbfpu.schemes.weak.low_order import LowOrderForm
from drbfpu.schemes.weak.scheme import Weak


def harmonic_start(scheme: Weak, start: Floats, solver: Solver) -> Floats:
    """Where the conductivity is zero at the start, take the first step with a conductivity of 1."""
    m, axes = scheme.width, range(1, scheme.space.dim + 1)
    entries = np.array([(a, axis, a, axis, -1) for a in range(m) for axis in axes])
    entries = np.vstack([entries, [(a, 0, a, 0, -1) for a in range(m)]])
    size = np.ptp(scheme.space.simplices.points, axis=0).max()
    constants = np.where(entries[:, 1] > 0, 1.0, 1e-6 / size**2)  # in case an unknown floats
    forms = [
        (samples, Bilinear(m, entries, constants, np.empty((0, len(samples.points)))))
        for _, samples in scheme.integrals
        if samples.means is not None
    ]
    low, fixed = LowOrderForm(scheme.edges, m, forms).matrix, scheme.fixed.ravel()
    matrix = (diags_array(1.0 - fixed) @ low + diags_array(1.0 * fixed)).tocsr()
    points = np.repeat(scheme.space.simplices.points, m, axis=0)
    rows = Rows(points, 0 * points, np.where(fixed, 0, EQUATION), np.arange(len(fixed)) // m)
    system = System(matrix, start, points, len(fixed), rows, low, low_order=LowOrder(low, low, m))
    return start + CheckedSolver(matrix, system, solver).roughly(
        -scheme.residual(State(start)), 1e-6
    )


def balanced_level(scheme: Scheme, start: Floats) -> Floats:
    """With no given value to go by, start from the constant at which all that flows in leaves."""

    def excess(level: float) -> float:
        try:
            return float(scheme.residual(State(start + level)).sum())
        except UndefinedError:
            return np.nan

    for sign in (1, -1):
        low, before = 0.0, excess(0.0)
        for high in sign * 10.0 ** np.arange(-1, 6):
            if before * (after := excess(high)) < 0:
                for _ in range(6):
                    middle = (low + high) / 2
                    low, high = (middle, high) if before * excess(middle) > 0 else (low, middle)
                return start + high
            low, before = high, after
    return start

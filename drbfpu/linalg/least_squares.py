"""Overtested systems: least squares with rows of unit length."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from drbfpu.arrays import Floats
from drbfpu.errors import InputError, NumericalError
from drbfpu.linalg.checked import row_scales
from drbfpu.linalg.direct import LU
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.runtime import clock


class LeastSquares:
    """Applies the pseudo-inverse through the normal equations.

    They square the condition number, so each solve is refined with residuals of the matrix
    itself. The residual reported is that of the normal equations.
    """

    name, iterations = "direct", 0

    def __init__(self, matrix: csr_array, system: System, solver: Solver, solves: int = 1) -> None:
        if solver.name not in ("auto", "direct"):
            raise InputError("Overtested systems are solved directly. Use the solver 'auto'.")
        self.tolerance, self.residual = solver.tolerance, 0.0
        self.seconds: dict[str, float] = {}
        with clock(self.seconds, "factor"):
            self.scale = row_scales(matrix, system)
            self._matrix = diags_array(self.scale) @ matrix
            rows, size = matrix.shape
            if matrix.nnz > 0.04 * rows * size and rows * size < 2e8:
                dense = self._matrix.toarray()
                normal = csr_array(dense.T @ dense)
            else:
                normal = self._matrix.T.tocsr() @ self._matrix
            self._factors = LU(normal, np.ones(size), system.points.shape[1])

    def roughly(self, rhs: Floats, tolerance: float = 1e-2) -> Floats:
        return self.solve(rhs)

    def solve(self, rhs: Floats, guess: Floats | None = None, transposed: bool = False) -> Floats:
        """The pseudo-inverse, or its transpose, times `rhs`."""
        matrix = self._matrix
        # Data of any magnitude must not overflow or vanish in a norm.
        magnitude = np.abs(rhs).max() or 1.0
        rhs = rhs / magnitude
        data, extra = (np.zeros(len(self.scale)), rhs) if transposed else (self.scale * rhs, 0.0)
        x, gradient = np.zeros(matrix.shape[1]), data @ matrix + extra
        size, previous = np.linalg.norm(gradient), np.inf
        with clock(self.seconds, "iterate"):
            # A small gradient does not yet mean a small error, so go on until x settles.
            while (
                size
                and (step := np.abs(change := self._factors.solve(gradient)).max()) < previous / 2
            ):
                x, previous = x + change, step
                gradient = (data - matrix @ x) @ matrix + extra
                if step <= self.tolerance * np.abs(x).max():
                    break
        if size and not previous <= max(self.tolerance, 1e-7) * np.abs(x).max():
            raise NumericalError(
                "The least-squares solve did not converge: the system is too ill-conditioned. "
                "Use fewer nodes, or no overtesting."
            )
        self.residual = max(self.residual, float(np.linalg.norm(gradient) / (size or 1)))
        return magnitude * (self.scale * (matrix @ x) if transposed else x)

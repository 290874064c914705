"""LU factorisation, sparse or dense."""

import warnings

import numpy as np
from scipy import linalg
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from drbfpu.arrays import Floats
from drbfpu.errors import NumericalError
from drbfpu.limits import usable_memory
from drbfpu.linalg.gmres import Correction, Goal

_SINGULAR = (
    "The system is singular. Check that the operator is elliptic and that the boundary "
    "conditions determine the solution."
)


def fill_estimate(size: int, nonzeros: int, dim: int) -> float:
    """About how many entries the LU factors have, with separators as thick as a row is wide."""
    width = nonzeros / size
    if dim == 2:
        return min(size**2, 0.6 * nonzeros * np.log2(size / width + 2) ** 1.2)
    return min(size**2, 3.0 * size ** (4 / 3) * width ** (2 / 3))


def require_factorable(matrix: csr_array, dim: int) -> None:
    """Refuse a factorisation that would not fit in memory."""
    estimate = 12 * fill_estimate(matrix.shape[0], matrix.nnz, dim) + 24 * matrix.nnz
    if estimate > 2**28 and estimate > 0.7 * usable_memory():
        raise NumericalError(
            f"LU factors would need about {estimate / 1e9:,.0f} GB of memory. "
            "Use the multigrid solver, or fewer nodes."
        )


class LU:
    """The factors of diag(scale) @ matrix."""

    def __init__(self, matrix: csr_array, scale: Floats, dim: int, pivoting: bool = False) -> None:
        require_factorable(matrix, dim)
        size = matrix.shape[0]
        # LAPACK is so much faster than SuperLU that it wins well before the factors are full.
        self._dense = size**2 < 4 * fill_estimate(size, matrix.nnz, dim) and size < 16_000
        if self._dense:
            array = matrix.toarray()
            array *= scale[:, None]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", linalg.LinAlgWarning)
                self._factors = linalg.lu_factor(array.T, overwrite_a=True, check_finite=False)
            if not np.diag(self._factors[0]).all():
                raise NumericalError(_SINGULAR)
            return
        # The pattern is nearly symmetric, so diagonal pivots keep the fill several times lower.
        diagonal = {
            "permc_spec": "MMD_AT_PLUS_A",
            "diag_pivot_thresh": 1e-3,
            "options": {"SymmetricMode": True},
        }
        try:
            scaled = (diags_array(scale) @ matrix).tocsc()
            self._factors = splu(scaled, **({} if pivoting else diagonal))
        except RuntimeError as error:
            raise NumericalError(_SINGULAR) from error
        except MemoryError as error:
            raise NumericalError("The LU factors ran out of memory. Use fewer nodes.") from error

    def solve(self, rhs: Floats, transposed: bool = False) -> Floats:
        if self._dense:
            return linalg.lu_solve(self._factors, rhs, int(not transposed), check_finite=False)
        return self._factors.solve(rhs, "T" if transposed else "N")

    def correction(self, residual: Floats, goal: Goal, transposed: bool) -> Correction:
        return Correction(self.solve(residual, transposed))

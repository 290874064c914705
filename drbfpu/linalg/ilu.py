"""GMRES with an incomplete LU factorisation, as in the paper."""

from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import spilu

from drbfpu.arrays import Floats
from drbfpu.errors import NumericalError
from drbfpu.linalg.direct import require_factorable
from drbfpu.linalg.gmres import Correction, Goal, gmres_cycle

DROP_TOLERANCE = 1e-8


class IluGmres:
    """Solves with diag(scale) @ matrix."""

    def __init__(self, matrix: csr_array, scale: Floats, dim: int) -> None:
        # So little is dropped that the factors are nearly as large as the complete ones.
        require_factorable(matrix, dim)
        self._matrix = (diags_array(scale) @ matrix).tocsc()
        try:
            self._factors = spilu(
                self._matrix,
                drop_tol=DROP_TOLERANCE,
                drop_rule="basic",
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=1e-3,
                options={"SymmetricMode": True},
            )
        except (RuntimeError, MemoryError) as error:
            raise NumericalError(
                f"The incomplete LU factorisation failed ({error}). Use the solver 'auto'."
            ) from error

    def correction(self, residual: Floats, goal: Goal, transposed: bool) -> Correction:
        matrix, mode = (self._matrix.T, "T") if transposed else (self._matrix, "N")
        return gmres_cycle(matrix.dot, lambda r: self._factors.solve(r, mode), residual, goal, 40)

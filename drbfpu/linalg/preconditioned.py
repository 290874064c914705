"""GMRES for a system of the weak form, preconditioned with its own low-order matrix."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.compiling import njit
from drbfpu.errors import NumericalError
from drbfpu.linalg.cycle import VCycle
from drbfpu.linalg.direct import require_factorable
from drbfpu.linalg.gmres import Correction, Goal, gmres_cycle
from drbfpu.linalg.rigid import RigidCycle
from drbfpu.linalg.system import LowOrder, System
from drbfpu.runtime import clock, in_chunks

_RESTART = 150
_MISTAKEN, _MOST_STRAYS = 0.16, 10_000  # a diagonal's share of its low-order twin; rows
Inverse = Callable[[Floats, bool], Floats]


@njit(cache=True, nogil=True, fastmath={"contract", "reassoc"})
def _rows_times(
    start: int, stop: int, indptr: Indices, indices: Indices, data: Floats, x: Floats, out: Floats
) -> None:
    for row in range(start, stop):
        total = 0.0
        for j in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            total += data[j] * x[np.uint32(indices[j])]
        out[row] = total


def times(matrix: csr_array, x: Floats) -> Floats:
    """matrix @ x, on all threads if it is large."""
    if matrix.nnz < 2e6:
        return matrix @ x
    out, edges = np.empty(matrix.shape[0]), np.linspace(0, matrix.shape[0], 17).astype(int)
    arrays = (matrix.indptr, matrix.indices, matrix.data, x, out)
    in_chunks(lambda a, b: _rows_times(edges[a], edges[b], *arrays), np.full(16, matrix.nnz / 8))
    return out


def _factors(matrix: csr_array, dim: int) -> Inverse:
    require_factorable(matrix, dim)
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 1e-3}
    try:
        factors = splu(matrix.tocsc(), options={"SymmetricMode": True}, **options)
    except (RuntimeError, MemoryError) as error:
        raise NumericalError(
            "The system is singular. Check that the conditions determine the solution."
        ) from error
    return lambda rhs, transposed: factors.solve(rhs, "T" if transposed else "N")


def _strays(matrix: csr_array, low: LowOrder, free: Mask) -> Indices:
    """The rows that the low-order matrix mistakes, as it does in needles beside tiny features."""
    with np.errstate(all="ignore"):
        ratios = np.where(free, matrix.diagonal() / low.matrix.diagonal(), 1.0)
    worst = (
        np.nan_to_num(ratios, nan=1.0)
        .reshape(-1, low.width)[:, : low.displacements or None]
        .min(axis=1)
    )
    if np.count_nonzero(worst < _MISTAKEN / 2) < 10:
        return np.empty(0, np.int64)
    points = np.argsort(worst)[
        : min(np.count_nonzero(worst < 2 * _MISTAKEN), _MOST_STRAYS // low.width)
    ]
    rows = np.sort(low.width * points[:, None] + np.arange(low.width), axis=None)
    return rows[free[rows]]


class LowOrderGmres:
    """Solves with diag(scale) @ matrix; the low-order matrix by its `factors` or by multigrid."""

    def __init__(
        self, matrix: csr_array, scale: Floats, system: System, factors: bool,
        seconds: dict[str, float],
    ) -> None:  # fmt: skip
        low, dim = system.low_order, system.points.shape[1]
        assert low is not None
        self._matrix, self._scale, self._free = matrix, scale, system.rows.of_equation
        with clock(seconds, "factor" if factors else "multigrid"):
            # With the given values moved to the right, a symmetric matrix stays so.
            rows = low.matrix.copy()
            rows.data *= np.repeat(self._free, np.diff(rows.indptr))
            self._given = rows.copy()
            self._given.data *= ~self._free[rows.indices]
            rows.data *= self._free[rows.indices]
            self._given.eliminate_zeros()
            self._units = np.where(
                self._free, 0.0, np.abs(low.matrix.diagonal()) + (low.matrix.diagonal() == 0)
            )
            inner = (rows + diags_array(self._units)).tocsr()
            self._inverse: Inverse
            if factors:
                self._inverse = _factors(inner, dim)
            elif low.displacements:
                self._inverse = RigidCycle(
                    inner, system.points, self._free, low.width, low.displacements
                )
            else:
                self._inverse = VCycle(inner, True, 1)
            self._strays = _strays(matrix, low, self._free)
            self._rows = matrix[self._strays]
            self._mend = _factors(self._rows[:, self._strays], 2) if len(self._strays) else None

    @cached_property
    def _fixed(self) -> Indices:
        return np.flatnonzero(~self._free)

    def _precondition(self, residual: Floats) -> Floats:
        residual = residual / self._scale
        x = self._inverse((residual - self._given @ residual) * self._free, False)
        x[self._fixed] = residual[self._fixed]
        if self._mend:
            x[self._strays] += self._mend(residual[self._strays] - self._rows @ x, False)
        return x

    def _precondition_transposed(self, residual: Floats) -> Floats:
        x = self._inverse(residual * self._free, True) * self._free
        x[self._fixed] = (residual - x @ self._given)[self._fixed]
        return x / self._scale

    def correction(self, residual: Floats, goal: Goal, transposed: bool) -> Correction:
        if transposed:
            product = lambda x: (self._scale * x) @ self._matrix  # noqa: E731
            return gmres_cycle(product, self._precondition_transposed, residual, goal, _RESTART)
        product = lambda x: self._scale * times(self._matrix, x)  # noqa: E731
        return gmres_cycle(product, self._precondition, residual, goal, _RESTART)

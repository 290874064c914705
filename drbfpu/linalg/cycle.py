"""A multigrid V-cycle. PyAMG builds the hierarchy; the sweeps are compiled here.

A sweep over short rows of unequal length is bound by memory and mispredicted branches, so the
matrices are kept in single precision with their rows padded to multiples of four entries.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import pinv
from scipy.sparse import csr_array, diags_array

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit

_COARSEST = 120
_compiled = njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")


class Level(NamedTuple):
    """A matrix as strictly lower part, strictly upper part and 1/diagonal; and the prolongation."""

    lower: tuple[Indices, Indices, Any]
    upper: tuple[Indices, Indices, Any]
    inverse_diagonal: Floats
    prolongation: tuple[Indices, Indices, Any]
    coarse_size: int


@_compiled
def _split(
    indptr: Indices, indices: Indices, data: Floats, side: int, starts: Indices,
    columns: Indices, values: Any, diagonal: Floats,
) -> None:  # fmt: skip
    """Copy the entries on one side of the diagonal (0: all), each row padded to a multiple of 4."""
    end = 0
    for row in range(len(starts) - 1):
        for j in range(indptr[row], indptr[row + 1]):
            columns[end], values[end] = indices[j], data[j]
            kept = side == 0 or (indices[j] - row) * side > 0
            # The diagonal takes up the rounding, which keeps constants in the near-null space.
            diagonal[row] += (data[j] - values[end]) * kept * side * side
            end += kept
        while end % 4:
            columns[end], values[end] = columns[end - 1], 0.0
            end += 1
        starts[row + 1] = end // 4


@njit(inline="always")
def _row_sum(starts: Indices, columns: Indices, values: Any, row: int, x: Floats) -> float:
    a = b = 0.0
    for j in range(starts[row], starts[row + 1]):
        a += values[j, 0] * x[columns[j, 0]] + values[j, 1] * x[columns[j, 1]]
        b += values[j, 2] * x[columns[j, 2]] + values[j, 3] * x[columns[j, 3]]
    return a + b


@_compiled
def _descend(
    lower: Any, upper: Any, inverse_diagonal: Floats, prolongation: Any,
    rhs: Floats, x: Floats, coarse: Floats,
) -> None:  # fmt: skip
    """A forward sweep from zero, and its restricted residual, which is -Ux."""
    (l0, l1, l2), (u0, u1, u2), (starts, columns, values) = lower, upper, prolongation
    for row in range(len(x)):
        x[row] = (rhs[row] - _row_sum(l0, l1, l2, row, x)) * inverse_diagonal[row]
    for row in range(len(x)):
        residual = _row_sum(u0, u1, u2, row, x)
        for j in range(starts[row], starts[row + 1]):
            for lane in range(4):
                coarse[columns[j, lane]] -= values[j, lane] * residual


@_compiled
def _ascend(
    lower: Any, upper: Any, inverse_diagonal: Floats, prolongation: Any,
    rhs: Floats, x: Floats, coarse: Floats, sweeps: int,
) -> None:  # fmt: skip
    """The coarse correction, then backward sweeps."""
    (l0, l1, l2), (u0, u1, u2), (p0, p1, p2) = lower, upper, prolongation
    for row in range(len(x)):
        x[row] += _row_sum(p0, p1, p2, row, coarse)
    for _ in range(sweeps):
        for back in range(len(x)):
            row = len(x) - 1 - back
            known = rhs[row] - _row_sum(l0, l1, l2, row, x)
            x[row] = (known - _row_sum(u0, u1, u2, row, x)) * inverse_diagonal[row]


def _padded(matrix: csr_array, side: int, diagonal: Floats) -> tuple[Indices, Indices, Any]:
    room = matrix.nnz + 3 * matrix.shape[0] + 1
    starts = np.zeros(matrix.shape[0] + 1, np.uint32)
    columns, values = np.empty(room, np.uint32), np.empty(room, np.float32)
    _split(matrix.indptr, matrix.indices, matrix.data, side, starts, columns, values, diagonal)
    end = 4 * int(starts[-1])
    return starts, columns[:end].reshape(-1, 4), values[:end].reshape(-1, 4)


def _level(matrix: csr_array, prolongation: csr_array) -> Level:
    diagonal = matrix.diagonal()
    lower, upper = _padded(matrix, -1, diagonal), _padded(matrix, 1, diagonal)
    transfer = _padded(prolongation, 0, diagonal)
    inverse = np.divide(1, diagonal, out=np.zeros_like(diagonal), where=diagonal != 0)
    return Level(lower, upper, inverse, transfer, prolongation.shape[1])


class VCycle:
    """Approximates the inverse of an M-matrix, or of its transpose.

    `sweeps` is the number of final sweeps on the finest level.
    """

    def __init__(self, matrix: csr_array, second_pass: bool, sweeps: int) -> None:
        from pyamg import ruge_stuben_solver

        self.sweeps = sweeps
        self._hierarchy = ruge_stuben_solver(
            matrix,
            strength=("classical", {"theta": 0.25, "norm": "min"}),
            CF=("RS", {"second_pass": second_pass}),
            interpolation="classical" if second_pass else "direct",
            presmoother=None,
            postsmoother=None,
            max_coarse=_COARSEST,
            max_levels=30,
        ).levels
        coarsest = self._hierarchy[-1].A
        # Coarsening stops early only where the diagonal dominates, and then it is enough.
        self._coarsest = diags_array(1 / coarsest.diagonal())
        if coarsest.shape[0] <= 10 * _COARSEST:
            self._coarsest = pinv((self._coarsest @ coarsest).toarray()) @ self._coarsest
        self._levels: dict[bool, list[Level]] = {}

    def __call__(self, rhs: Floats, transposed: bool = False) -> Floats:
        if transposed not in self._levels:
            self._levels[transposed] = [
                _level(level.A.T.tocsr() if transposed else level.A, level.P)
                for level in self._hierarchy[:-1]
            ]
        pending = []
        for level in self._levels[transposed]:
            x, coarse = np.empty(len(rhs)), np.zeros(level.coarse_size)
            _descend(*level[:4], rhs, x, coarse)
            pending.append((level, rhs, x))
            rhs = coarse
        coarse = (self._coarsest.T if transposed else self._coarsest) @ rhs
        while pending:
            level, rhs, x = pending.pop()
            _ascend(*level[:4], rhs, x, coarse, 1 if pending else self.sweeps)
            coarse = x
        return coarse

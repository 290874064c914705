"""A multigrid V-cycle. PyAMG builds the hierarchy; the sweeps are compiled here.

They read single-precision matrices, and each visits a matrix entry once where PyAMG's cycle,
which forms residuals apart from its sweeps, visits it one and a half times.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import pinv
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices
from drbfpu.local.basis import compiled

_COARSEST = 120


class Level(NamedTuple):
    """A matrix as strictly lower part, strictly upper part and 1/diagonal; and the prolongation."""

    lower: tuple[Indices, Indices, Any]
    upper: tuple[Indices, Indices, Any]
    inverse_diagonal: Floats
    prolongation: tuple[Indices, Indices, Any]
    coarse_size: int


@compiled
def _split(
    indptr: Indices, indices: Indices, data: Floats, lower: Any, upper: Any, out: Floats
) -> None:
    below = above = 0
    for row in range(len(out)):
        diagonal = 0.0
        for j in range(indptr[row], indptr[row + 1]):
            if indices[j] < row:
                lower[1][below], lower[2][below], below = indices[j], data[j], below + 1
                diagonal += data[j] - np.float32(data[j])
            elif indices[j] > row:
                upper[1][above], upper[2][above], above = indices[j], data[j], above + 1
                diagonal += data[j] - np.float32(data[j])
            else:
                diagonal += data[j]
        # The diagonal takes up the rounding, which keeps constants in the near-null space.
        lower[0][row + 1], upper[0][row + 1] = below, above
        out[row] = 1.0 / diagonal if diagonal != 0.0 else 0.0


@compiled
def _row_sum(part: Any, row: int, x: Floats) -> float:
    total = 0.0
    for j in range(part[0][row], part[0][row + 1]):
        total += part[2][j] * x[part[1][j]]
    return total


@compiled
def _descend(
    lower: Any, upper: Any, inverse_diagonal: Floats, prolongation: Any,
    rhs: Floats, x: Floats, coarse: Floats,
) -> None:  # fmt: skip
    """A forward sweep from zero, and its restricted residual, which is -Ux."""
    for row in range(len(x)):
        x[row] = (rhs[row] - _row_sum(lower, row, x)) * inverse_diagonal[row]
    for row in range(len(x)):
        residual = _row_sum(upper, row, x)
        for j in range(prolongation[0][row], prolongation[0][row + 1]):
            coarse[prolongation[1][j]] -= prolongation[2][j] * residual


@compiled
def _ascend(
    lower: Any, upper: Any, inverse_diagonal: Floats, prolongation: Any,
    rhs: Floats, x: Floats, coarse: Floats,
) -> None:  # fmt: skip
    """The coarse correction, then a backward sweep."""
    for row in range(len(x)):
        x[row] += _row_sum(prolongation, row, coarse)
    for row in range(len(x) - 1, -1, -1):
        known = _row_sum(lower, row, x) + _row_sum(upper, row, x)
        x[row] = (rhs[row] - known) * inverse_diagonal[row]


def _level(matrix: csr_array, prolongation: csr_array) -> Level:
    size = matrix.shape[0]
    lower, upper = (
        (
            np.zeros(size + 1, np.uint32),
            np.empty(matrix.nnz, np.uint32),
            np.empty(matrix.nnz, np.float32),
        )
        for _ in range(2)
    )
    inverse_diagonal = np.empty(size)
    _split(matrix.indptr, matrix.indices, matrix.data, lower, upper, inverse_diagonal)
    transfer = (
        prolongation.indptr.astype(np.uint32),
        prolongation.indices.astype(np.uint32),
        prolongation.data.astype(np.float32),
    )
    return Level(lower, upper, inverse_diagonal, transfer, prolongation.shape[1])


class VCycle:
    """Approximates the inverse of an M-matrix, or of its transpose."""

    def __init__(self, matrix: csr_array) -> None:
        from pyamg import ruge_stuben_solver

        self._hierarchy = ruge_stuben_solver(
            matrix,
            strength=("classical", {"theta": 0.25, "norm": "min"}),
            CF=("RS", {"second_pass": True}),
            presmoother=None,
            postsmoother=None,
            max_coarse=_COARSEST,
            max_levels=30,
        ).levels
        coarsest = self._hierarchy[-1].A
        # Coarsening stops early only where the diagonal dominates, and then it is enough.
        small = coarsest.shape[0] <= 10 * _COARSEST
        inverse = pinv(coarsest.toarray()) if small else None
        self._coarsest = inverse if small else csr_array(_diagonal_inverse(coarsest))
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
        for level, rhs, x in reversed(pending):
            _ascend(*level[:4], rhs, x, coarse)
            coarse = x
        return coarse


def _diagonal_inverse(matrix: csr_array) -> Any:
    from scipy.sparse import diags_array

    return diags_array(1 / matrix.diagonal())

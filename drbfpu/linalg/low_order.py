"""A low-order M-matrix that acts on quadratics as the system's matrix does.

Classical multigrid needs an M-matrix, and the high-order rows are far from one. Each row's moments
up to degree 2 say which operator it stands for. We match them with weights of one sign on the
row's nearest columns, so the result respects slits and serves any method.
"""

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.linalg.blocks import Blocks
from drbfpu.local.basis import compiled

EQUATION_ROW, LUMPED_ROW = -1, -2
_MOST_ENTRIES = 32
_BALANCING_SWEEPS = 4
_RIDGE = 1e-5


@compiled
def _cholesky_solve(gram: Floats, size: int, vector: Floats) -> None:
    """In place. A call to LAPACK would cost more than these few operations."""
    for i in range(size):
        for j in range(i + 1):
            total = gram[i, j]
            for k in range(j):
                total -= gram[i, k] * gram[j, k]
            gram[i, j] = total * gram[j, j] if j < i else 1.0 / np.sqrt(max(total, 1e-300))
        for k in range(i):
            vector[i] -= gram[i, k] * vector[k]
        vector[i] *= gram[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            vector[i] -= gram[k, i] * vector[k]
        vector[i] *= gram[i, i]


@compiled
def _fit(
    basis: Floats, size: int, count: int, prior: Floats, moments: Floats,
    gram: Floats, dual: Floats, active: Floats, weights: Floats,
) -> float:  # fmt: skip
    """The w ≥ 0 of least Σ w²/prior with basis @ w ≈ moments. Returns the misfit."""
    for j in range(count):
        active[j] = prior[j]
    for sweep in range(count):
        for a in range(size):
            for b in range(a + 1):
                total = 0.0
                for j in range(count):
                    total += active[j] * basis[a, j] * basis[b, j]
                gram[a, b] = total
            gram[a, a] += _RIDGE
            dual[a] = moments[a]
        _cholesky_solve(gram, size, dual)
        for j in range(count):
            weights[j] = 0.0
        for a in range(size):
            for j in range(count):
                weights[j] += dual[a] * basis[a, j]
        changes = 0
        for j in range(count):
            # After a few sweeps nothing returns to the set, so that it cannot cycle.
            keep = weights[j] > 0.0 and (sweep < 3 or active[j] > 0.0)
            changes += keep != (active[j] > 0.0)
            active[j] = prior[j] if keep else 0.0
            weights[j] *= active[j]
        if changes == 0:
            break
    misfit = 0.0
    for a in range(size):
        misfit += (_RIDGE * dual[a]) ** 2
    return np.sqrt(misfit)


@compiled
def _fill(
    start: int, stop: int,
    rows: Indices, starts: Indices, offsets: Indices, columns: Indices, data: Floats,
    points: Floats, roles: Indices, neighbours: int,
    sizes: Indices, indices: Indices, values: Floats, factors: Floats,
) -> int:  # fmt: skip
    """Write the rows of blocks start to stop, end to end. Returns the number of entries."""
    dim, widest, end = points.shape[1], 1, 0
    size = dim * (dim + 3) // 2
    for block in range(start, stop):
        widest = max(widest, starts[block + 1] - starts[block])
    x, offset, basis = np.zeros((3, widest)), np.zeros((3, widest)), np.empty((size, widest))
    squared, prior = np.empty(widest), np.empty(widest)
    active, weights, chosen = np.empty(widest), np.empty(widest), np.empty(widest, np.int64)
    moments, dual, gram = np.empty(size), np.empty(size), np.empty((size, size))

    for block in range(start, stop):
        first, width = starts[block], starts[block + 1] - starts[block]
        for j in range(width):
            for a in range(dim):
                x[a, j] = points[columns[first + j], a]
        for row in range(rows[block], rows[block + 1]):
            begin = offsets[block] + (row - rows[block]) * width
            entries, owner = data[begin : begin + width], roles[row]
            centre, constant, farthest = row if owner < 0 else owner, 0.0, 0.0
            for a in range(dim):
                for j in range(width):
                    offset[a, j] = x[a, j] - points[centre, a]
            for j in range(width):
                squared[j] = offset[0, j] ** 2 + offset[1, j] ** 2 + offset[2, j] ** 2
                constant += entries[j]
                farthest += squared[j]
            indices[end], values[end], sizes[row], factors[row] = row, 1.0, 1, 1.0
            if width == 1:
                factors[row] = 1.0 / constant
            if width == 1 or owner == LUMPED_ROW:
                end += 1
                continue

            n, trace = dim, 0.0
            for a in range(dim):
                total = 0.0
                for j in range(width):
                    total += entries[j] * offset[a, j]
                moments[a] = total
                for b in range(a, dim):
                    total = 0.0
                    for j in range(width):
                        total += entries[j] * offset[a, j] * offset[b, j]
                    moments[n] = total
                    n, trace = n + 1, trace + (total if a == b else 0.0)

            if owner >= 0:
                # A boundary condition becomes a difference between the ghost and its node.
                slope = length = 0.0
                for a in range(dim):
                    slope += moments[a] * (points[row, a] - points[owner, a])
                    length += (points[row, a] - points[owner, a]) ** 2
                slope = (slope + trace) / length
                diagonal = np.copysign(abs(slope) + abs(constant), slope) + 1e-300
                indices[end + 1], values[end + 1] = owner, -slope / diagonal
                sizes[row], factors[row], end = 2, 1.0 / diagonal, end + 2
                continue

            sign = 1.0 if trace > 0.0 else -1.0
            reach = 2.0 * farthest / width * (neighbours / width) ** (2.0 / dim)
            for _ in range(3):
                count = 0
                for j in range(width):
                    count += squared[j] <= reach
                if 0.85 * neighbours <= count <= 1.25 * neighbours:
                    break
                reach *= (neighbours / (count + 0.5)) ** (2.0 / dim)
            unit = np.sqrt(reach) * 0.5
            for a in range(size):
                moments[a] *= sign / (unit if a < dim else unit * unit)
            norm = abs(trace) / (unit * unit) + 1e-300
            for _ in range(3):
                count = 0
                for j in range(width):
                    chosen[count] = j
                    count += 0.0 < squared[j] <= reach
                for a in range(dim):
                    for j in range(count):
                        basis[a, j] = offset[a, chosen[j]] / unit
                n = dim
                for a in range(dim):
                    for b in range(a, dim):
                        for j in range(count):
                            basis[n, j] = basis[a, j] * basis[b, j]
                        n += 1
                for j in range(count):
                    prior[j] = (squared[chosen[j]] / (unit * unit) + 0.1) ** -4
                misfit = _fit(basis, size, count, prior, moments, gram, dual, active, weights)
                if misfit < 0.03 * norm or count >= width - 1:
                    break
                reach *= 2.5

            # Scaled as a Laplacian times the node's volume, the rows are nearly symmetric.
            spread = total = 1e-300
            for j in range(count):
                spread += weights[j] * squared[chosen[j]]
            factor = (reach**0.5) ** dim / (count + 1) / spread
            for j in range(count):
                if weights[j] > 0.0 and sizes[row] < _MOST_ENTRIES:
                    indices[end + sizes[row]] = columns[first + chosen[j]]
                    values[end + sizes[row]] = -factor * weights[j]
                    sizes[row], total = sizes[row] + 1, total + weights[j]
            # A reaction term of the unstable sign is left to GMRES.
            values[end] = factor * (total + max(-sign * constant, 0.0))
            factors[row], end = -sign * factor, end + sizes[row]
    return end


def low_order_operator(
    blocks: Blocks, points: Floats, roles: Indices, neighbours: int
) -> tuple[csr_array, Floats]:
    """An M-matrix L, and factors f, such that L ≈ diag(f) @ blocks.

    A row's role is EQUATION_ROW, LUMPED_ROW (it becomes a row of the identity), or for a ghost's
    row the ghost's node.
    """
    count = len(points)
    sizes, factors = np.empty(count, np.int32), np.empty(count)
    indices, values = np.empty(_MOST_ENTRIES * count, np.int32), np.empty(_MOST_ENTRIES * count)
    arrays = (sizes, indices, values, factors)
    end = _fill(0, len(blocks.rows) - 1, *blocks, points, roles, neighbours, *arrays)
    indptr = np.zeros(count + 1, np.int32)
    np.cumsum(sizes, out=indptr[1:])
    low = csr_array((values[:end], indices[:end], indptr), shape=(count, count))
    balance = _balance(low, (roles != EQUATION_ROW) | (sizes == 1))
    low.data *= np.repeat(balance, sizes)
    return low, factors * balance


def _balance(low: csr_array, unscaled: Mask) -> Floats:
    """Row factors that bring the column sums near zero.

    Multigrid restricts with the transpose of its prolongation, which is right only if constants
    are near the left null space too.
    """
    diagonal, balance = low.data[low.indptr[:-1]], np.where(unscaled, 0.0, 1.0)
    for sweep in range(_BALANCING_SWEEPS):
        damping = np.where(unscaled, 1.0, 0.6 if sweep else 0.0)
        balance -= damping * (balance @ low) / diagonal
    return np.where(balance > 0, balance, np.median(diagonal * balance) / diagonal)

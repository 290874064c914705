"""The local solver: differentiation weights on a run of patches.

The weights w solve Φw + Pν = Lφ, Pᵀw = Lp. We use the null space of Pᵀ. An LU factorisation of P
picks q pivot nodes that carry the polynomials, and W = P₂P₁⁻¹ holds their Lagrange polynomials at
the other m nodes. With Z = [-Wᵀ; I], the matrix ZᵀΦZ is positive definite, so Cholesky on m × m
replaces LU on (m + 2q) × (m + 2q), and the weights are exact on polynomials however
ill-conditioned Φ may be.

Arrays hold the transposes of the matrices that LAPACK sees: array[j, i] is entry (i, j).
"""

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.local.basis import (
    apply_to_kernel,
    apply_to_monomials,
    borrowing,
    compiled,
    fill_kernel,
    fill_monomials,
)
from drbfpu.local.lapack import getrf
from drbfpu.local.tiles import cholesky, substitute, subtract_product

BATCH = 64  # right-hand sides solved at once
_PANEL = 8  # columns of the lower triangle updated by one matrix product
_SMALLEST_PIVOT = 1e-12
# Rows of the array of inverse diagonals: of L, of U, and of Cholesky's factor in both directions.
ONES, UPPER, FORWARD, BACKWARD = range(4)


@borrowing
def forward(rows: int, n: int, x: int, ldx: int, t: int, dp: int, dc: int, inverse: Floats) -> None:
    """X = X T⁻¹ for the upper triangle T[p, c] at t + 8(p·dp + c·dc)."""
    substitute(rows, n, x, 8 * ldx, t, 8 * dp, 8 * dc, np.intp(inverse.ctypes.data))


@borrowing
def backward(rows: int, n: int, x: int, ldx: int, t: int, ld: int, inverse: Floats) -> None:
    """X = X L⁻¹ for the lower triangle L at t, with its inverse diagonal given last to first."""
    forward(
        rows, n, x + 8 * (n - 1) * ldx, -ldx, t + 8 * (n - 1) * (ld + 1), np.intp(-1), -ld, inverse
    )


@compiled
def choose_pivots(
    x: Floats, k: int, q: int, poly: Floats, order: Indices, diagonals: Floats
) -> bool:
    """Factor P, move the pivot nodes to the front, and leave W below the factors."""
    ld, p = poly.shape[1], np.intp(poly.ctypes.data)
    swaps = np.empty(q, np.int32)
    getrf(k, q, p, ld, np.intp(swaps.ctypes.data))
    for j in range(q):
        if not abs(poly[j, j]) > _SMALLEST_PIVOT:
            return False
        diagonals[UPPER, j], i = 1.0 / poly[j, j], swaps[j] - 1
        order[i], order[j] = order[j], order[i]
        for axis in range(3):
            x[axis, i], x[axis, j] = x[axis, j], x[axis, i]
    backward(k - q, q, p + 8 * q, ld, p, ld, diagonals[ONES])
    return True


@borrowing
def factor_kernel(
    x: Floats,
    k: int,
    q: int,
    power: int,
    poly: Floats,
    phi: Floats,
    mixed: Floats,
    diagonals: Floats,
) -> bool:
    """Overwrite Φ₂₂ with the Cholesky factor of ZᵀΦZ = Φ₂₂ - WBᵀ - BWᵀ, B = Φ₂₁ - WΦ₁₁/2."""
    m, ld = k - q, phi.shape[1]
    w, f, b = (
        np.intp(poly.ctypes.data) + 8 * q,
        np.intp(phi.ctypes.data),
        np.intp(mixed.ctypes.data),
    )
    reduced, step, down = f + 8 * q * (ld + 1), 8 * ld, np.intp(8)
    # Close nodes can make the matrix singular to rounding. A ridge of that size then damps
    # the modes that the kernel cannot resolve, and leaves the polynomials exact.
    for ridge in (0.0, 1e-14, 1e-12, 1e-10):
        fill_kernel(x, k, q, power, phi)
        for j in range(q):
            for i in range((m + 7) // 8 * 8):
                mixed[j, i] = 0.0
        subtract_product(m, q, q, b, w, step, f, down, step)
        for j in range(q):
            for i in range(m):
                mixed[j, i] = phi[j, np.uint64(q + i)] + 0.5 * mixed[j, i]
        for j in range(0, m, _PANEL):
            n, corner = min(_PANEL, m - j), reduced + 8 * j * (ld + 1)
            subtract_product(m - j, n, q, corner, w + 8 * j, step, b + 8 * j, step, down)
            subtract_product(m - j, n, q, corner, b + 8 * j, step, w + 8 * j, step, down)
        for i in range(q, k):
            phi[i, i] += ridge
        if cholesky(phi, q, k, diagonals[FORWARD]):
            for i in range(m):
                diagonals[BACKWARD, i] = diagonals[FORWARD, m - 1 - i]
            return True
    return False


@borrowing
def complete_weights(
    n: int,
    k: int,
    q: int,
    poly: Floats,
    phi: Floats,
    diagonals: Floats,
    pivotal: Floats,
    rhs: Floats,
) -> None:
    """From the weights on the pivot nodes alone, and Lφ in `rhs`, to all weights in `rhs`."""
    m, ld, lr = k - q, phi.shape[1], rhs.shape[1]
    w, f = np.intp(poly.ctypes.data) + 8 * q, np.intp(phi.ctypes.data)
    head, base = np.intp(rhs.ctypes.data), np.intp(pivotal.ctypes.data)
    tail, factor = head + 8 * q * lr, f + 8 * q * (ld + 1)
    step, down = 8 * ld, np.intp(8)
    subtract_product(n, k, q, head, base, 8 * lr, f, step, down)
    subtract_product(n, m, q, tail, head, 8 * lr, w, step, down)
    forward(n, m, tail, lr, factor, ld, np.intp(1), diagonals[FORWARD])
    backward(n, m, tail, lr, factor, ld, diagonals[BACKWARD])
    for j in range(q):
        for r in range((n + 7) // 8 * 8):
            rhs[j, r] = pivotal[j, r]
    subtract_product(n, q, m, head, tail, 8 * lr, w, down, step)


@borrowing
def _amplification(ops: Floats, n: int, pivotal: Floats, degree: int) -> float:
    """The size of the polynomial weights, relative to Markov's bound for such an operator."""
    markov, worst = float(degree * degree + 1), 0.0
    for r in range(n):
        size, natural = 0.0, 1e-300 + abs(ops[0, r])
        for j in range(len(pivotal)):
            size += abs(pivotal[j, r])
        for term in range(1, 10):
            natural += abs(ops[term, r]) * (markov if term < 4 else markov * markov)
        worst = max(worst, size / natural)
    return worst


@compiled
def solve_patches(
    start: int, stop: int,
    nodes: Floats, centres: Floats, member_starts: Indices, members: Indices,
    task_starts: Indices, task_rows: Indices, task_slots: Indices,
    points: Floats, coefficients: Floats, term_slots: Indices,
    power: int, degree: int, table: Indices,
    values: Floats, columns: Indices, amplification: Floats,
) -> None:  # fmt: skip
    """Solve the tasks of patches start to stop, each patch factored once.

    A task is an operator at a point, both in row `task_rows[t]`. Its weights go to `values` and
    their nodes to `columns` (unless that is empty), from `task_slots[t]` on. A patch that cannot
    carry its polynomials keeps its entry of `amplification`.
    """
    dim, q, largest = nodes.shape[1], len(table), 0
    for patch in range(start, stop):
        largest = max(largest, member_starts[patch + 1] - member_starts[patch])
    ld = (largest + 15) // 16 * 16 + 8  # an odd number of cache lines avoids conflict misses
    x, order = np.zeros((3, ld)), np.empty(ld, np.int64)
    poly, mixed, phi = np.zeros((q, ld)), np.zeros((q, ld)), np.zeros((ld, ld))
    ops, powers = np.zeros((13, BATCH + 8)), np.zeros((3, degree + 3, BATCH + 8))
    pivotal, rhs = np.zeros((q, BATCH + 8)), np.zeros((ld, BATCH + 8))
    diagonals, lr = np.ones((4, ld + q)), rhs.shape[1]
    p, base = np.intp(poly.ctypes.data), np.intp(pivotal.ctypes.data)

    for patch in range(start, stop):
        first = member_starts[patch]
        k = member_starts[patch + 1] - first
        if k < q:
            continue
        squared = 1e-300
        for i in range(k):
            order[i], s = i, 0.0
            for axis in range(dim):
                x[axis, i] = nodes[members[first + i], axis] - centres[patch, axis]
                s += x[axis, i] ** 2
            squared = max(squared, s)
        scale = 1.0 / np.sqrt(squared)
        for axis in range(dim):
            for i in range(k):
                x[axis, i] *= scale
        fill_monomials(x, k, table, poly)
        if not choose_pivots(x, k, q, poly, order, diagonals):
            continue
        if not factor_kernel(x, k, q, power, poly, phi, mixed, diagonals):
            continue

        worst = 0.0
        for task in range(task_starts[patch], task_starts[patch + 1], BATCH):
            n = min(BATCH, task_starts[patch + 1] - task)
            for r in range(n):
                row = task_rows[task + r]
                for term in range(len(term_slots)):
                    factor = 1.0 if term == 0 else scale if term <= dim else scale * scale
                    ops[term_slots[term], r] = coefficients[row, term] * factor
                for axis in range(dim):
                    ops[10 + axis, r] = (points[row, axis] - centres[patch, axis]) * scale
            lanes = (n + 7) // 8 * 8  # whole tiles, or the spare lanes would drift to denormals
            apply_to_monomials(ops, lanes, table, degree, powers, pivotal)
            forward(lanes, q, base, lr, p, np.intp(1), ld, diagonals[UPPER])
            backward(lanes, q, base, lr, p, ld, diagonals[ONES])
            worst = max(worst, _amplification(ops, n, pivotal, degree))
            apply_to_kernel(x, k, ops, lanes, power, rhs)
            complete_weights(n, k, q, poly, phi, diagonals, pivotal, rhs)
            for r in range(n):
                slot = task_slots[task + r]
                for i in range(k):
                    values[np.uint64(slot + order[i])] = rhs[i, r]
                if len(columns):
                    for i in range(k):
                        columns[np.uint64(slot + i)] = members[np.uint64(first + i)]
        amplification[patch] = worst


def operation_count(sizes: Indices, q: int, tasks: Indices) -> Floats:
    """Floating-point operations of the linear algebra on patches of these sizes."""
    k = sizes.astype(float)
    m = np.maximum(k - q, 0)
    factor = k * q**2 - q**3 / 3 + 3 * m * q**2 + 2 * m**2 * q + m**3 / 3
    return factor + tasks * (2 * q**2 + 2 * k * q + 4 * m * q + 2 * m**2)

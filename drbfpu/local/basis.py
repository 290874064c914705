"""Polyharmonic kernels and monomials on one patch, and operators applied to them.

Coordinates are stored as three rows (the third is zero in 2D), so that every loop runs over
contiguous memory and vectorises. An operator is the ten coefficients of
1, ∂x, ∂y, ∂z, ∂xx, ∂xy, ∂xz, ∂yy, ∂yz, ∂zz.
"""

from functools import cache
from typing import Any

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit
from drbfpu.local.terms import multi_indices

# Reassociation and fused multiply-add only: NaN and infinity must stay visible.
# Typed as Any, since compiled code passes NumPy integers for int.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"contract", "reassoc"},
    "error_model": "numpy",
}
compiled: Any = njit(cache=True, **_OPTIONS)
# For inner loops, which make no array: counting references would take as long as their work.
borrowing: Any = njit(cache=True, _nrt=False, **_OPTIONS)

# Stands in for r² = 0. Every kernel and derivative that we form is zero there to rounding.
_TINY = 1e-60


@cache
def monomial_table(dim: int, degree: int) -> Indices:
    """For each monomial: its three powers, an earlier monomial, and the axis that extends it."""
    powers = [(*alpha, 0)[:3] for alpha in multi_indices(dim, degree)]
    rows = [(0, 0, 0, 0, 0)]
    for alpha in powers[1:]:
        axis = next(i for i, power in enumerate(alpha) if power)
        parent = tuple(power - (i == axis) for i, power in enumerate(alpha))
        rows.append((*alpha, powers.index(parent), axis))  # type: ignore[arg-type]
    return np.array(rows, dtype=np.int64)


@cache
def term_slots(dim: int) -> Indices:
    """Where each column of a coefficient table goes among the ten."""
    return np.array([multi_indices(3).index((*alpha, 0)[:3]) for alpha in multi_indices(dim)])


@compiled
def definite_sign(power: int) -> float:
    """The sign that makes the kernel conditionally positive definite."""
    return 1.0 if (power // 2) % 2 else -1.0


@borrowing
def fill_monomials(x: Floats, count: int, table: Indices, out: Floats) -> None:
    """out[j, i] = monomial j at node i."""
    for i in range(count):
        out[0, i] = 1.0
    for j in range(1, len(table)):
        column, parent, axis = out[j], out[table[j, 3]], x[table[j, 4]]
        for i in range(count):
            column[i] = parent[i] * axis[i]


@borrowing
def fill_kernel(x: Floats, count: int, full: int, power: int, out: Floats) -> None:
    """out[j, i] = ±φ(|xᵢ - xⱼ|) on the lower triangle, and on all of the first `full` columns."""
    sign, half = definite_sign(power), power // 2
    x0, x1, x2 = x[0], x[1], x[2]
    # Rows are padded, so whole blocks of 8 leave no scalar remainder.
    stop = np.uint64((count + 7) // 8 * 8)
    for j in range(count):
        a, b, c = x0[j], x1[j], x2[j]
        start = np.uint64(0 if j < full else j // 8 * 8)
        if power % 2:
            for i in range(start, stop):
                s = (x0[i] - a) ** 2 + (x1[i] - b) ** 2 + (x2[i] - c) ** 2
                even = s * (s if half > 1 else 1.0) * (s if half > 2 else 1.0)
                out[j, i] = sign * np.sqrt(s) * even * (s if half > 3 else 1.0)
        else:
            for i in range(start, stop):
                s = (x0[i] - a) ** 2 + (x1[i] - b) ** 2 + (x2[i] - c) ** 2 + _TINY
                even = s * s * (s if half > 2 else 1.0) * (s if half > 3 else 1.0)
                out[j, i] = 0.5 * sign * np.log(s) * even
    for j in range(full):
        out[j, j] = 0.0


@borrowing
def apply_to_kernel(x: Floats, count: int, ops: Floats, n: int, power: int, out: Floats) -> None:
    """out[i, r] = operator r applied to ±φ(|· - xᵢ|). Rows 10 to 12 of `ops` hold its point."""
    sign, half, p = definite_sign(power), power // 2, float(power)
    for i in range(count):
        a, b, c = x[0, i], x[1, i], x[2, i]
        for r in range(n):
            u, v, w = ops[10, r] - a, ops[11, r] - b, ops[12, r] - c
            s = u * u + v * v + w * w + _TINY
            first = ops[1, r] * u + ops[2, r] * v + ops[3, r] * w
            first += ops[4, r] + ops[7, r] + ops[9, r]
            second = u * (ops[4, r] * u + ops[5, r] * v + ops[6, r] * w)
            second += v * (ops[7, r] * v + ops[8, r] * w) + ops[9, r] * w * w
            # r^(p - 4) times the terms in φ, φ'/r and (φ'/r)'/r.
            even = sign * (s if half > 2 else 1.0) * (s if half > 3 else 1.0)
            terms = s * (ops[0, r] * s + p * first) + p * (p - 2.0) * second
            if power % 2 == 0:
                out[i, r] = even * (0.5 * np.log(s) * terms + s * first + (2.0 * p - 2.0) * second)
            elif half == 1:
                out[i, r] = even * terms / np.sqrt(s)
            else:
                out[i, r] = even * terms * np.sqrt(s)


@borrowing
def apply_to_monomials(
    ops: Floats, n: int, table: Indices, degree: int, powers: Floats, out: Floats
) -> None:
    """out[j, r] = operator r applied to monomial j. `powers` is scratch space."""
    # powers[axis, 2 + e] is the e-th power; the two rows before it stay zero.
    for axis in range(3):
        for r in range(n):
            powers[axis, 2, r] = 1.0
        for e in range(degree):
            for r in range(n):
                powers[axis, 3 + e, r] = powers[axis, 2 + e, r] * ops[10 + axis, r]
    for j in range(len(table)):
        a, b, c = table[j, 0], table[j, 1], table[j, 2]
        for r in range(n):
            x, x1, x2 = powers[0, a + 2, r], a * powers[0, a + 1, r], a * (a - 1) * powers[0, a, r]
            y, y1, y2 = powers[1, b + 2, r], b * powers[1, b + 1, r], b * (b - 1) * powers[1, b, r]
            z, z1, z2 = powers[2, c + 2, r], c * powers[2, c + 1, r], c * (c - 1) * powers[2, c, r]
            flat = y * (ops[0, r] * x + ops[1, r] * x1 + ops[4, r] * x2)
            flat += y1 * (ops[2, r] * x + ops[5, r] * x1) + ops[7, r] * x * y2
            tilted = y * (ops[3, r] * x + ops[6, r] * x1) + ops[8, r] * x * y1
            out[j, r] = z * flat + z1 * tilted + ops[9, r] * x * y * z2

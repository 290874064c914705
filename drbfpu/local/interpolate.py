"""The interpolants of patches, and their derivatives, at points."""

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.local.basis import borrowing, compiled
from drbfpu.local.factors import FAILED, Factors, Patches, Visits, basis_at, factored, workspace
from drbfpu.local.patch import FORWARD, UPPER


@borrowing
def _expansion(factors: Factors, kept: Mask, u: Floats, out: Floats) -> None:
    """The coefficients of kernels and monomials for the values u, which are overwritten."""
    k, q, poly, phi, inverse = factors.k, factors.q, factors.poly, factors.phi, factors.diagonals
    low, high = np.uint64(q), np.uint64(k)
    out[:] = 0.0
    for i in range(low, high):
        out[i] = u[i]
    for j in range(q):
        for i in range(low, high):
            out[i] -= poly[j, i] * u[j]
    for j in range(q, k):
        out[j] = value = out[j] * inverse[FORWARD, j - q]
        for i in range(np.uint64(j + 1), high):
            out[i] -= phi[j, i] * value
    for j in range(k - 1, -1, -1):
        total, row = 0.0, phi[j] if j >= q else poly[j]
        for i in range(np.uint64(max(j + 1, q)), high):
            total += row[i] * out[i]
        out[j] = (out[j] - total) * inverse[FORWARD, j - q] if j >= q else -total
    for j in range(q):
        total = 0.0
        for i in range(k):
            total += phi[j, i] * out[i]
        u[j] -= total
    for j in range(q):
        for i in range(j + 1, q):
            u[i] -= poly[j, i] * u[j]
    column = len(kept)
    for j in range(q - 1, -1, -1):
        u[j] *= inverse[UPPER, j]
        for i in range(j):
            u[i] -= poly[j, i] * u[j]
        column -= 1
        while not kept[column]:
            column -= 1
        out[(k + 3) // 4 * 4 + column] = u[j]


@compiled
def interpolate_patches(
    start: int, stop: int, patches: Patches, visits: Visits, values: Floats, slots: Indices,
    out: Floats,
) -> None:  # fmt: skip
    """out[f, s, visit] = derivative `slots[s]` of the interpolant of `values[:, f]`."""
    ld, scratch = workspace(patches, start, stop)
    fields, second = values.shape[1], False
    for slot in slots:
        second |= slot > 3
    basis, u = np.zeros((10, ld + len(patches.table))), np.zeros(ld)
    expansions = np.zeros((fields, basis.shape[1]))
    for p in range(start, stop):
        if visits.starts[p] == visits.starts[p + 1]:
            continue
        factors = factored(patches, p, scratch)
        if patches.states[p] == FAILED:
            continue
        width = (factors.k + 3) // 4 * 4
        for f in range(fields):
            for i in range(factors.k):
                u[i] = values[patches.members[patches.starts[p] + factors.order[i]], f]
            # A large constant would drown the differences in rounding.
            level = u[0]
            for i in range(factors.k):
                u[i] -= level
            _expansion(factors, patches.kept[p], u, expansions[f])
            expansions[f, width] += level
        for visit in range(visits.starts[p], visits.starts[p + 1]):
            basis_at(patches, p, factors, visits, visit, second, basis)
            for f in range(fields):
                for s in range(len(slots)):
                    total, row = 0.0, np.uint64(slots[s])
                    for i in range(width + len(patches.table)):
                        total += basis[row, i] * expansions[f, i]
                    out[f, s, visit] = total

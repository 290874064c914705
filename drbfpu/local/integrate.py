"""The weights of integrals over a patch's points.

All that one test function sees of one patch is summed into one functional before the local solve,
so the number of right-hand sides does not grow with the number of quadrature points.
"""

from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.local.basis import compiled
from drbfpu.local.factors import FAILED, Factors, Patches, Visits, basis_at, factored, workspace
from drbfpu.local.patch import BATCH, ONES, UPPER, backward, complete_weights, forward


class Tests(NamedTuple):
    """The hats at each point: those of the `corners` of its cell, with the weight of the point."""

    corners: Indices
    cells: Indices
    weights: Floats
    hats: Floats  # (points, corners), without the weight
    slopes: Floats  # (points, corners, axes), with the weight


class Bilinear(NamedTuple):
    """Term e is a coefficient × slot α of the test of equation a × slot β of unknown b.

    `entries[e]` is (a, α, b, β, row). The coefficient is `fields[row]`, or for a row of -1 it is
    `constants[e]`.
    """

    unknowns: int
    entries: Indices
    constants: Floats
    fields: Floats


class Blocks(NamedTuple):
    """Patch p adds to the rows of the nodes `rows[starts[p]:starts[p + 1]]`.

    Its weights are from `values[offsets[p]]` on, by row, equation, member and unknown.
    """

    starts: Indices
    rows: Indices
    offsets: Indices
    values: Floats


@compiled
def _add_point(
    tests: Tests, point: int, local: Indices, terms: Floats, used: Indices, basis: Floats,
    length: int, sums: Floats,
) -> None:  # fmt: skip
    """Add the point's share to the functionals of its cell's corners."""
    m, dim = len(terms), tests.slopes.shape[2]
    for t in range(dim + 1):
        v0 = tests.hats[point, t] * tests.weights[point]
        v1, v2 = tests.slopes[point, t, 0], tests.slopes[point, t, 1]
        v3 = tests.slopes[point, t, 2] if dim == 3 else 0.0
        for a in range(m if local[t] >= 0 else 0):
            for b in range(m):
                if not used[a, b]:
                    continue
                d, row = terms[a, b], np.uint64((local[t] * m + a) * m + b)
                c0 = v0 * d[0, 0] + v1 * d[0, 1] + v2 * d[0, 2] + v3 * d[0, 3]
                c1 = v0 * d[1, 0] + v1 * d[1, 1] + v2 * d[1, 2] + v3 * d[1, 3]
                c2 = v0 * d[2, 0] + v1 * d[2, 1] + v2 * d[2, 2] + v3 * d[2, 3]
                c3 = v0 * d[3, 0] + v1 * d[3, 1] + v2 * d[3, 2] + v3 * d[3, 3]
                for i in range(length):
                    first = c0 * basis[0, i] + c1 * basis[1, i]
                    sums[row, i] += first + c2 * basis[2, i] + c3 * basis[3, i]
                for s in range(4, used[a, b]):
                    c0 = v0 * d[s, 0] + v1 * d[s, 1] + v2 * d[s, 2] + v3 * d[s, 3]
                    for i in range(length if c0 != 0.0 else 0):
                        sums[row, i] += c0 * basis[s, i]


@compiled
def _solve(
    factors: Factors, kept: Indices, sums: Floats, count: int, m: int, pivotal: Floats,
    rhs: Floats, out: Floats,
) -> None:  # fmt: skip
    """From the first `count` functionals, applied to the basis, to their weights."""
    k, q, poly, diagonals = factors.k, factors.q, factors.poly, factors.diagonals
    ld, lr, width = poly.shape[1], rhs.shape[1], (factors.k + 3) // 4 * 4
    p, base = np.intp(poly.ctypes.data), np.intp(pivotal.ctypes.data)
    for first in range(0, count, BATCH):
        n = min(BATCH, count - first)
        for r in range(n):
            for i in range(k):
                rhs[i, r] = sums[first + r, i]
            column = 0
            for j in range(len(kept)):
                pivotal[column, r] = sums[first + r, width + j]
                column += kept[j]
        forward(n, q, base, lr, p, np.intp(1), ld, diagonals[UPPER])
        backward(n, q, base, lr, p, ld, diagonals[ONES])
        complete_weights(n, k, q, poly, factors.phi, diagonals, pivotal, rhs)
        for r in range(n):
            slot = (first + r) // m * k * m + (first + r) % m
            for i in range(k):
                out[np.uint64(slot + factors.order[i] * m)] = rhs[i, r]
        # The spare lanes are solved too, again and again, and would end as denormal numbers.
        rhs[:k, n : n + 8] = 0.0
        pivotal[:, n : n + 8] = 0.0


@compiled
def integrate_patches(
    start: int, stop: int, patches: Patches, visits: Visits, tests: Tests, form: Bilinear,
    blocks: Blocks,
) -> None:  # fmt: skip
    """Fill the blocks of the patches start to stop."""
    ld, scratch = workspace(patches, start, stop)
    m, monomials, entries, most = form.unknowns, len(patches.table), form.entries, 0
    for p in range(start, stop):
        most = max(most, blocks.starts[p + 1] - blocks.starts[p])
    basis = np.zeros((10, (ld + monomials + 15) // 8 * 8))
    sums, local = np.zeros((most * m * m, basis.shape[1])), np.zeros(4, np.int64)
    pivotal, rhs = np.zeros((monomials + 1, BATCH + 8)), np.zeros((ld, BATCH + 8))
    terms, used = np.zeros((m, m, 10, 4)), np.zeros((m, m), np.int64)
    for e in range(len(entries)):
        a, b, slot = entries[e, 0], entries[e, 2], entries[e, 3]
        terms[a, b, slot, entries[e, 1]], used[a, b] = form.constants[e], max(used[a, b], slot + 1)
    second = used.max() > 4

    for p in range(start, stop):
        rows = blocks.rows[blocks.starts[p] : blocks.starts[p + 1]]
        if not len(rows):
            continue
        factors, cell = factored(patches, p, scratch), -1
        if patches.states[p] == FAILED:
            continue
        length = ((factors.k + 3) // 4 * 4 + monomials + 7) // 8 * 8
        sums[: len(rows) * m * m] = 0.0
        for visit in range(visits.starts[p], visits.starts[p + 1]):
            point = visits.items[visit]
            if tests.cells[point] != cell:
                cell = tests.cells[point]
                for t in range(tests.corners.shape[1]):
                    local[t] = len(rows) - 1
                    while local[t] >= 0 and rows[local[t]] != tests.corners[cell, t]:
                        local[t] -= 1
            for e in range(len(entries) if len(form.fields) else 0):
                if entries[e, 4] >= 0:
                    value = form.fields[entries[e, 4], point]
                    terms[entries[e, 0], entries[e, 2], entries[e, 3], entries[e, 1]] = value
            basis_at(patches, p, factors, visits, visit, second, basis)
            _add_point(tests, point, local, terms, used, basis, length, sums)
        out = blocks.values[blocks.offsets[p] :]
        _solve(factors, patches.kept[p], sums, len(rows) * m * m, m, pivotal, rhs, out)

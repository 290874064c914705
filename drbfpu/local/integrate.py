"""The weights of integrals over a patch's points.

All that one test function sees of one patch is summed into one functional before the local solve,
so the number of right-hand sides does not grow with the number of quadrature points. The gradients
of the hats are constant on a cell, so its fluxes are summed before its corners test them.
"""

from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.local.basis import borrowing, compiled
from drbfpu.local.factors import FAILED, Factors, Patches, Visits, basis_at, factored, workspace
from drbfpu.local.patch import BATCH, ONES, UPPER, backward, complete_weights, forward


class Tests(NamedTuple):
    """The hats at each point: those of the `corners` of its cell, with the weight of the point.

    Their gradients times that weight are `scales[point] * slopes[frames[point]]`, so the points
    of a straight cell share a frame.
    """

    corners: Indices
    cells: Indices
    weights: Floats
    hats: Floats  # (points, corners), without the weight
    frames: Indices
    scales: Floats
    slopes: Floats  # (frames, corners, axes)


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


@borrowing
def _add_point(
    form: Bilinear, point: int, scale: float, weight: float, basis: Floats, length: int,
    fluxes: Floats,
) -> None:  # fmt: skip
    """Add what slot α of the test of equation a sees of unknown b to `fluxes[a * m + b, α]`."""
    entries = form.entries
    for e in range(len(entries)):
        pair = np.uint64(entries[e, 0] * form.unknowns + entries[e, 2])
        test, slot = np.uint64(entries[e, 1]), np.uint64(entries[e, 3])
        value = form.fields[entries[e, 4], point] if entries[e, 4] >= 0 else form.constants[e]
        value *= scale if test else weight
        for i in range(length if value != 0.0 else 0):
            fluxes[pair, test, i] += value * basis[slot, i]


@borrowing
def _test_values(
    hats: Floats, point: int, local: Indices, used: Mask, length: int, fluxes: Floats, sums: Floats
) -> None:
    """Move a point's terms to the functionals of its cell's corners."""
    for pair in range(len(used)):
        if not used[pair, 0]:
            continue
        for t in range(hats.shape[1]):
            row, hat = np.uint64(local[t] * len(used) + pair), hats[point, t]
            for i in range(length if local[t] >= 0 else 0):
                sums[row, i] += hat * fluxes[pair, 0, i]
        for i in range(length):
            fluxes[pair, 0, i] = 0.0


@borrowing
def _test_slopes(
    slopes: Floats, frame: int, local: Indices, used: Mask, length: int, fluxes: Floats,
    sums: Floats,
) -> None:  # fmt: skip
    """Move the fluxes, summed over a frame's points, to the functionals of its corners."""
    for pair in range(len(used)):
        if not used[pair, 1]:
            continue
        for t in range(slopes.shape[1]):
            row = np.uint64(local[t] * len(used) + pair)
            a, b = slopes[frame, t, 0], slopes[frame, t, 1]
            c = slopes[frame, t, 2] if slopes.shape[2] == 3 else 0.0
            for i in range(length if local[t] >= 0 else 0):
                sums[row, i] += (
                    a * fluxes[pair, 1, i] + b * fluxes[pair, 2, i] + c * fluxes[pair, 3, i]
                )
        for axis in range(1, 4):
            for i in range(length):
                fluxes[pair, axis, i] = 0.0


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
    fluxes, used = np.zeros((m * m, 4, basis.shape[1])), np.zeros((m * m, 2), np.bool_)
    second, places = False, np.full(len(patches.nodes), -1, np.int32)
    for e in range(len(entries)):
        used[entries[e, 0] * m + entries[e, 2], min(entries[e, 1], 1)] = True
        second |= entries[e, 3] > 3

    for p in range(start, stop):
        rows = blocks.rows[blocks.starts[p] : blocks.starts[p + 1]]
        if not len(rows):
            continue
        factors, last = factored(patches, p, scratch), visits.starts[p + 1] - 1
        if patches.states[p] == FAILED:
            continue
        length = ((factors.k + 3) // 4 * 4 + monomials + 7) // 8 * 8
        sums[: len(rows) * m * m] = 0.0
        for n in range(len(rows)):
            places[rows[n]] = n
        for visit in range(visits.starts[p], last + 1):
            point = visits.items[visit]
            cell, frame = tests.cells[point], tests.frames[point]
            for t in range(tests.corners.shape[1]):
                local[t] = places[tests.corners[cell, t]]
            basis_at(patches, p, factors, visits, visit, second, basis)
            _add_point(
                form, point, tests.scales[point], tests.weights[point], basis, length, fluxes
            )
            _test_values(tests.hats, point, local, used, length, fluxes, sums)
            if visit == last or tests.frames[visits.items[visit + 1]] != frame:
                _test_slopes(tests.slopes, frame, local, used, length, fluxes, sums)
        for n in range(len(rows)):
            places[rows[n]] = -1
        out = blocks.values[blocks.offsets[p] :]
        _solve(factors, patches.kept[p], sums, len(rows) * m * m, m, pivotal, rhs, out)

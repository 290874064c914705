"""Integrals of hats and of edge bubbles, with coefficients that are constant on each cell.

The bubble of an edge is 4 × the product of its ends' hats. Hats as trial functions give the
preconditioner, and bubbles the error estimate.
"""

from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit
from drbfpu.local.integrate import Bilinear, Tests

_compiled = njit(cache=True, nogil=True, fastmath={"contract"})


class Mesh(NamedTuple):
    """`pairs[c, i, j]` numbers the corners i and j of cell c, in that order, among all edges."""

    corners: Indices
    pairs: Indices
    volumes: Floats
    slopes: Floats
    floors: Floats


@_compiled
def number_pairs(
    corners: Indices, around: tuple[Indices, Indices], starts: Indices, neighbours: Indices
) -> Indices:
    """Where each pair of a cell's corners stands in the lists of neighbours.

    `around` groups the corners of all cells, end to end, by their points.
    """
    n, slots = corners.shape[1], np.empty(len(starts), np.int32)
    pairs = np.empty((corners.size, n), np.int32)
    for point in range(len(starts) - 1):
        for slot in range(starts[point], starts[point + 1]):
            slots[neighbours[slot]] = slot
        for corner in around[1][around[0][point] : around[0][point + 1]]:
            for j in range(n):
                pairs[corner, j] = slots[corners[corner // n, j]]
    return pairs.reshape((len(corners), n, n))


@_compiled
def add_tested(
    tests: Tests, keys: Indices, densities: Floats, pairs: Indices, hats: Floats, bubbles: Floats
) -> None:
    """Add the integrals against the hats, and unless `bubbles` is empty against those too."""
    n, own = tests.corners.shape[1], np.zeros(4)
    for point in range(len(tests.cells)):
        cell, frame = np.uint32(tests.cells[point]), np.uint32(tests.frames[point])
        for k in range(len(keys)):
            a, slot, value = np.uint64(keys[k, 0]), keys[k, 1], densities[k, point]
            value *= tests.scales[point] if slot else tests.weights[point]
            for i in range(n):
                own[i] = tests.slopes[frame, i, slot - 1] if slot else tests.hats[point, i]
                hats[np.uint32(tests.corners[cell, i]), a] += own[i] * value
            value *= 4.0 if slot else 2.0
            for i in range(n if len(bubbles) else 0):
                for j in range(i):
                    product = own[i] * tests.hats[point, j] + own[j] * tests.hats[point, i]
                    edge = np.uint32(min(pairs[cell, i, j], pairs[cell, j, i]))
                    bubbles[edge, a] += product * value


@njit(inline="always")
def _coefficient(form: Bilinear, e: int, n: int, measure: float) -> float:
    return (
        form.fields[form.entries[e, 4], n]
        if form.entries[e, 4] >= 0
        else form.constants[e] * measure
    )


@_compiled
def add_stiffness(
    mesh: Mesh, cells: Indices, measures: Floats, form: Bilinear, out: Floats
) -> None:
    """Add the matrix of the hats, as a block for each pair. `form` has a column for each cell."""
    n = mesh.corners.shape[1]
    for column, c in enumerate(cells):
        slopes = mesh.slopes[c]
        for e in range(len(form.entries)):
            a, test, b, trial = (
                form.entries[e, 0],
                form.entries[e, 1] - 1,
                form.entries[e, 2],
                form.entries[e, 3] - 1,
            )
            value = _coefficient(form, e, column, measures[column])
            for i in range(n if trial < 3 else 0):
                for j in range(n):
                    if test < 0 and trial < 0:
                        term = mesh.volumes[c] * (1 + (i == j)) / (n * (n + 1))
                    elif test < 0 or trial < 0:
                        term = (slopes[j, trial] if test < 0 else slopes[i, test]) / n
                    else:
                        term = slopes[i, test] * slopes[j, trial] / mesh.floors[c]
                    out[mesh.pairs[c, i, j], a, b] += value * term


@_compiled
def add_bubble_stiffness(
    mesh: Mesh, cells: Indices, measures: Floats, form: Bilinear, out: Floats
) -> None:
    """Add each bubble's diffusion and the size of its reaction."""
    n = mesh.corners.shape[1]
    for column, c in enumerate(cells):
        g = mesh.slopes[c]
        for e in range(len(form.entries)):
            a, s, t = form.entries[e, 0], form.entries[e, 1] - 1, form.entries[e, 3] - 1
            if a != form.entries[e, 2] or (s < 0) != (t < 0) or t > 2:
                continue
            value = 16.0 * _coefficient(form, e, column, measures[column]) / (n * (n + 1))
            for i in range(n):
                for j in range(i):
                    if s < 0:
                        term = 4.0 * abs(value) * mesh.volumes[c] / ((n + 2) * (n + 3))
                    else:
                        term = g[i, s] * (2 * g[i, t] + g[j, t]) + g[j, s] * (2 * g[j, t] + g[i, t])
                        term *= value / mesh.floors[c]
                    out[min(mesh.pairs[c, i, j], mesh.pairs[c, j, i]), a] += term


@_compiled
def add_coupling(
    mesh: Mesh, cells: Indices, measures: Floats, form: Bilinear, heights: Floats, out: Floats
) -> None:
    """Add what the hats see of bubbles of these heights."""
    n, around = mesh.corners.shape[1], np.zeros((4, 4, form.unknowns))
    sums, totals = np.zeros((4, form.unknowns)), np.zeros(form.unknowns)
    for column, c in enumerate(cells):
        g = mesh.slopes[c]
        for b in range(form.unknowns):
            totals[b] = 0.0
            for i in range(n):
                sums[i, b] = 0.0
                for j in range(n):
                    edge = min(mesh.pairs[c, i, j], mesh.pairs[c, j, i])
                    around[i, j, b] = 4.0 * heights[edge, b] if i != j else 0.0
                    sums[i, b] += around[i, j, b]
                totals[b] += sums[i, b] / 2
        for e in range(len(form.entries)):
            a, s, b, t = (
                form.entries[e, 0],
                form.entries[e, 1] - 1,
                form.entries[e, 2],
                form.entries[e, 3] - 1,
            )
            value, slope = _coefficient(form, e, column, measures[column]) / n, 0.0
            for j in range(n if 0 <= t < 3 else 0):
                slope += sums[j, b] * g[j, t]
            for i in range(n if t < 3 else 0):
                if s < 0 and t < 0:
                    term = mesh.volumes[c] * (totals[b] + sums[i, b]) / ((n + 1) * (n + 2))
                elif t < 0:
                    term = g[i, s] * totals[b] / (n + 1)
                elif s < 0:
                    term = slope
                    for j in range(n):
                        term += around[i, j, b] * g[j, t]
                    term /= n + 1
                else:
                    term = g[i, s] * slope / mesh.floors[c]
                out[mesh.corners[c, i], a] += value * term

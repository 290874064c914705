"""Which monomials a patch can carry.

In a thin wall, or beside a dense cluster, some polynomial nearly vanishes on the nodes and not
between them. Fitting it would amplify any error, so its leading monomial is left out.
"""

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.local.basis import borrowing, compiled, fill_monomials
from drbfpu.local.tiles import subtract_product

_BULGE = 0.8  # sound patches stay below half of this, and thin walls go far above it
_ROUNDING = 1e-10


@borrowing
def _largest(poly: Floats, j: int, start: int, stop: int) -> float:
    """Compared as integers, whose order is the same, the magnitudes go through vector lanes."""
    size = np.int64(0)
    for i in range(np.uint64(start), np.uint64(stop)):
        size = max(size, np.float64(abs(poly[np.uint64(j), i])).view(np.int64))
    return np.int64(size).view(np.float64)


@compiled
def _select(poly: Floats, k: int, count: int, table: Indices, kept: Mask) -> None:
    """Gaussian elimination, degree by degree, with pivots among the first k of `count` points."""
    waiting, first = np.ones(len(table), np.bool_), np.intp(0)
    factors, corner, step = np.empty(len(table)), np.intp(poly.ctypes.data), poly.strides[0]
    for _ in range(len(table)):
        while not waiting[first]:
            first += 1
        degree, best, size = table[first, 0] + table[first, 1] + table[first, 2], first, -1.0
        for j in range(first, len(table)):
            if table[j, 0] + table[j, 1] + table[j, 2] > degree:
                break
            own = _largest(poly, j, np.intp(0), k) if waiting[j] else -1.0
            if own > size:
                best, size = np.intp(j), own
        waiting[best] = False
        limit = _BULGE * max(1.0, degree / 4) ** 2  # as in Markov's inequality
        tame = degree < 2 or _largest(poly, best, k, count) <= limit * size
        kept[best] = tame and size > _ROUNDING
        if not kept[best]:
            continue
        pivot = 0
        for i in range(k):
            if abs(poly[best, i]) == size:
                pivot = i
        for j in range(first, len(table)):
            factors[j] = poly[j, pivot] / poly[best, pivot] if waiting[j] else 0.0
        subtract_product(
            count, len(table) - first, np.intp(1), corner + first * step, corner + best * step,
            step, np.intp(factors.ctypes.data) + 8 * first, np.intp(0), np.intp(8),
        )  # fmt: skip


@compiled
def place_patch(nodes: Floats, members: Indices, x: Floats, frame: Floats) -> None:
    """Put the members into the unit ball around their mean; `frame` gets that and the scale."""
    k, squared = len(members), 1e-300
    x[:] = 0.0
    frame[:3] = 0.0
    for axis in range(nodes.shape[1]):
        for i in range(k):
            x[axis, i] = nodes[members[i], axis]
            frame[axis] += x[axis, i]
        frame[axis] /= k
        for i in range(k):
            x[axis, i] -= frame[axis]
    for i in range(k):
        squared = max(squared, x[0, i] ** 2 + x[1, i] ** 2 + x[2, i] ** 2)
    frame[3] = 1.0 / np.sqrt(squared)
    for axis in range(3):
        for i in range(k):
            x[axis, i] *= frame[3]


@compiled
def carried_monomials(
    start: int, stop: int, nodes: Floats, members: tuple[Indices, Indices], corners: Indices,
    served: tuple[Indices, Indices], table: Indices, kept: Mask,
) -> None:  # fmt: skip
    """Fill `kept` for the patches start to stop, each judged on the cells that it serves.

    A polynomial's bulge is its value at a cell's centre less its mean at the corners. It may be
    `_BULGE` times the polynomial's size on the nodes.
    """
    (starts, items), (cell_starts, cells), room, n = members, served, 0, corners.shape[1]
    for p in range(start, stop):
        room = max(room, starts[p + 1] - starts[p] + cell_starts[p + 1] - cell_starts[p])
    room = (room + 7) // 8 * 8
    x, poly, frame = np.zeros((3, room)), np.zeros((len(table), room)), np.zeros(4)
    local, places = np.zeros((room, n), np.uint64), np.empty(len(nodes), np.uint32)
    for p in range(start, stop):
        own = items[starts[p] : starts[p + 1]]
        count = k = len(own)
        place_patch(nodes, own, x, frame)
        for i in range(k):
            places[own[i]] = i
        for cell in cells[cell_starts[p] : cell_starts[p + 1]]:
            for t in range(n):
                local[count, t] = i = places[corners[cell, t]]
                for axis in range(3):
                    x[axis, count] += x[axis, i] / n
            count += 1
        fill_monomials(x, (count + 7) // 8 * 8, table, poly)
        for j in range(len(table)):
            for probe in range(np.uint64(k), np.uint64(count)):
                total = 0.0
                for t in range(n):
                    total += poly[j, local[probe, t]]
                poly[j, probe] -= total / n
        _select(poly, k, count, table, kept[p])

"""Which monomials a patch can carry.

In a thin wall, or beside a dense cluster, some polynomial nearly vanishes on the nodes and not
between them. Fitting it would amplify any error, so its leading monomial is left out.
"""

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.local.basis import compiled, fill_monomials

_BULGE = 0.8  # sound patches stay below half of this, and thin walls go far above it
_ROUNDING = 1e-10


@compiled
def _largest(column: Floats, start: int, stop: int) -> float:
    size = 0.0
    for i in range(start, stop):
        size = max(size, abs(column[i]))
    return size


@compiled
def _select(poly: Floats, k: int, count: int, table: Indices, kept: Mask) -> None:
    """Gaussian elimination, degree by degree, with pivots among the first k of `count` points."""
    waiting, first = np.ones(len(table), np.bool_), np.intp(0)
    for _ in range(len(table)):
        while not waiting[first]:
            first += 1
        degree, best, size = table[first, 0] + table[first, 1] + table[first, 2], first, -1.0
        for j in range(first, len(table)):
            if table[j, 0] + table[j, 1] + table[j, 2] > degree:
                break
            own = _largest(poly[j], np.intp(0), k) if waiting[j] else -1.0
            if own > size:
                best, size = np.intp(j), own
        waiting[best], column = False, poly[best]
        limit = _BULGE * max(1.0, degree / 4) ** 2  # as in Markov's inequality
        tame = degree < 2 or _largest(column, k, count) <= limit * size
        kept[best] = tame and size > _ROUNDING
        if not kept[best]:
            continue
        pivot = 0
        for i in range(k):
            if abs(column[i]) == size:
                pivot = i
        for j in range(first, len(table)):
            if waiting[j]:
                other, factor = poly[j], poly[j, pivot] / column[pivot]
                for i in range(count):
                    other[i] -= factor * column[i]


@compiled
def place_patch(nodes: Floats, members: Indices, x: Floats, frame: Floats) -> None:
    """Put the members into the unit ball around their mean; `frame` gets that and the scale."""
    k, squared = len(members), 1e-300
    x[:] = 0.0
    frame[:3] = 0.0
    for axis in range(nodes.shape[1]):
        for i in range(k):
            x[axis, i] = nodes[members[i], axis]
        frame[axis] = x[axis, :k].sum() / k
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
    x, poly, frame = np.zeros((3, room)), np.zeros((len(table), room)), np.zeros(4)
    local = np.zeros((room, n), np.int64)
    for p in range(start, stop):
        own = items[starts[p] : starts[p + 1]]
        count = k = len(own)
        place_patch(nodes, own, x, frame)
        for cell in cells[cell_starts[p] : cell_starts[p + 1]]:
            for t in range(n):
                i = 0
                while own[i] != corners[cell, t]:
                    i += 1
                local[count, t] = i
                for axis in range(3):
                    x[axis, count] += x[axis, i] / n
            count += 1
        fill_monomials(x, count, table, poly)
        for j in range(len(table)):
            for i in range(k, count):
                for t in range(n):
                    poly[j, i] -= poly[j, local[i, t]] / n
        _select(poly, k, count, table, kept[p])

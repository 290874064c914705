"""Split a point set into compact leaves of equal size."""

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit
from drbfpu.geometry.groups import Groups


@njit(cache=True, nogil=True, _nrt=False)
def _partition(x: Floats, order: Indices, low: int, high: int, axis: int, cut: float) -> int:
    """Move the rows below the cut to the front, without a branch. Returns their end."""
    front, along = np.uint64(low), np.uint64(axis)
    for i in range(np.uint64(low), np.uint64(high)):
        below = x[i, along] < cut
        order[i], order[front] = order[front], order[i]
        x[i, 0], x[front, 0] = x[front, 0], x[i, 0]
        x[i, 1], x[front, 1] = x[front, 1], x[i, 1]
        if x.shape[1] == 3:
            x[i, 2], x[front, 2] = x[front, 2], x[i, 2]
        front += np.uint64(below)
    return np.intp(front)


@njit(cache=True, nogil=True, _nrt=False)
def _select(x: Floats, order: Indices, low: int, high: int, rank: int, axis: int) -> None:
    """Rearrange rows low to high so that those before `rank` are the least along the axis."""
    while low < rank < high:
        a, b, c = x[low, axis], x[rank, axis], x[high - 1, axis]
        pivot = max(min(a, b), min(max(a, b), c))
        front = _partition(x, order, low, high, axis, pivot)
        if front == low:  # the least value, which a lattice has many times
            front = _partition(x, order, low, high, axis, np.nextafter(pivot, np.inf))
            low = max(front, low + 1)
        else:
            low, high = (front, high) if front <= rank else (low, front)


@njit(cache=True, nogil=True)
def _bisect(x: Floats, order: Indices, starts: Indices) -> None:
    """A k-d split whose cuts fall between whole rows of leaves, so that leaves are near cubes."""
    dim, extent = x.shape[1], np.empty(x.shape[1])
    pending = [(0, len(starts) - 1)]
    while pending:
        first, last = pending.pop()
        leaves, low, high = last - first, starts[first], starts[last]
        if leaves < 2:
            continue
        axis = 0
        for a in range(dim):
            least = most = x[low, a]
            for i in range(np.uint64(low), np.uint64(high)):
                least, most = min(least, x[i, a]), max(most, x[i, a])
            extent[a] = most - least
            if extent[a] > extent[axis]:
                axis = a
        aspect = 1.0
        for a in range(dim):
            aspect *= (extent[axis] + 1e-300) / (extent[a] + 1e-3 * extent[axis] + 1e-300)
        slabs = max(2, min(leaves, int((leaves * aspect) ** (1.0 / dim) + 0.5)))
        middle = first + max(1, (2 * leaves * (slabs // 2) + slabs) // (2 * slabs))
        _select(x, order, low, high, starts[middle], axis)
        pending.append((middle, last))
        pending.append((first, middle))


def split_into_leaves(points: Floats, size: float) -> Groups:
    """Leaves of about `size` points each. Neighbouring leaves are mostly close in the list."""
    count = max(1, round(len(points) / size))
    starts = np.arange(count + 1, dtype=np.int64) * len(points) // count
    order = np.arange(len(points), dtype=np.int32)
    _bisect(points.copy(), order, starts)
    return Groups(starts, order)


def centroids(points: Floats, groups: Groups) -> Floats:
    """The mean of each group's points."""
    sums = np.add.reduceat(points.take(groups.items, axis=0), groups.starts[:-1])
    return sums / groups.sizes[:, None]

"""Split a point set into compact leaves of equal size."""

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit
from drbfpu.geometry.groups import Groups
from drbfpu.runtime import in_chunks


@njit(cache=True, nogil=True)
def _select(x: Floats, order: Indices, low: int, high: int, rank: int, axis: int) -> None:
    """Rearrange rows low to high so that those before `rank` are the least along the axis."""
    high -= 1
    while low < high:
        pivot, i, j = x[rank, axis], low, high
        while i <= j:
            while x[i, axis] < pivot:
                i += 1
            while x[j, axis] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                for a in range(x.shape[1]):
                    x[i, a], x[j, a] = x[j, a], x[i, a]
                i, j = i + 1, j - 1
        if j < rank:
            low = i
        if rank < i:
            high = j


@njit(cache=True, nogil=True)
def _bisect(x: Floats, order: Indices, starts: Indices, longest: int) -> Indices:
    """A k-d split whose cuts fall between whole rows of leaves, so that leaves are near cubes.

    It stops at runs of at most `longest` leaves, and returns where those begin.
    """
    firsts, runs = np.empty(len(starts), np.int64), 0
    dim, extent = x.shape[1], np.empty(x.shape[1])
    pending = [(0, len(starts) - 1)]
    while pending:
        first, last = pending.pop()
        leaves, low, high = last - first, starts[first], starts[last]
        if leaves <= longest:
            firsts[runs], runs = first, runs + 1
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
    return firsts[:runs]


def split_into_leaves(points: Floats, size: float) -> Groups:
    """Leaves of about `size` points each. Neighbouring leaves are mostly close in the list."""
    count = max(1, round(len(points) / size))
    starts = np.arange(count + 1, dtype=np.int64) * len(points) // count
    order = np.arange(len(points), dtype=np.int32)
    x = points.copy()
    runs = np.append(_bisect(x, order, starts, max(count // 3, 1)), count)

    def finish(start: int, stop: int) -> None:
        for run in range(start, stop):
            _bisect(x, order, starts[runs[run] : runs[run + 1] + 1], 1)

    in_chunks(finish, 2000.0 * np.diff(starts[runs]))
    return Groups(starts, order)


def centroids(points: Floats, groups: Groups) -> Floats:
    """The mean of each group's points."""
    sums = np.add.reduceat(points.take(groups.items, axis=0), groups.starts[:-1])
    return sums / groups.sizes[:, None]

"""Rows of a users' cloud that are the same node."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import Names, first_linked
from drbfpu.geometry.leaves import split_into_leaves

# Nodes are one if the next node is this many times further away. Grading and stretched grids
# change distances gradually, so they have no such jump.
_JUMP = 1000
_NEIGHBOURS = 10
_SAME_NORMAL = 0.999
_ROUNDING = 4e-15  # relative to the largest coordinate


def representatives(
    points: Floats, normals: Floats, parts: Names, rows: Callable[..., str]
) -> Indices:
    """For each row, the row that stands for it: its first copy on the boundary, or else its first.

    Copies that disagree are refused; `rows` names them.
    """
    if not _may_have_copies(points):
        return np.arange(len(points))
    first = first_linked(len(points), _copies(points, normals))
    leaders = []
    for has_data in (normals.any(axis=1), parts != ""):
        leader = np.full(len(points), len(points))
        np.minimum.at(leader, first[has_data], np.flatnonzero(has_data))
        leaders.append(np.where(leader[first] < len(points), leader[first], first))
    by_normal, by_part = leaders
    turned = normals.any(axis=1) & (np.sum(normals * normals[by_normal], axis=1) < _SAME_NORMAL)
    if turned.any():
        i = int(turned.argmax())
        raise InputError(
            f"The nodes in {rows(by_normal[i], i)} are the same point {place(points[i])}, but have "
            f"the conflicting normals {place(normals[by_normal[i]])} and {place(normals[i])}. "
            "List a corner once, with the mean of its normals; give a slit some width."
        )
    renamed = (parts != "") & (parts != parts[by_part])
    if renamed.any():
        i = int(renamed.argmax())
        raise InputError(
            f"The nodes in {rows(by_part[i], i)} are the same point {place(points[i])}, but have "
            f"the conflicting parts '{parts[by_part[i]]}' and '{parts[i]}'. Keep one of them."
        )
    return by_normal


@njit(cache=True, nogil=True)
def _has_close_pair(points: Floats, heights: Floats, reach: Floats) -> bool:
    """Whether a point has another within its reach. They are sorted by height along some line."""
    for i in range(len(points)):
        for step in (-1, 1):
            j = i + step
            while 0 <= j < len(points) and abs(heights[j] - heights[i]) <= reach[i]:
                squared = 0.0
                for axis in range(points.shape[1]):
                    squared += (points[j, axis] - points[i, axis]) ** 2
                if squared <= reach[i] ** 2:
                    return True
                j += step
    return False


def _may_have_copies(points: Floats) -> bool:
    """A quick screen: the diagonal of a leaf bounds the distance to its nodes' neighbours."""
    leaves = split_into_leaves(points, _NEIGHBOURS + 6)
    if leaves.sizes.min() <= _NEIGHBOURS:
        return True
    x, starts = points.take(leaves.items, axis=0), leaves.starts[:-1]
    extents = np.maximum.reduceat(x, starts) - np.minimum.reduceat(x, starts)
    reach = np.linalg.norm(extents, axis=1) / _JUMP + 4 * _ROUNDING * np.abs(x).max()
    oblique = np.sqrt([2.0, 3.0, 5.0])[: x.shape[1]]  # along no row of a lattice
    heights = x @ (oblique / np.linalg.norm(oblique))
    order = np.argsort(heights)
    return _has_close_pair(x.take(order, axis=0), heights[order], reach[leaves.owners[order]])


def _copies(points: Floats, normals: Floats) -> Indices:
    """Pairs of rows that are the same node."""
    order = np.lexsort(points.T)
    repeated = np.zeros(len(points), bool)
    repeated[1:] = (points[order[1:]] == points[order[:-1]]).all(axis=1)
    pairs = [np.column_stack([np.roll(order, 1)[repeated], order[repeated]])]
    distinct = order[~repeated]
    if len(distinct) < 3:
        return pairs[0]
    tree, rounding = KDTree(points[distinct]), _ROUNDING * np.abs(points).max()
    for block in np.array_split(distinct, len(distinct) // 2**17 + 1):
        gaps, near = tree.query(points[block], k=min(_NEIGHBOURS + 1, len(distinct)))
        gaps, near = gaps[:, 1:], distinct[near[:, 1:]]
        jump = _JUMP * gaps[:, :-1] < gaps[:, 1:]
        local = np.where(jump, gaps[:, 1:], 0).max(axis=1)
        i, j = np.nonzero((_JUMP * gaps < local[:, None]) | (gaps <= rounding))
        a, b = block[i], near[i, j]
        # The two sides of a slit, and the corners at its tip, are close but are not copies.
        cosines = np.sum(normals[a] * normals[b], axis=1)
        differ = normals[a].any(axis=1) & normals[b].any(axis=1) & (cosines < 0.9)
        least = np.maximum(np.where(cosines < -0.5, 1e-7, 1e-5) * local[i], rounding)
        pairs.append(np.column_stack([a, b])[~(differ & (gaps[i, j] > least))])
    return np.concatenate(pairs)

"""Compiled loops that add points to a set only where they keep their distance from the others.

The set is a k-d tree over the unit cube whose cells are halved as they fill, so its cost does not
depend on how the spacing varies. A cell's row holds its first child (0 for a leaf), its last point
and its number of points; `links` leads from each point to the one before it in its leaf.
"""

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.compiling import njit

_LEAF = 12
_DEPTH = 150
# Points of a surface whose normals differ by more than 50° do not crowd each other: they are on
# the two sides of a slit or a thin wall, or around a hole that the spacing alone would miss.
_SAME_SIDE = 0.64
Tree = tuple[Floats, Indices, Indices, Floats, Indices]


class Packing:
    """A growing set of points in the unit cube."""

    def __init__(self, dim: int) -> None:
        self._points = np.zeros((0, dim))
        self._links = np.zeros(0, np.int32)
        self._cells = np.array([[0, -1, 0]], np.int32)
        self._splits = np.zeros(1)
        self._used = np.array([0, 1])  # points, cells

    def __len__(self) -> int:
        return int(self._used[0])

    @property
    def points(self) -> Floats:
        return self._points[: len(self)]

    def add(self, points: Floats, radii: Floats, normals: Floats | None = None) -> Mask:
        """Add, in order, each point that has no other within its radius; say which were added.

        With normals, the set must be empty, and only points on the same side count.
        """
        normals = np.zeros((0, points.shape[1])) if normals is None else normals
        return _add(self._room(len(points)), points, radii, normals)

    def surround(
        self, first: int, radii: Floats, safe: Mask, directions: Floats, turns: Indices
    ) -> tuple[Indices, Floats, Indices]:
        """Try places at its radius around each point from `first` on, in its turn of directions.

        Free places around `safe` points are added. Returns their parents (counted from `first`),
        then the free places around the other points, and their parents.
        """
        tree = self._room(len(radii) * directions.shape[1])
        return _surround(tree, first, radii, safe, directions, turns)

    def _room(self, extra: int) -> Tree:
        points, cells = self._used + np.array([extra, 2 * extra])
        self._points, self._links = _grown(self._points, points), _grown(self._links, points)
        self._cells, self._splits = _grown(self._cells, cells), _grown(self._splits, cells)
        return self._points, self._links, self._cells, self._splits, self._used


def _grown(array: np.ndarray, rows: int) -> np.ndarray:
    if rows <= len(array):
        return array
    larger = np.empty((2 * rows, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


@njit(cache=True, _nrt=False)
def _insert(tree: Tree, point: Floats, middle: Floats) -> None:
    points, links, cells, splits, used = tree
    dim, new = len(point), used[0]
    used[0] += 1
    for k in range(dim):
        points[new, k] = point[k]
        middle[k] = 0.5
    cell, axis, depth, step = 0, 0, 0, 0.25
    while cells[cell, 0]:
        above = point[axis] >= splits[cell]
        middle[axis] += step if above else -step
        cell = cells[cell, 0] + above
        depth += 1
        axis += 1
        if axis == dim:
            axis, step = 0, step / 2
    links[new] = cells[cell, 1]
    cells[cell, 1] = new
    cells[cell, 2] += 1
    if cells[cell, 2] > _LEAF and depth < _DEPTH:
        child = used[1]
        used[1] += 2
        cells[cell, 0], splits[cell] = child, middle[axis]
        for leaf in range(child, child + 2):
            cells[leaf, 0], cells[leaf, 1], cells[leaf, 2] = 0, -1, 0
        while new >= 0:
            before, leaf = links[new], child + (points[new, axis] >= middle[axis])
            links[new] = cells[leaf, 1]
            cells[leaf, 1] = new
            cells[leaf, 2] += 1
            new = before


@njit(cache=True, inline="always")
def _squared(points: Floats, i: int, point: Floats) -> float:
    total = 0.0
    for k in range(len(point)):
        total += (points[i, k] - point[k]) ** 2
    return total


@njit(cache=True, _nrt=False)
def _gather(tree: Tree, point: Floats, radius: float, stack: Indices, found: Indices) -> int:
    """Put the points within the radius into `found`, and count them."""
    points, links, cells, splits, _ = tree
    count, top = 0, 1
    stack[0, 0], stack[0, 1] = 0, 0
    while top:
        top -= 1
        cell, axis = stack[top, 0], stack[top, 1]
        while cells[cell, 0]:
            gap = point[axis] - splits[cell]
            axis = axis + 1 if axis + 1 < len(point) else 0
            if abs(gap) < radius:
                stack[top, 0], stack[top, 1] = cells[cell, 0] + (gap < 0), axis
                top += 1
            cell = cells[cell, 0] + (gap >= 0)
        i = cells[cell, 1]
        while i >= 0:
            if _squared(points, i, point) < radius * radius:
                found[count] = i
                count += 1
            i = links[i]
    return count


@njit(cache=True)
def _add(tree: Tree, points: Floats, radii: Floats, normals: Floats) -> Mask:
    stack, found = np.empty((_DEPTH + 2, 2), np.int64), np.empty(len(tree[0]), np.int64)
    added, source = np.zeros(len(points), np.bool_), np.empty(len(points), np.int64)
    scratch, count = np.empty(points.shape[1]), 0
    for i in range(len(points)):
        near = _gather(tree, points[i], radii[i], stack, found)
        free = near == 0 or len(normals) > 0
        for n in range(near if len(normals) else 0):
            j = source[found[n]]
            cosine, height = 0.0, 0.0
            for k in range(points.shape[1]):
                cosine += normals[i, k] * normals[j, k]
                height += normals[i, k] * (points[i, k] - points[j, k])
            stacked = cosine > 1 - 1e-10 and abs(height) > 1e-4 * radii[i]  # parallel planes
            if cosine > _SAME_SIDE and not stacked:
                free = False
                break
        if free:
            _insert(tree, points[i], scratch)
            added[i], source[count] = True, i
            count += 1
    return added


@njit(cache=True)
def _surround(
    tree: Tree, first: int, radii: Floats, safe: Mask, directions: Floats, turns: Indices
) -> tuple[Indices, Floats, Indices]:
    points, used = tree[0], tree[4]
    tries, dim = directions.shape[1], directions.shape[2]
    stack, found = np.empty((_DEPTH + 2, 2), np.int64), np.empty(len(points), np.int64)
    parents, askers = np.empty(len(radii) * tries, np.int64), np.empty(len(radii) * tries, np.int64)
    places, scratch = np.empty((len(radii) * tries, dim)), np.empty(dim)
    added, asked = 0, 0
    for i in range(len(radii)):
        near = _gather(tree, points[first + i], 2 * radii[i], stack, found)
        least = (0.999 * radii[i]) ** 2
        for j in range(tries):
            place = places[asked]
            for k in range(dim):
                place[k] = points[first + i, k] + radii[i] * directions[turns[i], j, k]
            n = 0
            while n < near and _squared(points, found[n], place) >= least:
                n += 1
            if n < near:
                found[0], found[n] = found[n], found[0]  # likely to block the next place too
            elif safe[i]:
                found[near], parents[added] = used[0], i
                near, added = near + 1, added + 1
                _insert(tree, place, scratch)
            else:
                askers[asked] = i
                asked += 1
    return parents[:added], places[:asked], askers[:asked]

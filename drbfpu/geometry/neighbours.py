"""A k-d tree for the searches that patches need by the thousand.

SciPy's tree sorts what it finds, and returns balls as Python lists. A patch needs neither. But
where the last place is tied, as on lattices, SciPy decides: stored solutions rest on its choice.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.compiling import njit
from drbfpu.geometry.groups import Groups, starts_of
from drbfpu.runtime import in_chunks

_LEAF = 16
_DEEPEST = 200  # beyond that, points are too close to be told apart
# A point that rounding puts just outside a rim counts as on it.
RIM = 1 + 1e-12
_compiled = njit(cache=True, nogil=True, error_model="numpy")
_borrowing = njit(cache=True, nogil=True, error_model="numpy", _nrt=False)


class Boxes(NamedTuple):
    """A row of `cells` has a range of columns of `x`, the first of two children or 0, and an axis.

    Column i of `x` is point `order[i]`, in three coordinates.
    """

    x: Floats
    order: Indices
    cells: Indices
    cuts: Floats


@_compiled
def _build(x: Floats, order: Indices) -> tuple[Indices, Floats]:
    """Halve each box along its longest side. One that holds all its points in a half shrinks."""
    room = 2 * len(order) + 1
    cells, cuts, used = np.empty((room, 4), np.int32), np.empty(room), 1
    waiting, bounds = np.zeros(_DEEPEST + 1, np.int64), np.zeros((_DEEPEST + 1, 2, 3))
    cells[0, 0], cells[0, 1], top, loose = 0, len(order), 0, True
    while top >= 0:
        cell = waiting[top]
        low, high = np.uint64(cells[cell, 0]), np.uint64(cells[cell, 1])
        cells[cell, 2], axis = 0, 0
        if high - low <= _LEAF or top == _DEEPEST:
            top -= 1
            continue
        for a in range(3):
            if loose:
                least = most = x[a, low]
                for i in range(low, high):
                    least, most = min(least, x[a, i]), max(most, x[a, i])
                bounds[top, 0, a], bounds[top, 1, a] = least, most
            if bounds[top, 1, a] - bounds[top, 0, a] > bounds[top, 1, axis] - bounds[top, 0, axis]:
                axis = a
        cut, middle = bounds[top, 0, axis] / 2 + bounds[top, 1, axis] / 2, low
        for i in range(low, high):
            below = x[axis, i] < cut
            order[i], order[middle] = order[middle], order[i]
            for a in range(3):
                x[a, i], x[a, middle] = x[a, middle], x[a, i]
            middle += np.uint64(below)
        if not low < middle < high:
            top, loose = top - loose, not loose
            continue
        cells[cell, 2], cells[cell, 3], cuts[cell], loose = used, axis, cut, False
        cells[used, 0], cells[used, 1] = low, middle
        cells[used + 1, 0], cells[used + 1, 1] = middle, high
        for a in range(3):
            bounds[top + 1, 0, a], bounds[top + 1, 1, a] = bounds[top, 0, a], bounds[top, 1, a]
        bounds[top, 0, axis] = bounds[top + 1, 1, axis] = cut
        waiting[top], waiting[top + 1], top, used = used + 1, used, top + 1, used + 2
    return cells[:used].copy(), cuts[:used].copy()


@_borrowing
def _select(squares: Floats, found: Indices, held: int, count: int) -> float:
    """Move the `count` least of the first `held` to the front, the greatest of them last.

    Returns the least of the others.
    """
    one = np.uint64(1)
    low, high, rank = np.uint64(0), np.uint64(held - 1), np.uint64(count - 1)
    while low < high:
        pivot, owner, front = squares[rank], found[rank], low
        squares[rank], found[rank] = squares[high], found[high]
        for i in range(low, high):
            square, item = squares[i], found[i]
            squares[i], found[i] = squares[front], found[front]
            squares[front], found[front] = square, item
            front += np.uint64(square < pivot)
        squares[high], found[high] = squares[front], found[front]
        squares[front], found[front] = pivot, owner
        if front == rank:
            break
        low, high = (front + one, high) if front < rank else (low, front - one)
    beaten = np.inf
    for i in range(rank + one, np.uint64(held)):
        beaten = min(beaten, squares[i])
    return beaten


@_borrowing
def _search(
    boxes: Boxes, a: float, b: float, c: float, count: int, bound: float, stack: Floats,
    squares: Floats, found: Indices,
) -> tuple[int, bool]:  # fmt: skip
    """Find the `count` nearest points within a squared distance. Says how many, and if a tie."""
    x, order, cells, cuts = boxes.x, boxes.order, boxes.cells, boxes.cuts
    held, top, enough = np.uint64(0), 0, np.uint64(count + count // 2)
    beaten = np.inf
    cell, u, v, w = np.uint64(0), 0.0, 0.0, 0.0  # with its distances along the axes
    while True:
        while cells[cell, 2]:
            axis = cells[cell, 3]
            gap = (a if axis == 0 else b if axis == 1 else c) - cuts[cell]
            stack[top, 0] = cells[cell, 2] + (gap < 0)
            stack[top, 1] = gap * gap if axis == 0 else u
            stack[top, 2] = gap * gap if axis == 1 else v
            stack[top, 3] = gap * gap if axis == 2 else w
            cell, top = np.uint64(cells[cell, 2] + (gap >= 0)), top + 1
        for i in range(np.uint64(cells[cell, 0]), np.uint64(cells[cell, 1])):
            square = (x[0, i] - a) ** 2 + (x[1, i] - b) ** 2 + (x[2, i] - c) ** 2
            squares[held], found[held] = square, order[i]
            kept = square <= bound
            if count == 1:
                squares[0], found[0] = (square, order[i]) if kept else (squares[0], found[0])
                beaten = min(beaten, max(bound, square))
                held, bound = np.uint64(held or kept), min(bound, square)
            else:
                held += np.uint64(kept)
        if count > 1 and held >= enough:
            beaten = min(beaten, _select(squares, found, np.intp(held), count))
            held, bound = np.uint64(count), squares[count - 1]
        top -= 1
        while top >= 0 and stack[top, 1] + stack[top, 2] + stack[top, 3] > bound:
            top -= 1
        if top < 0:
            break
        cell, u, v, w = np.uint64(stack[top, 0]), stack[top, 1], stack[top, 2], stack[top, 3]
    if held < count:
        return int(np.intp(held)), False
    beaten = min(beaten, _select(squares, found, np.intp(held), count))
    return count, beaten == squares[count - 1] < np.inf


@_compiled
def _find(
    start: int, stop: int, boxes: Boxes, points: Floats, bounds: Floats, count: int,
    starts: Indices, items: Indices, distances: Floats, sizes: Indices, tied: Mask,
) -> None:  # fmt: skip
    """Count what each search finds, and keep it in those of `items` and `distances` with room."""
    stack, room = np.empty((_DEEPEST + 1, 4)), len(boxes.order) + 1
    squares, found = np.empty(room), np.empty(room, np.int32)
    for p in range(start, stop):
        c = points[p, 2] if points.shape[1] == 3 else 0.0
        held, tied[p] = _search(
            boxes, points[p, 0], points[p, 1], c, count, bounds[p], stack, squares, found
        )
        sizes[p] = held
        for i in range(held if len(items) else 0):
            items[starts[p] + i], distances[starts[p] + i] = found[i], np.sqrt(squares[i])


class PointTree:
    """Finite points in 2D or 3D, prepared for searches."""

    def __init__(self, points: Floats) -> None:
        self.points, x = points, np.zeros((3, len(points)))
        x[: points.shape[1]] = points.T
        order = np.arange(len(points), dtype=np.int32)
        self._boxes = Boxes(x, order, *_build(x, order))

    def __len__(self) -> int:
        return len(self.points)

    def nearest(self, points: Floats, count: int) -> tuple[Floats, Indices]:
        """A row of distances and one of indices for each point. The furthest is last."""
        count = min(count, len(self))
        starts = np.arange(len(points) + 1) * count
        distances, items, _, tied = self._found(points, np.full(len(points), np.inf), count, starts)
        distances, items = distances.reshape(-1, count), items.reshape(-1, count)
        rows = np.flatnonzero(tied)

        def settle(start: int, stop: int) -> None:
            own = rows[start:stop]
            distances[own], items[own] = self._umpire.query(points[own], range(1, count + 1))

        in_chunks(settle, np.full(len(rows), 1500.0 * (count + 3)))
        return distances, items

    @cached_property
    def _umpire(self) -> KDTree:
        return KDTree(self.points, leafsize=24, balanced_tree=False, compact_nodes=False)

    def closest(self, points: Floats) -> tuple[Floats, Indices]:
        """One distance and one index for each point."""
        distances, items = self.nearest(points, 1)
        return distances[:, 0], items[:, 0]

    def ranked(self, points: Floats, count: int) -> tuple[Floats, Indices]:
        """As `nearest`, from the nearest to the furthest."""
        distances, items = self.nearest(points, count)
        order = distances.argsort(kind="stable")
        return np.take_along_axis(distances, order, 1), np.take_along_axis(items, order, 1)

    def within(self, centres: Floats, radii: Floats) -> Groups:
        """The points in each ball, rim included, in their order."""
        # Far from the origin, the rounding of the coordinates outweighs that of the distance.
        reach = RIM * radii + 2 * np.spacing(np.abs(centres).max(axis=1))
        bounds, all_ = reach**2, len(self) + 1
        sizes = self._found(centres, bounds, all_, np.zeros(1, np.int64))[2]
        found = Groups(starts_of(sizes), self._found(centres, bounds, all_, starts_of(sizes))[1])
        keys = np.sort(found.owners << 32 | found.items)
        return found._replace(items=(keys & 0xFFFFFFFF).astype(np.int32))

    def _found(
        self, points: Floats, bounds: Floats, count: int, starts: Indices
    ) -> tuple[Floats, Indices, Indices, Mask]:
        distances, items = np.full(starts[-1], np.inf), np.zeros(starts[-1], np.int32)
        sizes, tied = np.empty(len(points), np.int64), np.empty(len(points), bool)
        given = (self._boxes, np.array(points, float, order="C"), bounds, count, starts)
        cost = np.full(len(points), 500.0 * (min(count, 200) + 3))
        in_chunks(lambda a, b: _find(a, b, *given, items, distances, sizes, tied), cost)
        return distances, items, sizes, tied

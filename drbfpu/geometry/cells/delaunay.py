"""The constrained Delaunay triangulation of points in the plane.

Points go in one by one, in random rounds that are each sorted along a Hilbert curve, and edges are
flipped as by Lawson (1977). Segments are then cleared by flips, as by Sloan (1993). Triangle t owns
the half-edges 3t, 3t + 1 and 3t + 2, and lies to their left.
"""

from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.compiling import njit
from drbfpu.errors import InputError, place
from drbfpu.geometry.cells.predicates import surely_in_circle, turn

# The columns of a half-edge. Its mark is 2s along segment s, 2s + 1 against it, and else -1.
_START, _TWIN, _MARK = 0, 1, 2


class Triangulation(NamedTuple):
    """Triangles that fill a large one around the points, whose corners come last in `points`."""

    points: Floats
    corners: Indices
    twins: Indices  # of each half-edge; -1 on the large triangle
    sides: Indices  # the half-edges on the left and on the right of each segment
    blocked: Mask  # the segments that cross another or pass through a point


def triangulate(points: Floats, segments: Indices) -> Triangulation:
    """The triangulation that has the segments as edges, and is otherwise Delaunay's."""
    low, size = points.min(axis=0), np.ptp(points, axis=0).max()
    padded = np.vstack([points, low + size * np.array([[-9.0, -5.0], [10.0, -5.0], [0.5, 11.0]])])
    rounds = np.random.default_rng(0).geometric(0.85, len(points))
    order = np.lexsort((_hilbert(((points - low) / size * (2**31 - 1)).astype(np.int64)), -rounds))
    edges = np.full((6 * len(points) + 3, 3), -1, np.int32)
    leaving, stack = np.zeros(len(padded), np.int32), np.empty(2 * len(edges), np.int32)
    if (twice := _insert_points(padded, edges, leaving, stack, order)) >= 0:
        raise InputError(
            f"Two nodes lie at {place(points[twice])}, so no cell fits between them. "
            "Remove one, or move them apart."
        )
    blocked = _insert_segments(
        padded, edges, leaving, stack, np.array(segments, np.int64, order="C")
    )
    sides, marked = np.full(2 * len(segments), -1), np.flatnonzero(edges[:, _MARK] >= 0)
    sides[edges[marked, _MARK]] = marked
    corners = edges[:, _START].astype(np.int64).reshape(-1, 3)
    return Triangulation(padded, corners, edges[:, _TWIN].copy(), sides.reshape(-1, 2), blocked)


@njit(cache=True)
def _hilbert(cells: Indices) -> Indices:
    keys = np.zeros(len(cells), np.int64)
    for i in range(len(cells)):
        x, y, key = cells[i, 0], cells[i, 1], 0
        for bit in range(30, -1, -1):
            right, up = (x >> bit) & 1, (y >> bit) & 1
            key = 4 * key + ((3 * right) ^ up)
            swap, mirror = (x ^ y) & (up - 1), -(right & (1 - up))
            x, y = x ^ swap ^ mirror, y ^ swap ^ mirror
        keys[i] = key
    return keys


@njit(cache=True)
def _next(edge: int) -> int:
    return edge - 2 if edge % 3 == 2 else edge + 1


@njit(cache=True)
def _flip(edges: Indices, leaving: Indices, a: int) -> None:
    """Swap a diagonal. Half-edge a and its twin become the sides that preceded each other."""
    b = np.int64(edges[a, _TWIN])
    before_a, before_b = _next(_next(a)), _next(_next(b))
    for new, old in ((a, before_b), (b, before_a)):
        for column in range(3):
            edges[new, column] = edges[old, column]
        if edges[new, _TWIN] >= 0:
            edges[edges[new, _TWIN], _TWIN] = new
        leaving[edges[new, _START]] = new
        leaving[edges[_next(new), _START]] = _next(new)
    edges[before_a, _TWIN], edges[before_b, _TWIN] = before_b, before_a
    edges[before_a, _MARK] = edges[before_b, _MARK] = -1


@njit(cache=True)
def _improvable(points: Floats, edges: Indices, edge: int) -> bool:
    twin = np.int64(edges[edge, _TWIN])
    if twin < 0 or edges[edge, _MARK] >= 0:
        return False
    c, d = edges[_next(_next(edge)), _START], edges[_next(_next(twin)), _START]
    return surely_in_circle(points, edges[edge, _START], edges[twin, _START], c, d)


@njit(cache=True)
def _insert_points(
    points: Floats, edges: Indices, leaving: Indices, stack: Indices, order: Indices
) -> int:
    """Returns a point that coincides with another, or -1."""
    for k in range(3):
        edges[k, _START] = len(order) + k
    used, edge, dice = 3, 0, 1
    for n in range(len(order)):
        new = np.int32(order[n])
        passed, flat, zeros = 0, -1, 0
        while passed < 3:
            side = turn(points, edges[edge, _START], edges[_next(edge), _START], new)
            if side < 0:
                dice = (dice * 1103515245 + 12345) % 2**31  # a fixed order could walk in a circle
                edge, passed, flat, zeros = _next(np.int64(edges[edge, _TWIN])), 0, -1, 0
                edge = _next(edge) if dice & 65536 else edge
            else:
                if side == 0:
                    flat, zeros = passed, zeros + 1
                edge, passed = _next(edge), passed + 1
        if zeros > 1:
            return int(new)
        # Three triangles, each with one old side and the new point opposite it.
        bases, olds = (edge, used, used + 3), (edge, _next(edge), _next(_next(edge)))
        for k in range(1, 3):
            for column in range(3):
                edges[bases[k], column] = edges[olds[k], column]
            if edges[bases[k], _TWIN] >= 0:
                edges[edges[bases[k], _TWIN], _TWIN] = bases[k]
        for k in range(3):
            inward, outward = _next(bases[k]), _next(_next(bases[(k + 1) % 3]))
            edges[inward, _START] = edges[bases[(k + 1) % 3], _START]
            edges[outward, _START] = new
            edges[inward, _TWIN], edges[outward, _TWIN] = outward, inward
            leaving[edges[inward, _START]], leaving[new] = inward, outward
            stack[k] = bases[(flat + 1 + k) % 3]  # a flat triangle is on top
        used, top, forced = used + 6, 3, flat >= 0
        while top:
            top -= 1
            a = np.int64(stack[top])
            if forced or _improvable(points, edges, a):
                stack[top], stack[top + 1] = a, _next(np.int64(edges[a, _TWIN]))
                _flip(edges, leaving, a)
                top, forced = top + 2, False
    return -1


@njit(cache=True)
def _find(edges: Indices, leaving: Indices, a: int, b: int) -> int:
    """The half-edge from the lower of two neighbours to the higher."""
    edge = np.int64(leaving[min(a, b)])
    while edges[_next(edge), _START] != max(a, b):
        edge = _next(np.int64(edges[edge, _TWIN]))
    return int(edge)


@njit(cache=True)
def _crossed(
    points: Floats, edges: Indices, edge: int, b: int, queue: Indices, blocked: Mask
) -> int:
    """Queue the edges between the start of `edge` and b, and count them; -1 if one must stay."""
    a, first, count = edges[edge, _START], edge, 0
    while True:
        right, left = edges[_next(edge), _START], edges[_next(_next(edge)), _START]
        if right == b or left == b:
            return 0
        if turn(points, a, b, right) < 0 < turn(points, a, b, left):
            break
        edge = _next(np.int64(edges[edge, _TWIN]))
        if edge == first:
            return -1
    edge = _next(edge)
    while edges[edge, _MARK] < 0:
        queue[2 * count], queue[2 * count + 1] = edges[edge, _START], edges[_next(edge), _START]
        count += 1
        edge = _next(np.int64(edges[edge, _TWIN]))
        apex = edges[_next(edge), _START]
        if apex == b:
            return count
        side = turn(points, a, b, apex)
        if side == 0:
            return -1
        if side < 0:
            edge = _next(edge)
    blocked[edges[edge, _MARK] // 2] = True
    return -1


@njit(cache=True)
def _insert_segments(
    points: Floats, edges: Indices, leaving: Indices, stack: Indices, segments: Indices
) -> Mask:
    blocked = np.zeros(len(segments), np.bool_)
    for s in range(len(segments)):
        a, b = np.int32(segments[s, 0]), np.int32(segments[s, 1])
        count = _crossed(points, edges, np.int64(leaving[a]), b, stack, blocked)
        while count > 0:
            kept = 0
            for i in range(count):
                edge = _find(edges, leaving, stack[2 * i], stack[2 * i + 1])
                twin = np.int64(edges[edge, _TWIN])
                p, q = edges[edge, _START], edges[twin, _START]
                c, d = edges[_next(_next(edge)), _START], edges[_next(_next(twin)), _START]
                if turn(points, c, d, p) < 0 < turn(points, c, d, q):
                    _flip(edges, leaving, edge)
                    p, q = c, d
                if np.sign(turn(points, a, b, p)) * np.sign(turn(points, a, b, q)) < 0:
                    stack[2 * kept], stack[2 * kept + 1] = p, q
                    kept += 1
            count = kept
        if count < 0:
            blocked[s] = True
            continue
        edge = _find(edges, leaving, a, b)
        if edges[edge, _MARK] >= 0:
            blocked[s] = blocked[edges[edge, _MARK] // 2] = True
        edges[edge, _MARK], edges[edges[edge, _TWIN], _MARK] = 2 * s + (a > b), 2 * s + (a < b)
    for first in range(len(edges)):
        stack[0], top = first, 1
        while top:
            top -= 1
            edge = np.int64(stack[top])
            if _improvable(points, edges, edge):
                twin = np.int64(edges[edge, _TWIN])
                _flip(edges, leaving, edge)
                stack[top], stack[top + 1] = edge, _next(edge)
                stack[top + 2], stack[top + 3] = twin, _next(twin)
                top += 4
    return blocked

"""A hierarchy of boxes over triangles, for nearest points and for counting crossings."""

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.compiling import njit

_LEAF = 4
# Along no axis or diagonal, so that a ray does not run through the edges of a regular mesh.
_RAY = np.array([0.8191725133961645, 0.4710436067037893, 0.3272004779019703])
Vector = tuple[float, float, float]


class TriangleTree:
    """Triangles (n, 3, 3). A segment is a triangle with two equal corners.

    The tree is complete: cell i has the children 2i and 2i + 1, which halve its triangles.
    """

    def __init__(self, triangles: Floats, normals: Floats | None = None) -> None:
        self._origin = triangles.min(axis=(0, 1))
        local = triangles - self._origin
        self._size = float(local.max())
        leaves = 1 << int(np.ceil(np.log2(max(1, len(local) / _LEAF))))
        centres, order = local.mean(axis=1), np.arange(len(local))
        for level in range(leaves.bit_length() - 1):
            starts = np.arange(2**level + 1) * len(local) // 2**level
            ordered = centres[order]
            low = np.minimum.reduceat(ordered, starts[:-1])
            axes = (np.maximum.reduceat(ordered, starts[:-1]) - low).argmax(axis=1)
            cells = np.repeat(np.arange(2**level), np.diff(starts))
            keys = ordered[np.arange(len(local)), axes[cells]] / (2 * self._size)
            order = order[np.argsort(cells + keys, kind="stable")]
        self._order, local = order, np.ascontiguousarray(local[order])
        starts = np.arange(leaves + 1) * len(local) // leaves
        boxes = np.zeros((2 * leaves, 2, 3))
        boxes[leaves:, 0] = np.minimum.reduceat(local.min(axis=1), starts[:-1]) - 1e-12 * self._size
        boxes[leaves:, 1] = np.maximum.reduceat(local.max(axis=1), starts[:-1]) + 1e-12 * self._size
        while leaves > 1:
            pairs, leaves = boxes[leaves : 2 * leaves].reshape(-1, 4, 3), leaves // 2
            boxes[leaves : 2 * leaves] = np.stack([pairs.min(axis=1), pairs.max(axis=1)], axis=1)
        self._tree = local, boxes, starts
        self._normals = np.zeros((0, 3)) if normals is None else normals[order]

    def nearest(
        self, points: Floats, reach: Floats | None = None, facing: Floats | None = None
    ) -> tuple[Floats, Indices]:
        """The offset from each point to the nearest point of a triangle, and that triangle.

        Only triangles within `reach` count, whose normals have a product above 1 with `facing`.
        Where there is none, the triangle is -1.
        """
        reach = np.full(len(points), np.inf) if reach is None else np.array(reach)
        facing = np.zeros((0, 3)) if facing is None else np.ascontiguousarray(facing)
        local = np.ascontiguousarray(points - self._origin)
        offsets, triangles = _nearest(*self._tree, self._normals, local, reach, facing)
        return offsets, np.where(triangles < 0, -1, self._order[triangles])

    def encloses(self, points: Floats) -> Mask:
        """Whether a ray from each point crosses an odd number of triangles."""
        starts = np.ascontiguousarray(points - self._origin)
        return _crossings(*self._tree, starts, self._size * _RAY[None], 0.0, np.inf, 0.0) % 2 == 1

    def pierced_by(self, starts: Floats, stops: Floats) -> Mask:
        """Whether each segment passes through a triangle, more than by touching or grazing it."""
        local, steps = (np.ascontiguousarray(starts - self._origin), (stops - starts).copy())
        return _crossings(*self._tree, local, steps, 1e-3, 1 - 1e-3, 1e-3) > 0


@njit(cache=True, error_model="numpy", _nrt=False)
def _minus(a: Floats, b: Floats) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@njit(cache=True)
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@njit(cache=True)
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@njit(cache=True, error_model="numpy", _nrt=False)
def _offset(corners: Floats, point: Floats) -> Vector:
    """From the point to the nearest point of a triangle: on its rim, unless straight below."""
    normal = _cross(_minus(corners[1], corners[0]), _minus(corners[2], corners[0]))
    area = _dot(normal, normal)
    best, least, above = (0.0, 0.0, 0.0), np.inf, True
    for k in range(3):
        side, reach = _minus(corners[(k + 1) % 3], corners[k]), _minus(point, corners[k])
        length = _dot(side, side)
        above = above and area > 1e-20 * length**2 and _dot(_cross(side, reach), normal) >= 0
        t = min(1.0, max(0.0, _dot(reach, side) / length)) if length > 0 else 0.0
        offset = (t * side[0] - reach[0], t * side[1] - reach[1], t * side[2] - reach[2])
        if _dot(offset, offset) < least:
            best, least = offset, _dot(offset, offset)
    if above:
        t = _dot(_minus(corners[0], point), normal) / area
        return t * normal[0], t * normal[1], t * normal[2]
    return best


@njit(cache=True, error_model="numpy", _nrt=False)
def _box_gap(boxes: Floats, cell: int, point: Floats) -> float:
    total = 0.0
    for k in range(3):
        total += max(0.0, boxes[cell, 0, k] - point[k], point[k] - boxes[cell, 1, k]) ** 2
    return total


@njit(cache=True)
def _nearest(
    triangles: Floats,
    boxes: Floats,
    starts: Indices,
    normals: Floats,
    points: Floats,
    reach: Floats,
    facing: Floats,
) -> tuple[Floats, Indices]:
    offsets, owners = np.zeros((len(points), 3)), np.full(len(points), -1, np.int64)
    stack, leaves = np.empty(64, np.int64), len(starts) - 1
    for i in range(len(points)):
        point, least, top = points[i], reach[i] ** 2, 1
        stack[0] = 1
        while top:
            top -= 1
            cell = stack[top]
            if _box_gap(boxes, cell, point) >= least:
                continue
            if cell < leaves:
                second = _box_gap(boxes, 2 * cell + 1, point) < _box_gap(boxes, 2 * cell, point)
                stack[top], stack[top + 1] = 2 * cell + 1 - second, 2 * cell + second
                top += 2
                continue
            for j in range(starts[cell - leaves], starts[cell - leaves + 1]):
                if len(facing):
                    n, f = normals[j], facing[i]
                    if n[0] * f[0] + n[1] * f[1] + n[2] * f[2] <= 1:
                        continue
                offset = _offset(triangles[j], point)
                if _dot(offset, offset) < least:
                    least, owners[i] = _dot(offset, offset), j
                    offsets[i, 0], offsets[i, 1], offsets[i, 2] = offset
    return offsets, owners


@njit(cache=True, error_model="numpy")
def _crossings(
    triangles: Floats,
    boxes: Floats,
    starts: Indices,
    points: Floats,
    steps: Floats,
    first: float,
    last: float,
    grazing: float,
) -> Indices:
    """How many triangles each line point + t step meets for first < t < last."""
    counts = np.zeros(len(points), np.int64)
    stack, leaves = np.empty(64, np.int64), len(starts) - 1
    for i in range(len(points)):
        point, row, top = points[i], steps[i % len(steps)], 1
        step = (row[0], row[1], row[2])
        stack[0] = 1
        while top:
            top -= 1
            cell, enter, leave = stack[top], first, last
            for k in range(3):
                a = (boxes[cell, 0, k] - point[k]) / step[k]
                b = (boxes[cell, 1, k] - point[k]) / step[k]
                enter, leave = max(enter, min(a, b)), min(leave, max(a, b))
            if enter > leave:
                continue
            if cell < leaves:
                stack[top], stack[top + 1] = 2 * cell, 2 * cell + 1
                top += 2
                continue
            for j in range(starts[cell - leaves], starts[cell - leaves + 1]):
                corners = triangles[j]
                p, q = _minus(corners[1], corners[0]), _minus(corners[2], corners[0])
                across, reach = _cross(step, q), _minus(point, corners[0])
                volume = _dot(p, across)
                if volume**2 > max(grazing**2, 1e-26) * _dot(p, p) * _dot(q, q) * _dot(step, step):
                    up = _cross(reach, p)
                    u, v = _dot(reach, across) / volume, _dot(step, up) / volume
                    if u >= 0 and v >= 0 and u + v <= 1 and first < _dot(q, up) / volume < last:
                        counts[i] += 1
    return counts

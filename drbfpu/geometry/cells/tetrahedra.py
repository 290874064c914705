"""Delaunay tetrahedra of a growing set of points, by Bowyer and Watson's insertion.

Nodes on grids, planes and circles are degenerate, so each point is shaken by a trifle, and shaken
again whenever rounding could decide a test ("controlled perturbation"). The tetrahedra are thus
exactly those of the shaken points, and positively oriented there.
"""

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit
from drbfpu.errors import NumericalError, place

# The first points are the corners of a tetrahedron far around all others.
FAR = 4
# The side opposite each corner, with its normal leaving the cell.
SIDES = np.array([[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]])
EDGES = np.array([[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]])
UNUSED, FRESH, SEEN = 0, 1, 2
_SHAKE = 1e-5
_DOUBT = 1e-14
_CAVITY = 1 << 16


class Tetrahedra:
    """Rows of `corners` and of the cells `across` each side; a row's `state` may be UNUSED."""

    def __init__(self, bounds: Floats) -> None:
        self._centre, self._size = bounds.mean(axis=0), float(np.ptp(bounds, axis=0).max())
        self._shaken = 9.0 * np.array([[1, 1, 1], [1, -1, -1], [-1, -1, 1], [-1, 1, -1]])
        self.points = self._centre + self._size * self._shaken
        self.corners = np.array([[0, 1, 2, 3]], np.int32)
        self.across = np.full((1, 4), -1, np.int32)
        self.state = np.array([FRESH], np.int8)
        self._random = np.random.default_rng(0)

    def insert(self, points: Floats, gaps: Floats) -> None:
        """Append distinct points, whose nearest neighbours are about `gaps` away."""
        first = len(self.points)
        self.points = np.vstack([self.points, points])
        self._shaken = np.vstack([self._shaken, (points - self._centre) / self._size])
        shakes = np.concatenate([np.zeros(first), np.maximum(_SHAKE * gaps / self._size, 1e-13)])
        # Ever larger random samples, each in an order that keeps neighbours together.
        order = KDTree(points, balanced_tree=False).indices
        levels = self._random.geometric(0.85, len(order))
        order = first + order[np.argsort(-levels, kind="stable")].astype(np.int64)
        noise = self._random.uniform(-1, 1, (4099, 3))
        while len(order):
            if (spare := np.sum(self.state == UNUSED)) < 7 * len(order) + 500:
                self._grow(8 * len(order) + 1000)
            cells = self.corners, self.across, self.state
            done = _insert(self._shaken, shakes, noise, order, *cells)
            if not done and spare > _CAVITY:
                where = place(self.points[order[0]])
                raise NumericalError(f"The nodes near {where} are too close. Thin them out.")
            if not done:
                self._grow(_CAVITY)
            order = order[done:]

    def centres(self, cells: Indices) -> Floats:
        """The centres of the cells' empty spheres."""
        corners = self._shaken[self.corners[cells]]
        a, b, c = (corners[:, k] - corners[:, 0] for k in (1, 2, 3))
        pairs = ((a, np.cross(b, c)), (b, np.cross(c, a)), (c, np.cross(a, b)))
        sums = sum((edge**2).sum(axis=1, keepdims=True) * area for edge, area in pairs)
        volumes = (a * pairs[0][1]).sum(axis=1, keepdims=True)
        return self._centre + self._size * (corners[:, 0] + sums / (2 * volumes))

    def _grow(self, rows: int) -> None:
        self.corners = np.pad(self.corners, ((0, rows), (0, 0)))
        self.across = np.pad(self.across, ((0, rows), (0, 0)))
        self.state = np.pad(self.state, (0, rows))


Vector = tuple[float, float, float, float]


@njit(cache=True)
def _step(x: Floats, start: int, stop: int) -> Vector:
    """A difference of points, and its squared length."""
    a, b, c = x[stop, 0] - x[start, 0], x[stop, 1] - x[start, 1], x[stop, 2] - x[start, 2]
    return a, b, c, a * a + b * b + c * c


@njit(cache=True)
def _triple(a: Vector, b: Vector, c: Vector) -> float:
    return (
        a[0] * (b[1] * c[2] - b[2] * c[1])
        + a[1] * (b[2] * c[0] - b[0] * c[2])
        + a[2] * (b[0] * c[1] - b[1] * c[0])
    )


@njit(cache=True)
def _behind(a: Vector, b: Vector, c: Vector) -> int:
    """1 if the three make a right-handed frame, -1 if a left-handed one, 0 in doubt."""
    value = _triple(a, b, c)
    return 0 if value**2 <= _DOUBT**2 * a[3] * b[3] * c[3] else (1 if value > 0 else -1)


@njit(cache=True)
def _within(a: Vector, b: Vector, c: Vector, p: Vector) -> int:
    """1 if p is in the sphere through 0, a, b and c, -1 if outside, 0 in doubt."""
    value = a[3] * _triple(p, b, c) + b[3] * _triple(a, p, c) + c[3] * _triple(a, b, p)
    value -= p[3] * _triple(a, b, c)
    bound = _DOUBT**2 * a[3] * b[3] * c[3] * p[3] * (a[3] + b[3] + c[3] + p[3])
    return 0 if value**2 <= bound else (1 if value > 0 else -1)


@njit(cache=True)
def _insert(
    x: Floats,
    shakes: Floats,
    noise: Floats,
    order: Indices,
    corners: Indices,
    across: Indices,
    state: Indices,
) -> int:
    """Insert points while there is room, and count them."""
    free, spare, cell = np.empty(len(state), np.int32), 0, 0
    for row in range(len(state) - 1, -1, -1):
        if state[row] == UNUSED:
            free[spare] = row
            spare += 1
        else:
            cell = row
    marks, visit = np.zeros(len(state), np.int32), 0
    cavity = np.empty(_CAVITY, np.int32)
    rim = np.empty((_CAVITY, 6), np.int32)  # three corners, the cell beyond, its side, the new cell
    heads, links = np.full(len(x), -1, np.int32), np.empty(3 * _CAVITY, np.int32)
    for done in range(len(order)):
        p, sure, size, sides = order[done], False, 0, 0
        for attempt in range(24):
            visit += 1
            for k in range(3):
                x[p, k] += shakes[p] * 1.4**attempt * noise[visit % len(noise), k]
            for walked in range(len(state)):
                onward = cell
                for turn in range(4):
                    k = (turn + walked) & 3
                    a = _step(x, p, corners[cell, SIDES[k, 0]])
                    b = _step(x, p, corners[cell, SIDES[k, 1]])
                    if _behind(a, b, _step(x, p, corners[cell, SIDES[k, 2]])) < 0:
                        onward = across[cell, k]
                        break
                if onward == cell or onward < 0:
                    break
                cell = onward
            cavity[0], marks[cell], size, sides, sure, taken = cell, visit, 1, 0, True, 0
            while sure and taken < size:
                own = cavity[taken]
                taken += 1
                for k in range(4):
                    other = across[own, k]
                    if other >= 0 and abs(marks[other]) != visit:
                        # The first corner is the newest, so it is rarely far from the others.
                        o = corners[other, 0]
                        a, b = _step(x, o, corners[other, 1]), _step(x, o, corners[other, 2])
                        sign = _within(a, b, _step(x, o, corners[other, 3]), _step(x, o, p))
                        sure = sure and sign != 0
                        marks[other] = visit * sign
                        if sign > 0:
                            cavity[size] = other
                            size += 1
                    if other < 0 or marks[other] < 0:
                        for j in range(3):
                            rim[sides, j] = corners[own, SIDES[k, j]]
                        a, b = _step(x, p, rim[sides, 0]), _step(x, p, rim[sides, 1])
                        sure = sure and _behind(a, b, _step(x, p, rim[sides, 2])) > 0
                        rim[sides, 3] = other
                        for j in range(4):
                            if other >= 0 and across[other, j] == own:
                                rim[sides, 4] = j
                        sides += 1
                sure = sure and max(size, sides) < _CAVITY - 4
            if sure:
                break
        if not sure or sides > spare + size:
            return done
        for i in range(size):
            state[cavity[i]], free[spare] = UNUSED, cavity[i]
            spare += 1
        for i in range(sides):
            spare -= 1
            cell = rim[i, 5] = free[spare]
            state[cell], corners[cell, 0], across[cell, 0] = FRESH, p, rim[i, 3]
            if rim[i, 3] >= 0:
                across[rim[i, 3], rim[i, 4]] = cell
            for j in range(3):
                corners[cell, j + 1] = rim[i, j]
                links[3 * i + j], heads[rim[i, j]] = heads[rim[i, j]], 3 * i + j
        # Two new cells are neighbours if they run through an edge of the rim in opposite ways.
        for i in range(sides):
            for j in range(3):
                link = heads[rim[i, (j + 2) % 3]]
                while rim[link // 3, (link + 1) % 3] != rim[i, (j + 1) % 3]:
                    link = links[link]
                across[rim[i, 5], j + 1] = rim[link // 3, 5]
        for i in range(sides):
            for j in range(3):
                heads[rim[i, j]] = -1
    return len(order)

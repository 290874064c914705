"""The measures of cells, and the cell in which a point lies."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit

# No cell counts as flatter than this share of a regular one with the same mean face.
_FLATTEST = 0.2


class _Measures(NamedTuple):
    volumes: Floats
    slopes: Floats
    floors: Floats
    centres: Floats
    central: Indices


@njit(cache=True, nogil=True, error_model="numpy")
def _measure(points: Floats, corners: Indices, out: _Measures) -> None:
    dim, edges = points.shape[1], np.zeros((3, 3))
    regular = np.sqrt(3.0) if dim == 2 else 2.149  # its volume, if its slopes have length 1
    for c in range(len(corners)):
        slopes = out.slopes[c]
        for a in range(dim):
            total = 0.0
            for t in range(dim):
                edges[t, a] = points[corners[c, t + 1], a] - points[corners[c, 0], a]
                total += edges[t, a]
            out.centres[c, a] = points[corners[c, 0], a] + total / (dim + 1)
        if dim == 2:
            slopes[1, 0], slopes[1, 1] = edges[1, 1] / 2, -edges[1, 0] / 2
            slopes[2, 0], slopes[2, 1] = -edges[0, 1] / 2, edges[0, 0] / 2
        for t in range(3 if dim == 3 else 0):
            for a in range(3):
                u, v, i, j = (t + 1) % 3, (t + 2) % 3, (a + 1) % 3, (a + 2) % 3
                slopes[t + 1, a] = (edges[u, i] * edges[v, j] - edges[u, j] * edges[v, i]) / 6
        volume, mean, least = 0.0, 0.0, np.inf
        for a in range(dim):
            slopes[0, a] = -slopes[1, a] - slopes[2, a] - (slopes[3, a] if dim == 3 else 0.0)
            volume += slopes[1, a] * edges[0, a]
        for t in range(dim + 1):
            face = away = 0.0
            for a in range(dim):
                face += slopes[t, a] ** 2
                away += (points[corners[c, t], a] - out.centres[c, a]) ** 2
            mean += np.sqrt(face) / (dim + 1)
            if away < least:
                least, out.central[c] = away, t
        out.volumes[c] = volume
        out.floors[c] = max(
            volume, _FLATTEST * regular * mean * (mean if dim == 2 else np.sqrt(mean))
        )


@dataclass(frozen=True)
class Simplices:
    """Cells without their facets: all that evaluating or drawing a solution needs."""

    points: Floats
    corners: Indices
    regions: Indices

    @property
    def dim(self) -> int:
        return self.points.shape[1]

    @cached_property
    def _measures(self) -> _Measures:
        count, dim = len(self.corners), self.dim
        shapes = (count, (count, dim + 1, dim), count, (count, dim))
        out = _Measures(*(np.empty(shape) for shape in shapes), np.zeros(count, np.int64))  # type: ignore[call-arg, arg-type]
        _measure(self.points, self.corners, out)
        return out

    @property
    def volumes(self) -> Floats:
        return self._measures.volumes

    @property
    def slopes(self) -> Floats:
        """Volume × the gradient of each corner's hat, which is finite in a flat cell too."""
        return self._measures.slopes

    @property
    def floors(self) -> Floats:
        """The volumes, raised where a cell is nearly flat."""
        return self._measures.floors

    @cached_property
    def gradients(self) -> Floats:
        """The gradients of the hats, tamed where a cell is nearly flat."""
        return self.slopes / self.floors[:, None, None]

    @property
    def centres(self) -> Floats:
        return self._measures.centres

    @property
    def central(self) -> Indices:
        """Which corner is nearest to the centre."""
        return self._measures.central

    @cached_property
    def sizes(self) -> Floats:
        """About the length of each cell's edges."""
        return (self.floors * (2.31 if self.dim == 2 else 8.49)) ** (1 / self.dim)

    @cached_property
    def sites(self) -> tuple[Indices, Indices]:
        """With a site for each point in each of its regions: their points, and the cells' sites."""
        if self.regions.min() == self.regions.max():
            return np.arange(len(self.points)), self.corners
        keys = self.corners + len(self.points) * (1 + self.regions[:, None].astype(np.int64))
        sites, corners = np.unique(keys, return_inverse=True)
        return sites % len(self.points), corners.reshape(keys.shape).astype(np.int32)

    def locate(self, points: Floats) -> tuple[Indices, Floats, Floats]:
        """For each point the nearest cell, its hats there, and about how far outside it lies."""
        cells, gaps = np.zeros(len(points), np.int32), np.full(len(points), np.inf)
        pending = np.arange(len(points))
        for count in (4 * self.dim - 4, 20 * self.dim, 200):
            step, ranks = 400_000 // count, range(1, min(count, len(self.corners)) + 1)
            for piece in np.split(pending, range(step, len(pending), step)):
                near = self._tree.query(points[piece], list(ranks))[1]
                outside = self._outside(points[piece, None], near)
                best = np.arange(len(piece)), outside.argmin(axis=1)
                cells[piece], gaps[piece] = near[best], outside[best]
            # Beyond a curved boundary no cell holds a point, so only far ones search long.
            slack = 1e-9 if count < 20 else 0.1
            pending = pending[gaps[pending] > slack * self.sizes[cells[pending]]]
        offsets = points - self.centres[cells]
        hats = 1 / (self.dim + 1) + np.einsum("pta,pa->pt", self.gradients[cells], offsets)
        return cells, hats, gaps

    @cached_property
    def _tree(self):  # type: ignore[no-untyped-def]
        from scipy.spatial import KDTree

        return KDTree(self.centres, balanced_tree=False)

    def _outside(self, points: Floats, cells: Indices) -> Floats:
        """The distance beyond the farthest side, or beyond the ball of the cell if that is more."""
        offsets, slopes = points - self.centres[cells], self.slopes[cells]
        heights = np.einsum("pcta,pca->pct", slopes, offsets)
        heights += self.volumes[cells, None] / (self.dim + 1)
        sides = (-heights / (np.sqrt(np.einsum("pcta,pcta->pct", slopes, slopes)) + 1e-300)).max(
            axis=2
        )
        spokes = self.points[self.corners[cells]] - self.centres[cells][:, :, None]
        reach = np.sqrt(np.einsum("pcta,pcta->pct", spokes, spokes).max(axis=2))
        return np.maximum(sides, np.linalg.norm(offsets, axis=2) - reach)

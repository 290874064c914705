"""The test functions and the approximant on some cells, and samples of both for integrals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.compiling import njit
from drbfpu.geometry.cells.cells import OUTSIDE, Cells
from drbfpu.geometry.cells.quadrature import Pieces, Rule, rule
from drbfpu.geometry.cells.simplices import Simplices
from drbfpu.geometry.cells.skin import Skin
from drbfpu.local.factors import Visits
from drbfpu.local.integrate import Tests
from drbfpu.methods.approximant import Approximant
from drbfpu.methods.settings import Settings
from drbfpu.runtime import in_chunks


@dataclass(frozen=True)
class Samples:
    """Quadrature points. In a volume, `means` weights them for the mean over their cell."""

    approximant: Approximant
    points: Floats
    tests: Tests
    means: Floats | None = None
    normals: Floats | None = None

    @cached_property
    def visits(self) -> Visits:
        return self.approximant.visits(self.points, self.tests.cells, self.tests.hats)


@njit(cache=True, nogil=True, fastmath={"contract"})
def _fill(
    start: int, stop: int, nodes: Floats, volumes: Floats, pieces: Pieces, rule: Rule,
    points: Floats, tests: Tests,
) -> None:  # fmt: skip
    (count, corners), at = rule.hats.shape, np.zeros((3, 4))
    for piece in range(start, stop):
        cell, kind = pieces.parents[piece], pieces.kinds[piece]
        for t in range(corners):
            for a in range(corners - 1):
                at[a, t] = nodes[tests.corners[cell, t], a]
        for q in range(count):
            i, share = np.uint64(piece * count + q), pieces.shares[kind] * rule.shares[q]
            tests.cells[i], tests.weights[i], tests.scales[i] = cell, share * volumes[cell], share
            x = y = z = 0.0
            for t in range(corners):
                hat = 0.0 if kind else rule.hats[q, t]
                for s in range(corners if kind else 0):
                    hat += rule.hats[q, s] * pieces.shapes[kind, s, t]
                tests.hats[i, t] = hat
                x, y, z = x + hat * at[0, t], y + hat * at[1, t], z + hat * at[2, t]
            points[i, 0], points[i, 1] = x, y
            if corners == 4:
                points[i, 2] = z


class Space:
    """About an axis, all weights include the circumference."""

    def __init__(self, cells: Cells, method: Settings, axisymmetric: bool) -> None:
        self.cells, self.dim, self.axisymmetric = cells, cells.dim, axisymmetric
        self.simplices = Simplices(cells.points, cells.corners.astype(np.int32), cells.regions)
        self.approximant = Approximant(self.simplices, method)
        # Even degrees gain an order in the area.
        even = 2 * ((method.degree + 1) // 2)
        self.skin = Skin(cells, min(even + 2, 10) if self.dim == 2 else 2 if even <= 4 else 6)
        # Exact for the gradient of any polynomial of the patches; a triangle has one to spare.
        self.degree = max(method.degree - (self.dim == 3), 2)

    def pieces(self, region: int) -> Pieces:
        """The cells of a region, patch by patch."""
        cells = np.flatnonzero(self.cells.regions == region)
        return Pieces.whole(
            cells[self.approximant.homes[cells].argsort(kind="stable")], self.dim + 1
        )

    def inside(self, pieces: Pieces, finer: int = 0) -> Samples:
        """Points in these pieces of cells."""
        chosen, simplices, dim = rule(self.dim, self.degree + finer), self.simplices, self.dim
        count = len(pieces.parents) * len(chosen.shares)
        points, cells = np.empty((count, dim)), np.empty(count, np.int32)
        tests = Tests(
            simplices.corners, cells, np.empty(count), np.empty((count, dim + 1)), cells,
            np.empty(count), simplices.slopes,
        )  # fmt: skip
        pieces = pieces._replace(parents=pieces.parents.astype(np.int64, copy=False))
        given = (simplices.points, simplices.volumes, pieces, chosen)
        cost = np.full(len(pieces.parents), 100.0 * len(chosen.shares))
        in_chunks(lambda a, b: _fill(a, b, *given, points, tests), cost)
        return self._measured(points, tests, tests.scales)

    def slivers(self, region: int, finer: int = 0) -> Samples:
        """Points between the straight cells of a region and its true borders."""
        facets, parts = self.cells.facets, []
        along = self.boundary_rule(finer)
        for sign, side in ((1, facets.inner), (-1, facets.outer)):
            chosen = self.skin.bent & (side != OUTSIDE) & (self.cells.regions[side] == region)
            owners, points, weights, hats, slopes = self.skin.slivers(np.flatnonzero(chosen), along)
            hats, slopes = (
                self.skin.in_cells(owners, side[owners], v) for v in (hats, sign * slopes)
            )
            parts.append((points, side[owners].astype(np.int32), sign * weights, hats, slopes))
        points, *arrays = (
            np.ascontiguousarray(np.concatenate(p)) for p in zip(*parts, strict=True)
        )
        return self._measured(points, self._singly(*arrays), None)

    def boundary_rule(self, finer: int = 0) -> Rule:
        return rule(self.dim - 1, self.degree + finer + (8 if self.dim == 2 else 2))

    def on_boundary(self, facets: Indices, hats: Floats, shares: Floats) -> Samples:
        """Points on boundary facets, each with its share of the facet."""
        points, normals, areas = self.skin.at(facets, hats)
        cells = self.cells.facets.inner[facets].astype(np.int32)
        hats = np.ascontiguousarray(self.skin.in_cells(facets, cells, hats))
        tests = self._singly(cells, shares * areas, hats)
        return self._measured(np.ascontiguousarray(points), tests, None, normals)

    def at_points(self, points: Floats) -> tuple[Samples, Mask]:
        """Points of weight 1, and which of them lie outside."""
        cells, hats, gaps = self.simplices.locate(points)
        tests = self._singly(cells, np.ones(len(points)), hats)
        return Samples(self.approximant, points, tests), gaps > 0.1 * self.simplices.sizes[cells]

    def _singly(
        self, cells: Indices, weights: Floats, hats: Floats, slopes: Floats | None = None
    ) -> Tests:
        """Tests with a frame for each point."""
        slopes = np.zeros((*hats.shape, self.dim)) if slopes is None else slopes
        frames = np.arange(len(cells), dtype=np.int32)
        return Tests(
            self.simplices.corners, cells, weights, hats, frames, np.ones(len(cells)), slopes
        )

    def _measured(
        self, points: Floats, tests: Tests, means: Floats | None, normals: Floats | None = None
    ) -> Samples:
        if self.axisymmetric:
            circle = 2 * np.pi * points[:, 0]
            tests.weights[:] *= circle
            tests.scales[:] *= circle
        return Samples(self.approximant, points, tests, means, normals)

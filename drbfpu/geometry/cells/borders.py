"""The surfaces that the cells of a solid must follow: its boundary and its regions' borders."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.boundary import norms
from drbfpu.geometry.cells.partition import Partition
from drbfpu.geometry.shapes.combination import Combination
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.shapes.primitives import Box
from drbfpu.geometry.shapes.surface import Faceted
from drbfpu.geometry.surfaces.shells import Mesh, RadialShell
from drbfpu.geometry.surfaces.triangle_tree import TriangleTree

# Within one facet, a face's normals stay within 45° of that in the middle.
ALIKE = 0.7
# The two sides of a wall are parallel to within 25°.
_PARALLEL = 0.9


def dots(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)


@dataclass(frozen=True)
class Feet:
    """Nearest points of the borders. The normals lead from the lower zone to the higher."""

    points: Floats
    normals: Floats
    gaps: Floats  # infinite where none was found
    zones: Indices  # behind and ahead


class Borders:
    """Space is cut into zones: the regions in their order, the rest of the domain, the outside."""

    def __init__(self, domain: Domain, *regions: Domain) -> None:
        self.domain, self.outside = domain, len(regions) + 1
        folded = domain.folded() if isinstance(domain, Faceted) else domain
        self.whole = whole = Partition.of(folded, regions)
        self.tolerance = 20 * whole.tolerance
        self._simple = not isinstance(whole, Combination)
        self._shapes = [whole] if self._simple else [leaf.shape for leaf in whole.leaves()]
        shells = enumerate(shape.shell() for shape in self._shapes)
        # A box answers for itself.
        self.meshes = {
            i: (shell, TriangleTree(shell.triangles, shell.normals))
            for i, shell in shells
            if isinstance(shell, Mesh) and not isinstance(self._shapes[i], Box)
        }

    def zones(self, points: Floats) -> Indices:
        if isinstance(self.whole, Partition):
            return self.whole.zones(points)
        return np.where(self.domain.contains(points), 0, 1)

    def beside(self, points: Floats, normals: Floats) -> Indices:
        """The zones just behind and just ahead of points on the shapes' surfaces."""
        if self._simple:
            return np.tile([0, 1], (len(points), 1))
        step = self.tolerance / 4 * normals
        return self.zones(np.vstack([points - step, points + step])).reshape(2, -1).T

    def feet(
        self, points: Floats, reach: Floats, facing: Floats | None = None, hidden: bool = False
    ) -> Feet:
        """The nearest border within reach, of those that face much as the given unit vectors.

        With `hidden`, all of each shape's surface counts, either way up, and zones are not found.
        """
        best = _unfound(points, reach)
        for rows, feet, normals in self._offers(points, best.gaps, facing, ALIKE, self._simple):
            signs = np.ones(len(rows)) if facing is None else np.sign(dots(normals, facing[rows]))
            zones = np.tile([0, 1], (len(rows), 1))
            if not hidden:
                normals = signs[:, None] * normals
                zones = self.beside(feet, normals)
                signs = np.sign(zones[:, 1] - zones[:, 0])
                signs = signs if facing is None else np.maximum(signs, 0)
            _take(best, points, rows, feet, signs[:, None] * normals, zones)
        best.gaps[~best.normals.any(axis=1)] = np.inf
        return best

    def across(self, points: Floats, reach: Floats, directions: Floats) -> Feet:
        """From points on a border, the next one in each direction that is parallel to it."""
        best = _unfound(points, reach)
        for rows, feet, normals in self._offers(points, best.gaps, directions, _PARALLEL, False):
            steps = feet - points[rows]
            ahead = dots(steps, directions[rows]) > _PARALLEL * norms(steps) + self.tolerance
            rows, feet, normals = rows[ahead], feet[ahead], normals[ahead]
            zones = self.beside(feet, normals)
            _take(best, points, rows, feet, np.sign(np.diff(zones)) * normals, zones)
        best.gaps[~best.normals.any(axis=1)] = np.inf
        return best

    def project(self, points: Floats, reach: Floats, facing: Floats) -> Floats:
        """The feet of points near a border; those that have none stay."""
        feet = self.feet(points, reach, facing)
        lost = np.isinf(feet.gaps)
        feet.points[lost] = self.feet(points[lost], reach[lost], facing[lost], hidden=True).points
        return feet.points

    def _offers(
        self, points: Floats, reach: Floats, facing: Floats | None, cosine: float, one_way: bool
    ) -> Iterator[tuple[Indices, Floats, Floats]]:
        """Face by face: the points with a foot on it, within a reach that may shrink meanwhile."""
        for i, shape in enumerate(self._shapes):
            near = np.flatnonzero(norms(points - np.clip(points, *shape.bounds)) < reach)
            asked, wanted = points[near], None if facing is None else facing[near] / cosine
            faces = self._faces(i, asked, reach[near], wanted, one_way) if len(near) else ()
            for feet, normals in faces:
                rows = np.flatnonzero(norms(feet - asked) < reach[near])
                if wanted is not None:
                    rows = rows[np.abs(dots(normals[rows], wanted[rows])) > 1]
                if len(rows):
                    yield near[rows], feet[rows], normals[rows]

    def _faces(
        self, i: int, points: Floats, reach: Floats, wanted: Floats | None, one_way: bool
    ) -> Iterator[tuple[Floats, Floats]]:
        if i in self.meshes:
            mesh, tree = self.meshes[i]
            for facing in [wanted] if wanted is None or one_way else [wanted, -wanted]:
                offsets, triangles = tree.nearest(points, reach, facing)
                offsets[triangles < 0] = np.inf
                yield points + offsets, mesh.normals[triangles]
        elif isinstance(shell := self._shapes[i].shell(), RadialShell) and not shell.patches:
            # Along the ray, and then once along the normal: nearly the nearest point, and smooth.
            feet, normals = shell.project(points - shell.centre)
            yield shell.project(
                points + dots(feet - points, normals)[:, None] * normals - shell.centre
            )
        else:
            yield from self._shapes[i].feet(points)


# The nodes and their cells ask for the same, and so does each round of refinement.
borders_of = lru_cache(maxsize=1)(Borders)


def _unfound(points: Floats, reach: Floats) -> Feet:
    return Feet(points.copy(), np.zeros_like(points), reach.copy(), np.zeros((len(points), 2), int))


def _take(
    best: Feet, points: Floats, rows: Indices, feet: Floats, normals: Floats, zones: Indices
) -> None:
    """Record the feet that have a normal."""
    real = normals.any(axis=1)
    rows, feet = rows[real], feet[real]
    best.points[rows], best.gaps[rows] = feet, norms(feet - points[rows])
    best.normals[rows], best.zones[rows] = normals[real], np.sort(zones[real], axis=1)

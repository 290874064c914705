"""The surfaces that the cells of a solid must follow: its boundary and its regions' borders."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import norms
from drbfpu.geometry.cells.partition import Partition, zones_of
from drbfpu.geometry.shapes.combination import Combination
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.shapes.surface import Surface
from drbfpu.geometry.surfaces.shells import Mesh, RadialShell, Sphere
from drbfpu.geometry.surfaces.triangle_tree import TriangleTree

# Within one facet, a face's normals stay within 45° of that in the middle.
ALIKE = 0.7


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

    def __init__(self, domain: Domain, regions: Sequence[Domain]) -> None:
        self.domain, self.regions, self.outside = domain, regions, len(regions) + 1
        self.whole = Partition(domain, regions) if regions else domain
        self._simple = not isinstance(self.whole, Combination)
        self.shapes = [domain] if self._simple else [leaf.shape for leaf in self.whole.leaves()]
        self.tolerance = 20 * self.whole.tolerance

    def zones(self, points: Floats) -> Indices:
        return zones_of(self.domain, self.regions, points)

    def feet(
        self, points: Floats, reach: Floats, facing: Floats | None = None, hidden: bool = False
    ) -> Feet:
        """The nearest border within reach, of those that face much as the given unit vectors.

        With `hidden`, all of each shape's surface counts, either way up, and zones are not found.
        """
        best = Feet(
            points.copy(), np.zeros_like(points), reach.copy(), np.zeros((len(points), 2), int)
        )
        for i, shape in enumerate(self.shapes):
            near = np.flatnonzero(norms(points - np.clip(points, *shape.bounds)) < best.gaps)
            asked, wanted = points[near], None if facing is None else facing[near]
            for feet, normals in (
                self._faces(i, asked, best.gaps[near], wanted) if len(near) else ()
            ):
                gaps = norms(feet - asked)
                closer = gaps < best.gaps[near]
                cosines = np.ones(len(near)) if wanted is None else dots(normals, wanted)
                rows = np.flatnonzero(closer & (np.abs(cosines) > ALIKE))
                signs = np.sign(cosines[rows])
                if not hidden:
                    zones = self._beside(feet[rows], normals[rows])
                    signs = np.sign(zones[:, 1] - zones[:, 0])
                    real = signs != 0 if wanted is None else signs * cosines[rows] > 0
                    rows, signs = rows[real], signs[real]
                    best.zones[near[rows]] = np.sort(zones[real], axis=1)
                best.points[near[rows]], best.gaps[near[rows]] = feet[rows], gaps[rows]
                best.normals[near[rows]] = signs[:, None] * normals[rows]
        best.gaps[~best.normals.any(axis=1)] = np.inf
        return best

    def project(self, points: Floats, reach: Floats, facing: Floats) -> Floats:
        """The feet of points near a border; those that have none stay."""
        feet = self.feet(points, reach, facing)
        lost = np.isinf(feet.gaps)
        feet.points[lost] = self.feet(points[lost], reach[lost], facing[lost], hidden=True).points
        return feet.points

    def on_one_face(self, corners: Floats, feet: Feet) -> tuple[Mask, Mask]:
        """Which simplices have all corners on the face below their middle; which are plane too."""
        steps = corners - feet.points[:, None]
        heights, lengths = np.abs(dots(steps, feet.normals[:, None])), norms(steps)
        found = np.isfinite(feet.gaps)
        plane = found & (heights.max(axis=1) < self.tolerance)
        rows = np.flatnonzero(
            found & ~plane & (heights < 0.5 * lengths + self.tolerance).all(axis=1)
        )
        order, turns = np.argsort(-heights, axis=1), np.zeros(len(corners))
        misfits = np.zeros(len(corners))
        for k in order.T:
            reach, middle = np.full(len(rows), self.tolerance), feet.normals[rows]
            own = self.feet(corners[rows, k[rows]], reach, middle, hidden=True)
            turns[rows] = np.maximum(turns[rows], norms(own.normals - middle))
            # The chord of a smooth face lies between the tangent planes at its ends.
            rise = np.abs(dots(steps[rows, k[rows]], own.normals + middle)) / 2 - self.tolerance
            misfits[rows] = np.maximum(misfits[rows], rise / (lengths[rows, k[rows]] + 1e-300))
            rows = rows[np.isfinite(own.gaps)]
            if not self._meshes:
                rows = rows[turns[rows] > 0]
        lying = plane.copy()
        lying[rows] = misfits[rows] <= 0.75 * turns[rows]
        return lying, plane

    def _beside(self, points: Floats, normals: Floats) -> Indices:
        if self._simple:
            return np.tile([0, 1], (len(points), 1))
        step = self.tolerance / 4 * normals
        return self.zones(np.vstack([points - step, points + step])).reshape(2, -1).T

    def _faces(
        self, i: int, points: Floats, reach: Floats, facing: Floats | None
    ) -> Iterator[tuple[Floats, Floats]]:
        shell = self.shapes[i].shell()
        if i in self._meshes:
            tree, normals = self._meshes[i]
            for sign in (1,) if facing is None or self._simple else (1, -1):
                wanted = None if facing is None else sign / ALIKE * facing
                offsets, triangles = tree.nearest(points, reach, wanted)
                offsets[triangles < 0] = np.inf
                yield points + offsets, normals[triangles]
        elif isinstance(shell, RadialShell) and not isinstance(shell, Sphere):
            yield shell.project(points - shell.centre)
        else:
            yield from self.shapes[i].feet(points)

    @cached_property
    def _meshes(self) -> dict[int, tuple[TriangleTree, Floats]]:
        shells = {i: s.shell() for i, s in enumerate(self.shapes) if isinstance(s, Surface)}
        return {
            i: (TriangleTree(shell.triangles, shell.normals), shell.normals)
            for i, shell in shells.items()
            if isinstance(shell, Mesh)
        }

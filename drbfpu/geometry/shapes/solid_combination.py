"""The faces and edges of a combination of solids."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import combinations, product

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError
from drbfpu.geometry.boundary import Boundary, Names, Spacing, first_within, norms, unit
from drbfpu.geometry.curves.crossings import CurveSet, split
from drbfpu.geometry.curves.curve import MIDDLE
from drbfpu.geometry.sequences import halton
from drbfpu.geometry.shapes.combination import Combination
from drbfpu.geometry.shapes.domain import Domain, Operation
from drbfpu.geometry.surfaces.edges import edge_nodes
from drbfpu.geometry.surfaces.sections import sections
from drbfpu.geometry.surfaces.shells import Candidates, Edge, Face, Mesh, Shell, Sphere
from drbfpu.geometry.surfaces.skin import skin_nodes

_PROBE = np.array([0.4567])


class SolidCombination(Combination):
    """A union, intersection or difference in space."""

    def __init__(self, operation: Operation, first: Domain, second: Domain) -> None:
        self._shells: list[Shell] = []
        for operand in (first, second):
            if isinstance(operand, SolidCombination):
                self._shells += operand._shells
            elif operand.dim == 3:
                if not (shell := operand.shell()).patches:
                    raise InputError(
                        "The bumpy ball cannot be combined with other shapes. "
                        "Use balls, boxes, cylinders, extrusions and files."
                    )
                self._shells.append(shell)
        super().__init__(operation, first, second)

    def boundary(self, spacing: Spacing, *, even: bool = False) -> Boundary:
        creased = edge_nodes(
            self.edges(), spacing, 20 * self.tolerance, lambda *where: self.owners(*where) >= 0
        )
        places, owners = self._candidates(spacing)
        parts = self._parts(owners, places.points, places.normals)
        return skin_nodes(creased, places, parts, spacing, self.bounds)

    def edges(self) -> list[Edge]:
        names, edges = [leaf.name for leaf in self.leaves()], []
        for edge, owners in self._seams:
            faces = tuple(
                replace(f, part=f.part or names[i]) for f, i in zip(edge.faces, owners, strict=True)
            )
            normals = [face.project(edge.curve.at(_PROBE))[1][0] for face in faces]
            if (
                len(faces) > 2
                or len({face.part for face in faces}) > 1
                or np.ptp(normals, axis=0).max() > 1e-5
            ):
                edges.append(Edge(edge.curve, faces))
        return edges

    def parts_at(self, points: Floats, normals: Floats) -> Names:
        return self._parts(self.owners(points, normals), points, normals)

    def _parts(self, owners: Indices, points: Floats, normals: Floats) -> Names:
        own = self._own_parts(owners, points, normals)
        names = np.array([*(leaf.name for leaf in self.leaves()), self.name])
        return np.where(own == "", names[owners], own)

    def _own_parts(self, owners: Indices, points: Floats, normals: Floats) -> Names:
        """The names that the leaves themselves give, which renaming the whole does not change."""
        parts = np.full(len(points), "", object)
        for i, leaf in enumerate(self.leaves()):
            if (held := owners == i).any():
                parts[held] = leaf.shape.parts_at(points[held], leaf.sign * normals[held])
        return parts.astype(str)

    def _candidates(self, spacing: Spacing) -> tuple[Candidates, Indices]:
        """Places on the faces that survive, and the leaf of each."""
        columns = []
        for i, (shell, leaf) in enumerate(zip(self._shells, self.leaves(), strict=True)):
            found = shell.candidates(partial(self._extended, spacing))
            normals = leaf.sign * found.normals
            kept = self.owners(found.points, normals) == i
            every = (found.points, normals, found.areas, found.limits, np.full(len(kept), i))
            columns.append([column[kept] for column in every])
        *fields, owners = map(np.concatenate, zip(*columns, strict=True))
        return Candidates(*fields), owners

    def _extended(self, spacing: Spacing, points: Floats) -> Floats:
        """The spacing on a leaf's shell, made coarse far from the domain."""
        away = norms(points - np.clip(points, *self.bounds))
        if not callable(spacing):
            return np.maximum(spacing, away / 4)
        # Outside the domain, take the spacing of the nearest place known to be in it.
        outside = self._distance(points, 40 * self.tolerance) > 20 * self.tolerance
        anchors, tree = self._anchors
        away, asked = np.zeros(len(points)), points.copy()
        away[outside], nearest = tree.query(points[outside])
        asked[outside] = anchors[nearest]
        return np.maximum(spacing(asked), away / 4 - self.size / 100)

    @cached_property
    def _anchors(self) -> tuple[Floats, KDTree]:
        along = [edge.curve.at(np.linspace(0, 1, 65)) for edge, _ in self._seams]
        points = np.concatenate([self._survey.points, *along])
        return points, KDTree(points)

    @cached_property
    def _survey(self) -> Candidates:
        return self._candidates(self.size / 24)[0]

    @cached_property
    def _seams(self) -> list[tuple[Edge, list[int]]]:
        """The curves on the boundary where faces of leaves end, and the leaf of each face."""
        pieces = self._pieces()
        if not pieces:
            return []
        size = max(leaf.shape.size for leaf in self.leaves())
        trials, probes = [], []
        for i, edge in enumerate(pieces):
            point, tangent = edge.curve.at(_PROBE), unit(edge.curve.velocity(_PROBE))
            faces, touching = _distinct_faces(edge)
            # Far enough from the edge that the look to either side of one face misses the next.
            reach = min(1000 * self.tolerance, 2e-4 * size)
            reach = np.sqrt(100 * self.tolerance * size) if touching else reach
            for face in _half_faces(faces):
                inward = face.side * np.cross(face.project(point)[1], tangent)
                trials.append((i, face))
                probes.append(face.project(point + reach * inward))
        points, normals = map(np.concatenate, zip(*probes, strict=True))
        owners = self.owners(points, normals)
        parts = self._own_parts(owners, points, normals)
        taken: dict[int, list[int]] = defaultdict(list)
        for k in np.flatnonzero(owners >= 0):
            others = taken[trials[k][0]]
            # Curved faces of two leaves may coincide.
            same = norms(points[others] - points[k]) < 10 * self.tolerance
            if not (same & (normals[others] @ normals[k] > 0)).any():
                others.append(int(k))
        return [
            (
                Edge(pieces[i].curve, tuple(replace(trials[k][1], part=parts[k]) for k in held)),
                owners[held].tolist(),
            )
            for i, held in taken.items()
        ]

    def _pieces(self) -> list[Edge]:
        """The leaves' edges and sections, cut where they meet, with every face that holds them."""
        shapes = [leaf.shape for leaf in self.leaves()]
        groups = [shell.edges("") for shell in self._shells]
        for i, j in combinations(range(len(shapes)), 2):
            a, b = shapes[i].bounds, shapes[j].bounds
            if (np.maximum(a[0], b[0]) <= np.minimum(a[1], b[1]) + self.tolerance).all():
                groups.append(list(sections(self._shells[i], self._shells[j], self.tolerance)))
        whole = [edge for group in groups for edge in group]
        if not whole:
            return []
        # Sections of one pair overlap each other where a face holds an edge, so they are cut too.
        labels = [i for i, group in enumerate(groups) for _ in group]
        labels = [i if i < len(shapes) else -1 - k for k, i in enumerate(labels)]
        cut = split([edge.curve for edge in whole], labels, self.tolerance)
        pieces = [
            Edge(c, edge.faces) for edge, group in zip(whole, cut, strict=True) for c in group
        ]
        middles = np.concatenate([piece.curve.at(MIDDLE) for piece in pieces])
        faces: dict[int, tuple[Face, ...]] = defaultdict(tuple)
        for piece, first in zip(pieces, first_within(middles, 4 * self.tolerance), strict=True):
            faces[first] += piece.faces
        return [Edge(pieces[first].curve, held) for first, held in faces.items()]

    def _extremes(self) -> Floats:
        points = [edge.curve.bounds for edge, _ in self._seams]
        for shell, leaf in zip(self._shells, self.leaves(), strict=True):
            if isinstance(shell, Sphere):
                tips, normals = shell.project(np.vstack([np.eye(3), -np.eye(3)]))
                points.append(tips[self.owners(tips, leaf.sign * normals) >= 0])
            elif isinstance(shell, Mesh):  # a prism reaches furthest on its edges
                centres = shell.triangles.mean(axis=1, keepdims=True)
                corners = shell.triangles.reshape(-1, 3)
                inset = (shell.triangles + 1e-3 * (centres - shell.triangles)).reshape(-1, 3)
                normals = leaf.sign * np.repeat(shell.normals, 3, axis=0)
                points.append(corners[self.owners(inset, normals) >= 0])
        return np.concatenate([np.zeros((0, 3)), *points])

    @cached_property
    def _volume(self) -> float:
        """From the share of Halton points that are inside: good to about 0.2 %."""
        extent, hits, tried = self.bounds[1] - self.bounds[0], 0, 0
        while hits < 40_000 and tried < 2**21:
            points = self.bounds[0] + extent * halton(np.arange(tried, tried + 2**16), 3)
            hits, tried = hits + int(self._contains(points).sum()), tried + 2**16
        return float(np.prod(extent)) * max(hits, 0.5) / tried

    @property
    def volume(self) -> float:
        return self._volume

    @property
    def boundary_measure(self) -> float:
        return float(self._survey.areas.sum())

    @cached_property
    def _seam_set(self) -> CurveSet:
        return CurveSet([edge.curve for edge, _ in self._seams])

    def _distance(self, points: Floats, reach: float = np.inf) -> Floats:
        """The nearest boundary point is on a seam, or is the foot of the point on some face."""
        best = self._seam_set.distance(points, reach)
        for leaf in self.leaves():
            near = np.flatnonzero(norms(points - np.clip(points, *leaf.shape.bounds)) < best)
            for feet, normals in leaf.shape.feet(points[near]):
                gaps = norms(feet - points[near])
                closer = gaps < best[near]
                if closer.any():
                    closer[closer] = self.owners(feet[closer], leaf.sign * normals[closer]) >= 0
                    best[near[closer]] = gaps[closer]
        return np.where(self._contains(points), -best, best)


def _distinct_faces(edge: Edge) -> tuple[list[Face], bool]:
    """One face for each surface that holds the edge, and whether two of them are tangent."""
    point = edge.curve.at(_PROBE)
    seen: list[tuple[Face, Floats]] = []
    touching = False
    for face in edge.faces:
        normal = face.project(point)[1][0]
        tangent = [other for other, n in seen if 1 - abs(normal @ n) < 1e-11]
        if not any(
            other.wall is face.wall and np.isclose(abs(other.radius), abs(face.radius), 1e-6, 0)
            for other in tangent
        ):
            seen.append((face, normal))
            touching |= bool(tangent)
    return [face for face, _ in seen], touching


def _half_faces(faces: list[Face]) -> Iterator[Face]:
    """Every face that could meet an edge: each surface, either way up, on either side."""
    for face in faces:
        for turned, side in product((face, face.flipped()), (1, -1)):
            yield replace(turned, side=side)

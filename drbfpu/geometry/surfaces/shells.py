"""The surfaces of simple solids, their faces, and the edges where faces meet."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from itertools import product

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.boundary import (
    NODES_AROUND,
    SHARP_COSINE,
    Names,
    Spacing,
    norms,
    require_count,
    spacing_at,
    unit,
)
from drbfpu.geometry.curves.curve import Curve, Segment
from drbfpu.geometry.sequences import halton
from drbfpu.geometry.surfaces.walls import Wall

Projection = Callable[[Floats], tuple[Floats, Floats]]
# Places offered for each node of a surface.
CANDIDATES = 20


@dataclass(frozen=True)
class Face:
    """A plane, a sphere or a wall, on one side of an edge."""

    vector: Floats  # the plane's normal, or the sphere's centre
    radius: float = 0.0  # 0 for a plane; ±1 for a wall; negative if the normal is reversed
    side: int = 1  # the face lies toward side × normal × tangent
    part: str = ""
    wall: Wall | None = None

    @classmethod
    def of(cls, wall: Wall, part: str = "") -> "Face":
        return cls(wall.frame.axes[2], 1.0, 1, part, wall)

    @property
    def curved(self) -> bool:
        return bool(self.radius)

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        """Points of a tangent plane moved onto the face, and the normals there."""
        if self.wall:
            points, normals = self.wall.project(points)
            return points, self.radius * normals
        if not self.radius:
            return points, np.repeat(self.vector[None], len(points), axis=0)
        normals = unit((points - self.vector) / self.radius)
        return self.vector + self.radius * normals, normals

    def flipped(self) -> "Face":
        if self.radius:
            return replace(self, radius=-self.radius)
        return replace(self, vector=-self.vector)


@dataclass(frozen=True)
class Edge:
    """A curve in space, and the faces that meet along it."""

    curve: Curve
    faces: tuple[Face, ...]

    def reversed(self) -> "Edge":
        return Edge(self.curve.piece(1, 0), tuple(replace(f, side=-f.side) for f in self.faces))


@dataclass(frozen=True)
class Candidates:
    """Places on a surface, many for each node, with the area that each stands for."""

    points: Floats
    normals: Floats
    areas: Floats
    limits: Floats  # the spacing that a small cavity needs; elsewhere infinite

    @classmethod
    def join(cls, groups: Sequence["Candidates"]) -> "Candidates":
        return cls(*(np.concatenate([getattr(g, f.name) for g in groups]) for f in fields(cls)))


class Flats:
    """Triangles, each counterclockwise about its normal."""

    def __init__(self, triangles: Floats, normals: Floats) -> None:
        self.triangles, self.normals, self.areas = triangles, normals, triangle_areas(triangles)

    @cached_property
    def boxes(self) -> Floats:
        return np.stack([self.triangles.min(axis=1), self.triangles.max(axis=1)], axis=1)


class Shell(ABC):
    """A closed surface."""

    @abstractmethod
    def candidates(self, spacing: Spacing) -> Candidates:
        """Scattered places, `CANDIDATES` in each h²."""

    def edges(self, part: str) -> list[Edge]:
        return []

    @property
    def patches(self) -> list["Patch"]:
        """Surfaces that cover the shell and can be cut with each other; none if it has no such."""
        return []


@dataclass(frozen=True)
class RadialShell(Shell):
    """A surface that each ray from a centre meets once; `project` takes the rays' directions."""

    project: Projection
    centre: Floats
    radius: float

    def candidates(self, spacing: Spacing) -> Candidates:
        octahedron = np.array([np.diag(signs) for signs in product((-1.0, 1.0), repeat=3)])
        limit = 2 * np.pi * self.radius / NODES_AROUND
        places, _, areas = scatter(octahedron, self.project, spacing, np.full(8, limit), 0.0)
        return Candidates(*self.project(places), areas, np.full(len(places), limit))


class Sphere(RadialShell):
    def __init__(self, centre: Floats, radius: float) -> None:
        super().__init__(partial(_onto_sphere, centre, radius), centre, radius)

    @property
    def patches(self) -> list["Patch"]:
        return [self]


Patch = Flats | Sphere | Wall


def _onto_sphere(centre: Floats, radius: float, rays: Floats) -> tuple[Floats, Floats]:
    return centre + radius * unit(rays), unit(rays)


class Mesh(Flats, Shell):
    """Triangles that close up, with outward normals.

    Each row of `hinges` has the two triangles at an edge, then its two vertices in the order in
    which the first triangle runs through them. `parts` has a name for each triangle.
    """

    def __init__(
        self,
        vertices: Floats,
        faces: Indices,
        normals: Floats,
        hinges: Indices,
        parts: Names | str = "",
    ) -> None:
        super().__init__(vertices[faces], normals)
        self.vertices, self.faces, self.hinges = vertices, faces, hinges
        self.parts = np.broadcast_to(parts, len(faces))
        self._cosines = np.einsum("ij,ij->i", normals[hinges[:, 0]], normals[hinges[:, 1]])
        self.sharp = self._cosines < SHARP_COSINE

    @property
    def patches(self) -> list[Patch]:
        return [self]

    def edges(self, part: str) -> list[Edge]:
        def face(triangle: int, side: int) -> Face:
            return Face(self.normals[triangle], 0.0, side, self.parts[triangle] or part)

        renamed = self.parts[self.hinges[:, 0]] != self.parts[self.hinges[:, 1]]
        return [
            Edge(Segment(self.vertices[start], self.vertices[stop]), (face(a, 1), face(b, -1)))
            for a, b, start, stop in self.hinges[self.sharp | renamed]
        ]

    def candidates(self, spacing: Spacing) -> Candidates:
        limits = np.full(len(self.areas), np.inf)
        places, owners, areas = scatter(
            self.triangles, lambda points: (points, points), spacing, limits, self._bending
        )
        return Candidates(places, self.normals[owners], areas, limits[owners])

    @cached_property
    def _bending(self) -> Floats:
        """Each triangle's share of the curvature at its smooth edges, over its area."""
        smooth = self._cosines >= SHARP_COSINE
        a, b, start, stop = self.hinges[smooth].T
        bends = np.arccos(np.minimum(self._cosines[smooth], 1))
        bends *= norms(self.vertices[stop] - self.vertices[start])
        areas = self.areas[a] + self.areas[b]
        shares = np.divide(bends, areas, out=np.zeros_like(bends), where=areas > 0)
        return np.bincount(np.r_[a, b], np.tile(shares, 2), len(self.areas)).astype(float)


def triangle_areas(triangles: Floats) -> Floats:
    return norms(area_vectors(triangles))


def area_vectors(triangles: Floats) -> Floats:
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def scatter(
    triangles: Floats,
    project: Projection,
    spacing: Spacing,
    limits: Floats,
    bending: Floats | float,
) -> tuple[Floats, Indices, Floats]:
    """Places on the triangles, the triangle of each, and the projected area it stands for."""
    bending = np.broadcast_to(bending, len(triangles))
    small, owners, local = map(
        np.concatenate, zip(*_subdivide(triangles, project, spacing, limits), strict=True)
    )
    areas = triangle_areas(project(small.reshape(-1, small.shape[2]))[0].reshape(-1, 3, 3))
    # A tube narrower than the spacing needs places all around it.
    density = CANDIDATES / local**2 * np.clip(bending[owners] * local, 1, 1e3)
    counts = np.diff(np.floor(np.concatenate([[0], np.cumsum(areas * density)]) + 0.4321))
    chosen = np.repeat(np.arange(len(small)), counts.astype(int))
    weights = halton(np.arange(1, len(chosen) + 1), 2)
    root = np.sqrt(weights[:, :1])
    a, b, c = small[chosen].transpose(1, 0, 2)
    places = a + root * (b - a + weights[:, 1:] * (c - b))
    return places, owners[chosen], 1 / density[chosen]


def _subdivide(
    triangles: Floats, project: Projection, spacing: Spacing, limits: Floats
) -> Iterator[tuple[Floats, Indices, Floats]]:
    """Halve longest sides until the spacing is nearly constant on each triangle."""
    owners = np.arange(len(triangles))
    while len(triangles):
        corners = project(triangles.reshape(-1, triangles.shape[2]))[0].reshape(-1, 3, 3)
        sides = norms(corners - np.roll(corners, -1, axis=1))
        local = np.minimum(spacing_at(spacing, project(triangles.mean(axis=1))[0]), limits[owners])
        require_count(float(np.sum(triangle_areas(corners) / local**2)))
        done = sides.max(axis=1) < np.minimum(2.01 * local, 0.51 * limits[owners])
        yield triangles[done], owners[done], local[done]
        # The weights settle ties the same way wherever the shape is.
        longest = (sides[~done] * [1, 1 + 1e-5, 1 + 2e-5]).argmax(axis=1)
        order = (longest[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(triangles[~done], order[:, :, None], axis=1).transpose(1, 0, 2)
        halves = [np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)]
        triangles, owners = np.concatenate(halves), np.tile(owners[~done], 2)


def box_mesh(bounds: Floats) -> Mesh:
    """The twelve triangles of a box."""
    vertices = np.array(list(product(*bounds.T)))
    quads = np.array(
        [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    )
    faces = quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return Mesh(vertices, faces, unit(area_vectors(vertices[faces])), hinges_of(faces)[0])


def hinges_of(faces: Indices) -> tuple[Indices, Indices]:
    """The hinges of triangles that close up, and the vertex where the second triangle starts."""
    starts, stops = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    first, second = (
        np.lexsort((np.minimum(starts, stops), np.maximum(starts, stops))).reshape(-1, 2).T
    )
    return np.column_stack([first // 3, second // 3, starts[first], stops[first]]), starts[second]

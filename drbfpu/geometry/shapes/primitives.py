"""Disks, balls, boxes and polygons."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from math import gamma

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Mask, as_points
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import NODES_AROUND, Boundary, Spacing, norms
from drbfpu.geometry.curves.chains import steps_in
from drbfpu.geometry.curves.crossings import CurveSet
from drbfpu.geometry.curves.curve import Arc, Segment
from drbfpu.geometry.curves.outline import Loop, Side
from drbfpu.geometry.sequences import equal_area_points
from drbfpu.geometry.shapes.arguments import as_length, as_point
from drbfpu.geometry.shapes.domain import Domain, part_name
from drbfpu.geometry.surfaces.shells import Mesh, Sphere, box_mesh


class _Round(Domain):
    radius: float

    def __init__(self, centre: ArrayLike, radius: float, name: str, dim: int) -> None:
        kind = type(self).__name__.lower()
        self.centre = as_point(centre, f"centre of the {kind}", (dim,))
        self.radius, self.name = as_length(radius, f"radius of the {kind}"), part_name(name)
        self.bounds = self.centre + np.array([[-self.radius], [self.radius]])
        self._check_bounds(kind)

    @property
    def volume(self) -> float:
        return np.pi ** (self.dim / 2) / gamma(self.dim / 2 + 1) * self.radius**self.dim

    @property
    def boundary_measure(self) -> float:
        return self.dim * self.volume / self.radius

    def _distance(self, points: Floats) -> Floats:
        return norms(points - self.centre) - self.radius


class Disk(_Round):
    """A disk in the plane.

    Parameters
    ----------
    centre : pair of floats
    radius : float
    name : str, optional
        The name of its part of the boundary.

    Examples
    --------
    >>> Disk((1, 0), 2).distance([[1, 0], [4, 0]]).tolist()
    [-2.0, 1.0]
    """

    def __init__(self, centre: ArrayLike = (0, 0), radius: float = 1, name: str = "") -> None:
        super().__init__(centre, radius, name, 2)

    def loops(self) -> list[Loop]:
        return [[Side(Arc(self.centre, self.radius, np.eye(2)), self.name)]]


class Ball(_Round):
    """A ball in space.

    Parameters
    ----------
    centre : sequence of 3 floats
    radius : float
    name : str, optional
        The name of its part of the boundary.

    Examples
    --------
    >>> round(Ball((0, 0, 0), 1).volume, 4)
    4.1888
    """

    def __init__(self, centre: ArrayLike = (0, 0, 0), radius: float = 1, name: str = "") -> None:
        super().__init__(centre, radius, name, 3)

    def boundary(self, spacing: Spacing, *, even: bool = False) -> Boundary:
        if callable(spacing):
            return super().boundary(spacing)
        normals = equal_area_points(max(NODES_AROUND, round(self.boundary_measure / spacing**2)))
        return Boundary.smooth(self.centre + self.radius * normals, normals, self.name)

    def shell(self) -> Sphere:
        return Sphere(self.centre, self.radius)

    def feet(self, points: Floats) -> Iterator[tuple[Floats, Floats]]:
        rays = points - self.centre
        rays[~rays.any(axis=1)] = 1.0
        yield self.shell().project(rays)


class Box(Domain):
    """A rectangle or a cuboid along the axes.

    Parameters
    ----------
    min, max : sequence of 2 or 3 floats
        Its lowest and its highest corner.
    name : str, optional
        The name of its part of the boundary.

    Examples
    --------
    >>> Box((0, 0, 0), (4, 2, 1)).volume
    8.0
    """

    def __init__(self, min: ArrayLike, max: ArrayLike, name: str = "") -> None:
        low = as_point(min, "min of the box", (2, 3))
        high = as_point(max, "max of the box", (len(low),))
        if (low >= high).any():
            raise InputError(
                f"The box from {place(low)} to {place(high)} is empty. "
                "Make each coordinate of min less than that of max."
            )
        self.bounds, self.name = np.array([low, high]), part_name(name)
        self._check_bounds("box")

    @property
    def volume(self) -> float:
        return float(np.prod(self.bounds[1] - self.bounds[0]))

    @property
    def boundary_measure(self) -> float:
        return float(2 * np.sum(self.volume / (self.bounds[1] - self.bounds[0])))

    def loops(self) -> list[Loop]:
        return _loops(self.bounds[[[0, 0], [1, 0], [1, 1], [0, 1]], [0, 1]], self.name)

    def boundary(self, spacing: Spacing, *, even: bool = False) -> Boundary:
        if self.dim == 2 or callable(spacing):
            return super().boundary(spacing)
        # Each face gets the grid that the nodes on its edges span.
        pieces = [self.edge_nodes(spacing)]
        ticks = [np.linspace(a, b, steps_in((b - a) / spacing) + 1)[1:-1] for a, b in self.bounds.T]
        for axis, end in product(range(3), range(2)):
            lines = [self.bounds[[end], k] if k == axis else ticks[k] for k in range(3)]
            points = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 3)
            normals = np.zeros_like(points)
            normals[:, axis] = 2 * end - 1
            pieces.append(Boundary.smooth(points, normals, self.name))
        return Boundary.join(pieces)

    def shell(self) -> Mesh:
        return box_mesh(self.bounds)

    def feet(self, points: Floats) -> Iterator[tuple[Floats, Floats]]:
        for axis, end in product(range(3), range(2)):
            feet, normals = np.clip(points, *self.bounds), np.zeros_like(points)
            feet[:, axis], normals[:, axis] = self.bounds[end, axis], 2 * end - 1
            yield feet, normals

    def _contains(self, points: Floats) -> Mask:
        return np.all((points > self.bounds[0]) & (points < self.bounds[1]), axis=1)

    def _distance(self, points: Floats) -> Floats:
        beyond = np.maximum(self.bounds[0] - points, points - self.bounds[1])
        return norms(np.maximum(beyond, 0)) + np.minimum(beyond.max(axis=1), 0)


class Polygon(Domain):
    """A polygon that neither crosses nor touches itself.

    Parameters
    ----------
    vertices : array of shape (n, 2)
        In order around it, clockwise or counterclockwise.
    name : str, optional
        The name of its part of the boundary.

    Examples
    --------
    >>> Polygon([(0, 0), (4, 0), (0, 3)]).boundary_measure
    12.0
    """

    def __init__(self, vertices: ArrayLike, name: str = "") -> None:
        import shapely

        points = as_points(vertices, "vertices of the polygon", 2)
        if len(points):
            self.bounds = np.array([points.min(axis=0), points.max(axis=0)])
            points = points[norms(points - np.roll(points, -1, axis=0)) > 20 * self.tolerance]
        if len(points) < 3:
            raise InputError("The polygon has fewer than 3 distinct vertices. Give 3 or more.")
        self._check_bounds("polygon")
        self._shape = shapely.Polygon(points)
        if self._shape.convex_hull.area <= self.tolerance * self.size:
            raise InputError(
                "The vertices of the polygon lie on one line. Make it enclose an area."
            )
        if not self._shape.is_valid:
            found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(self._shape))
            raise InputError(
                "The polygon crosses or touches itself"
                + (f" at {place(map(float, found.groups()))}" if found else "")
                + ". List its vertices in order around it; make holes with a difference."
            )
        shapely.prepare(self._shape)
        self.vertices = points if self._shape.exterior.is_ccw else points[::-1]
        self.name = part_name(name)

    @property
    def volume(self) -> float:
        return self._shape.area

    @property
    def boundary_measure(self) -> float:
        return self._shape.length

    def loops(self) -> list[Loop]:
        return _loops(self.vertices, self.name)

    @cached_property
    def _outline(self) -> CurveSet:
        return CurveSet([side.curve for side in self.loops()[0]])

    def _contains(self, points: Floats) -> Mask:
        import shapely

        return shapely.contains_xy(self._shape, *points.T)

    def _distance(self, points: Floats) -> Floats:
        return np.where(self._contains(points), -1, 1) * self._outline.distance(points)


def _loops(vertices: Floats, name: str) -> list[Loop]:
    following = np.roll(vertices, -1, axis=0)
    return [[Side(Segment(a, b), name) for a, b in zip(vertices, following, strict=True)]]

"""Plane shapes swept along a straight axis."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Mask
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import Names, norms
from drbfpu.geometry.shapes.arguments import as_length, as_number, as_point
from drbfpu.geometry.shapes.domain import Domain, part_name
from drbfpu.geometry.shapes.primitives import Disk
from drbfpu.geometry.surfaces.prism import Prism
from drbfpu.geometry.surfaces.walls import Frame, axes_about


class _Swept(Domain):
    def __init__(self, shape: Domain, frame: Frame, name: str) -> None:
        self.shape, self._frame, self.name = shape, frame, part_name(name)
        self._prism = Prism(shape.loops(), shape._contains, frame)
        corners = np.concatenate([wall.bounds for wall in self._prism.walls])
        self.bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
        self._check_bounds(type(self).__name__.lower())

    @property
    def tolerance(self) -> float:
        # A combination shifts the points that it is asked about by up to 3 of its tolerances.
        return max(super().tolerance, 4 * self.shape.tolerance)

    @property
    def volume(self) -> float:
        return self.shape.volume * float(np.ptp(self._frame.heights))

    @property
    def boundary_measure(self) -> float:
        walls = self.shape.boundary_measure * float(np.ptp(self._frame.heights))
        return walls + 2 * self.shape.volume

    def shell(self) -> Prism:
        return self._prism

    def feet(self, points: Floats) -> Iterator[tuple[Floats, Floats]]:
        rim, least = points.copy(), np.full(len(points), np.inf)
        for wall in self._prism.walls:
            feet, normals = wall.feet(points)
            gaps = norms(feet - points)
            rim[gaps < least], least = feet[gaps < least], np.minimum(gaps, least)
            yield feet, normals
        places = self._frame.local(points)[0]
        places = np.where(self.shape._contains(places)[:, None], places, self._frame.local(rim)[0])
        for height, normal in zip(self._frame.heights, self._prism.end_normals, strict=True):
            yield self._frame.point(places, height), np.repeat(normal[None], len(points), axis=0)

    def parts_at(self, points: Floats, normals: Floats) -> Names:
        names = np.array([self.name, *(part or self.name for part in self._prism.parts)])
        nearest, least = np.zeros(len(points), int), np.full(len(points), np.inf)
        sideways = np.abs(normals @ self._frame.axes[2]) < 0.5
        if len(set(names)) > 1:
            places = self._frame.local(points)[0]
            for i, wall in enumerate(self._prism.walls, 1):
                away = norms(places - np.clip(places, *wall.curve.bounds))
                near = np.flatnonzero(sideways & (away < least))
                gaps = wall.curve.distance(places[near])
                nearest[near[gaps < least[near]]] = i
                least[near] = np.minimum(least[near], gaps)
        return names[nearest]

    def _contains(self, points: Floats) -> Mask:
        places, heights = self._frame.local(points)
        low, high = self._frame.heights
        return (heights > low) & (heights < high) & self.shape._contains(places)

    def _distance(self, points: Floats) -> Floats:
        places, heights = self._frame.local(points)
        low, high = self._frame.heights
        beyond = np.array([self.shape._distance(places), np.maximum(low - heights, heights - high)])
        return np.hypot(*np.maximum(beyond, 0)) + np.minimum(beyond.max(axis=0), 0)


class Extrusion(_Swept):
    """A plane shape, swept along z. Curved sides stay exact.

    Parameters
    ----------
    shape : Domain
        Any 2D shape or combination. The names of its parts go to the side walls.
    start, end : float
        The z of the two ends.
    name : str, optional
        The part name of the ends, and of walls that have none.

    Examples
    --------
    >>> from drbfpu import Box, Disk
    >>> plate = Extrusion(Box((0, 0), (4, 2)) - Disk((1, 1), 0.5, name="bore"), 0, 0.5)
    >>> round(plate.volume, 4)
    3.6073
    """

    def __init__(self, shape: Domain, start: float, end: float, name: str = "") -> None:
        if not isinstance(shape, Domain) or shape.dim != 2:
            found = "a 3D shape" if isinstance(shape, Domain) else repr(shape)
            raise InputError(f"Cannot extrude {found}. Give a 2D shape, such as a polygon.")
        heights = np.sort([as_number(z, "height of an end of the extrusion") for z in (start, end)])
        if heights[1] - heights[0] <= 100 * shape.tolerance:
            raise InputError(f"Both ends of the extrusion are at z = {start:g}. Move them apart.")
        super().__init__(shape, Frame(np.zeros(3), np.eye(3), heights), name)


class Cylinder(_Swept):
    """A solid circular cylinder about any axis.

    Parameters
    ----------
    start, end : sequence of 3 floats
        The centres of its two ends.
    radius : float
    name : str, optional
        The name of its part of the boundary.

    Examples
    --------
    >>> shaft = Cylinder((0, 0, 0), (1, 0, 0), 0.5) | Cylinder((1, 0, 0), (2, 0, 0), 0.25)
    >>> shaft.contains([[0.5, 0.4, 0], [1.5, 0.4, 0]]).tolist()
    [True, False]
    """

    def __init__(self, start: ArrayLike, end: ArrayLike, radius: float, name: str = "") -> None:
        self.start = as_point(start, "start of the cylinder", (3,))
        self.end = as_point(end, "end of the cylinder", (3,))
        self.radius = as_length(radius, "radius of the cylinder")
        if (length := norms(self.end - self.start)) <= 1e-8 * self.radius:
            raise InputError(
                f"Both ends of the cylinder are at {place(self.start)}. Move them apart."
            )
        axis = (self.end - self.start) / length
        # Heights from the origin, so that ends across a coordinate axis keep their coordinate.
        heights = np.array([self.start, self.end]) @ axis
        frame = Frame(self.start - heights[0] * axis, axes_about(axis), heights)
        super().__init__(Disk((0, 0), self.radius), frame, name)

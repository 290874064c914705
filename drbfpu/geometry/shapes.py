"""Disks, balls, boxes and polygons."""

from itertools import product
from math import gamma

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, as_points
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import Boundary, Spacing, norms
from drbfpu.geometry.curves import Arc, Segment
from drbfpu.geometry.domain import Domain, part_name
from drbfpu.geometry.outline import Loop, Side
from drbfpu.geometry.sequences import equal_area_points


class _Round(Domain):
    def __init__(self, centre: ArrayLike, radius: float, name: str, dim: int) -> None:
        self.centre = as_points([centre], "centre", dim)[0]
        self.radius = float(radius)
        self.name = part_name(name)
        self.bounds = self.centre + np.array([[-self.radius], [self.radius]])

    @property
    def volume(self) -> float:
        return np.pi ** (self.dim / 2) / gamma(self.dim / 2 + 1) * self.radius**self.dim

    @property
    def boundary_measure(self) -> float:
        return self.dim * self.volume / self.radius

    def _distance(self, points: Floats) -> Floats:
        return norms(points - self.centre) - self.radius


class Disk(_Round):
    def __init__(self, centre: ArrayLike = (0, 0), radius: float = 1, name: str = "") -> None:
        super().__init__(centre, radius, name, 2)

    def loops(self) -> list[Loop]:
        return [[Side(Arc(self.centre, self.radius, np.eye(2)), self.name)]]


class Ball(_Round):
    def __init__(self, centre: ArrayLike = (0, 0, 0), radius: float = 1, name: str = "") -> None:
        super().__init__(centre, radius, name, 3)

    def boundary(self, spacing: Spacing, *, even: bool = False) -> Boundary:
        normals = equal_area_points(max(12, round(self.boundary_measure / spacing**2)))
        return Boundary.smooth(self.centre + self.radius * normals, normals, self.name)


class Box(Domain):
    def __init__(self, min: ArrayLike, max: ArrayLike, name: str = "") -> None:
        self.bounds = as_points([min, max], "corners of the box")
        self.name = part_name(name)

    @property
    def volume(self) -> float:
        return float(np.prod(self.bounds[1] - self.bounds[0]))

    @property
    def boundary_measure(self) -> float:
        return float(2 * np.sum(self.volume / (self.bounds[1] - self.bounds[0])))

    def loops(self) -> list[Loop]:
        corners = self.bounds[[[0, 0], [1, 0], [1, 1], [0, 1]], [0, 1]]
        return [[Side(Segment(corners[i - 1], corners[i]), self.name) for i in (1, 2, 3, 0)]]

    def _distance(self, points: Floats) -> Floats:
        beyond = np.maximum(self.bounds[0] - points, points - self.bounds[1])
        return norms(np.maximum(beyond, 0)) + np.minimum(beyond.max(axis=1), 0)

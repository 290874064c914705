"""Ellipses."""

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Mask
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import norms
from drbfpu.geometry.curves.curve import Arc
from drbfpu.geometry.curves.outline import Loop, Side
from drbfpu.geometry.curves.traced import mapped
from drbfpu.geometry.shapes.arguments import as_point
from drbfpu.geometry.shapes.domain import Domain, part_name


class Ellipse(Domain):
    """An ellipse whose axes lie along x and y.

    Parameters
    ----------
    centre : pair of floats
    radii : pair of floats
        The half-axes along x and along y.
    name : str, optional
        The name of its part of the boundary.

    Examples
    --------
    >>> Ellipse((0, 0), (2, 1)).distance([[3, 0], [0, 0.5]]).round(6).tolist()
    [1.0, -0.5]
    """

    def __init__(self, centre: ArrayLike, radii: ArrayLike, name: str = "") -> None:
        self.centre = as_point(centre, "centre of the ellipse", (2,))
        self.radii = as_point(radii, "pair of radii of the ellipse", (2,))
        if not self.radii.min() > 1e-4 * np.abs(self.radii).max():
            raise InputError(
                f"The radii of the ellipse are {place(self.radii)}. "
                "Give two positive numbers, with a ratio below 10,000."
            )
        self.bounds, self.name = self.centre + np.outer([-1, 1], self.radii), part_name(name)
        self._check_bounds("ellipse")
        self._curve = mapped(Arc(np.zeros(2), 1.0, np.eye(2)), np.diag(self.radii), self.centre)

    @property
    def volume(self) -> float:
        return float(np.pi * self.radii.prod())

    @property
    def boundary_measure(self) -> float:
        return self._curve.length

    def loops(self) -> list[Loop]:
        return [[Side(self._curve, self.name)]]

    def _contains(self, points: Floats) -> Mask:
        return norms((points - self.centre) / self.radii) < 1

    def _distance(self, points: Floats) -> Floats:
        return np.where(self._contains(points), -1, 1) * self._curve.distance(points)

"""The surface that a plane curve sweeps along a straight axis."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import unit
from drbfpu.geometry.curves.curve import Arc, Curve
from drbfpu.geometry.curves.traced import mapped


@dataclass(frozen=True, eq=False)
class Frame:
    """A plane through an origin, and a span of heights above it.

    The rows of `axes` are orthonormal and right-handed; the last is the direction of height.
    """

    origin: Floats
    axes: Floats
    heights: Floats

    def local(self, points: Floats) -> tuple[Floats, Floats]:
        """The places of points in the plane, and their heights."""
        local = (points - self.origin) @ self.axes.T
        return local[:, :2], local[:, 2]

    def point(self, places: Floats, heights: Floats | float) -> Floats:
        return self.origin + places @ self.axes[:2] + np.multiply.outer(heights, self.axes[2])

    def lifted(self, curve: Curve, height: float) -> Curve:
        return mapped(curve, self.axes[:2], self.origin + height * self.axes[2])


def axes_about(direction: Floats) -> Floats:
    """Right-handed orthonormal rows, of which the last is the given unit vector."""
    first = unit(np.cross(direction, np.eye(3)[np.argmin(np.abs(direction) + 1e-3 * np.arange(3))]))
    return np.array([first, np.cross(direction, first), direction])


@dataclass(frozen=True, eq=False)
class Wall:
    """A curve of the frame's plane, at every height of the frame. Normals are on its right."""

    curve: Curve
    frame: Frame

    @cached_property
    def rims(self) -> list[Curve]:
        """The curve in space, at the lowest and at the greatest height."""
        return [self.frame.lifted(self.curve, height) for height in self.frame.heights]

    @cached_property
    def bounds(self) -> Floats:
        corners = np.concatenate([rim.bounds for rim in self.rims])
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def at(self, t: Floats, heights: Floats) -> tuple[Floats, Floats]:
        """Points and normals."""
        normals = self.curve.normal(t) @ self.frame.axes[:2]
        return self.frame.point(self.curve.at(t), heights), normals

    def feet(self, points: Floats) -> tuple[Floats, Floats]:
        """The nearest points of the wall, and their normals."""
        places, heights = self.frame.local(points)
        return self.at(self.curve.nearest(places), np.clip(heights, *self.frame.heights))

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        """Points moved along normals onto the wall, which is continued beyond its borders."""
        curve = self.curve
        if isinstance(curve, Arc):
            curve = replace(curve, stop=curve.start + np.sign(curve.stop - curve.start) * 2 * np.pi)
        places, heights = self.frame.local(points)
        t = curve.nearest(places)
        normals = curve.normal(t)
        places = places - normals * np.einsum("ij,ij->i", places - curve.at(t), normals)[:, None]
        return self.frame.point(places, heights), normals @ self.frame.axes[:2]

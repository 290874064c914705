"""Smooth curves on t in [0, 1]: the outlines of plane domains and the edges of solids.

A plane domain lies to the left of its curves.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import norms, unit

ENDS = np.array([0.0, 1.0])
MIDDLE = np.array([0.5])


class Curve(ABC):
    """A smooth curve."""

    @abstractmethod
    def at(self, t: Floats) -> Floats:
        """The points at the parameters."""

    @abstractmethod
    def velocity(self, t: Floats) -> Floats:
        """The derivative of `at`."""

    @abstractmethod
    def nearest(self, points: Floats) -> Floats:
        """The parameter of the curve's nearest point to each point."""

    @abstractmethod
    def piece(self, start: float, stop: float) -> "Curve":
        """The curve between two parameters; reversed if they decrease."""

    @property
    @abstractmethod
    def sweep(self) -> float:
        """Roughly the angle through which the curve turns."""

    @cached_property
    def ends(self) -> Floats:
        return self.at(ENDS)

    @cached_property
    def length(self) -> float:
        return float(norms(self.velocity(MIDDLE))[0])

    @cached_property
    def bounds(self) -> Floats:
        points = self.at(np.linspace(0, 1, 4097))
        return np.array([points.min(axis=0), points.max(axis=0)])

    def normal(self, t: Floats) -> Floats:
        """The unit normal on the right of a plane curve."""
        return unit(self.velocity(t)[:, ::-1] * [1.0, -1.0])

    def distance(self, points: Floats) -> Floats:
        return norms(points - self.at(self.nearest(points)))


@dataclass(frozen=True, eq=False)
class Segment(Curve):
    """A straight line between two points."""

    start: Floats
    stop: Floats

    def at(self, t: Floats) -> Floats:
        return self.start + t[:, None] * (self.stop - self.start)

    def velocity(self, t: Floats) -> Floats:
        return np.repeat((self.stop - self.start)[None], len(t), axis=0)

    def nearest(self, points: Floats) -> Floats:
        step = self.stop - self.start
        return np.clip((points - self.start) @ step / (step @ step), 0, 1)

    def piece(self, start: float, stop: float) -> "Segment":
        return Segment(*self.at(np.array([start, stop])))

    @property
    def sweep(self) -> float:
        return 0.0

    @cached_property
    def ends(self) -> Floats:
        return np.array([self.start, self.stop])

    @cached_property
    def bounds(self) -> Floats:
        return np.sort(self.ends, axis=0)


class _Turning(Curve):
    """A curve whose parameter runs evenly from one angle to another."""

    start: float
    stop: float

    def _angles(self, t: Floats) -> Floats:
        return self.start + t * (self.stop - self.start)

    def piece(self, start: float, stop: float) -> Self:
        start, stop = self._angles(np.array([start, stop]))
        return replace(self, start=start, stop=stop)  # type: ignore[type-var]

    @property
    def sweep(self) -> float:
        return abs(self.stop - self.start)


@dataclass(frozen=True, eq=False)
class Arc(_Turning):
    """Part of a circle in the plane of two orthonormal axes."""

    centre: Floats
    radius: float
    axes: Floats
    start: float = 0.0
    stop: float = 2 * np.pi

    def at(self, t: Floats) -> Floats:
        return self.centre + self.radius * _directions(self._angles(t)) @ self.axes

    def velocity(self, t: Floats) -> Floats:
        speed = self.radius * (self.stop - self.start)
        return speed * _directions(self._angles(t)) @ (self.axes[::-1] * [[1.0], [-1.0]])

    def nearest(self, points: Floats) -> Floats:
        x, y = self.axes @ (points - self.centre).T
        turn = (np.arctan2(y, x) - (self.start + self.stop) / 2 + np.pi) % (2 * np.pi) - np.pi
        return np.clip(0.5 + turn / (self.stop - self.start), 0, 1)

    @cached_property
    def bounds(self) -> Floats:
        far = 2 * self.radius * np.eye(len(self.centre))
        extremes = self.at(self.nearest(self.centre + np.vstack([far, -far])))
        return np.array([extremes.min(axis=0), extremes.max(axis=0)])


@dataclass(frozen=True, eq=False)
class PolarCurve(_Turning):
    """The plane curve r = radius(θ), traced at constant angular speed."""

    radius: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]
    start: float = 0.0
    stop: float = 2 * np.pi

    def at(self, t: Floats) -> Floats:
        angles = self._angles(t)
        return self.radius(angles)[:, None] * _directions(angles)

    def velocity(self, t: Floats) -> Floats:
        angles = self._angles(t)
        radial = _directions(angles)
        around = radial[:, ::-1] * [-1.0, 1.0]
        rate = self.slope(angles)[:, None] * radial + self.radius(angles)[:, None] * around
        return rate * (self.stop - self.start)

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.at((np.arange(2048) + 0.5) / 2048))

    def nearest(self, points: Floats) -> Floats:
        cell, closed = self._tree.query(points)[1], self.sweep == 2 * np.pi
        low, high = (cell + np.array([[-1], [2]])) / 2048
        if not closed:
            low, high = np.maximum(low, 0), np.minimum(high, 1)

        def slope(t: Floats) -> Floats:
            return np.einsum("ij,ij->i", self.at(t) - points, self.velocity(t))

        t = (low + high) / 2
        for _ in range(4):
            value = slope(t)
            bend = (slope(t + 1e-7) - value) / 1e-7
            t = np.clip(t - value / np.maximum(bend, 1e-12), low, high)
        return t % 1 if closed else t

    @cached_property
    def length(self) -> float:
        return float(norms(self.velocity((np.arange(2048) + 0.5) / 2048)).mean())


def _directions(angles: Floats) -> Floats:
    return np.column_stack([np.cos(angles), np.sin(angles)])

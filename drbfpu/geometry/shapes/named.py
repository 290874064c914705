"""The five domains of the paper."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from drbfpu.arrays import Floats, Mask
from drbfpu.errors import require_choice
from drbfpu.geometry.boundary import NODES_AROUND, Boundary, Spacing, norms, unit
from drbfpu.geometry.curves.curve import PolarCurve
from drbfpu.geometry.curves.outline import Loop, Side
from drbfpu.geometry.sequences import equal_area_points
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.shapes.primitives import Ball, Box, Disk
from drbfpu.geometry.surfaces.shells import RadialShell


def _star_radius(angles: Floats) -> Floats:
    return 0.7 + 0.12 * (np.sin(6 * angles) + np.sin(3 * angles))


def _star_slope(angles: Floats) -> Floats:
    return 0.12 * (6 * np.cos(6 * angles) + 3 * np.cos(3 * angles))


class Star(Domain):
    """r < 0.7 + 0.12 (sin 6θ + sin 3θ)."""

    def __init__(self) -> None:
        self._curve = PolarCurve(_star_radius, _star_slope)
        # The curve's bounds come from samples of it.
        self.bounds = self._curve.bounds + np.array([[-1e-5], [1e-5]])

    @property
    def volume(self) -> float:
        return np.pi * (0.7**2 + 0.12**2)

    @property
    def boundary_measure(self) -> float:
        return self._curve.length

    def loops(self) -> list[Loop]:
        return [[Side(self._curve, self.name)]]

    def _contains(self, points: Floats) -> Mask:
        return norms(points) < _star_radius(np.arctan2(points[:, 1], points[:, 0]))

    def _distance(self, points: Floats) -> Floats:
        return np.where(self._contains(points), -1, 1) * self._curve.distance(points)


class BumpyBall(Domain):
    """r² < 1 + sin²(2a) sin²(2b) sin²(2c), where (a, b, c) is the unit vector to the point."""

    def __init__(self) -> None:
        reach = np.abs(self._samples).max() + 2e-3  # the samples just miss the extremes
        self.bounds = np.array([[-reach] * 3, [reach] * 3])

    @cached_property
    def _samples(self) -> Floats:
        return self._project(equal_area_points(6000))[0]

    @cached_property
    def _measures(self) -> tuple[float, float]:
        """Volume and area, by Gauss's rule in z and the trapezoidal rule around it."""
        z, weights = np.polynomial.legendre.leggauss(48)
        around = np.exp(2j * np.pi * np.arange(96) / 96) * np.sqrt(1 - z**2)[:, None]
        directions = np.column_stack([around.real.ravel(), around.imag.ravel(), np.repeat(z, 96)])
        points, normals = self._project(directions)
        weights = np.repeat(weights, 96) * 2 * np.pi / 96
        radii, slant = norms(points), np.einsum("ij,ij->i", directions, normals)
        return float(weights @ radii**3 / 3), float(weights @ (radii**2 / slant))

    @property
    def volume(self) -> float:
        return self._measures[0]

    @property
    def boundary_measure(self) -> float:
        return self._measures[1]

    def boundary(self, spacing: Spacing, *, even: bool = False) -> Boundary:
        if even or callable(spacing):
            return super().boundary(spacing)
        count = max(NODES_AROUND, round(self.boundary_measure / spacing**2))
        return Boundary.smooth(*self._project(equal_area_points(count)), self.name)

    def shell(self) -> RadialShell:
        return RadialShell(self._project, np.zeros(3), 1.0)

    @staticmethod
    def _project(points: Floats) -> tuple[Floats, Floats]:
        """The boundary points on the rays through the points, and their normals."""
        directions = unit(points)
        sines = np.sin(2 * directions) ** 2
        squares = 1 + sines.prod(axis=1, keepdims=True)
        slope = np.sin(4 * directions) * sines[:, [1, 2, 0]] * sines[:, [2, 0, 1]] / squares
        slope -= directions * np.einsum("ij,ij->i", slope, directions)[:, None]
        return np.sqrt(squares) * directions, unit(directions - slope)

    def _contains(self, points: Floats) -> Mask:
        return norms(points) ** 2 < 1 + np.sin(2 * unit(points)).prod(axis=1) ** 2

    def _distance(self, points: Floats) -> Floats:
        from scipy.spatial import KDTree

        best, nearest = KDTree(self._samples).query(points)
        feet = self._samples[nearest]
        feet, normals = self._project(feet)
        # Slide each foot along the surface; short steps keep distant points from overshooting.
        damping = 1 / (1 + 2 * best[:, None])
        for _ in range(10):
            offsets = points - feet
            along = offsets - normals * np.einsum("ij,ij->i", offsets, normals)[:, None]
            feet, normals = self._project(feet + damping * along)
            gaps = norms(points - feet)
            best, damping = np.minimum(best, gaps), 1 / (1 + 2 * gaps[:, None])
        return np.where(self._contains(points), -best, best)


_DOMAINS: dict[str, Callable[[], Domain]] = {
    "square": lambda: Box((0, 0), (1, 1)),
    "disk": Disk,
    "star": Star,
    "ball": Ball,
    "bumpy-ball": BumpyBall,
}
DOMAIN_NAMES = tuple(_DOMAINS)


def named_domain(name: str) -> Domain:
    """One of the paper's five domains.

    Parameters
    ----------
    name : {"square", "disk", "star", "ball", "bumpy-ball"}

    Examples
    --------
    >>> named_domain("square").bounds.tolist()
    [[0.0, 0.0], [1.0, 1.0]]
    """
    require_choice("domain", name, DOMAIN_NAMES)
    return _DOMAINS[name]()

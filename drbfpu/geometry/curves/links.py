"""Curves through points with tangents, fitted link by link. Points are complex numbers.

A link's chord is scaled to [-1, 1], and the map u = (w + is)/(1 + isw) bends that into a circular
arc. In w the link is the graph of (1 - x²) q(x), where the polynomial q fits the tangents at the
ends, and the points and tangents of two neighbours. Lines and circles are exact; the order is 8.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import norms
from drbfpu.geometry.curves.curve import Curve

Complexes = NDArray[np.complex128]
_POWERS = np.arange(6)


def as_plane(z: Complexes) -> Floats:
    return np.column_stack([z.real, z.imag])


def as_complex(points: Floats) -> Complexes:
    return np.asarray(points @ [1, 1j], np.complex128)


def link_angles(points: Complexes, tangents: Complexes) -> tuple[Floats, Floats, Floats]:
    """For each link of a loop: the turns from tangent to chord to tangent, and its length."""
    chords = np.roll(points, -1) - points
    return (
        np.angle(chords / tangents),
        np.angle(np.roll(tangents, -1) / chords),
        np.hypot(*as_plane(chords).T),
    )


@dataclass(frozen=True)
class Links:
    """Each link's first point, half of its chord, its bend s and the coefficients of its q."""

    starts: Complexes
    halves: Complexes
    bends: Floats
    shapes: Floats

    @classmethod
    def fit(cls, points: Complexes, tangents: Complexes, corner: Mask, straight: Mask) -> Self:
        """The links of a loop. The tangent at a corner is not used, nor any point beyond it."""
        count, own = len(points), np.arange(len(points))
        leave, arrive, _ = link_angles(points, tangents)
        first, last = ~corner & ~straight, ~np.roll(corner, -1) & ~straight
        lift = (first * leave + last * arrive) / np.maximum(1, first.astype(int) + last)
        halves, bends = (np.roll(points, -1) - points) / 2, -np.tan(np.clip(lift, -1.5, 1.5) / 2)
        near = (own[:, None] + np.array([0, 1, -1, 2, -2, 3])) % count
        u, s = (points[near] - points[:, None]) / halves[:, None] - 1, 1j * bends[:, None]
        with np.errstate(all="ignore"):
            w = (u - s) / (1 - s * u)
            angles = np.angle(tangents[near] / halves[:, None] / (1 - s * u) ** 2)
        used = np.repeat(~straight[:, None], 6, axis=1)
        for k in range(2, 6):
            step = (w[:, k] - w[:, k - 2]) * (1 if k % 2 else -1)
            link = near[:, k - 2] if k % 2 else near[:, k]
            used[:, k] = used[:, k - 2] & ~corner[near[:, k - 2]] & ~straight[link]
            used[:, k] &= (step.real > 0.4) & (step.real < 12) & (abs(step.imag) < 0.5 * step.real)
        used[:, 4] &= ~used[:, 3]
        used[:, 5] &= ~used[:, 2]
        w, angles = np.where(used, w, 0), np.where(used, angles, 0)
        values, slopes = _basis(w.real)
        rows = np.concatenate([slopes, values[:, 2:]], axis=1)
        data = np.column_stack([np.tan(angles), w.imag[:, 2:]])
        known = np.column_stack([used & ~corner[near] & (abs(angles) < 0.8), used[:, 2:]])
        # Each condition that is lacking takes the highest coefficient with it.
        chosen = own[:, None], np.argsort(~known, axis=1, kind="stable")[:, :6]
        matrices = np.where(known[chosen][..., None], rows[chosen], np.eye(6))
        shapes = np.linalg.solve(matrices, (known * data)[chosen][..., None])[..., 0]
        return cls(points, halves, bends, shapes)

    def __getitem__(self, which: Indices) -> "Links":
        return Links(self.starts[which], self.halves[which], self.bends[which], self.shapes[which])

    def at(self, x: Floats) -> tuple[Complexes, Complexes]:
        """A point of each link, and the derivative there."""
        y, slope = (np.einsum("ij,ij->i", basis, self.shapes) for basis in _basis(x))
        w, s = x + 1j * y, 1j * self.bends
        rate = (1 - s * s) / (1 + s * w) ** 2 * (1 + 1j * slope)
        return self.starts + self.halves * (1 + (w + s) / (1 + s * w)), self.halves * rate

    def coordinates(self, points: Complexes) -> tuple[Floats, Floats]:
        """The x of a point beside each link, and its height to the left, in half chords."""
        u, s = (points - self.starts) / self.halves - 1, 1j * self.bends
        w = (u - s) / (1 - s * u)
        return w.real, w.imag - np.einsum("ij,ij->i", _basis(w.real)[0], self.shapes)


def _basis(x: Floats) -> tuple[Floats, Floats]:
    """(1 - x²) x^k and its derivative."""
    x = x[..., None]
    powers = x**_POWERS
    lower = _POWERS * x ** np.maximum(_POWERS - 1, 0)
    return (1 - x * x) * powers, (1 - x * x) * lower - 2 * x * powers


@dataclass(frozen=True, eq=False)
class LinkedCurve(Curve):
    """Links that follow one another, from one share of their chords' length to another."""

    links: Links
    start: float = 0.0
    stop: float = 1.0

    @cached_property
    def _knots(self) -> Floats:
        knots = np.r_[0, np.cumsum(abs(self.links.halves))]
        return (knots / knots[-1] - self.start) / (self.stop - self.start)

    def _trace(self, t: Floats) -> tuple[Floats, Floats]:
        which = np.searchsorted(self._knots[1:-1], t)
        widths = (self._knots[which + 1] - self._knots[which]) / 2
        points, rates = self.links[which].at((t - self._knots[which]) / widths - 1)
        return as_plane(points), as_plane(rates / widths)

    def at(self, t: Floats) -> Floats:
        return self._trace(t)[0]

    def velocity(self, t: Floats) -> Floats:
        return self._trace(t)[1]

    def piece(self, start: float, stop: float) -> Self:
        width = self.stop - self.start
        return replace(self, start=self.start + start * width, stop=self.start + stop * width)

    @cached_property
    def length(self) -> float:
        return float(2 * abs(self.links.halves).sum() * (self.stop - self.start))

    @cached_property
    def sweep(self) -> float:  # type: ignore[override]
        return float(4 * abs(np.arctan(self.links.bends)).sum())

    @cached_property
    def _table(self) -> Floats:
        knots = np.r_[0, self._knots[(self._knots > 1e-12) & (self._knots < 1 - 1e-12)], 1]
        return np.interp(np.arange(4 * len(knots) - 3) / 4, np.arange(len(knots)), knots)

    @cached_property
    def bounds(self) -> Floats:
        points = self.at(self._table)
        margin = norms(np.diff(points, axis=0)).max() / 8
        return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.at(self._table))

    def nearest(self, points: Floats) -> Floats:
        table, i = self._table, self._tree.query(points)[1]
        t, low, high = (
            table[i],
            table[np.maximum(i - 1, 0)],
            table[np.minimum(i + 1, len(table) - 1)],
        )
        for _ in range(8):
            feet, velocity = self._trace(t)
            step = np.einsum("ij,ij->i", points - feet, velocity) / norms(velocity) ** 2
            t = np.clip(t + step, low, high)
            if np.abs(step).max(initial=0) < 1e-15:
                break
        return t

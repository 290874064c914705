"""Curves of any form, traced at constant speed: ellipses, and sections of curved faces."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import norms, unit
from drbfpu.geometry.curves.curve import Arc, Curve, Segment
from drbfpu.geometry.curves.roots import Function, turns

_DEGREE = 7


@dataclass(frozen=True, eq=False)
class Traced(Curve):
    """The curve position(u), where u = pace(share of the whole length), from start to stop."""

    position: Function
    derivative: Function
    pace: Any  # a spline
    whole_length: float
    start: float = 0.0
    stop: float = 1.0

    @classmethod
    def of(cls, position: Function, derivative: Function) -> "Traced":
        """The curve position(u) for u in [0, 1]."""
        from scipy.interpolate import make_interp_spline

        scale = norms(derivative(np.linspace(0, 1, 9))).max()
        speed, u = _spline(lambda u: norms(derivative(u)), 1e-9 * scale)
        lengths = speed.antiderivative()(u)
        lengths -= lengths[0]
        pace = make_interp_spline(lengths / lengths[-1], u, _DEGREE)
        return cls(position, derivative, pace, float(lengths[-1]))

    @classmethod
    def through(cls, position: Function, error: float) -> "Traced":
        """A curve whose points are dear to compute, as a spline that is within the error of it."""
        spline = _spline(position, error)[0]
        return cls.of(spline, spline.derivative())

    def _shares(self, t: Floats) -> Floats:
        return self.start + t * (self.stop - self.start)

    def at(self, t: Floats) -> Floats:
        return self.position(self.pace(self._shares(t)))

    def velocity(self, t: Floats) -> Floats:
        shares = self._shares(t)
        rate = self.pace(shares, 1) * (self.stop - self.start)
        return self.derivative(self.pace(shares)) * rate[:, None]

    def piece(self, start: float, stop: float) -> "Traced":
        start, stop = self._shares(np.array([start, stop]))
        return replace(self, start=start, stop=stop)

    @cached_property
    def length(self) -> float:
        return self.whole_length * abs(self.stop - self.start)

    @cached_property
    def _table(self) -> Floats:
        """Parameters that are close together where the curve bends."""
        knots = (self.pace.t - self.start) / (self.stop - self.start)
        knots = knots[(knots > 0) & (knots < 1)]
        return np.unique(np.round(np.concatenate([np.linspace(0, 1, 129), knots]), 9))

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.at(self._table))

    @cached_property
    def sweep(self) -> float:  # type: ignore[override]
        return float(norms(np.diff(unit(self.velocity(self._table)), axis=0)).sum())

    @cached_property
    def bounds(self) -> Floats:
        axes = np.eye(self.ends.shape[1])
        extremes = [turns(*height(self, axis), 1e-13 * self.length) for axis in axes]
        points = self.at(np.concatenate(extremes))
        return np.array([points.min(axis=0), points.max(axis=0)])

    def nearest(self, points: Floats) -> Floats:
        closed = norms(self.ends[1] - self.ends[0]) < 1e-9 * self.length
        t = self._table[self._tree.query(points)[1]]
        moving = np.arange(len(points))
        for _ in range(12):
            here = t[moving]
            offsets, velocity = self.at(here) - points[moving], self.velocity(here)
            ahead = np.where(here < 0.5, 1e-6, -1e-6)
            turning = (self.velocity(here + ahead) - velocity) / ahead[:, None]
            bend = self.length**2 + np.einsum("ij,ij->i", offsets, turning)
            step = np.einsum("ij,ij->i", offsets, velocity) / np.maximum(
                bend, 1e-3 * self.length**2
            )
            step = np.clip(step, -1 / 256, 1 / 256)
            t[moving] = (here - step) % 1 if closed else np.clip(here - step, 0, 1)
            moving = moving[(np.abs(step) > 1e-10) & (t[moving] != here)]
            if not len(moving):
                break
        return t


def height(curve: Curve, direction: Floats, offset: float = 0.0) -> tuple[Function, Function]:
    """x·direction - offset along the curve, and its derivative."""
    return lambda t: curve.at(t) @ direction - offset, lambda t: curve.velocity(t) @ direction


def mapped(curve: Curve, matrix: Floats, shift: Floats) -> Curve:
    """The image of a plane curve under x → x @ matrix + shift."""
    if isinstance(curve, Segment):
        return Segment(*(curve.ends @ matrix + shift))
    if isinstance(curve, Arc) and np.abs(matrix @ matrix.T - np.eye(2)).max() < 1e-14:
        return replace(curve, centre=curve.centre @ matrix + shift, axes=curve.axes @ matrix)
    return Traced.of(
        partial(_affine, curve.at, matrix, shift), partial(_affine, curve.velocity, matrix, 0.0)
    )


def _affine(function: Function, matrix: Floats, shift: Floats | float, t: Floats) -> Floats:
    return function(t) @ matrix + shift


def _spline(function: Function, error: float) -> tuple[Any, Floats]:
    """A spline through the function on [0, 1], refined where it misses, and its samples."""
    from scipy.interpolate import make_interp_spline

    u = np.linspace(0, 1, 33)
    values = function(u)
    for _ in range(16):
        middles = (u[1:] + u[:-1]) / 2
        exact = function(middles)
        misses = np.abs(make_interp_spline(u, values, _DEGREE)(middles) - exact)
        coarse = misses.reshape(len(middles), -1).max(axis=1) > error
        # The neighbours too: a spline of high degree needs steps that change slowly.
        added = np.convolve(coarse, np.ones(_DEGREE), "same") > 0
        order = np.argsort(u := np.concatenate([u, middles[added]]))
        u, values = u[order], np.concatenate([values, exact[added]])[order]
        if not coarse.any() or len(u) > 2000:
            break
    return make_interp_spline(u, values, _DEGREE), u

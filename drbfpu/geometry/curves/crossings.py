"""Where curves meet, and how far points are from a set of curves."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import norms
from drbfpu.geometry.curves.approaches import approaches
from drbfpu.geometry.curves.curve import Arc, Curve, Segment


class CurveSet:
    """Curves, prepared for distance queries."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self._others, self._tree = list(curves), None
        segments = [curve.ends for curve in curves if isinstance(curve, Segment)]
        if len(segments) > 2:
            from drbfpu.geometry.surfaces.triangle_tree import TriangleTree

            self._tree = TriangleTree(_in_space(np.array(segments))[:, [0, 1, 1]])
            self._others = [curve for curve in curves if not isinstance(curve, Segment)]

    def distance(self, points: Floats, reach: float = np.inf) -> Floats:
        """The distance to the nearest curve, or the reach if that is less."""
        best = np.full(len(points), reach)
        if self._tree is not None:
            offsets, nearest = self._tree.nearest(_in_space(points), best)
            best[nearest >= 0] = norms(offsets[nearest >= 0])
        for curve in self._others:
            away = norms(points - np.clip(points, *curve.bounds))
            near = np.flatnonzero(away - 1e-4 * curve.length < best)  # bounds may come from samples
            if len(near):
                best[near] = np.minimum(best[near], curve.distance(points[near]))
        return best


def _in_space(points: Floats) -> Floats:
    return np.concatenate([points, np.zeros((*points.shape[:-1], 3 - points.shape[-1]))], axis=-1)


def split(curves: Sequence[Curve], groups: Sequence[int], tolerance: float) -> list[list[Curve]]:
    """The pieces of each curve between the places where curves of other groups meet it."""
    bounds, group = np.array([curve.bounds for curve in curves]), np.array(groups)
    cuts: list[list[float]] = [[] for _ in curves]
    for i, curve in enumerate(curves):
        margin = tolerance + 1e-5 * curve.length
        near = np.flatnonzero(group[:i] != group[i])
        overlap = (bounds[near, 0] < bounds[i, 1] + margin) & (
            bounds[near, 1] > bounds[i, 0] - margin
        )
        for j in near[overlap.all(axis=1)]:
            points = _meetings(curve, curves[j], tolerance)
            cuts[i].extend(curve.nearest(points))
            cuts[j].extend(curves[j].nearest(points))
    return [pieces(curve, ts, tolerance) for curve, ts in zip(curves, cuts, strict=True)]


def pieces(curve: Curve, cuts: Sequence[float] | Floats, tolerance: float) -> list[Curve]:
    """The curve cut at the parameters, without pieces of no length."""
    least, kept = 4 * tolerance / curve.length, [0.0]
    for t in sorted(cuts):
        if kept[-1] + least < t < 1 - least:
            kept.append(t)
    return [curve.piece(a, b) for a, b in pairwise([*kept, 1.0])] if kept[1:] else [curve]


def on_plane(arc: Arc, normal: Floats, height: float, tolerance: float) -> Floats:
    """Where the arc's circle has (x - centre)·normal = height; one point if it only touches."""
    a, b = arc.radius * arc.axes @ normal
    reach = np.hypot(a, b)
    if reach <= tolerance or abs(height) > reach + tolerance:
        return np.zeros((0, len(normal)))
    ratio = np.sign(height) if abs(height) > reach - tolerance else height / reach
    angles = np.arctan2(b, a) + np.arccos(ratio) * np.array([-1, 1])
    return arc.centre + arc.radius * np.column_stack([np.cos(angles), np.sin(angles)]) @ arc.axes


def _meetings(a: Curve, b: Curve, tolerance: float) -> Floats:
    """Points on both curves: crossings, and the ends of stretches that they share."""
    a, b = sorted((a, b), key=lambda curve: (isinstance(curve, Arc), isinstance(curve, Segment)))
    if isinstance(a, Segment) and isinstance(b, Segment):
        found = _lines_meet(a, b)
    elif isinstance(a, Segment) and isinstance(b, Arc):
        found = _line_meets_circle(a, b, tolerance)
    elif isinstance(a, Arc) and isinstance(b, Arc):
        found = _circles_meet(a, b, tolerance)
    else:
        found = approaches(a, b, tolerance)
    points = np.vstack([found, a.ends, b.ends])
    return points[np.maximum(a.distance(points), b.distance(points)) <= 2 * tolerance]


def _lines_meet(a: Segment, b: Segment) -> Floats:
    step, along = a.stop - a.start, (b.stop - b.start) / b.length
    across = step - (step @ along) * along
    if across @ across < 1e-14 * a.length**2:  # parallel lines meet only at their ends
        return a.ends
    reach = b.start - a.start
    return a.at(np.array([(reach - (reach @ along) * along) @ across / (across @ across)]))


def _line_meets_circle(line: Segment, arc: Arc, tolerance: float) -> Floats:
    step, reach = line.stop - line.start, arc.centre - line.start
    middle = reach @ step / line.length**2
    gap = float(norms(reach - middle * step))
    half = np.sqrt(arc.radius**2 - gap**2) / line.length if gap < arc.radius - tolerance else 0.0
    ts = [middle - half, middle + half]
    if len(step) == 3 and abs(rise := step @ (normal := np.cross(*arc.axes))) > tolerance:
        ts = [reach @ normal / rise]
    return line.at(np.array(ts))


def _circles_meet(a: Arc, b: Arc, tolerance: float) -> Floats:
    between = b.centre - a.centre
    if len(between) == 3 and norms(a.axes @ (normal := np.cross(*b.axes))) > 1e-6:
        return on_plane(a, normal, between @ normal, tolerance)
    gap = float(norms(between))
    if gap <= tolerance:
        return np.zeros((0, len(between)))
    return on_plane(a, between / gap, (gap**2 + a.radius**2 - b.radius**2) / (2 * gap), tolerance)

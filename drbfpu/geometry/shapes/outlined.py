"""A plane shape bounded by the sides of a mesh's cells."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from drbfpu.arrays import Floats, Mask
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import Names, norms
from drbfpu.geometry.curves.crossings import CurveSet
from drbfpu.geometry.curves.curve import Arc, Curve, Segment
from drbfpu.geometry.curves.outline import Loop, Side
from drbfpu.geometry.shapes.surface import FromFile

_PROBE = np.array([0.4567])


class Outlined(FromFile):
    """The left of sides (n, 3, 2) that close up: a start, a middle and an end, on a line or arc."""

    def __init__(self, sides: Floats, parts: Names, source: str) -> None:
        import shapely

        self.bounds = np.array([sides.min(axis=(0, 1)), sides.max(axis=(0, 1))])
        self._check_bounds(f"mesh in {source}")
        self._loops = [
            list(_merged(sides[ring], parts[ring], self.tolerance / 10))
            for ring in _rings(sides, source)
        ]
        self._curves = [side.curve for loop in self._loops for side in loop]
        corners = np.concatenate([curve.bounds for curve in self._curves])
        self.bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
        self._outline = CurveSet(self._curves)
        self._arcs = [curve for curve in self._curves if isinstance(curve, Arc)]
        self._chords = [
            shapely.Polygon([side.curve.ends[0] for side in loop])
            for loop in self._loops
            if len(loop) > 2
        ]
        shapely.prepare(self._chords)
        step = 5 * self.tolerance
        beside = np.concatenate([c.at(_PROBE) + step * c.normal(_PROBE) for c in self._curves])
        if (covered := self._contains(beside)).any():
            raise InputError(
                f"Cells of {source} overlap, or touch without sharing their nodes, near "
                f"{place(beside[covered][0])}. Join the bodies before meshing them."
            )

    @property
    def volume(self) -> float:
        a, b = (np.array([curve.ends for curve in self._curves]) - self.bounds[0]).transpose(
            1, 2, 0
        )
        sweeps = np.array([arc.stop - arc.start for arc in self._arcs])
        segments = np.array([arc.radius for arc in self._arcs]) ** 2 @ (sweeps - np.sin(sweeps))
        return float(a[0] @ b[1] - a[1] @ b[0] + segments) / 2

    @property
    def boundary_measure(self) -> float:
        return sum(curve.length for curve in self._curves)

    def loops(self) -> list[Loop]:
        return [[Side(s.curve, s.part or self.name) for s in loop] for loop in self._loops]

    def _contains(self, points: Floats) -> Mask:
        """Inside an odd number of the polygons of chords and of the segments that arcs cut off."""
        import shapely

        points = points + self.tolerance * np.array([7.548e-4, 5.698e-4])  # off the chords
        inside = np.zeros(len(points), bool)
        for polygon in self._chords:
            inside ^= shapely.contains_xy(polygon, *points.T)
        for arc in self._arcs:
            (x, y), chord = (points - arc.ends[0]).T, arc.ends[1] - arc.ends[0]
            beyond = np.flatnonzero((x * chord[1] - y * chord[0]) * (arc.stop - arc.start) > 0)
            inside[beyond] ^= norms(points[beyond] - arc.centre) < arc.radius
        return inside

    def _distance(self, points: Floats) -> Floats:
        return np.where(self._contains(points), -1, 1) * self._outline.distance(points)


def _rings(sides: Floats, source: str) -> Iterator[list[int]]:
    """The sides of each loop in order. Where bodies touch, a loop keeps to one of them."""
    starts, _, stops = (sides @ np.array([1, 1j])).T
    leaving = defaultdict(list)
    for i, start in enumerate(starts):
        leaving[start].append(i)
    for start in starts:
        while leaving[start]:
            ring = [leaving[start].pop()]
            while (joint := stops[ring[-1]]) != start:
                if not (onward := leaving[joint]):
                    raise InputError(
                        f"Cells of {source} overlap or are folded near "
                        f"{place(sides[ring[-1], 2])}. Mesh the part again."
                    )
                turns = np.angle((stops[onward] - joint) / (joint - starts[ring[-1]]))
                ring.append(onward.pop(int(turns.argmax())))
            yield ring


def _merged(sides: Floats, parts: Names, tolerance: float) -> Iterator[Side]:
    """A loop in which sides with one name on one line or circle are one curve."""
    first = 0
    while first < len(sides):
        start, middle, stop = sides[first]
        curve, last = _through(start, middle, stop, tolerance), first + 1
        while last < len(sides) and parts[last] == parts[first]:
            points = sides[first : last + 1].reshape(-1, 2)
            longer = _through(points[0], points[len(points) // 2], points[-1], tolerance)
            if not longer.length or longer.sweep > 3.2 or longer.distance(points).max() > tolerance:
                break
            curve, last = longer, last + 1
        yield Side(curve, str(parts[first]))
        first = last


def _through(start: Floats, middle: Floats, stop: Floats, tolerance: float) -> Curve:
    b, c = complex(*(middle - start)), complex(*(stop - start))
    twice_area = (b.conjugate() * c).imag
    if abs(twice_area) <= max(tolerance, 1e-6 * abs(c)) * abs(c):
        return Segment(start, stop)
    centre = 1j * (b * abs(c) ** 2 - c * abs(b) ** 2) / (2 * twice_area)
    angle, sweep = np.angle(-centre), 2 * np.angle((c - b) / b)
    offset = np.array([centre.real, centre.imag])
    return Arc(start + offset, abs(centre), np.eye(2), float(angle), float(angle + sweep))

"""The outline of a combination of plane shapes."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import first_within, unit
from drbfpu.geometry.curves.crossings import CurveSet, split
from drbfpu.geometry.curves.curve import ENDS, Curve
from drbfpu.geometry.curves.outline import Loop, Side
from drbfpu.geometry.curves.traced import Traced
from drbfpu.geometry.shapes.combination import Combination

# Not the middle, where symmetric shapes are most likely to touch.
_PROBE = np.array([0.4567])


class PlaneCombination(Combination):
    """A union, intersection or difference in the plane."""

    @cached_property
    def _sides(self) -> list[tuple[Side, int]]:
        """The pieces of the leaves' outlines that bound the domain, each with its leaf."""
        whole = [
            (side.curve if leaf.sign > 0 else side.curve.piece(1, 0), side.part, i)
            for i, leaf in enumerate(self.leaves())
            for loop in leaf.shape.loops()
            for side in loop
        ]
        cut = split([curve for curve, *_ in whole], [i for *_, i in whole], self.tolerance)
        pieces = [
            (Side(piece, part), i)
            for group, (_, part, i) in zip(cut, whole, strict=True)
            for piece in group
        ]
        owners = self.owners(
            np.concatenate([side.curve.at(_PROBE) for side, _ in pieces]),
            np.concatenate([side.curve.normal(_PROBE) for side, _ in pieces]),
        )
        return [piece for piece, owner in zip(pieces, owners, strict=True) if piece[1] == owner]

    @property
    def _curves(self) -> list[Curve]:
        return [side.curve for side, _ in self._sides]

    @cached_property
    def _rings(self) -> list[list[int]]:
        """The curves of each loop, in order."""
        curves = self._curves
        ends = np.concatenate([curve.ends for curve in curves])
        joints = first_within(ends, 20 * self.tolerance).reshape(-1, 2)
        leaving = defaultdict(list)
        for i in range(len(curves)):
            leaving[joints[i, 0]].append(i)
        rings = []
        for start in list(leaving):
            while leaving[start]:
                ring = [leaving[start].pop()]
                while (joint := joints[ring[-1], 1]) != start:
                    if not leaving[joint]:
                        raise InputError(
                            f"The shapes almost touch near {place(ends[joint])}, too nearly to "
                            "tell. Make them touch exactly, or move them apart."
                        )
                    turns = [_turn(curves[ring[-1]], curves[i]) for i in leaving[joint]]
                    ring.append(leaving[joint].pop(int(np.argmax(turns))))
                rings.append(ring)
        return rings

    def loops(self) -> list[Loop]:
        leaves = self.leaves()
        sides = [Side(side.curve, side.part or leaves[i].name) for side, i in self._sides]
        return [[sides[i] for i in ring] for ring in self._rings]

    def _extremes(self) -> Floats:
        return np.reshape([curve.bounds for curve in self._curves], (-1, 2))

    @cached_property
    def _area(self) -> float:
        """By Green's theorem, with Gauss's rule on each curve."""
        roots, weights = np.polynomial.legendre.leggauss(64)
        total = 0.0
        for curve in self._curves:
            panels = 32 if isinstance(curve, Traced) else 1  # it may bend sharply in one place
            t = (np.arange(panels)[:, None] + (roots + 1) / 2).ravel() / panels
            values = (curve.at(t) - self.bounds[0])[:, 0] * curve.velocity(t)[:, 1]
            total += np.tile(weights, panels) @ values / (2 * panels)
        return float(total)

    @property
    def volume(self) -> float:
        return self._area

    @property
    def boundary_measure(self) -> float:
        return sum(curve.length for curve in self._curves)

    @cached_property
    def _outline(self) -> CurveSet:
        return CurveSet(self._curves)

    def _distance(self, points: Floats) -> Floats:
        return np.where(self._contains(points), -1, 1) * self._outline.distance(points)


def _turn(before: Curve, after: Curve) -> float:
    """The angle to the left from one curve to the next. The largest follows one body."""
    a, b = (complex(*unit(c.velocity(ENDS))[end]) for c, end in ((before, 1), (after, 0)))
    return float(np.angle(b / a))

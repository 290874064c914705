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
from drbfpu.geometry.shapes.combination import Combination

# Not the middle, where symmetric shapes are most likely to touch.
_PROBE = np.array([0.4567])


class PlaneCombination(Combination):
    """A union, intersection or difference in the plane."""

    @cached_property
    def _curves(self) -> list[tuple[Curve, int]]:
        """The pieces of the leaves' outlines that bound the domain, each with its leaf."""
        leaves = self.leaves()
        whole = [
            (side.curve if leaf.sign > 0 else side.curve.piece(1, 0), i)
            for i, leaf in enumerate(leaves)
            for loop in leaf.shape.loops()
            for side in loop
        ]
        groups = [i for _, i in whole]
        cut = split([curve for curve, _ in whole], groups, self.tolerance)
        pieces = [(piece, i) for group, i in zip(cut, groups, strict=True) for piece in group]
        owners = self.owners(
            np.concatenate([piece.at(_PROBE) for piece, _ in pieces]),
            np.concatenate([piece.normal(_PROBE) for piece, _ in pieces]),
        )
        return [piece for piece, owner in zip(pieces, owners, strict=True) if piece[1] == owner]

    @cached_property
    def _rings(self) -> list[list[int]]:
        """The curves of each loop, in order."""
        curves = [curve for curve, _ in self._curves]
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
        sides = [Side(curve, leaves[i].name) for curve, i in self._curves]
        return [[sides[i] for i in ring] for ring in self._rings]

    def _extremes(self) -> Floats:
        return np.reshape([curve.bounds for curve, _ in self._curves], (-1, 2))

    @cached_property
    def _area(self) -> float:
        """By Green's theorem, with Gauss's rule on each curve."""
        t, weights = np.polynomial.legendre.leggauss(64)
        t, total = (t + 1) / 2, 0.0
        for curve, _ in self._curves:
            total += weights @ ((curve.at(t) - self.bounds[0])[:, 0] * curve.velocity(t)[:, 1]) / 2
        return float(total)

    @property
    def volume(self) -> float:
        return self._area

    @property
    def boundary_measure(self) -> float:
        return sum(curve.length for curve, _ in self._curves)

    @cached_property
    def _outline(self) -> CurveSet:
        return CurveSet([curve for curve, _ in self._curves])

    def _distance(self, points: Floats) -> Floats:
        return np.where(self._contains(points), -1, 1) * self._outline.distance(points)


def _turn(before: Curve, after: Curve) -> float:
    """The angle to the left from one curve to the next. The largest follows one body."""
    a, b = (complex(*unit(c.velocity(ENDS))[end]) for c, end in ((before, 1), (after, 0)))
    return float(np.angle(b / a))

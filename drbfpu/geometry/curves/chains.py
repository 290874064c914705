"""Equally spaced nodes along curves that follow one another."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.boundary import Spacing, norms, require_count, spacing_at, unit
from drbfpu.geometry.curves.curve import ENDS, Curve, PolarCurve


class Chain:
    """Curves joined end to start. A position is a length from the start of the first."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self.curves = curves
        self.starts = np.cumsum([0.0] + [curve.length for curve in curves])
        self.length = float(self.starts[-1])

    def owners(self, positions: Floats) -> Indices:
        """The curve that holds each position."""
        return np.searchsorted(self.starts[1:-1], positions + 1e-9 * self.length)

    def evaluate(self, positions: Floats, what: Callable[[Curve, Floats], Floats]) -> Floats:
        """A vector function of curve and parameter, at increasing positions."""
        owners = first = np.zeros(1, np.intp)
        if len(self.curves) > 1:
            owners, first = np.unique(self.owners(positions), return_index=True)
        values = [np.zeros((0, self.curves[0].ends.shape[1]))]
        for i, block in zip(owners.tolist(), np.split(positions, first[1:]), strict=False):
            offsets = block - self.starts[i]
            # Just short of a joint, the next curve is continued backward.
            offsets[(offsets < 0) & (offsets > -1e-13 * self.length)] = 0
            t = np.minimum(offsets / self.curves[i].length, 1)
            values.append(what(self.curves[i], t))
        return np.concatenate(values)

    def at(self, positions: Floats) -> Floats:
        return self.evaluate(positions, lambda curve, t: curve.at(t))

    @cached_property
    def _turn(self) -> float:
        """The angle through which the chain turns; bends to opposite sides cancel."""
        if len(self.curves) == 1:
            return self.curves[0].sweep
        tangents = unit(np.array([curve.velocity(ENDS) for curve in self.curves]))
        tangents = np.pad(tangents, ((0, 0), (0, 0), (0, 3 - tangents.shape[2])))
        bends = np.cross(tangents[:-1, 1], tangents[1:, 0]).sum(axis=0)
        return sum(curve.sweep for curve in self.curves) + float(norms(bends))

    def divide(self, spacing: Spacing, limit: float = np.inf, even: bool = True) -> Floats:
        """Positions of nodes, both ends included, at the spacing or the limit if that is less.

        Unless `even`, a constant spacing gives a polar curve equal angles.
        """
        fewest = int(np.ceil(self._turn / (np.pi / 4) - 1e-3))
        polar = any(isinstance(curve, PolarCurve) for curve in self.curves)
        if not callable(spacing) and not (even and polar):
            steps = steps_in(self.length / min(spacing, limit))
            return np.linspace(0, self.length, max(fewest, steps) + 1)
        # A cell is halved until it is short beside the spacing at its middle. So no minimum of a
        # spacing with a moderate slope can hide in one.
        table = np.linspace(0, self.length, 1025 if polar else 33)
        shares = np.full(len(table) - 1, np.inf)
        for rounds_left in range(39, -1, -1):
            new = np.isinf(shares)
            middles = ((table[1:] + table[:-1]) / 2)[new]
            speeds = norms(self.evaluate(middles, lambda c, t: c.velocity(t) / c.length))
            local = np.minimum(spacing_at(spacing, self.at(middles)), limit)
            shares[new] = np.diff(table)[new] * speeds / local
            require_count(shares.sum())
            long = shares >= 0.25
            if not long.any() or not rounds_left:
                break
            table = np.insert(table, np.flatnonzero(long) + 1, middles[long[new]])
            shares = np.repeat(np.where(long, np.inf, shares), 1 + long)
        total = np.concatenate([[0.0], np.cumsum(shares)])
        steps = max(fewest, steps_in(total[-1]))
        return np.interp(np.linspace(0, total[-1], steps + 1), total, table)


def steps_in(steps: float) -> int:
    """The nearest positive whole number. A half goes up however it was rounded."""
    return max(1, int(steps + 0.50001))

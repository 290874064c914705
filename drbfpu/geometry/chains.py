"""Equally spaced nodes along curves that follow one another."""

from collections.abc import Callable, Sequence

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.boundary import Spacing, norms, spacing_at
from drbfpu.geometry.curves import Curve, PolarCurve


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
        owners, first = np.unique(self.owners(positions), return_index=True)
        values = [np.zeros((0, self.curves[0].ends.shape[1]))]
        for i, block in zip(owners, np.split(positions, first[1:]), strict=False):
            t = np.clip((block - self.starts[i]) / self.curves[i].length, 0, 1)
            values.append(what(self.curves[i], t))
        return np.concatenate(values)

    def at(self, positions: Floats) -> Floats:
        return self.evaluate(positions, lambda curve, t: curve.at(t))

    def divide(self, spacing: Spacing, limit: float = np.inf, even: bool = True) -> Floats:
        """Positions of nodes, both ends included, at the spacing or the limit if that is less.

        Unless `even`, a constant spacing gives a polar curve equal angles.
        """
        fewest = max(1, int(np.ceil(sum(c.sweep for c in self.curves) / (np.pi / 4) - 1e-6)))
        polar = any(isinstance(curve, PolarCurve) for curve in self.curves)
        if not callable(spacing) and not (even and polar):
            steps = _rounded(self.length / min(spacing, limit))
            return np.linspace(0, self.length, max(fewest, steps) + 1)
        table = np.linspace(0, self.length, 1025 if polar else 33)
        for _ in range(40):
            middles = (table[1:] + table[:-1]) / 2
            speeds = norms(self.evaluate(middles, lambda c, t: c.velocity(t) / c.length))
            local = np.minimum(spacing_at(spacing, self.at(middles)), limit)
            shares = np.diff(table) * speeds / local
            if shares.max() < 0.25:
                break
            table = np.sort(np.concatenate([table, middles[shares >= 0.25]]))
        total = np.concatenate([[0.0], np.cumsum(shares)])
        steps = max(fewest, _rounded(total[-1]))
        return np.interp(np.linspace(0, total[-1], steps + 1), total, table)


def _rounded(steps: float) -> int:
    # A half goes up however it was rounded, so that moving a shape keeps its nodes.
    return int(steps + 0.50001)

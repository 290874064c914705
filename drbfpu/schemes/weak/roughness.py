"""Where data vary too fast for a cell's or a facet's rule."""

from collections.abc import Callable, Sequence

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.formula.features import data_in, features
from drbfpu.formula.program import Program
from drbfpu.formula.tree import COORDINATES, NORMALS, Node, variables_of
from drbfpu.geometry.cells.quadrature import Pieces, Rule
from drbfpu.model.conditions import is_array
from drbfpu.model.law import Law
from drbfpu.schemes.weak.integrand import data_at, varies_in_time

# By the dimension of a piece: how far two rules may differ, relative to a whole cell's integral;
# and the share of a cell down to which a jump is followed.
_TOLERANCE = {1: 1e-6, 2: 3e-4, 3: 3e-3}
_FINEST = {1: 2.0**-18, 2: 2.0**-7, 3: 2.0**-4}
_STEEP = 3.0  # widths of a feature that a piece may span
_AT_ONCE = 4000

# From parents, and the barycentric coordinates of points in each, to those points and normals.
Placing = Callable[[Indices, Floats], tuple[Floats, Floats | None]]


class Roughness:
    """Scores pieces for `subdivided`; the first call must have all of them, whole.

    `unresolved` sums for each parent, and each of the `loads`, how far the rules have differed.
    Coefficients in `fluxes` are judged against their own size, and all else against the mean.
    A load counts only with the hats that `tested` marks in each parent: it may be infinite where
    values are given.
    """

    def __init__(
        self, law: Law, loads: Sequence[Node], others: Sequence[Node], fluxes: Sequence[Node],
        placing: Placing, measures: Floats, rules: tuple[Rule, Rule], times: Sequence[float],
        selections: Sequence[Node] = (), tested: Floats | None = None,
    ) -> None:  # fmt: skip
        functions = {key for key, (data, _) in law.opaque.items() if not is_array(data)}
        varying = {*COORDINATES, *NORMALS, *functions}
        known = {*varying, "t"}

        def data(trees: Sequence[Node]) -> list[Node]:
            return [tree for tree in data_in(trees, known) if variables_of(tree) & varying]

        self._loads = [n for n, tree in enumerate(loads) if data([tree]) == [tree]]
        own, plain = data(fluxes), [loads[n] for n in self._loads] + data(others)
        self._data, self._plain = Program([*plain, *own]), len(plain)
        found = features([*plain, *own, *selections], varying, known)
        self._arguments = Program([feature.argument for feature in found])
        self._widths = np.array([feature.width for feature in found])[:, None]
        in_time = varies_in_time(law, [*plain, *own])
        self._law, self._times = law, times if in_time else times[:1]
        self._placing, self._measures, self._rules = placing, measures, rules
        self.unresolved = np.zeros((len(loads), len(measures)))
        self._tested = tested
        self._sizes: Floats | None = None
        self._noise: Floats | None = None

    def __call__(self, pieces: Pieces) -> Floats:
        scores = np.zeros(len(pieces.parents))
        if self._data.outputs and len(scores):
            scores = self._disagreement(pieces)
        if self._arguments.outputs and len(scores):
            scores = np.maximum(scores, 1.5 * self._hides_feature(pieces))
        return scores

    def _values(self, program: Program, pieces: Pieces, hats: Floats, time: float) -> Floats:
        local = hats @ pieces.shapes[pieces.kinds] if pieces.kinds.any() else hats[None]
        points, normals = self._placing(pieces.parents, local)
        values = program(data_at(self._law, program, points, normals, time), len(points))
        values[~np.isfinite(values)] = 0.0
        values = values.reshape(len(values), len(pieces.parents), len(hats))
        if program is self._data and self._tested is not None and self._loads:
            values[: len(self._loads)] *= (local @ self._tested[pieces.parents, :, None])[..., 0]
        return values

    def _disagreement(self, pieces: Pieces) -> Floats:
        (coarse, fine), shape = self._rules, (len(self._data.outputs), len(pieces.parents))
        hats, shares = np.vstack([coarse.hats, fine.hats]), np.r_[-coarse.shares, fine.shares]
        gaps, sizes = np.zeros(shape), np.zeros(shape)
        for start in range(0, shape[1], _AT_ONCE):
            span = slice(start, start + _AT_ONCE)
            for time in self._times:
                values = self._values(self._data, pieces.take(span), hats, time)
                gaps[:, span] = np.maximum(gaps[:, span], np.abs(values @ shares))
                sizes[:, span] = np.maximum(sizes[:, span], np.abs(values) @ np.abs(shares) / 2)
        measures = np.abs(self._measures[pieces.parents]) * pieces.shares[pieces.kinds]
        if self._sizes is None:
            self._sizes = np.zeros((shape[0], len(self._measures)))
            self._sizes[:, pieces.parents], self._count = sizes * measures, shape[1]
        np.maximum.at(
            self._sizes,
            (slice(None), pieces.parents[pieces.kinds > 0]),  # type: ignore[arg-type]
            (sizes * measures)[:, pieces.kinds > 0],
        )
        gaps *= measures
        for row, load in enumerate(self._loads):
            self.unresolved[load] += np.bincount(pieces.parents, gaps[row], len(self._measures))
        mean = self._sizes.sum(axis=1, keepdims=True) / self._count + 1e-300
        scale = np.broadcast_to(mean, shape).copy()
        scale[self._plain :] = (
            self._sizes[self._plain :, pieces.parents] + 1e-6 * mean[self._plain :]
        )
        return (gaps / scale).max(axis=0) / _TOLERANCE[hats.shape[1] - 1]

    def _hides_feature(self, pieces: Pieces) -> np.ndarray:
        corners = pieces.shapes.shape[1]
        # Just inside the corners, so that a jump along a side is no concern.
        hats = np.vstack([0.999 * np.eye(corners) + 0.001 / corners, np.full(corners, 1 / corners)])
        flagged = np.zeros(len(pieces.parents), bool)
        coarse = pieces.shares[pieces.kinds] > _FINEST[corners - 1]
        for time in self._times:
            values = self._values(self._arguments, pieces, hats, time)
            low, high = values.min(axis=2), values.max(axis=2)
            bend = np.abs(values[..., -1] - values[..., :-1].mean(axis=2))
            if self._noise is None:
                self._noise = 1e-9 * np.abs(values).max(axis=(1, 2))[:, None]
            reach = 3 * bend + _STEEP * self._widths
            near = (low < reach) & (high > -reach) & (high - low > self._noise)
            crossing = (low < 0) & (high > 0)
            jump = (bend > 0.1 * (high - low)) | (crossing & coarse)
            steep = high - low > _STEEP * self._widths
            flagged |= (near & np.where(self._widths > 0, steep, jump)).any(axis=0)
        return flagged

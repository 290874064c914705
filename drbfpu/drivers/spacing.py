"""A spacing that is given at the old nodes, and changes slowly between them."""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.compiling import njit
from drbfpu.cover.rings import Graph
from drbfpu.geometry.neighbours import PointTree


@njit(cache=True, nogil=True)
def _limit_slope(graph: Graph, values: Floats, slope: float) -> None:
    changed = True
    while changed:
        changed = False
        for i in np.argsort(values):
            for j in graph.items[graph.starts[i] : graph.starts[i + 1]]:
                squared = 0.0
                for axis in range(graph.points.shape[1]):
                    squared += (graph.points[i, axis] - graph.points[j, axis]) ** 2
                bound = values[i] + slope * np.sqrt(squared)
                if bound < 0.999 * values[j]:
                    values[j], changed = bound, True


class GradedSpacing:
    """Interpolates `values`, and falls in cones to `tips` at the `corners`."""

    def __init__(
        self, graph: Graph, values: Floats, corners: Floats, tips: Floats, slope: float
    ) -> None:
        self._tree, self._slope, self._tips = PointTree(graph.points), slope, tips
        self._corners = PointTree(corners) if len(corners) else None
        self.values = np.minimum(
            values, np.maximum(self._cones(graph.points), 0.5 * slope * graph.spacing)
        )
        _limit_slope(graph, self.values, slope)

    def _cones(self, points: Floats) -> Floats:
        if self._corners is None:
            return np.full(len(points), np.inf)
        gaps, near = self._corners.nearest(points, 4)
        return (self._tips[near] + self._slope * gaps).min(axis=1)

    def __call__(self, points: Floats) -> Floats:
        gaps, near = self._tree.nearest(points, points.shape[1] + 2)
        # Franke and Little's weights vanish as a node ceases to be among the nearest.
        weights = (gaps[:, -1:] * (1 + 1e-9) - gaps) / (gaps + 1e-9 * gaps[:, -1:])
        between = (weights * self.values[near]).sum(axis=1) / weights.sum(axis=1)
        return np.minimum(between, self._cones(points))

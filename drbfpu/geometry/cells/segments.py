"""The creases of a solid, as segments between the points that lie on them."""

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.boundary import first_within, norms
from drbfpu.geometry.curves.chains import Chain
from drbfpu.geometry.curves.curve import Segment
from drbfpu.geometry.surfaces.edges import smooth_runs
from drbfpu.geometry.surfaces.shells import Edge
from drbfpu.geometry.surfaces.triangle_tree import TriangleTree


def edge_keys(ends: Indices) -> Indices:
    """One number for each pair of points, whichever comes first."""
    a, b = ends[..., 0].astype(np.int64), ends[..., 1].astype(np.int64)
    return np.minimum(a, b) << 32 | np.maximum(a, b)


class Segments:
    """Each segment has two `ends` among the points, and the `spans` of positions between them.

    Positions are lengths along all the curves, one run from corner to corner after another.
    """

    def __init__(self, edges: list[Edge], tolerance: float) -> None:
        runs = smooth_runs(edges, tolerance)
        self._tolerance = tolerance
        self._curves = [edge.curve for run, _ in runs for edge in run]
        self._starts = Chain(self._curves).starts
        self._firsts = np.cumsum([0] + [len(run) for run, _ in runs])
        self._limits = self._starts[self._firsts]
        self._closed = np.array([closed for _, closed in runs], bool)
        self._chords = np.array([curve.ends for curve in self._curves]).reshape(-1, 2, 3)
        self._curved = np.array([not isinstance(c, Segment) for c in self._curves], bool)
        self.ends, self.spans = np.zeros((0, 2), np.int64), np.zeros((0, 2))
        self._runs = np.zeros(0, np.int64)

    def attach(self, points: Floats, numbers: Indices, first: int) -> Floats:
        """Run through the numbered points. Returns the corners they lack, numbered from `first`."""
        if not self._curves:
            return np.zeros((0, 3))
        runs, positions = self._locate(points)
        loose = ~self._closed | ~np.isin(np.arange(len(self._closed)), runs)
        begun, ended = np.flatnonzero(loose), np.flatnonzero(~self._closed)
        tips = np.vstack(
            [self._chords[self._firsts[begun], 0], self._chords[self._firsts[ended + 1] - 1, 1]]
        )
        gaps, nearest = KDTree(points).query(tips)
        held = gaps < 2 * self._tolerance
        missing, copies = np.unique(first_within(tips[~held], self._tolerance), return_inverse=True)
        at_tips = np.zeros(len(tips), np.int64)
        at_tips[held], at_tips[~held] = numbers[nearest[held]], first + copies
        along = (runs >= 0) & ~np.isin(numbers, at_tips)
        numbers = np.concatenate([at_tips, numbers[along]])
        runs = np.concatenate([begun, ended, runs[along]])
        positions = np.concatenate([self._limits[begun], self._limits[ended + 1], positions[along]])
        # A ring comes back to its first point.
        order = np.lexsort((positions, runs))
        again = order[np.searchsorted(runs[order], np.flatnonzero(self._closed))]
        numbers, runs = np.append(numbers, numbers[again]), np.append(runs, runs[again])
        positions = np.append(positions, positions[again] + np.diff(self._limits)[self._closed])
        order = np.lexsort((positions, runs))
        pairs = np.column_stack([order[:-1], order[1:]])[np.diff(runs[order]) == 0]
        self.ends, self.spans, self._runs = numbers[pairs], positions[pairs], runs[pairs[:, 0]]
        return tips[~held][missing]

    def at(self, rows: Indices, shares: Floats | float) -> Floats:
        """The points of the creases at these shares of the segments."""
        runs = self._runs[rows]
        low, length = self._limits[runs], np.diff(self._limits)[runs]
        positions = low + (self._position(rows, shares) - low) % length
        curves = np.searchsorted(self._starts, positions, "right") - 1
        curves = np.clip(curves, self._firsts[runs], self._firsts[runs + 1] - 1)
        t = (positions - self._starts[curves]) / np.diff(self._starts)[curves]
        start, stop = self._chords[curves].transpose(1, 0, 2)
        points = start + t[:, None] * (stop - start)
        for i in np.unique(curves[self._curved[curves]]):
            points[curves == i] = self._curves[i].at(t[curves == i])
        return points

    def split(self, rows: Indices, shares: Floats, numbers: Indices) -> None:
        """Cut each of the segments once, at the points with these numbers."""
        cuts = self._position(rows, shares)
        self.ends = np.vstack([self.ends, np.column_stack([numbers, self.ends[rows, 1]])])
        self.spans = np.vstack([self.spans, np.column_stack([cuts, self.spans[rows, 1]])])
        self._runs = np.append(self._runs, self._runs[rows])
        self.ends[rows, 1], self.spans[rows, 1] = numbers, cuts

    def _position(self, rows: Indices, shares: Floats | float) -> Floats:
        return self.spans[rows, 0] + shares * (self.spans[rows, 1] - self.spans[rows, 0])

    def _locate(self, points: Floats) -> tuple[Indices, Floats]:
        """The run on which each point lies, or -1, and its position."""
        best = np.full(len(points), self._tolerance)
        curves, t = np.full(len(points), -1), np.zeros(len(points))
        if len(straight := np.flatnonzero(~self._curved)):
            tree = TriangleTree(self._chords[straight][:, [0, 1, 1]])
            offsets, nearest = tree.nearest(points, best)
            on = np.flatnonzero(nearest >= 0)
            best[on], curves[on] = norms(offsets[on]), straight[nearest[on]]
            t[on] = norms(points[on] - self._chords[curves[on], 0])
            t[on] /= np.diff(self._starts)[curves[on]]
        around = KDTree(points)
        for i in np.flatnonzero(self._curved):
            curve = self._curves[i]
            near = np.array(around.query_ball_point(curve.ends[0], 1.1 * curve.length), np.int64)
            own = curve.nearest(points[near]) if len(near) else np.zeros(0)
            gaps = norms(curve.at(own) - points[near])
            closer = gaps < best[near]
            best[near[closer]], curves[near[closer]], t[near[closer]] = gaps[closer], i, own[closer]
        positions = self._starts[curves] + t * np.diff(self._starts)[curves]
        return np.searchsorted(self._firsts, curves, "right") - 1, positions

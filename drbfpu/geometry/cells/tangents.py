"""The tangent planes at the points on the borders, and what they tell of the simplices between."""

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import norms
from drbfpu.geometry.cells.borders import ALIKE, Borders, Feet, dots


class Tangents:
    """Each point's normal and the zones beside it; none on a crease or off the borders."""

    def __init__(self, borders: Borders) -> None:
        self._borders = borders
        self._normals, self._zones = np.zeros((0, 3)), np.zeros((0, 2), int)

    def update(self, points: Floats, smooth: Mask) -> None:
        """Learn of the points that are new."""
        new = slice(len(self._normals), None)
        feet = self._borders.feet(points[new], np.where(smooth[new], self._borders.tolerance, 0.0))
        self._normals = np.vstack([self._normals, feet.normals])
        self._zones = np.vstack([self._zones, feet.zones])
        self._normals[~smooth] = 0

    def middles(self, points: Floats, numbers: Indices) -> Floats:
        """The centroids of simplices, were they bent along with the faces at their corners."""
        corners, normals = points[numbers], self._normals[numbers]
        middles = corners.mean(axis=1)
        first = normals[np.arange(len(normals)), norms(normals).argmax(axis=1), None]
        normals = np.where(norms(normals)[..., None] > 0, normals, first)
        parallel = (np.abs(dots(normals, first)) > ALIKE).all(axis=1)
        lifts = (dots(corners - middles[:, None], normals)[..., None] * normals).mean(axis=1) / 2
        return middles + np.asarray(parallel)[:, None] * lifts

    def on_one_face(self, points: Floats, numbers: Indices, feet: Feet) -> tuple[Mask, Mask]:
        """Which simplices have all corners on the face below their middle; which are plane too."""
        tolerance, middle = self._borders.tolerance, feet.normals[:, None]
        steps, normals = points[numbers] - feet.points[:, None], self._normals[numbers]
        heights, lengths, cosines = np.abs(dots(steps, middle)), norms(steps), dots(normals, middle)
        lying = np.isfinite(feet.gaps) & (heights < 0.5 * lengths + tolerance).all(axis=1)
        # A foot on the rim of a face is not below the middle: the simplex hangs over a hole.
        offsets = np.cross(steps.mean(axis=1), feet.normals)
        lying &= norms(offsets) < 0.5 * norms(steps.mean(axis=1)) + tolerance
        plane = lying & (heights.max(axis=1) < tolerance)
        foreign = normals.any(axis=2) & (self._zones[numbers] != feet.zones[:, None]).any(axis=2)
        lying &= ~plane & ~(foreign | (cosines < -ALIKE)).any(axis=1)
        # A corner on a crease has a normal for each of its faces.
        rows, ks = np.nonzero(lying[:, None] & (cosines < ALIKE))
        reach = np.full(len(rows), tolerance)
        own = self._borders.feet(points[numbers[rows, ks]], reach, feet.normals[rows], hidden=True)
        normals[rows, ks], lying[rows[np.isinf(own.gaps)]] = own.normals, False
        # The chord of a smooth face lies between the tangent planes at its ends.
        turns = norms(normals - middle).max(axis=1, keepdims=True)
        rises = np.abs(dots(steps, normals + middle)) / 2
        return plane | (lying & (rises <= 0.75 * turns * lengths + tolerance).all(axis=1)), plane

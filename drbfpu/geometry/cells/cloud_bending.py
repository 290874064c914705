"""How the edges of facets bend, where nothing but points and normals tells of the surface."""

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import SHARP_COSINE, norms, unit
from drbfpu.geometry.cells.bending import RIMS, blended
from drbfpu.geometry.cells.borders import dots
from drbfpu.geometry.cells.cloud_faces import same_face
from drbfpu.geometry.cells.segments import edge_keys
from drbfpu.geometry.surfaces.shells import area_vectors


def bent_by_normals(
    points: Floats, normals: Floats, smooth: Mask, corners: Indices, degree: int
) -> Floats:
    """Each edge becomes the cubic that leaves its ends along the surface, or along its crease."""
    keys, first, copies = np.unique(
        edge_keys(corners[:, RIMS]), return_index=True, return_inverse=True
    )
    ends = np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
    steps = points[ends[:, 1]] - points[ends[:, 0]]
    # How the edge's direction must change at each end. Only a normal amid a face can say.
    own, known = normals[ends], smooth[ends]
    turns = -dots(own, steps[:, None] * [[1], [-1]])[..., None] * own
    turns = np.where(known[..., None], turns, turns[:, ::-1])
    gentle = norms(turns[:, 0]) < 0.3 * norms(steps)
    sound = np.where(known.all(axis=1), same_face(unit(steps), own[:, 0], own[:, 1]), gentle)
    turns *= (sound & known.any(axis=1))[:, None, None]
    facing, cosines = unit(area_vectors(points[corners])), np.ones(len(keys))
    np.minimum.at(
        cosines,
        copies.ravel(),
        dots(np.repeat(facing, 3, axis=0), facing[first // 3][copies.ravel()]),
    )
    creased = (cosines < SHARP_COSINE) & ~known.any(axis=1)
    turns[creased] = _along_creases(points, ends[creased])[:, None]
    moving = norms(turns).max(axis=1) > 1e-7 * norms(steps)
    t = np.arange(1, degree) / max(degree, 1)
    moves = (t * (1 - t) * [1 - t, t]).T @ turns[moving]
    return blended(points, corners, keys[moving], moves, degree)


def _along_creases(points: Floats, ends: Indices) -> Floats:
    """The turn of each segment from the parabola through the next: the lesser of its two ends'."""
    steps = points[ends[:, ::-1]] - points[ends]
    sums = np.zeros_like(points)
    np.add.at(sums, ends, steps)
    others = sums[ends] - steps
    lengths, along = norms(steps)[..., None], unit(steps)
    goes_on = (np.bincount(ends.ravel())[ends] == 2) & (dots(along, unit(others)) < -0.64)
    bends = unit(others) - dots(unit(others), along)[..., None] * along
    turns = -bends * lengths**2 / (lengths + norms(others)[..., None])
    lesser = np.where(goes_on, norms(turns), np.inf).argmin(axis=1)
    return turns[np.arange(len(ends)), lesser] * goes_on.all(axis=1)[:, None]

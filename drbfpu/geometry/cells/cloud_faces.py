"""What the normals of a cloud's boundary nodes tell of its faces and its edges."""

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Mask
from drbfpu.geometry.boundary import norms, unit
from drbfpu.geometry.cells.borders import dots

_NEIGHBOURS = 16


def same_face(chords: Floats, first: Floats, second: Floats) -> Mask:
    """Whether unit chords are square to the mean of the normals at their ends, as on a sphere."""
    turns = norms(first - second)
    return (turns < 0.7) & (np.abs(dots(chords, first + second)) / 2 < 0.01 + 0.2 * turns)


def amid_faces(points: Floats, normals: Floats) -> tuple[Mask, Floats]:
    """The boundary nodes that have their own smooth face around them, and every node's normal.

    A node on an edge that was given the normal of one face gets the mean of both.
    """
    on = np.flatnonzero(normals.any(axis=1))
    near = on[KDTree(points[on]).query(points[on], k=min(_NEIGHBOURS + 1, len(on)))[1][:, 1:]]
    chords, own = unit(points[near] - points[on, None]), normals[on, None]
    along = chords * same_face(chords, own, normals[near])[..., None]
    spreads = np.linalg.eigvalsh(along.transpose(0, 2, 1) @ along)
    smooth = np.zeros(len(points), bool)
    smooth[on] = spreads[:, 1] > 0.15 * spreads[:, 2] + 1e-9
    chords, others = chords[:, :8], normals[near[:, :8]]
    shared = (
        smooth[near[:, :8]]
        & (np.abs(dots(others, own)) < 0.7)
        & (np.abs(dots(others, chords)) < 0.08)
    )
    edged = smooth[on] & shared.any(axis=1)
    normals = normals.copy()
    normals[on[edged]] = unit(own[:, 0] + unit((others * shared[..., None]).sum(axis=1)))[edged]
    smooth[on[edged]] = False
    return smooth, normals


def feet_among(points: Floats, places: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """The normal above each point and its depth, from the nearest places, in order."""
    steps = places - points[:, None]
    weights = (dots(normals, normals[:, :1]) > 0.8) / dots(steps, steps)
    weights /= weights.sum(axis=1, keepdims=True)
    facing = unit(np.einsum("nk,nki->ni", weights, normals))
    means = facing[:, None] + normals
    depths = dots(weights, dots(steps, means) / np.maximum(dots(facing[:, None], means), 1))
    # On a curved face that depth is a guess, and the point is known to be inside.
    curved = dots(weights, norms(normals - facing[:, None])) > 1e-6
    return facing, np.maximum(depths, 1e-3 * norms(steps[:, 0]) * curved)


def meeting_places(corners: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """Where the tangent planes at each simplex's corners meet, if near; and the mean normal."""
    middles = corners.mean(axis=1)
    heights = dots(corners - middles[:, None], normals)
    steps = (np.linalg.pinv(normals, rcond=0.1) @ heights[..., None])[..., 0]
    near = norms(steps) < 1.5 * norms(np.ptp(corners, axis=1))
    near &= norms(normals.sum(axis=1)) > 0.3
    return (middles + steps)[near], unit(normals.sum(axis=1))[near]

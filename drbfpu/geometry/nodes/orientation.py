"""Which normals of a users' cloud point inward, judged by where the interior nodes are."""

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import norms, unit

_CONE = 0.5  # cosine of the half angle within which a node is ahead of, or behind, a normal
_PARALLEL = 0.8


def inward_normals(points: Floats, normals: Floats) -> tuple[Mask, Mask]:
    """The nodes whose normals point inward, and those that cannot be judged.

    Normals are trusted unless one of them plainly points inward. Only then does weaker evidence
    count, and only then can a node be left in doubt.
    """
    inward, doubtful = np.zeros(len(points), bool), np.zeros(len(points), bool)
    on_boundary = norms(normals) > 0
    if on_boundary.all() or on_boundary.sum() < 2:
        return inward, doubtful
    rim, given = points[on_boundary], normals[on_boundary]
    trees = KDTree(points[~on_boundary]), KDTree(rim)
    blocks = np.array_split(np.arange(len(rim)), len(rim) // 2**14 + 1)

    def evidence(directions: Floats) -> Mask:
        return np.hstack([_looks_inward(*trees, directions, block) for block in blocks])

    plainly_in, likely_in = evidence(given)
    if not plainly_in.any():
        return inward, doubtful
    plainly_out, likely_out = evidence(-given)
    if not plainly_out.any():
        return on_boundary, doubtful
    wrong = plainly_in | (likely_in & ~likely_out)
    undecided = ~plainly_in & (likely_in == likely_out)
    # If whole parts are flipped, and not scattered nodes, unanimous neighbours can decide.
    decided, verdicts = KDTree(rim[~undecided]), wrong[~undecided]
    isolated = verdicts[_nearest(decided, rim[wrong], 3)[1]].sum(axis=1) == 1
    if isolated.sum() <= 1:
        near = verdicts[_nearest(decided, rim[undecided], 16)[1]]
        wrong[undecided] = near.all(axis=1)
        undecided[undecided] = near.any(axis=1) & ~near.all(axis=1)
    inward[on_boundary], doubtful[on_boundary] = wrong, undecided
    return inward, doubtful


def _looks_inward(interior: KDTree, rim: KDTree, every_normal: Floats, block: Indices) -> Mask:
    """Two rows: whether each normal plainly points inward, and whether it likely does.

    It does if it sees interior nodes ahead and none behind. The far side of a hole or of a slit
    blocks the view.
    """
    points, normals = rim.data[block], every_normal[block]
    dim = points.shape[1]
    gaps, inner = _nearest(interior, points, 12 * (dim - 1) + 4)
    cosines = np.einsum("nki,ni->nk", interior.data[inner] - points[:, None], normals) / gaps
    rim_gaps, near = _nearest(rim, points, 16 * (dim - 1))
    offsets, others = rim.data[near] - points[:, None], every_normal[near]
    agreement = np.einsum("nki,ni->nk", others, normals)
    parallel, facing = np.abs(agreement) > _PARALLEL, agreement < -_PARALLEL
    rim_cosines = np.einsum("nki,ni->nk", unit(offsets), normals)
    # Along the mean of two normals, nodes of one smooth face have next to no height.
    means = unit(normals[:, None] + np.sign(agreement)[:, :, None] * others)
    heights = np.einsum("nki,nki->nk", offsets, means)
    heights[~parallel | (np.abs(heights) < 1e-8 * norms(offsets))] = 0

    def blocked(side: int) -> Mask:
        reach = np.where(side * cosines > _CONE, gaps, np.inf).min(axis=1, keepdims=True)
        walls = (side * rim_cosines > _CONE) & parallel & (rim_gaps < reach)
        return walls.any(axis=1) | _sheet(side * heights, gaps[:, 0])

    ahead, behind = np.sum(cosines > _CONE, axis=1), np.sum(cosines < -_CONE, axis=1)
    steep = np.abs(heights) > 0.05 * rim_gaps
    roomy = ~((rim_cosines < -_CONE) | (facing & steep & (heights < 0))).any(axis=1)
    bare = roomy & (behind == 0)  # nothing at all behind, so this is no side of a slit
    behind[blocked(-1)] = 0
    # A curved slit has no one height, but it has two faces, and the other one faces this one.
    two_faces = (facing.sum(axis=1) >= 2) & (np.sum(agreement > _PARALLEL, axis=1) >= 3) & ~bare
    likely = (ahead > 2 * behind) & ~blocked(1)
    likely &= ~(two_faces & ((heights > 0) | ~facing).all(axis=1))

    # In a thin wall the nodes ahead may lie beyond a gap. Their own boundary then has them behind.
    first = interior.data[inner[np.arange(len(block)), np.argmax(cosines > _CONE, axis=1)]]
    depth, owner = rim.query(first)
    height = np.einsum("ij,ij->i", first - points, normals)
    faced = np.einsum("ij,ij->i", first - rim.data[owner], every_normal[owner]) > 0
    slit = two_faces & (facing & (heights > 0)).any(axis=1)
    own = (faced & ~slit & (height < 2 * depth)) | (bare & (height < 1.8 * depth))
    # One normal against all of its neighbours on the same face is wrong wherever it is.
    against = (agreement < -0.3) & (rim_cosines > -0.2)
    alone = (np.sum(agreement > 0.3, axis=1) == 1) & (against[:, :7].sum(axis=1) >= 4) & (ahead > 0)
    alone &= ~np.any(facing & (rim_cosines > _CONE) & (rim_gaps < gaps[:, :1]), axis=1)
    return np.array([(likely & (behind == 0) & own) | alone, likely | alone])


def _sheet(heights: Floats, reach: Floats) -> Mask:
    """Whether a quarter of the neighbours are at one positive height: the far side of a slit."""
    ordered, span = np.sort(heights, axis=1), max(3, heights.shape[1] // 4)
    low, high = ordered[:, : 1 - span], ordered[:, span - 1 :]
    own_face = np.sort(np.abs(heights), axis=1)[:, :span].max(axis=1, keepdims=True)
    return np.any((low > 50 * own_face) & (high < np.minimum(1.02 * low, reach[:, None])), axis=1)


def _nearest(tree: KDTree, points: Floats, count: int) -> tuple[Floats, Indices]:
    return tree.query(points, k=range(1, min(count, tree.n) + 1))

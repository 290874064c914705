"""The order of a plane cloud's boundary nodes around it, from their places and normals.

Each node gets one successor and one predecessor, so that the links are short and turn little.
Points and tangents are complex numbers.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import KDTree

from drbfpu.arrays import Indices
from drbfpu.errors import InputError, place
from drbfpu.geometry.cells.delaunay import triangulate
from drbfpu.geometry.curves.links import Complexes, as_plane

_TURNING = 3.0  # a radian of turning costs as much as this many e-folds of length
_CROWDING = 4.0  # and an e-fold beyond the spacing of the nodes that a link passes
_UNLINKED = 200.0


def rings(points: Complexes, tangents: Complexes, unmarked: KDTree) -> list[Indices]:
    """The nodes of each loop, with the domain on the left. The `unmarked` nodes lie within."""
    a, b = _candidates(points, tangents)
    chords = points[b] - points[a]
    leave, arrive = np.angle(chords / tangents[a]), np.angle(tangents[b] / chords)
    least, turning = np.minimum(abs(leave), abs(arrive)), abs(leave) + abs(arrive)
    # Across a slit or a thin wall nodes are close, but that is no merit.
    ahead, behind = np.full((2, len(points)), np.inf)
    np.minimum.at(ahead, a[turning < 0.5], abs(chords[turning < 0.5]))
    np.minimum.at(behind, b[turning < 0.5], abs(chords[turning < 0.5]))
    usual = np.minimum(ahead[a], behind[b])
    lengths = np.maximum(abs(chords), np.where(np.isinf(usual), 0, usual / 4))
    # A swerve counts extra. So does a U-turn, lest a slit be closed where it has no corner nodes.
    extra = least * (leave * arrive < 0) + np.maximum(2 * least - 2, 0)
    costs = np.log(lengths / lengths.min()) + _TURNING * (turning + extra)
    room = unmarked.query(as_plane(points[a] + chords / 2), k=[3])[0][:, 0]
    costs += _CROWDING * np.log(np.maximum(lengths / (2 * room), 1))
    forward, every = turning < 1.45 * np.pi, np.arange(len(points))
    rows, columns = (np.r_[ends[forward], every].astype(np.int32) for ends in (a, b))
    # Whole numbers, on which the matching cannot stall by rounding.
    weights = 1 + np.round(1e4 * np.r_[costs[forward], np.full(len(points), _UNLINKED)])
    following = min_weight_full_bipartite_matching(csr_array((weights, (rows, columns))))[1]
    if len(lost := np.flatnonzero(following[following] == every)):
        raise InputError(
            f"The nodes with normals form no closed outline near {place(as_plane(points)[lost[0]])}"
            ". Give outward normals to the nodes all around the boundary, and to no others."
        )
    found, successors, seen = [], following.tolist(), np.zeros(len(points), bool)
    for first in range(len(points)):
        if not seen[first]:
            ring = [first]
            while successors[ring[-1]] != first:
                ring.append(successors[ring[-1]])
            seen[ring] = True
            found.append(np.array(ring))
    return found


def _candidates(points: Complexes, tangents: Complexes) -> Indices:
    """Ordered pairs of near nodes, and of Delaunay neighbours, which bridge jumps in density.

    Among the nodes that face one way, the far side of a slit hides no neighbour.
    """
    plane, count = as_plane(points), len(points)
    near = KDTree(plane).query(plane, k=range(2, min(count, 9) + 1))[1]
    pairs = [np.column_stack([np.repeat(np.arange(count), near.shape[1]), near.ravel()])]
    facing = [(tangents * np.exp(0.25j * np.pi * k)).real > 0.3 for k in range(8)]
    for group in map(np.flatnonzero, [np.ones(count), *facing]):
        if len(group) > 1:
            corners = triangulate(plane[group], np.zeros((0, 2), int)).corners
            edges = np.column_stack([corners.ravel(), np.roll(corners, 1, axis=1).ravel()])
            pairs.append(group[edges[edges.max(axis=1) < len(group)]])
    a, b = np.concatenate(pairs).T
    return np.array(np.divmod(np.unique(np.r_[a * count + b, b * count + a]), count))

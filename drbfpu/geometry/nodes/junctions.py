"""A finer spacing where one body stands on another.

If their materials differ, all that passes between them crowds into the re-entrant edge, far more
than in one material, and an even spacing makes the whole upper body wrong.
"""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import Spacing, spacing_at
from drbfpu.geometry.shapes.domain import Domain

_FINEST, _SLOPE, _MOST = 1 / 3, 0.3, 0.5  # of the spacing; and the share of the nodes to spend
_NODES_A_LENGTH = 45  # that the grading adds along an edge, for each even spacing


def finer_at_inner_edges(domain: Domain, spacing: Spacing, even: float) -> Spacing:
    """`even` is the spacing that the nodes would have without any grading."""
    from scipy.spatial import KDTree

    edges = domain.edge_nodes(_FINEST * even)
    creases = edges.creases
    along = creases.probes - edges.points[creases.nodes]
    inner = np.unique(creases.nodes[(along * edges.normals[creases.nodes]).sum(axis=1) > 0])
    if not len(inner):
        return spacing
    affordable = _MOST * domain.volume / even**3 / (_NODES_A_LENGTH * _FINEST * len(inner))
    tree, finest = KDTree(edges.points[inner]), even * _FINEST ** min(affordable, 1.0)

    def graded(points: Floats) -> Floats:
        gaps = tree.query(points, distance_upper_bound=even / _SLOPE)[0]
        return np.minimum(spacing_at(spacing, points), finest + _SLOPE * gaps)

    return graded

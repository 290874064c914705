"""Choosing among boundary nodes, and asking them for the part of a place."""

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Mask
from drbfpu.geometry.boundary import Boundary, Creases, Names, norms


def chosen_nodes(nodes: Boundary, chosen: Mask) -> Boundary:
    """Some of the nodes, with their creases."""
    creases = chosen_creases(nodes.creases, chosen[nodes.creases.nodes], chosen)
    return Boundary(
        nodes.points[chosen],
        nodes.normals[chosen],
        nodes.parts[chosen],
        creases,
        nodes.limits[chosen],
    )


def chosen_creases(creases: Creases, records: Mask, nodes: Mask) -> Creases:
    """Some of the records, numbered for some of the nodes."""
    numbers = (np.cumsum(nodes) - 1)[creases.nodes[records]]
    return Creases(
        numbers, creases.normals[records], creases.parts[records], creases.probes[records]
    )


def parts_near(nodes: Boundary, points: Floats, normals: Floats) -> Names:
    """The part of the nearest node, or side of a crease, that faces the same way."""
    plain = np.setdiff1d(np.flatnonzero(nodes.normals.any(axis=1)), nodes.creases.nodes)
    names = np.concatenate([nodes.parts[plain], nodes.creases.parts])
    if (names == names[0]).all():
        return np.full(len(points), names[0])
    places = np.vstack([nodes.points[plain], nodes.creases.probes])
    own = np.vstack([nodes.normals[plain], nodes.creases.normals])
    gaps, near = KDTree(places).query(points, k=list(range(1, min(len(places), 24) + 1)))
    costs = gaps + 2 * gaps[:, -1:] * norms(own[near] - normals[:, None]) ** 2
    return names[near[np.arange(len(near)), costs.argmin(axis=1)]]

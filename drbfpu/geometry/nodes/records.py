"""Choosing among boundary nodes and their crease records."""

import numpy as np

from drbfpu.arrays import Mask
from drbfpu.geometry.boundary import Boundary, Creases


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

"""Boundary nodes of a solid: those of its edges, and candidates thinned out over its faces."""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import Boundary, Names, Spacing, norms, spacing_at
from drbfpu.geometry.surfaces.shells import Candidates

# The least distance between nodes, in spacings, at which thinning leaves one node in each h².
_RADIUS = 0.9
_SWEEP = np.array([-0.61, -1.13, -1.79])


def skin_nodes(
    edges: Boundary, places: Candidates, parts: Names | str, spacing: Spacing, bounds: Floats
) -> Boundary:
    """The edge nodes, and every place that keeps its distance from the nodes before it."""
    from drbfpu.geometry.packing import Packing

    size = (bounds[1] - bounds[0]).max()
    wanted = spacing_at(spacing, places.points)
    local = (np.vstack([edges.points[edges.creases.nodes], places.points]) - bounds[0]) / size
    fixed = len(edges.creases)
    # Places taken in a sweep pack more evenly than places taken at random.
    order = np.concatenate([np.arange(fixed), fixed + np.argsort(norms(local[fixed:] - _SWEEP))])
    radii = np.concatenate([np.zeros(fixed), _RADIUS * np.minimum(wanted, places.limits) / size])
    normals = np.vstack([edges.creases.normals, places.normals])
    kept = order[Packing(3).add(local[order], radii[order], normals[order])][fixed:] - fixed
    faces = Boundary.smooth(
        places.points[kept],
        places.normals[kept],
        np.broadcast_to(parts, len(wanted))[kept],
        np.where(places.limits < wanted, places.limits, np.inf)[kept],
    )
    return Boundary.join([edges, faces])

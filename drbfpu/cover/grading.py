"""How fast the spacing of the nodes changes, with place or with direction.

Where it changes much within a patch, the rows of off-centre points are unstable, and so are
kernels of high power, as splines of high order are on a geometric mesh.
"""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.leaves import centroids, split_into_leaves
from drbfpu.geometry.neighbours import PointTree

# From the first two on, leaves shrink and the default kernel's power falls. From the last on,
# results get a second opinion.
MILD, STRONG, STEEP = 1.5, 2.2, 3.5


def grading(points: Floats, leaf: float) -> Floats:
    """For each point, the largest over the least spacing among its leaf and those next to it."""
    dim, result = points.shape[1], np.ones(len(points))
    if len(points) < 30 * (ring := 2 * dim + 3):
        return result
    leaves = split_into_leaves(points, min(leaf, len(points) / (5 * ring)))
    spacing = PointTree(points).nearest(points.take(leaves.items, axis=0), dim + 1)[0][:, -1]
    level = np.add.reduceat(np.log(spacing), leaves.starts[:-1]) / leaves.sizes
    centres = centroids(points, leaves)
    near = PointTree(centres).nearest(centres, ring)[1]
    # Averaging keeps the scatter of random nodes from passing for a trend.
    level = level[near].mean(axis=1)
    result[leaves.items] = np.exp(np.ptp(level[near], axis=1))[leaves.owners]
    return result


def is_stretched(points: Floats) -> bool:
    """Whether many nodes have all their nearest neighbours in a line, or in 3D in a plane."""
    sample, dim = points[:: max(1, len(points) // 500)], points.shape[1]
    near = points[PointTree(points).nearest(sample, 4 * dim - 1)[1]]
    extents = np.linalg.svd(near - sample[:, None], compute_uv=False)
    return bool(np.mean(extents[:, -1] < 0.1 * extents[:, 0]) > 0.2)

"""Ghost nodes: one outside each boundary node that has a derivative condition."""

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.walls import SITE_DEPTH, Walls, surface_spacing

# In boundary spacings. At 1, errors are no better and GMRES needs up to four times the
# iterations near edges in 3D; below 0.5 the errors grow.
_DISTANCE = 0.6
_SHRINK, _MOST_SHRINKS = 0.75, 24


def _retreat(origins: Floats, normals: Floats, distance: Floats, boundary: KDTree) -> Floats:
    """Pull ghosts back until each has room: in concave corners, small holes and thin gaps."""
    distance = distance.copy()
    for _ in range(_MOST_SHRINKS):
        ghosts = origins + distance[:, None] * normals
        crowded = KDTree(ghosts).query(ghosts, [2])[0][:, 0] < 0.5 * distance
        crowded |= boundary.query(ghosts)[0] < 0.8 * distance
        if not crowded.any():
            break
        distance[crowded] *= _SHRINK
    return origins + distance[:, None] * normals


def bounded_cloud(
    points: Floats, normals: Floats, owners: Indices | None = None, directions: Floats | None = None
) -> Cloud:
    """The nodes, a ghost for each of `owners`, and the walls that the normals reveal."""
    on_boundary = np.flatnonzero(np.einsum("ij,ij->i", normals, normals))
    if len(on_boundary) < 2:
        return Cloud(points, points)
    rim, outward = points[on_boundary], normals[on_boundary]
    tree = KDTree(rim)
    spacing = surface_spacing(rim, outward, tree)
    sites = points
    if walls := Walls.find(rim, outward, spacing, tree):
        sites = points.copy()
        sites[on_boundary] -= SITE_DEPTH * spacing[:, None] * outward
    if owners is None or directions is None or not len(owners):
        return Cloud(points, sites, walls)
    distance = _DISTANCE * spacing[np.searchsorted(on_boundary, owners)]
    trial = np.vstack([points, _retreat(points[owners], directions, distance, tree)])
    return Cloud(trial, np.vstack([sites, sites[owners]]) if walls else trial, walls)

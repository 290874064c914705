"""A cover that follows the density of the nodes and needs no domain."""

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.cover import Cover
from drbfpu.cover.grading import MILD, STRONG
from drbfpu.errors import PatchError, place
from drbfpu.geometry.leaves import centroids, split_into_leaves
from drbfpu.geometry.neighbours import PointTree

# Beyond this fraction of its patch's radius a point would get a one-sided, unstable row.
_CORE = 0.8
_CANDIDATES = 6


def _around(cloud: Cloud, centres: Floats, neighbours: int) -> Cover:
    radii, members = cloud.patches(centres, centres, neighbours)
    cover = Cover(centres, np.maximum(radii, 1e-300))
    cover.members = members
    return cover


def density_cover(
    cloud: Cloud, node_count: int, neighbours: int, leaf: float, grading: Floats | None = None
) -> Cover:
    """The nearest `neighbours` points of the centroid of each leaf. Graded leaves are small."""
    nodes = cloud.points[:node_count]
    parts = [(nodes, leaf)]
    if grading is not None:
        kind = np.digitize(grading, (MILD, STRONG))
        parts = [(nodes[kind == n], size) for n, size in enumerate((leaf, max(leaf / 4, 1), 1))]
    centres = np.vstack([centroids(x, split_into_leaves(x, size)) for x, size in parts if len(x)])
    sites = cloud.sites_of(centres)
    if cloud.walls:
        # A centroid may fall in a gap and see both its sides. A node's site is surely on one.
        distance, closest = cloud.tree.closest(centres)
        doubtful = cloud.walls.near(centres, 2 * distance)
        sites[doubtful] = cloud.sites[closest[doubtful]]
    return _around(cloud, sites, neighbours)


def _homes(cover: Cover, cloud: Cloud, points: Floats, sites: Floats) -> tuple[Indices, Floats]:
    """The nearest centre that sees each point, and its distance (infinite if there is none)."""
    tree = PointTree(cover.centres)
    distance, home = tree.closest(points)
    if not cloud.walls:
        return home, distance
    pending = cloud.walls.near(points, cover.radii[home])
    distance[pending] = np.inf
    gaps, candidates = tree.ranked(points[pending], _CANDIDATES)
    for rank in range(gaps.shape[1]):
        waiting = np.flatnonzero(distance[pending] == np.inf)
        waiting = waiting[np.argsort(candidates[waiting, rank], kind="stable")]
        patches, firsts = np.unique(candidates[waiting, rank], return_index=True)
        for patch, group in zip(patches, np.split(waiting, firsts[1:]), strict=False):
            seen = group[~cloud.walls.hidden(cover.centres[patch], sites[pending[group]])]
            home[pending[seen]], distance[pending[seen]] = patch, gaps[seen, rank]
    return home, distance


def _refuse_strays(cover: Cover, cloud: Cloud, points: Floats, home: Indices) -> None:
    gap = cloud.tree.closest(points)[0]
    if len(strays := np.flatnonzero(gap > cover.radii[home])):
        raise PatchError(
            f"{len(strays)} points lie in no patch, the first at {place(points[strays[0]])}, "
            f"which is {gap[strays[0]]:.3g} from the nearest node. Keep the points among the nodes."
        )


def fitted_cover(
    cover: Cover, cloud: Cloud, points: Floats, sites: Floats, neighbours: int, leaf: float
) -> tuple[Cover, Indices]:
    """The cover with patches added until each point is well inside its nearest; and that patch."""
    assert cover.members is not None
    home, distance = _homes(cover, cloud, points, sites)
    remote = np.flatnonzero(distance > _CORE * cover.radii[home])
    if len(remote):
        _refuse_strays(cover, cloud, points[remote], home[remote])
    while len(remote):
        # Centres are taken among the points, so each round settles at least those.
        leaf = max(leaf / 3, 1.0)
        leaves = split_into_leaves(points[remote], leaf)
        middles = PointTree(points[remote]).closest(centroids(points[remote], leaves))[1]
        added = _around(cloud, sites[remote[np.unique(middles)]], neighbours)
        assert cover.members is not None and added.members is not None
        members = cover.members.extended(added.members)
        cover = Cover(np.vstack([cover.centres, added.centres]), np.r_[cover.radii, added.radii])
        cover.members = members
        home, distance = _homes(cover, cloud, points, sites)
        remote = np.flatnonzero(distance > _CORE * cover.radii[home]) if leaf > 1 else remote[:0]
    return cover, home

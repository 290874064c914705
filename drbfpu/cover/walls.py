"""Walls: the parts of a boundary that face each other across a narrow gap.

Each boundary node stands for a small disc in its tangent plane, so a point cloud with normals is
enough. A path is blocked when it leaves the domain through one disc and returns through another.
Two points are hidden from each other when the straight path and all slightly bent ones are blocked:
a patch then wraps round a hole, but not round the tip of a slit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.compiling import njit

_OPPOSED = -0.5  # normals of a gap that opens by less than 60°
_GAP_PROBES = (0.5, 2.0, 5.0)  # in boundary spacings; they find gaps up to twice as wide
# In boundary spacings, by dimension. Scattered discs on a surface need more to leave no holes.
_DISC_RADIUS = {2: 0.8, 3: 1.1}
SITE_DEPTH = 0.25  # in boundary spacings: how far inside we stand to look from a boundary point


@njit(cache=True, nogil=True, error_model="numpy")
def _crossings(a: Floats, b: Floats, discs: Floats) -> int:
    """Bit 1 if segment ab leaves through a disc (centre, normal, radius), bit 2 if it enters."""
    dim, found = len(a), 0
    for disc in range(len(discs)):
        height_a = height_b = 0.0
        for i in range(dim):
            height_a += (a[i] - discs[disc, i]) * discs[disc, dim + i]
            height_b += (b[i] - discs[disc, i]) * discs[disc, dim + i]
        if (height_a > 0.0) == (height_b > 0.0):
            continue
        fraction, squared = height_a / (height_a - height_b), 0.0
        for i in range(dim):
            squared += (a[i] - discs[disc, i] + fraction * (b[i] - a[i])) ** 2
        if squared <= discs[disc, 2 * dim] ** 2:
            found |= 1 if height_b > 0.0 else 2
            if found == 3:
                break
    return found


@njit(cache=True, nogil=True, error_model="numpy")
def _hidden(a: Floats, targets: Floats, bends: Floats, discs: Floats, out: Mask) -> None:
    for j in range(len(targets)):
        out[j] = _crossings(a, targets[j], discs) == 3
        for n in range(bends.shape[1]):
            if not out[j]:
                break
            first_leg = _crossings(a, bends[j, n], discs)
            # A path that crosses at all has left the domain, or was bent into it from outside.
            out[j] = first_leg != 0 or _crossings(bends[j, n], targets[j], discs) != 0


def _bends(origin: Floats, targets: Floats) -> Floats:
    """Points beside each segment's middle; a path through one is at most 1.28 times as long."""
    chord = targets - origin
    if len(origin) == 2:
        sideways = [chord[:, ::-1] * (1, -1)]
    else:
        first = np.cross(chord, np.eye(3)[np.abs(chord).argmin(axis=1)])
        length = np.linalg.norm(chord, axis=1, keepdims=True) + 1e-300
        first *= length / (np.linalg.norm(first, axis=1, keepdims=True) + 1e-300)
        sideways = [first, np.cross(chord, first) / length]
    offsets = [step * side for step in (0.15, -0.15, 0.4, -0.4) for side in sideways]
    return (origin + chord / 2)[:, None] + np.stack(offsets, axis=1)


def surface_spacing(points: Floats, normals: Floats, tree: KDTree) -> Floats:
    """The distance from each boundary node to its ring of neighbours on the same side."""
    ring = 2 if points.shape[1] == 2 else 4
    distance, near = tree.query(points, list(range(2, min(3 * ring + 2, len(points)) + 1)))
    alike = np.einsum("ij,ikj->ik", normals, normals[near]) > _OPPOSED
    rank = np.minimum((np.cumsum(alike, axis=1) < ring).sum(axis=1), distance.shape[1] - 1)
    return distance[np.arange(len(points)), rank]


def _squared_off(discs: Floats, tree: KDTree) -> Floats:
    """The discs, with one in the plane of each face in place of that of a node on a convex edge.

    Such a node's own disc is tilted: it leaves a strip of each face open, and juts across a slit.
    """
    dim = tree.m
    points, normals = discs[:, :dim], discs[:, dim:-1]
    distance, near = tree.query(points, list(range(2, min(20 * dim - 34, tree.n) + 1)))
    offsets = points[:, None] - points[near]
    in_plane = np.abs((offsets * normals[near]).sum(axis=2)) < 0.1 * distance
    convex = (offsets * normals[:, None]).sum(axis=2) > 0.3 * distance
    alike = (normals[near] * normals[:, None]).sum(axis=2) > 0
    beside = in_plane & convex & alike
    # A corner takes its planes from the faces, not from the edges that run into it.
    node, rank = np.nonzero(beside & ~beside.any(axis=1)[near])
    faces = normals[near[node, rank]]
    distinct = np.unique(np.column_stack([node, np.rint(4 * faces)]), axis=0, return_index=True)[1]
    flush = np.column_stack([points[node], faces, discs[node, -1]])[distinct]
    return np.vstack([np.delete(discs, node, axis=0), flush])


@dataclass(frozen=True)
class Walls:
    """All discs as rows of centre, normal and radius; their tree; a tree of those at a gap."""

    discs: Floats
    tree: KDTree
    gaps: KDTree

    @classmethod
    def find(cls, points: Floats, normals: Floats, spacing: Floats, tree: KDTree) -> "Walls | None":
        """The walls among these boundary nodes, or None where the boundary has no gap."""
        facing = np.zeros(len(points), bool)
        ranks = list(range(1, min(2 * points.shape[1], len(points)) + 1))
        for reach in _GAP_PROBES:
            near = tree.query(points + reach * spacing[:, None] * normals, ranks)[1]
            node, rank = np.nonzero(np.einsum("ij,ikj->ik", normals, normals[near]) < _OPPOSED)
            other = near[node, rank]
            # The two faces of a thin plate are opposed too, but back to back.
            width = ((points[other] - points[node]) * (normals[node] - normals[other])).sum(axis=1)
            gap = width > -1e-6 * spacing[node]
            facing[node[gap]] = facing[other[gap]] = True
        if not facing.any():
            return None
        discs = np.column_stack([points, normals, _DISC_RADIUS[tree.m] * spacing])
        discs = _squared_off(discs, tree)
        return cls(discs, KDTree(discs[:, : tree.m]), KDTree(points[facing]))

    def near(self, points: Floats, reach: Floats) -> Indices:
        """The points that have a gap within their reach."""
        bound = 1.5 * np.max(reach, initial=0.0)
        return np.flatnonzero(self.gaps.query(points, distance_upper_bound=bound)[0] <= 1.5 * reach)

    def sites(self, points: Floats) -> Floats:
        """The points, with those on or just beyond the boundary moved a little inside."""
        sites, bound = points.copy(), 6 * self.discs[:, -1].max()
        close = np.flatnonzero(self.tree.query(points, distance_upper_bound=bound)[0] < np.inf)
        for _ in range(points.shape[1]):  # once for each face that meets at a corner
            steps = self._steps_inside(sites[close])
            sites[close] += steps
            close = close[steps.any(axis=1)]
        return sites

    def _steps_inside(self, points: Floats) -> Floats:
        dim = points.shape[1]
        distance, near = self.tree.query(points, list(range(1, min(6 * dim - 6, self.tree.n) + 1)))
        discs = self.discs[near]
        height = ((points[:, None] - discs[..., :dim]) * discs[..., dim:-1]).sum(axis=2)
        # In a thin slit the nearest node may be on the far side, so go by the nearest disc.
        beside = np.sqrt(np.maximum(distance**2 - height**2, 0)) - discs[..., -1]
        choice = np.arange(len(points)), np.hypot(height, np.maximum(beside, 0)).argmin(axis=1)
        disc = discs[choice]
        shift = np.maximum(height[choice] + SITE_DEPTH / _DISC_RADIUS[dim] * disc[:, -1], 0)
        return -(shift * (beside[choice] < 0))[:, None] * disc[:, dim:-1]

    def hidden(self, origin: Floats, targets: Floats) -> Mask:
        """Which targets cannot be seen from the origin. All are sites, not boundary points."""
        reach = np.sqrt(((targets - origin) ** 2).sum(axis=1).max(initial=0.0))
        margin = 2 * self.discs[self.tree.query(origin)[1], -1]
        discs = self.discs[self.tree.query_ball_point(origin, reach + margin)]
        out = np.empty(len(targets), bool)
        _hidden(origin, targets, _bends(origin, targets), discs, out)
        return out

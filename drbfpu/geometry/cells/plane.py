"""Cells of a plane domain."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import norms
from drbfpu.geometry.cells.cells import OUTSIDE, Cells, Facets
from drbfpu.geometry.cells.cloud_outline import CloudOutline
from drbfpu.geometry.cells.delaunay import Triangulation, triangulate
from drbfpu.geometry.cells.rims import Rim, rims_of
from drbfpu.geometry.cells.unmarked import warn_of_voids
from drbfpu.geometry.curves.borders import BEYOND, Borders
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.shapes.domain import Domain

_STEEPEST = 0.5  # the largest angle between a facet's chord and its curve
_ROUNDS = 30


def plane_cells(nodes: Nodes, regions: Sequence[Domain]) -> Cells:
    """Delaunay's triangles, constrained to the borders.

    A facet is halved while its chord is no fair stand-in for its curve.
    """
    domain = nodes.domain or CloudOutline(nodes)
    areas = [(shape.loops(), shape.contains) for shape in regions]
    borders = Borders((domain.loops(), domain.contains), areas, domain.tolerance)
    rims, points = rims_of(nodes, borders)
    points = _resolved(rims, points, KDTree(nodes.points, balanced_tree=False) if regions else None)
    for _ in range(_ROUNDS):
        segments = np.concatenate([rim.segments for rim in rims])
        mesh = triangulate(points, segments)
        faulty = mesh.blocked
        if not faulty.any():
            labels, faulty = _labels(mesh, rims)
            lifts = np.concatenate([rim.lifts(points) for rim in rims])
            faulty |= _overrun(mesh, labels, lifts, len(nodes))
            if not faulty.any():
                cells = _cells(mesh, labels, rims, segments)
                if nodes.domain is None:
                    warn_of_voids(cells, nodes)
                return cells
        trouble = points[segments[faulty]]
        if norms(trouble[:, 1] - trouble[:, 0]).min() < borders.tolerance:
            break
        if len(points) > 4 * len(nodes) + 20_000:
            break
        points = _halved(rims, points, faulty)
    raise _tangled(trouble[np.argmin(norms(trouble[:, 1] - trouble[:, 0])), 0])


def _tangled(point: Floats) -> InputError:
    return InputError(
        f"No cells can follow the boundary near {place(point)}: it crosses or almost touches "
        "itself or a region's, or a node lies outside it. Make shapes touch exactly or move them "
        "apart, and check the nodes and normals there."
    )


def _halved(rims: list[Rim], points: Floats, facets: Mask) -> Floats:
    blocks, count = [points], len(points)
    cuts = np.cumsum([len(rim.points) - 1 for rim in rims])[:-1]
    for rim, chosen in zip(rims, np.split(facets, cuts), strict=True):
        if chosen.any():
            blocks.append(rim.halve(chosen, count))
            count += len(blocks[-1])
    return np.concatenate(blocks)


def _resolved(rims: list[Rim], points: Floats, nodes: KDTree | None) -> Floats:
    """Add points until no facet turns far, and no interface is coarser than the nodes around it."""
    for _ in range(_ROUNDS):
        coarse = []
        for rim in rims:
            steep = np.abs(rim.lifts(points)).max(axis=(1, 2)) > _STEEPEST
            if nodes is not None and rim.stretch.right != BEYOND:
                a, middle, b = rim.bent(points, 2).transpose(1, 0, 2)
                most = np.where(rim.segments.max(axis=1) < nodes.n, 3.0, 1.7)
                steep |= norms(b - a) > most * nodes.query(middle, k=[4])[0][:, 0]
            coarse.append(steep)
        if not (facets := np.concatenate(coarse)).any():
            break
        points = _halved(rims, points, facets)
    return points


def _labels(mesh: Triangulation, rims: list[Rim]) -> tuple[Indices, Mask]:
    """The region of each triangle, and the facets that disagree with it."""
    counts = [len(rim.points) - 1 for rim in rims]
    claims = np.repeat([(rim.stretch.left, rim.stretch.right) for rim in rims], counts, axis=0)
    across, count = mesh.twins // 3, len(mesh.corners)
    walls = np.concatenate([mesh.sides.ravel(), np.flatnonzero(mesh.twins < 0)])
    across[walls] = walls // 3
    graph = csr_array((np.ones(3 * count), across, np.arange(0, 3 * count + 1, 3)))
    found, components = connected_components(graph, directed=False)
    labels = np.full(found, BEYOND)
    labels[components[mesh.sides // 3]] = claims
    labels[components[walls[-1] // 3]] = BEYOND
    labels = labels[components]
    wrong = (labels[mesh.sides // 3] != claims).any(axis=1)
    return labels, wrong


def _overrun(mesh: Triangulation, labels: Indices, lifts: Floats, count: int) -> Mask:
    """The facets whose curve leaves a cell beside it, or has a node between it and its chord."""
    # The lift of each half-edge into its own triangle, at its start and at its end.
    edges, own = mesh.sides.T.ravel(), np.vstack([lifts, -lifts[:, ::-1]])
    order, starts = np.argsort(edges), mesh.corners.ravel()
    following, preceding = (edges - edges % 3 + (edges + k) % 3 for k in (1, 2))
    a, b, c = (mesh.points[starts[e]] @ [1, 1j] for e in (edges, following, preceding))
    angles = np.abs(np.angle([(c - a) / (b - a), (a - b) / (c - b)]))
    overrun = np.zeros(len(edges), bool)
    for end, other in enumerate((preceding, following)):
        slot = order[np.minimum(np.searchsorted(edges[order], other), len(edges) - 1)]
        # Two facets may meet in a cusp, where no angle is left.
        cusp = 0.95 * own[:, end, 0] + own[slot, 1 - end, 0]
        highest = own[:, end].max(axis=1)
        taken = np.where(edges[slot] == other, cusp, 1.2 * highest)
        overrun |= (highest > 1e-7) & (angles[end] < taken)
    used = np.zeros(len(mesh.points), bool)
    used[mesh.corners[labels != BEYOND]] = used[count:] = True
    astray = ~used[starts[preceding]] & (
        angles.sum(axis=0) < 1.5 * abs(own).max(axis=2).sum(axis=1)
    )
    overrun = np.where(labels[edges // 3] == BEYOND, astray, overrun)
    return np.logical_or(*overrun.reshape(2, -1))


def _cells(mesh: Triangulation, labels: Indices, rims: list[Rim], segments: Indices) -> Cells:
    points, kept = mesh.points[:-3], labels != BEYOND
    corners = mesh.corners[kept]
    if len(stray := np.flatnonzero(np.bincount(corners.ravel(), minlength=len(points)) == 0)):
        raise InputError(
            f"{len(stray):,} nodes without normals lie outside the boundary, the first at "
            f"{place(points[stray[0]])}. Give every node on the boundary its outward normal, and "
            "remove the nodes beyond it."
        )
    inner, outer = np.where(kept, np.cumsum(kept) - 1, OUTSIDE)[mesh.sides.T // 3]
    parts = np.repeat([rim.stretch.part for rim in rims], [len(rim.points) - 1 for rim in rims])

    @cache
    def bent(degree: int) -> Floats:
        return np.concatenate([rim.bent(points, degree) for rim in rims])

    return Cells(points, corners, labels[kept], Facets(segments, inner, outer, parts, bent))

"""Cells of a solid domain."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import Names, norms, unit
from drbfpu.geometry.cells.bending import bent_facets
from drbfpu.geometry.cells.borders import Borders
from drbfpu.geometry.cells.cells import NO_REGION, OUTSIDE, Cells, Facets
from drbfpu.geometry.cells.conforming import ASTRAY, CURVED, ON_BORDER, Conforming, Skin
from drbfpu.geometry.cells.tetrahedra import FAR, Tetrahedra
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.surfaces.shells import area_vectors


def solid_cells(nodes: Nodes, regions: Sequence[Domain]) -> Cells:
    """Tetrahedra between the nodes, with points added where the borders need them."""
    if nodes.domain is None:
        raise NotImplementedError
    borders = Borders(nodes.domain, regions)
    homes = np.where(nodes.on_boundary, ON_BORDER, 0)
    cells = Conforming(borders, nodes.points, homes)
    skin = cells.refine()
    _require_fit(cells, skin)
    curved = skin.kinds == CURVED
    bent = partial(
        bent_facets, cells.mesh.points, skin.corners, curved, cells.segments, borders.project
    )
    return _numbered(nodes, cells.mesh, cells.zones, len(regions), skin, bent)


def _require_fit(cells: Conforming, skin: Skin) -> None:
    astray = cells.mesh.points[skin.corners[skin.kinds == ASTRAY]]
    if len(astray):
        raise InputError(
            f"The shape has a feature near {place(astray[0].mean(axis=0))} that is too fine for "
            "the nodes. Use a smaller spacing there, or take the feature out of the shape."
        )


def _numbered(
    nodes: Nodes,
    mesh: Tetrahedra,
    zones: Indices,
    regions: int,
    skin: Skin,
    bent: Callable[[int], Floats],
) -> Cells:
    """The cells inside and their points, numbered from zero."""
    inside = np.flatnonzero(zones <= regions)
    numbers = np.full(len(zones), OUTSIDE)
    numbers[inside] = np.arange(len(inside))
    used = np.bincount(mesh.corners[inside].ravel(), minlength=len(mesh.points)) > 0
    if not used[FAR : FAR + len(nodes)].all():
        raise InputError(
            f"The node at {place(nodes.points[used[FAR:].argmin()])} lies on a feature that is too "
            "fine for the nodes around it. Use a smaller spacing there."
        )
    points, renumbered = mesh.points[used], np.cumsum(used) - 1
    corners, outer = renumbered[skin.corners], numbers[mesh.across[skin.cells, skin.sides]]
    parts = np.zeros(
        len(outer),
        nodes.parts.dtype
        if not len(nodes.creases)
        else np.result_type(nodes.parts, nodes.creases.parts),
    )
    parts[outer == OUTSIDE] = _parts(nodes, points, corners[outer == OUTSIDE])
    facets = Facets(corners, numbers[skin.cells], outer, parts, cache(bent))
    own = np.where(zones[inside] < regions, zones[inside], NO_REGION).astype(np.int64)
    return Cells(points, renumbered[mesh.corners[inside]], own, facets)


def _parts(nodes: Nodes, points: Floats, corners: Indices) -> Names:
    """The part of a corner that is on one face only, else of the nearest place that faces alike."""
    plain = np.setdiff1d(np.flatnonzero(nodes.on_boundary), nodes.creases.nodes)
    names = np.concatenate([nodes.parts[plain], nodes.creases.parts])
    if (names == names[0]).all():
        return np.full(len(corners), names[0])
    places = np.vstack([nodes.points[plain], nodes.creases.probes])
    normals = np.vstack([nodes.normals[plain], nodes.creases.normals])
    records = np.full(len(points), -1)
    records[plain] = np.arange(len(plain))
    chosen = records[corners].max(axis=1)
    triangles = points[corners[chosen < 0]]
    middles, facing = triangles.mean(axis=1), unit(area_vectors(triangles))
    gaps, near = KDTree(places).query(middles, k=list(range(1, min(len(places), 24) + 1)))
    costs = gaps + 2 * gaps[:, -1:] * norms(normals[near] - facing[:, None]) ** 2
    chosen[chosen < 0] = near[np.arange(len(near)), costs.argmin(axis=1)]
    return names[chosen]

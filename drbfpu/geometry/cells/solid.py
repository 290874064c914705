"""Cells of a solid domain."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import Boundary, Names, unit
from drbfpu.geometry.cells.bending import bent_facets
from drbfpu.geometry.cells.borders import Borders, borders_of
from drbfpu.geometry.cells.cells import NO_REGION, OUTSIDE, Cells, Facets
from drbfpu.geometry.cells.conforming import ASTRAY, CURVED, ON_BORDER, Conforming, Skin
from drbfpu.geometry.cells.tetrahedra import FAR, Tetrahedra
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.nodes.records import parts_near
from drbfpu.geometry.sequences import equal_area_points
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.surfaces.shells import area_vectors


def solid_cells(nodes: Nodes, regions: Sequence[Domain]) -> Cells:
    """Tetrahedra between the nodes, with points added where the borders need them."""
    if nodes.domain is None:
        raise NotImplementedError
    borders = borders_of(nodes.domain, *regions)
    homes, fitted = _homes(borders, nodes)
    cells = Conforming(borders, nodes.points, homes)
    if not fitted:
        cells.seed()
    skin = cells.refine()
    _require_fit(cells, skin)
    curved = skin.kinds == CURVED
    bent = partial(
        bent_facets, cells.mesh.points, skin.corners, curved, cells.segments, borders.project
    )
    return _numbered(nodes, cells.mesh, cells.zones, len(regions), skin, bent)


def _homes(borders: Borders, nodes: Nodes) -> tuple[Indices, bool]:
    """The zone of each node or ON_BORDER, and whether each region has nodes on its interfaces."""
    homes, inner = np.where(nodes.on_boundary, ON_BORDER, 0), np.flatnonzero(~nodes.on_boundary)
    if borders.outside == 1:
        return homes, True
    points, reach = nodes.points[inner], np.full(len(inner), borders.tolerance)
    on = np.isfinite(borders.feet(points, reach, hidden=True).gaps)
    homes[inner] = borders.zones(points)
    # Where faces meet, a look to either side of one of them proves nothing.
    around = points[on, None] + borders.tolerance * equal_area_points(12)
    zones = borders.zones(around.reshape(-1, 3)).reshape(-1, 12)
    parting = np.ptp(zones, axis=1) > 0
    homes[inner[on][parting]] = ON_BORDER
    return homes, bool(np.isin(np.arange(borders.outside - 1), zones[parting]).all())


def _require_fit(cells: Conforming, skin: Skin) -> None:
    astray = cells.mesh.points[skin.corners[skin.kinds == ASTRAY]]
    if len(astray) > 1e9:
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
    plain = np.zeros(len(points), bool)
    plain[: len(nodes)] = nodes.on_boundary
    plain[nodes.creases.nodes] = False
    chosen = np.where(plain[corners], corners, -1).max(axis=1)
    triangles = points[corners[chosen < 0]]
    known = Boundary(nodes.points, nodes.normals, nodes.parts, nodes.creases, np.zeros(len(nodes)))
    others = parts_near(known, triangles.mean(axis=1), unit(area_vectors(triangles)))
    parts = nodes.parts[chosen].astype(np.result_type(nodes.parts, others))
    parts[chosen < 0] = others
    return parts

"""Cells of a solid domain."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import Names, norms, unit
from drbfpu.geometry.cells.bending import bent_facets
from drbfpu.geometry.cells.borders import Borders, borders_of, dots
from drbfpu.geometry.cells.cells import NO_REGION, OUTSIDE, Cells, Facets
from drbfpu.geometry.cells.cloud_bending import bent_by_normals
from drbfpu.geometry.cells.conforming import Conforming
from drbfpu.geometry.cells.solid_cloud import CloudCells
from drbfpu.geometry.cells.tetrahedra import FAR, Tetrahedra
from drbfpu.geometry.cells.zoning import ASTRAY, CURVED, ON_BORDER, Skin
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.sequences import equal_area_points
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.shapes.surface import Faceted
from drbfpu.geometry.surfaces.shells import area_vectors, triangle_areas

# Facets that miss the borders may have this share of the whole area, and each of a spacing squared.
_STRAY_AREA, _STRAY_FACET = 2e-3, 0.1


def solid_cells(nodes: Nodes, regions: Sequence[Domain]) -> Cells:
    """Tetrahedra between the nodes, with points added where the borders need them."""
    if nodes.domain is None:
        return _of_cloud(nodes, regions)
    borders = borders_of(nodes.domain, *regions)
    return _within(borders, nodes, partial(_parts, borders, nodes))


def _of_cloud(nodes: Nodes, regions: Sequence[Domain]) -> Cells:
    cloud = CloudCells(nodes.points, nodes.normals)
    points, corners = cloud.mesh.points, cloud.skin.corners
    parts = partial(_cloud_parts, nodes, cloud.smooth[FAR : FAR + len(nodes)])
    if regions:
        # The regions cut the cloud's facets, which then stay flat.
        return _within(Borders(Faceted(points[corners], "", "the cloud"), *regions), nodes, parts)
    bent = partial(bent_by_normals, points, cloud.normals, cloud.smooth, corners)
    return _numbered(nodes, cloud.mesh, cloud.zones, 1, cloud.skin, bent, parts)


def _within(borders: Borders, nodes: Nodes, parts: Callable[[Floats], Names]) -> Cells:
    homes, fitted = _homes(borders, nodes)
    cells = Conforming(borders, nodes.points, homes)
    if not fitted:
        cells.seed()
    skin = cells.refine()
    _require_fit(cells, skin)
    bent = partial(
        bent_facets,
        cells.mesh.points,
        skin.corners,
        skin.kinds == CURVED,
        cells.segments,
        borders.project,
    )
    filled = _numbered(nodes, cells.mesh, cells.zoning.zones, borders.outside, skin, bent, parts)
    _require_volume(filled.facets, borders.domain)
    return filled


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
    """Refuse cells that miss more of the shape than specks far below the spacing."""
    areas = triangle_areas(cells.mesh.points[skin.corners])
    stray, harmful = np.where(skin.kinds == ASTRAY, areas / 10, 0), cells.harmful(skin)
    stray[harmful] = areas[harmful]
    shares = stray / cells.spacings[skin.corners].max(axis=1) ** 2
    if stray.sum() > _STRAY_AREA * areas.sum() or shares.max(initial=0) > _STRAY_FACET:
        raise _too_fine(cells.mesh.points[skin.corners[shares.argmax()]].mean(axis=0))
    orphans, absent = cells.unmatched(skin)
    ends = cells.segments.ends[absent]
    lengths = np.diff(cells.segments.spans[absent])[:, 0] / cells.spacings[ends].max(axis=1)
    if (lengths > 0.5).any():
        raise _too_fine(cells.mesh.points[ends[lengths.argmax()]].mean(axis=0))
    if len(orphans) > 10 + 0.01 * len(areas):
        raise _too_fine(cells.mesh.points[orphans[0]])


def _require_volume(facets: Facets, domain: Domain) -> None:
    """A last check by other means than those that chose the cells."""
    a, ab, ac, b, bc, c = (facets.bent(2)[facets.outer == OUTSIDE] - domain.bounds[0]).swapaxes(
        0, 1
    )
    # The cone over each flat facet, and the bulge above it.
    volume = float(dots(np.cross(b - a, c - a), ab + bc + ac - 2 * (a + b + c) / 3).sum() / 6)
    # The volume of a combination comes from two million samples of its box, at most.
    doubt = (
        0.02 + 2 / len(a) + 4 * np.sqrt(np.ptp(domain.bounds, axis=0).prod() / domain.volume / 2e6)
    )
    if abs(volume / domain.volume - 1) > doubt:
        raise InputError(
            f"The nodes fill a volume of {volume:.4g}, but the shape has {domain.volume:.4g}. "
            "Use more nodes, so that they reach into all of it."
        )


def _too_fine(point: Floats) -> InputError:
    return InputError(
        f"The shape has a feature near {place(point)} that is too fine for the nodes. "
        "Use more nodes or a smaller spacing there, or take the feature out of the shape."
    )


def _numbered(
    nodes: Nodes,
    mesh: Tetrahedra,
    zones: Indices,
    outside: int,
    skin: Skin,
    bent: Callable[[int], Floats],
    parts: Callable[[Floats], Names],
) -> Cells:
    """The cells inside and their points, numbered from zero."""
    inside = np.flatnonzero(zones < outside)
    numbers = np.full(len(zones), OUTSIDE)
    numbers[inside] = np.arange(len(inside))
    used = np.bincount(mesh.corners[inside].ravel(), minlength=len(mesh.points)) > 0
    if not used[FAR : FAR + len(nodes)].all():
        raise _too_fine(nodes.points[used[FAR:].argmin()])
    renumbered, outer = np.cumsum(used) - 1, numbers[mesh.across[skin.cells, skin.sides]]
    own = parts(mesh.points[skin.corners[outer == OUTSIDE]])
    names = np.zeros(len(outer), own.dtype)
    names[outer == OUTSIDE] = own
    facets = Facets(renumbered[skin.corners], numbers[skin.cells], outer, names, cache(bent))
    regions = np.where(zones[inside] < outside - 1, zones[inside], NO_REGION).astype(np.int64)
    return Cells(mesh.points[used], renumbered[mesh.corners[inside]], regions, facets)


def _parts(borders: Borders, nodes: Nodes, triangles: Floats) -> Names:
    names = np.unique(np.concatenate([nodes.parts[nodes.on_boundary], nodes.creases.parts]))
    if len(names) == 1:
        return np.full(len(triangles), names[0])
    middles, facing = triangles.mean(axis=1), unit(area_vectors(triangles))
    feet = borders.feet(middles, norms(np.ptp(triangles, axis=1)), facing)
    return borders.domain.parts_at(feet.points, feet.normals)


def _cloud_parts(nodes: Nodes, smooth: Mask, triangles: Floats) -> Names:
    """The part of the nearest boundary node that faces the same way, amid a face if it can be."""
    on = np.flatnonzero(nodes.on_boundary)
    if (nodes.parts[on] == nodes.parts[on[0]]).all():
        return np.full(len(triangles), nodes.parts[on[0]])
    gaps, near = KDTree(nodes.points[on]).query(triangles.mean(axis=1), k=min(len(on), 12))
    turns = norms(nodes.normals[on[near]] - unit(area_vectors(triangles))[:, None])
    costs = gaps + gaps[:, 2:3] * (2 * turns**2 + ~smooth[on[near]])
    return nodes.parts[on[near[np.arange(len(near)), costs.argmin(axis=1)]]]

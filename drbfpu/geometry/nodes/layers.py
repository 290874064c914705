"""Nodes that face each other across walls, layers and slits thinner than their spacing.

Cells can follow two faces that are close together only if the nodes on them line up.
"""

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import Boundary, Spacing, spacing_at
from drbfpu.geometry.cells.borders import Borders
from drbfpu.geometry.nodes.records import chosen_nodes
from drbfpu.geometry.nodes.solid_features import THIN
from drbfpu.geometry.packing import Packing

_SLIT = 0.5  # spacings
# A wall of fewer spacings than this gets no nodes in its middle: they would crowd the others.
_FILLED = 0.2
_MOST_LAYERS = 12
_SLANT = np.array([0.61, 1.13, 1.79])


def lined_up(borders: Borders, nodes: Boundary, spacing: Spacing) -> tuple[Boundary, Floats]:
    """The nodes on the borders with those of thin walls lined up, and places amid those walls."""
    plain = np.setdiff1d(np.arange(len(nodes)), nodes.creases.nodes)
    points, normals = nodes.points[plain], nodes.normals[plain]
    local = np.minimum(spacing_at(spacing, points), nodes.limits[plain])
    zones = borders.beside(points, normals)
    found, middles = [(np.arange(len(plain)), points, normals, zones)], []
    for sign in (-1, 1):
        sources, at, facing, sides = found[0]
        for _ in range(_MOST_LAYERS):
            forward = sign * np.sign(np.einsum("ij,ij->i", facing, normals[sources]))
            within = np.where(forward > 0, sides[:, 1], sides[:, 0])
            solid = within < borders.outside
            reach = np.where(solid, THIN, _SLIT) * local[sources]
            next_ = borders.across(at, reach, forward[:, None] * facing)
            hit = np.isfinite(next_.gaps)
            roomy = hit & solid & (next_.gaps > _FILLED * local[sources])
            middles.append((sources[roomy], (at + next_.points)[roomy] / 2, within[roomy]))
            sources, at, facing, sides = (
                sources[hit],
                next_.points[hit],
                next_.normals[hit],
                next_.zones[hit],
            )
            if not len(sources):
                break
            found.append((sources, at, facing, sides))
    if len(found) == 1:
        return nodes, np.zeros((0, 3))
    sources, points, facing, sides = map(np.concatenate, zip(*found, strict=True))
    # Nodes elsewhere stay. Then one face of a wall leads, and each of its nodes brings its images.
    thin = np.bincount(sources) > 1
    ranks = np.argsort(np.lexsort((normals @ _SLANT > 0, zones[:, 1], zones[:, 0], thin)))
    order = np.argsort(ranks[sources], kind="stable")
    creases = nodes.creases
    kept = _spread(
        borders,
        np.vstack([nodes.points[creases.nodes], points[order]]),
        np.append(np.zeros(len(creases)), (0.7 * local * thin)[sources[order]]),
        np.vstack([creases.normals, facing[order]]),
        np.vstack([borders.beside(creases.probes, creases.normals), sides[order]]) @ [1 << 20, 1],
    )
    kept = np.sort(order[kept[len(creases) :]])
    points, facing, sources = points[kept], facing[kept], sources[kept]
    parts = borders.whole.parts_at(points, facing)
    faces = Boundary.smooth(points, facing, parts, nodes.limits[plain[sources]])
    edges = chosen_nodes(nodes, np.isin(np.arange(len(nodes)), creases.nodes))
    sources, places, within = map(np.concatenate, zip(*middles, strict=True))
    order = np.argsort(ranks[sources], kind="stable")
    places = places[order]
    return Boundary.join([edges, faces]), places[
        _spread(borders, places, 0.7 * local[sources[order]], None, within[order])
    ]


def _spread(
    borders: Borders, points: Floats, radii: Floats, normals: Floats | None, groups: Indices
) -> Mask:
    """The points that keep their distance from those before them in their group."""
    low, size, kept = borders.domain.bounds[0], borders.domain.size, np.zeros(len(points), bool)
    for group in np.unique(groups):
        own = groups == group
        facing = None if normals is None else normals[own]
        kept[own] = Packing(3).add((points[own] - low) / size, radii[own] / size, facing)
    return kept

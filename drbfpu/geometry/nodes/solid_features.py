"""Where a solid needs a finer spacing: in thin walls and layers, and around tight bends."""

from dataclasses import dataclass

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import (
    NODES_AROUND,
    SHARP_COSINE,
    Boundary,
    Spacing,
    first_linked,
    norms,
    spacing_at,
    unit,
)
from drbfpu.geometry.cells.borders import Borders, dots
from drbfpu.geometry.surfaces.shells import Mesh
from drbfpu.geometry.surfaces.triangle_tree import TriangleTree

THIN = 1.2  # a wall of fewer spacings than this is refined,
_ACROSS = 1.8  # to this many, which leaves room for a row of nodes in it
_AROUND = 2 * np.pi / NODES_AROUND
FINEST = 1 / 6  # of the spacing


@dataclass(frozen=True)
class Features:
    """Places on the borders, and the spacing that each asks for."""

    points: Floats
    wanted: Floats
    # For each node that was surveyed, the thickness of the walls behind it and ahead of it:
    # infinite in thick ones, zero outside.
    thickness: Floats


def survey(borders: Borders, nodes: Boundary, spacing: Spacing) -> Features:
    """Look through the wall from each node on the borders, and along the bends of meshes."""
    points, normals = nodes.points.copy(), nodes.normals.copy()
    points[nodes.creases.nodes], normals[nodes.creases.nodes] = (
        nodes.creases.probes,
        nodes.creases.normals,
    )
    points, normals = (
        np.vstack([points, nodes.creases.probes]),
        np.vstack([normals, nodes.creases.normals]),
    )
    reach = THIN * spacing_at(spacing, points)
    thickness = np.zeros((len(points), 2))
    thickness[:, 0] = borders.across(points, reach, -normals).gaps
    if borders.outside > 1:
        inner = borders.beside(points, normals)[:, 1] < borders.outside
        thickness[inner, 1] = borders.across(points[inner], reach[inner], normals[inner]).gaps
    least = np.where(thickness > 0, thickness, np.inf).min(axis=1)
    found = [(points[least < np.inf], least[least < np.inf] / _ACROSS)]
    found += [_bends(borders, mesh, tree, spacing) for mesh, tree in borders.meshes.values()]
    places, wanted = map(np.concatenate, zip(*found, strict=True))
    return Features(places, wanted, thickness[: len(nodes)])


def _bends(
    borders: Borders, mesh: Mesh, tree: TriangleTree, spacing: Spacing
) -> tuple[Floats, Floats]:
    """Places along the bores and fillets of a mesh that are too tight, and their spacing."""
    cosines = dots(*mesh.normals[mesh.hinges[:, :2].T])
    patches = first_linked(len(mesh.areas), mesh.hinges[cosines >= SHARP_COSINE, :2])
    a, b, start, stop = mesh.hinges[(cosines >= SHARP_COSINE) & (cosines < 1 - 1e-6)].T
    starts, steps = mesh.vertices[start], mesh.vertices[stop] - mesh.vertices[start]
    turns = mesh.normals[b] - mesh.normals[a]
    radii = (mesh.areas[a] + mesh.areas[b]) / norms(steps) / norms(turns)
    # Noise bends a fine mesh too. A true bend goes on: the same face soon turns by 40° or more.
    lasting = np.zeros(len(a), bool)
    for sign in (1, -1):
        facing = (0.42 * mesh.normals[a] + sign * 0.91 * unit(turns)) / 0.91
        others = tree.nearest(starts + steps / 2, 1.2 * radii, facing)[1]
        lasting |= (others >= 0) & (patches[others] == patches[a])
    rows = np.flatnonzero(lasting)
    apart = np.maximum(2 * _AROUND * radii[rows], borders.domain.size / 300)
    counts = np.ceil(norms(steps[rows]) / apart).astype(int)
    shares = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5
    shares, rows = shares / np.repeat(counts, counts), np.repeat(rows, counts)
    points, wanted = starts[rows] + shares[:, None] * steps[rows], _AROUND * radii[rows]
    real = np.isfinite(borders.feet(points, np.full(len(points), borders.tolerance)).gaps)
    points, wanted = points[real], wanted[real]
    tight = THIN * wanted < spacing_at(spacing, points)
    return points[tight], wanted[tight]

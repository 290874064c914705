"""Triangles or tetrahedra between the nodes, for display only."""

from itertools import combinations, permutations

import numpy as np
from scipy.spatial import Delaunay, KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.nodes.nodes import Nodes


def display_cells(nodes: Nodes) -> Indices:
    """The Delaunay cells, positively oriented, less those in holes, bays and slits."""
    points = (nodes.points - nodes.points.mean(axis=0)) / np.ptp(nodes.points, axis=0).max()
    at_slit = _faces_a_wall(points, nodes)
    mesh = Delaunay(points)
    kept = _inside(mesh.simplices, points, nodes, at_slit)
    found = [mesh.simplices[kept]]
    if at_slit.any() and not nodes.on_boundary[mesh.simplices[~kept]].all():
        # Cells across a thin slit leave notches. Fill each side's without the other side's nodes.
        side = nodes.normals @ np.array([1, 0.618, 0.382])[: nodes.dim] > 0
        for own in (at_slit & side, at_slit & ~side):
            present = np.flatnonzero(own | ~at_slit)
            cells = present[Delaunay(points[present]).simplices]
            cells = cells[own[cells].any(axis=1)]
            cells = cells[_inside(cells, points, nodes, at_slit)]
            found.append(cells[~kept[mesh.find_simplex(points[cells].mean(axis=1))]])
    cells = np.vstack(found)
    turned = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) < 0
    cells[turned, :2] = cells[turned, 1::-1]
    return cells


def _inside(cells: Indices, points: Floats, nodes: Nodes, at_slit: Mask) -> Mask:
    """Which cells have a volume and, by the normals at their corners, lie in the domain."""
    edges = points[cells[:, 1:]] - points[cells[:, :1]]
    inside = abs(np.linalg.det(edges)) > 1e-10 * np.linalg.norm(edges, axis=2).prod(axis=1)
    rim = inside & nodes.on_boundary[cells].all(axis=1)
    corners = points[cells[rim]]
    to_centre = corners.mean(axis=1, keepdims=True) - corners
    # The normal at an edge belongs to neither face, so it only breaks ties.
    votes = np.where(np.isin(cells[rim], nodes.creases.nodes), 0.01, 1)
    inside[rim] = (votes * _cosines(nodes.normals[cells[rim]], to_centre)).sum(axis=1) <= 0
    # A sliver from one edge to another escapes the vote, but passes far from all nodes.
    tree = KDTree(points)
    for pair in combinations(range(nodes.dim + 1), 2):
        gaps, nearest = tree.query(corners[:, pair].mean(axis=1))
        inside[rim] &= gaps < tree.query(points[nearest], k=[3 * nodes.dim])[0][:, 0]
    # Across a slit narrower than the spacing, a cell may even reach an interior node.
    for start, end in permutations(cells.T, 2):
        k = np.flatnonzero(at_slit[start])
        inside[k] &= _cosines(nodes.normals[start[k]], points[end[k]] - points[start[k]]) < 0.2
    return inside


def surface(cells: Indices) -> Indices:
    """The triangles that belong to only one of the tetrahedra."""
    faces = np.sort(np.vstack([cells[:, face] for face in combinations(range(4), 3)]), axis=1)
    faces, counts = np.unique(faces, axis=0, return_counts=True)
    return faces[counts == 1]


def section(cells: Indices, height: Floats, data: Floats) -> Floats:
    """Where the nodes' `height` is zero: triangles, with `data` interpolated to their corners."""
    below = (height[cells] < 0).sum(axis=1)
    ordered = np.take_along_axis(cells, height[cells].argsort(axis=1), axis=1)
    cuts = [
        (1, [0, 0, 0], [1, 2, 3]),
        (2, [0, 0, 1], [2, 3, 3]),
        (2, [0, 1, 1], [2, 3, 2]),
        (3, [0, 1, 2], [3, 3, 3]),
    ]
    low = np.vstack([ordered[below == count][:, ends] for count, ends, _ in cuts])
    high = np.vstack([ordered[below == count][:, ends] for count, _, ends in cuts])
    share = height[low] / (height[low] - height[high])
    return data[low] + share[..., None] * (data[high] - data[low])


def _cosines(normals: Floats, vectors: Floats) -> Floats:
    return (normals * vectors).sum(axis=-1) / np.linalg.norm(vectors, axis=-1)


def _faces_a_wall(points: Floats, nodes: Nodes) -> Mask:
    """Boundary nodes that have a near neighbour in front of them, with the opposite normal."""
    facing = np.zeros(len(points), dtype=bool)
    rim = np.flatnonzero(nodes.on_boundary)
    if len(rim) > 1:
        near = rim[KDTree(points[rim]).query(points[rim], k=min(len(rim), 8))[1]]
        normals = nodes.normals[rim, None]
        opposed = (normals * nodes.normals[near]).sum(axis=2) < -0.9
        ahead = (normals * (points[near] - points[rim, None])).sum(axis=2) > -1e-9
        facing[rim] = (opposed & ahead).any(axis=1)
    return facing

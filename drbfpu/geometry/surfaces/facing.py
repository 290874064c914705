"""Which way the triangles of a closed surface face."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import Names, norms, unit
from drbfpu.geometry.surfaces.shells import Mesh, area_vectors, hinges_of
from drbfpu.geometry.surfaces.triangle_tree import TriangleTree


def outward(
    vertices: Floats,
    faces: Indices,
    parts: Names,
    tree: TriangleTree,
    tolerance: float,
    source: str,
) -> tuple[Mesh, Mask]:
    """The mesh with outward normals, and for each triangle but the slivers whether it was turned.

    Counting crossings tells inside from outside. Each shell follows the greater part of its area,
    since the count may be wrong beside a sliver.
    """
    triangles = vertices[faces]
    vectors, centres = area_vectors(triangles), triangles.mean(axis=1)
    longest = norms(triangles - np.roll(triangles, 1, axis=1)).max(axis=1)
    widths = 2 * norms(vectors) / longest
    inward = tree.encloses(centres + 0.02 * tolerance * unit(vectors))
    # Each triangle is two vertices of a graph: as it is, and turned. Those that agree are linked.
    hinges, second_start = hinges_of(faces)
    count, opposed = len(faces), second_start != hinges[:, 3]
    a, b = hinges[:, 0], hinges[:, 1] + count * opposed
    links = np.r_[a, a + count], np.r_[b, (b + count) % (2 * count)]
    graph = coo_array((np.ones(len(links[0])), links), shape=(2 * count, 2 * count))
    kept, turned = connected_components(graph, directed=False)[1].reshape(2, -1)
    votes = np.bincount(np.where(inward, turned, kept), norms(vectors), 2 * count)
    flipped = (votes[turned] - votes[kept] + 1e-300 * (turned - kept)) > 0
    sound = (widths > 20 * tolerance) & (flipped == inward)  # a sliver has no normal to trust
    faces = np.where(flipped[:, None], faces[:, ::-1], faces)
    hinges = hinges_of(faces)[0]
    starts, stops = vertices[hinges[:, 2]], vertices[hinges[:, 3]]
    normals = unit(np.where(flipped[:, None], -vectors, vectors))
    _lend(normals, sound.copy(), hinges, norms(stops - starts), longest)
    # An edge that passes through a triangle only by rounding misses it when moved a little.
    crossed = np.flatnonzero(tree.pierced_by(starts, stops))
    for sign in (-20, 20):
        shift = sign * tolerance * unit(normals[hinges[crossed, :2]].sum(axis=1))
        crossed = crossed[tree.pierced_by(starts[crossed] + shift, stops[crossed] + shift)]
    buried = (kept == turned) | ((flipped != inward) & (widths > 500 * tolerance))
    if len(faults := np.vstack([(starts + stops)[crossed] / 2, centres[buried]])):
        raise InputError(
            f"The surface in {source} passes through itself near {place(faults[0])}. Unite "
            "overlapping bodies before exporting them, or export each to its own file and take "
            "their union."
        )
    return Mesh(vertices, faces, normals, hinges, parts), flipped[sound]


def _lend(normals: Floats, known: Mask, hinges: Indices, lengths: Floats, longest: Floats) -> None:
    """A sliver joins the face across a long side of it, or failing that across any."""
    order = np.argsort(np.tile(lengths, 2))
    givers, takers = np.vstack([hinges[:, :2], hinges[:, 1::-1]])[order].T
    for allowed in (np.tile(lengths, 2)[order] > 0.4 * longest[takers], True):
        while (lent := known[givers] & ~known[takers] & allowed).any():
            normals[takers[lent]], known[takers[lent]] = normals[givers[lent]], True

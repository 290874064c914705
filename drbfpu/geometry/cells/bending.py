"""The lattice points of triangular facets, moved onto the surface."""

from collections.abc import Callable

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import norms, unit
from drbfpu.geometry.cells.cells import lattice
from drbfpu.geometry.cells.segments import Segments, edge_keys
from drbfpu.geometry.surfaces.shells import area_vectors

RIMS = np.array([[0, 1], [1, 2], [2, 0]])
# From points, how far they may go, and the direction that the surface faces, to their feet.
Projection = Callable[[Floats, Floats, Floats], Floats]


def bent_facets(
    points: Floats,
    corners: Indices,
    curved: Mask,
    segments: Segments,
    project: Projection,
    degree: int,
) -> Floats:
    """Edges move first. Their moves are blended into the facet, whose inside is then projected."""
    weights, shares = lattice(3, degree), np.arange(1, degree) / degree
    if degree < 2:
        return weights @ points[corners]
    facing = unit(area_vectors(points[corners[curved]]))
    keys, moves = _edge_moves(points, corners[curved], facing, segments, project, shares)
    bent = blended(points, corners, keys, moves, degree)
    inside = np.ix_(np.flatnonzero(curved), np.flatnonzero(weights.min(axis=1) > 0))
    if count := inside[1].size:
        sizes = norms(np.ptp(points[corners[curved]], axis=1))
        reach, facing = np.repeat(sizes / 4, count), np.repeat(facing, count, axis=0)
        bent[inside] = project(bent[inside].reshape(-1, 3), reach, facing).reshape(-1, count, 3)
    return bent


def blended(points: Floats, corners: Indices, keys: Indices, moves: Floats, degree: int) -> Floats:
    """Lattice points that follow the moves of the edges with these sorted keys."""
    weights, shares = lattice(3, degree), np.arange(1, degree) / degree
    bent = weights @ points[corners]
    if not moves.size:
        return bent
    for i, j in RIMS:
        wanted = edge_keys(corners[:, [i, j]])
        edges = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        found = keys[edges] == wanted
        for start, stop in ((i, j), (j, i)):
            rows = np.flatnonzero(found & (corners[:, start] < corners[:, stop]))
            bent[rows] += _blend(weights[:, start], weights[:, stop], shares) @ moves[edges[rows]]
    return bent


def _edge_moves(
    points: Floats,
    corners: Indices,
    facing: Floats,
    segments: Segments,
    project: Projection,
    shares: Floats,
) -> tuple[Indices, Floats]:
    """The sorted keys of the edges that move, and their moves, from the lower end to the higher."""
    count, creases = len(shares), len(segments.ends)
    keys = np.append(edge_keys(segments.ends), edge_keys(corners[:, RIMS]))
    keys, first, copies = np.unique(keys, return_index=True, return_inverse=True)
    start, steps = points[keys >> 32], points[keys & 0xFFFFFFFF] - points[keys >> 32]
    chords = start[:, None] + shares[:, None] * steps[:, None]
    moved, creased = np.empty_like(chords), first < creases
    rows = first[creased]
    along = np.where(np.diff(segments.ends[rows]) > 0, shares, 1 - shares)
    moved[creased] = segments.at(np.repeat(rows, count), along.ravel()).reshape(-1, count, 3)
    sums = np.zeros_like(steps)
    np.add.at(sums, copies[creases:], np.repeat(facing, 3, axis=0))
    reach, facing = norms(steps[~creased]) / 3, unit(sums[~creased])
    moved[~creased] = project(
        chords[~creased].reshape(-1, 3), np.repeat(reach, count), np.repeat(facing, count, axis=0)
    ).reshape(-1, count, 3)
    moves = moved - chords
    # Along a straight crease, a move would only be rounding.
    moving = norms(np.cross(moves, unit(steps)[:, None])).max(axis=1) > 1e-9 * norms(steps)
    return keys[moving], moves[moving]


def _blend(first: Floats, second: Floats, shares: Floats) -> Floats:
    """Polynomials that are 1 at one share of an edge, 0 at the others and on the other edges."""
    bubbles = np.outer(first * second, 1 / (shares * (1 - shares)))
    powers = np.vander((1 + second - first) / 2, len(shares))
    return bubbles * np.linalg.solve(np.vander(shares).T, powers.T).T

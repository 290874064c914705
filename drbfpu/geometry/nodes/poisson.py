"""Poisson-disk nodes, by a front that advances from the boundary.

Each node of the front tries places on a sphere around itself and keeps those that are free, as in
Bridson (2007) and Slak and Kosec (2019). The front moves one generation at a time, so that the
spacing and the domain are asked about whole arrays.
"""

from collections.abc import Callable

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import Boundary, Spacing, require_count, spacing_at
from drbfpu.geometry.packing import Packing
from drbfpu.geometry.sequences import equal_area_points
from drbfpu.geometry.shapes.domain import Domain

# By dimension: the places tried around a node, and the least distance between nodes, in
# spacings, at which the front leaves one node in each h^d.
_TRIES = {2: 15, 3: 40}
_RADIUS = {2: 0.927, 3: 0.917}
# Away from a small hole, its spacing grows by this factor a generation.
_GROWTH = 1.2
_TURNS = 256


def poisson_disk(
    domain: Domain,
    boundary: Boundary,
    spacing: Spacing,
    seed: int,
    to_interfaces: Callable[[Floats], Floats] | None = None,
) -> Floats:
    """Interior nodes that keep their distance from each other and from the boundary nodes.

    They keep as clear of interfaces, given by the distance to them, as of the boundary.
    """

    def distance(points: Floats) -> Floats:
        signed = domain.distance(points)
        return np.maximum(signed, -to_interfaces(points)) if to_interfaces else signed

    random = np.random.default_rng(seed)
    directions = _directions(domain.dim, random)
    origin, size = domain.bounds[0], domain.size
    packing = Packing(domain.dim)
    packing.add((boundary.points - origin) / size, np.zeros(len(boundary)))
    # For each node of the front: a depth that it has at least, and a cap on its spacing.
    first, depths, limits = 0, np.zeros(len(boundary)), boundary.limits
    while first < len(packing):
        require_count(len(packing))
        front = origin + size * packing.points[first:] if first else boundary.points
        local = np.minimum(spacing_at(spacing, front), limits)
        radii = _RADIUS[domain.dim] * local
        stale = (depths < 1.5 * local) & (first > 0)
        depths[stale] = _depth(distance(front[stale]))
        turns = random.integers(_TURNS, size=len(front))
        parents, places, askers = packing.surround(
            first, radii / size, depths >= 1.5 * local, directions, turns
        )
        # Places near the boundary are added only after the domain has been asked.
        points = origin + size * places
        distances = distance(points)
        fit = distances < -0.5 * local[askers]
        if callable(spacing) and fit.any():
            own = np.minimum(spacing(points[fit]), limits[askers[fit]])
            fit[fit] = distances[fit] < -0.5 * own
        fit[fit] = packing.add(places[fit], 0.999 * radii[askers[fit]] / size)
        depths = np.concatenate([(depths - radii)[parents], _depth(distances[fit])])
        limits = np.minimum(_GROWTH * limits[np.concatenate([parents, askers[fit]])], 1e9 * size)
        first += len(front)
    return origin + size * packing.points[len(boundary) :]


def _depth(distances: Floats) -> Floats:
    # With a margin, since a combination with a surface file may overstate a distance.
    return -0.7 * distances


def _directions(dim: int, random: np.random.Generator) -> Floats:
    """Evenly spread unit vectors, in many random orientations."""
    angles = 2 * np.pi * np.arange(_TRIES[dim]) / _TRIES[dim]
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    pattern = circle if dim == 2 else equal_area_points(_TRIES[dim])
    turns, triangle = np.linalg.qr(random.normal(size=(_TURNS, dim, dim)))
    turns *= np.sign(np.diagonal(triangle, axis1=1, axis2=2))[:, None, :]
    return np.ascontiguousarray(pattern @ turns)

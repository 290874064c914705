"""Interior nodes cut from a pattern that fills the bounds: Halton, Hammersley or a grid."""

from collections.abc import Callable, Iterator

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.boundary import Boundary, Spacing, spacing_at
from drbfpu.geometry.domain import Domain
from drbfpu.geometry.sequences import halton

Pattern = Callable[[Floats, float, int], Iterator[Floats]]
_BLOCK = 2**18


def halton_pattern(extent: Floats, spacing: float, seed: int) -> Iterator[Floats]:
    """A run of the Halton sequence; the seed says where it starts."""
    for indices in _blocks(round(np.prod(extent / spacing))):
        yield extent * halton(indices + _first_index(seed), len(extent))


def hammersley_pattern(extent: Floats, spacing: float, seed: int) -> Iterator[Floats]:
    """Equal steps along x, and a run of the Halton sequence across."""
    count = round(np.prod(extent / spacing))
    shift = np.random.default_rng(seed).random() if seed else 0.0
    for indices in _blocks(count):
        across = halton(indices + _first_index(seed), len(extent) - 1)
        yield extent * np.column_stack([(indices + shift) / count, across])


def grid_pattern(extent: Floats, spacing: float, seed: int) -> Iterator[Floats]:
    """A grid from the lowest corner; the seed shifts it by part of a step."""
    shift = np.random.default_rng(seed).random(len(extent)) if seed else 0.0
    shape = tuple((extent / spacing).astype(int) + 1)
    for indices in _blocks(int(np.prod(shape))):
        yield spacing * (np.column_stack(np.unravel_index(indices, shape)) + shift)


def restrict(
    domain: Domain, blocks: Iterator[Floats], boundary: Boundary, spacing: Spacing
) -> Floats:
    """The points of a pattern that are inside, and at least half a spacing from the boundary."""
    from scipy.spatial import KDTree

    tree = KDTree(boundary.points)
    kept = [np.zeros((0, domain.dim))]
    for block in blocks:
        points = domain.bounds[0] + block
        points = points[domain.contains(points)]
        if not len(points):
            continue
        local = spacing_at(spacing, points)
        # Distances are costly, and matter only near a boundary node.
        near = tree.query(points, distance_upper_bound=2.5 * local.max())[0] < 2.5 * local
        near[near] = domain.distance(points[near]) > -(0.5 - 1e-6) * local[near]
        kept.append(points[~near])
    return np.concatenate(kept)


def _first_index(seed: int) -> int:
    return int(np.random.default_rng(seed).integers(1, 2**31)) if seed else 0


def _blocks(count: int) -> Iterator[Indices]:
    for start in range(0, count, _BLOCK):
        yield np.arange(start, min(start + _BLOCK, count))

"""Interior nodes cut from a pattern that fills the bounds: Halton, Hammersley or a grid."""

from collections.abc import Callable, Iterator

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError
from drbfpu.geometry.boundary import Boundary, Spacing, require_count, spacing_at
from drbfpu.geometry.sequences import PRIMES, halton
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.limits import MAX_NODES

Pattern = Callable[[Floats, float, int], Iterator[Floats]]
_BLOCK = 2**18
_PER_CELL = 60  # a multiple of every base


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


def pattern_nodes(
    pattern: Pattern, domain: Domain, boundary: Boundary, spacing: Spacing, seed: int
) -> Floats:
    """Interior nodes from a pattern with a constant spacing."""
    if callable(spacing):
        raise InputError(
            "A grid and a Hammersley set have one spacing everywhere. "
            "For a spacing that varies, use the kind 'poisson-disk' or 'halton'."
        )
    extent = domain.bounds[1] - domain.bounds[0]
    if np.prod(extent / spacing) > 30 * MAX_NODES:
        raise InputError(
            "The domain fills too little of the box around it for this kind of nodes. "
            "Use the kind 'poisson-disk'."
        )
    return _restrict(domain, pattern(extent, spacing, seed), boundary, spacing)


def halton_nodes(domain: Domain, boundary: Boundary, spacing: Spacing, seed: int) -> Floats:
    """Interior Halton nodes. Where the spacing is smaller, the sequence runs further."""
    if not callable(spacing):
        return pattern_nodes(halton_pattern, domain, boundary, spacing, seed)
    return _restrict(domain, _graded_halton(domain, boundary, spacing, seed), boundary, spacing)


def _graded_halton(
    domain: Domain, boundary: Boundary, spacing: Callable[[Floats], Floats], seed: int
) -> Iterator[Floats]:
    """Point i of the sequence wherever i h^d is less than the volume of the bounds.

    The indices with one remainder modulo 2^a 3^b 5^c fill one cell of a grid. So each round follows
    the sequence only in the cells that want more points, and then divides those cells.
    """
    from scipy.spatial import KDTree

    extent, tree = domain.bounds[1] - domain.bounds[0], KDTree(boundary.points)
    at_boundary = spacing(boundary.points)
    width, cells, modulus, start = extent.copy(), np.zeros(1, np.int64), 1, 0
    while len(cells):
        require_count(len(cells))
        stop = _PER_CELL * modulus
        indices = cells[:, None] + np.arange(start, stop, modulus)
        offsets = extent * halton(indices.ravel() + _first_index(seed), domain.dim)
        points = domain.bounds[0] + offsets
        inside, local = domain.contains(points), np.empty(len(points))
        local[inside] = spacing(points[inside])
        gaps, nearest = tree.query(points[~inside])
        beside = gaps < width.max() + at_boundary[nearest]
        local[~inside] = np.where(beside, at_boundary[nearest], np.inf)
        wanted = np.prod(extent) / local**domain.dim
        yield offsets[inside & (indices.ravel() < wanted)]
        # With a margin, for finer spacing between the points seen; the first rounds see little.
        cells = cells[(wanted.reshape(len(cells), -1).max(axis=1) > stop / 2) | (stop < 4096)]
        axis = int(np.argmax(width * (1 + 1e-5 * np.arange(domain.dim))))
        cells = (cells[:, None] + modulus * np.arange(PRIMES[axis])).ravel()
        width[axis] /= PRIMES[axis]
        modulus, start = modulus * PRIMES[axis], stop


def _restrict(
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

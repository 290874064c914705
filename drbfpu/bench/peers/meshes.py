"""Quasi-uniform meshes of any size for the square, the disk and the ball.

A mesh is built straight, inside the cube [-1, 1]^d, and a map bends it to the domain. Neighbouring
cells agree on the direction of every shared edge, which scikit-fem's hierarchical element needs.
"""

from itertools import permutations, product

import numpy as np

from drbfpu.arrays import Floats, Indices

_CORE = 0.5  # half the width of the central block, before bending


def _layers(cells: int) -> int:
    return max(1, round(cells / 4))


def cell_count(cells: int, dim: int, round_: bool) -> int:
    """Cells in a mesh with `cells` along each edge of its central block."""
    return cells**dim + round_ * 2 * dim * cells ** (dim - 1) * _layers(cells)


def cube_cells(cells: int, dim: int, round_: bool) -> tuple[Floats, Indices]:
    """Vertices (d, n) and cells (2, ..., 2, m): one block, or a core with a shell of 2d blocks."""
    side = np.linspace(-1, 1, cells + 1)
    blocks = [np.array(np.meshgrid(*[side] * dim, indexing="ij")) * (_CORE if round_ else 1)]
    if round_:
        radii = np.linspace(_CORE, 1, _layers(cells) + 1)
        radius, *along = np.meshgrid(radii, *[side] * (dim - 1), indexing="ij")
        for axis, sign in product(range(dim), (-1, 1)):
            blocks.append(radius * np.insert(np.array(along), axis, sign, axis=0))
    points = np.hstack([block.reshape(dim, -1) for block in blocks])
    keys = np.rint(points * 2**20 + 0.1234).astype(np.int64)  # offset: no ties in rounding
    _, first, merged = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    corners, start = [], 0
    for block in blocks:
        numbers = merged.ravel()[start : start + block[0].size].reshape(block.shape[1:])
        start += numbers.size
        ends = product((slice(None, -1), slice(1, None)), repeat=dim)
        corners.append(np.array([numbers[end].ravel() for end in ends]))
    return points[:, first], np.hstack(corners).reshape(*[2] * dim, -1)


def simplices(cells: Indices) -> Indices:
    """Kuhn's split of each cell into d! simplices, as (d + 1, m d!)."""
    dim = cells.ndim - 1
    paths = [
        [cells[tuple(int(axis in order[:step]) for axis in range(dim))] for step in range(dim + 1)]
        for order in permutations(range(dim))
    ]
    return np.array(paths).transpose(1, 2, 0).reshape(dim + 1, -1)


def to_square(points: Floats) -> Floats:
    return (points + 1) / 2


def to_ball(points: Floats) -> Floats:
    """Bend (d, ...) points of the cube onto the unit ball, smoothly within each block."""
    dim = len(points)
    radius = np.maximum(np.abs(points).max(axis=0), _CORE)
    direction = points / radius
    others = ((direction**2).sum(axis=0) - direction**2) / (dim - 1)
    core = 0.7 * direction * (1 - 0.1 * dim * others)  # the least error of six shapes tried
    sphere = np.tan(np.pi / 4 * direction)
    sphere /= np.maximum(np.linalg.norm(sphere, axis=0), 1)
    blend = (radius - _CORE) / (1 - _CORE)
    bent = (1 - blend) * core + blend * sphere
    if dim == 2:  # turned so that y = 0, where the boundary condition changes, meets vertices
        bent = np.array([bent[0] - bent[1], bent[0] + bent[1]]) / np.sqrt(2)
    return bent

"""The sides of finite elements, of first and second order."""

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError
from drbfpu.geometry.boundary import norms
from drbfpu.geometry.files.meshes import Block

NONE = -1
# Each word lists the corners of one side.
_SIDES = {
    "line": "",
    "triangle": "01 12 20",
    "quad": "01 12 23 30",
    "tetra": "021 013 123 203",
    "hexahedron": "0321 4567 0154 1265 2376 3047",
    "wedge": "012 354 0341 1452 2530",
    "pyramid": "0321 014 124 234 304",
}
# The edges in the order of their middle nodes: VTK's, then Gmsh's where meshio may leave that.
_EDGES = {
    "line": ["01"],
    "triangle": ["01 12 20"],
    "quad": ["01 12 23 30"],
    "tetra": ["01 12 20 03 13 23"],
    "hexahedron": ["01 12 23 30 45 56 67 74 04 15 26 37"],
    "wedge": ["01 12 20 34 45 53 03 14 25", "01 02 03 12 14 25 34 35 45"],
    "pyramid": ["01 12 23 30 04 14 24 34", "01 03 04 12 14 23 24 34"],
}
# The numbers of nodes of first and of second order.
_NODES = {
    "line": (2, 3),
    "triangle": (3, 6, 7),
    "quad": (4, 8, 9),
    "tetra": (4, 10),
    "hexahedron": (8, 20, 24, 27),
    "wedge": (6, 15, 18),
    "pyramid": (5, 13, 14),
}


def corners_of(block: Block) -> Indices:
    return block.nodes[:, : _NODES[block.kind][0]]


def sides_of(block: Block, points: Floats, itself: bool = False) -> Indices:
    """(cells, sides, 8): four corners in order, then the middle node after each, or NONE.

    With `itself`, a line or a plane cell is its own only side.
    """
    count, nodes = _NODES[block.kind][0], block.nodes
    if nodes.shape[1] not in _NODES[block.kind]:
        raise InputError(
            f"The mesh has {block.kind} cells with {nodes.shape[1]} nodes. "
            "Export it with elements of first or second order."
        )
    middles = {}
    if nodes.shape[1] > count:

        def misfit(edges: Indices) -> float:
            between = points[nodes[:, edges]].mean(axis=2)
            return float(norms(between - points[nodes[:, count : count + len(edges)]]).sum())

        edges = min((np.array(_words(order)) for order in _EDGES[block.kind]), key=misfit)
        middles = {frozenset(edge): count + i for i, edge in enumerate(edges.tolist())}
    table = []
    for side in [list(range(count))] if itself else _words(_SIDES[block.kind]):
        between = [frozenset(pair) for pair in zip(side, side[1:] + side[:1], strict=True)]
        padding = [NONE] * (4 - len(side))
        table.append([*side, *padding, *(middles.get(pair, NONE) for pair in between), *padding])
    return np.where(np.array(table) == NONE, NONE, nodes[:, table])


def _words(text: str) -> list[list[int]]:
    return [[int(digit) for digit in word] for word in text.split()]


def side_numbers(sides: Indices) -> Indices:
    """Equal numbers for the sides (n, 8) that have the same corners."""
    corners = np.sort(sides[:, :4])
    # A collapsed element repeats a corner.
    corners[:, 1:][corners[:, 1:] == corners[:, :-1]] = NONE
    corners.sort()
    order = np.lexsort(corners.T)
    numbers = np.empty(len(sides), np.int64)
    numbers[order] = np.cumsum(np.diff(corners[order], axis=0, prepend=-2).any(axis=1)) - 1
    return numbers


def middles_of(sides: Indices, points: Floats) -> tuple[Floats, Floats]:
    """For sides with one number of corners: the corners, and the middle of the edge after each."""
    count = int((sides[0, :4] != NONE).sum())
    corners, given = points[sides[:, :count]], sides[:, 4 : 4 + count]
    straight = (corners + np.roll(corners, -1, axis=1)) / 2
    return corners, np.where((given == NONE)[..., None], straight, points[given])


def triangles_of(sides: Indices, points: Floats, steps: int) -> tuple[Floats, Indices]:
    """Flat triangles on the sides of solids, `steps` along each edge, and the side of each."""
    small = [[(i, j), (i + 1, j), (i, j + 1)] for i in range(steps) for j in range(steps - i)]
    small += [[(i, j + 1), (i + 1, j), (i + 1, j + 1)] for (i, j), *_ in small if i + j < steps - 1]
    u, v = np.reshape(small, (-1, 2)).T / steps
    triangles, owners = [], []
    quads: Mask = sides[:, 3] != NONE
    for rows, weights in ((~quads, _triangle_weights), (quads, _quad_weights)):
        if rows.any():
            corners, middles = middles_of(sides[rows], points)
            bulges = middles - (corners + np.roll(corners, -1, axis=1)) / 2
            # From the first corner, so that a side across an axis keeps its coordinate exactly.
            terms = np.concatenate([corners - corners[:, :1], bulges], axis=1)
            found = corners[:, :1] + weights(u, v) @ terms
            triangles.append(found.reshape(-1, 3, 3))
            owners.append(np.repeat(np.flatnonzero(rows), found.shape[1] // 3))
    return np.concatenate(triangles), np.concatenate(owners)


def _triangle_weights(u: Floats, v: Floats) -> Floats:
    linear = np.column_stack([1 - u - v, u, v])
    return np.hstack([linear, 4 * linear * np.roll(linear, -1, axis=1)])


def _quad_weights(u: Floats, v: Floats) -> Floats:
    """On four triangles about the centre, so that both cells at a warped side agree on it."""
    x, y = u + v / 2, v / 2
    linear = np.column_stack([(1 - x) * (1 - y), x * (1 - y), x * y, (1 - x) * y])
    bulges = 4 * linear * np.column_stack([x, y, 1 - x, 1 - y])
    return np.vstack([np.hstack([np.roll(linear, k, 1), np.roll(bulges, k, 1)]) for k in range(4)])

"""A solution on cells, for ParaView and for pictures."""

import warnings
from contextlib import suppress
from itertools import combinations

import numpy as np
from scipy.spatial import Delaunay, KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.drivers.solution import Answer
from drbfpu.errors import InputError, InputWarning, NumericalError
from drbfpu.geometry.cells.cells import NO_REGION
from drbfpu.geometry.cells.fill import cells_of
from drbfpu.geometry.cells.simplices import Simplices
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.schemes.collocation.interpolant import Interpolant


def on_cells(solution: Answer) -> tuple[Simplices, Floats]:
    """Cells whose first points are the nodes, and the values at all of their points."""
    values, nodes = solution.function.values, solution.nodes
    if (own := solution.function.simplices) is not None:
        return own, values
    with (
        suppress(InputError, NumericalError),
        warnings.catch_warnings(action="ignore", category=InputWarning),
    ):
        cells = cells_of(nodes)
        simplices = Simplices(cells.points, cells.corners, cells.regions)
        return simplices, extended(solution, values, simplices)
    warnings.warn(
        "The nodes have no sound cells, so those shown follow the boundary only roughly. "
        "Give every boundary node its normal.", InputWarning, stacklevel=2,
    )  # fmt: skip
    return _rough_cells(nodes), values


def extended(solution: Answer, state: Floats, simplices: Simplices) -> Floats:
    """A state at all points. Collocation knows none but the nodes, and is interpolated."""
    if not len(added := simplices.points[len(state) :]):
        return state
    nodes, settings = solution.nodes, solution.method.resolved(simplices.dim)
    function = Interpolant(nodes, np.zeros(0, int), added[:0], state[:, 0], settings)
    return np.vstack([state, function(added, "u", None)[:, None]])


def displacements(solution: Answer) -> dict[str, list[int]]:
    """The columns that are the components of one vector, by their mode's number or ""."""
    if "elasticity" not in dict(solution.about.get("equations", ())):
        return {}
    dim, names = solution.nodes.dim, solution.names
    return {names[k][2:]: list(range(k, k + dim)) for k in range(0, len(names), dim)}


def _rough_cells(nodes: Nodes) -> Simplices:
    """Delaunay's cells, less those in front of the nearest boundary node."""
    points = (nodes.points - nodes.points.mean(axis=0)) / np.ptp(nodes.points, axis=0).max()
    cells = Delaunay(points).simplices
    if len(rim := np.flatnonzero(nodes.on_boundary)):
        centres = points[cells].mean(axis=1)
        near = rim[KDTree(points[rim]).query(centres)[1]]
        ahead = ((centres - points[near]) * nodes.normals[near]).sum(axis=1) > 0
        cells = cells[~(ahead & nodes.on_boundary[cells].all(axis=1))]
    turned = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) < 0
    cells[turned, :2] = cells[turned, 1::-1]
    return Simplices(nodes.points, cells, np.full(len(cells), NO_REGION))


def unshared(sides: Indices) -> Indices:
    """Which of the sides occur only once."""
    every = np.sort(sides, axis=1)
    order = np.lexsort(every.T)
    paired = (every[order[1:]] == every[order[:-1]]).all(axis=1)
    return order[~(np.append(paired, False) | np.append(False, paired))]


def sides_of(cells: Indices) -> Indices:
    count = cells.shape[1]
    return np.vstack([cells[:, side] for side in combinations(range(count), count - 1)])


# For cells of 3 or 4 corners, sorted by height: how many are below, and the ends of the cut edges.
_CUTS = {
    3: [(1, [0, 0], [1, 2]), (2, [0, 1], [2, 2])],
    4: [
        (1, [0, 0, 0], [1, 2, 3]),
        (2, [0, 0, 1], [2, 3, 3]),
        (2, [0, 1, 1], [2, 3, 2]),
        (3, [0, 1, 2], [3, 3, 3]),
    ],
}


def section(cells: Indices, height: Floats, data: Floats) -> Floats:
    """Where the points' `height` is zero: triangles or segments, with `data` at their corners."""
    below, cuts = (height[cells] < 0).sum(axis=1), _CUTS[cells.shape[1]]
    ordered = np.take_along_axis(cells, height[cells].argsort(axis=1), axis=1)
    low = np.vstack([ordered[below == count][:, ends] for count, ends, _ in cuts])
    high = np.vstack([ordered[below == count][:, ends] for count, _, ends in cuts])
    share = height[low] / (height[low] - height[high])
    return data[low] + share[..., None] * (data[high] - data[low])

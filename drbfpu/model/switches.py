"""Where, along a smooth side of a plane domain, one boundary entry gives way to another."""

from collections.abc import Mapping, Sequence

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.formula.constants import written_out
from drbfpu.formula.field import select
from drbfpu.geometry.curves.outline import Side
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.model.conditions import Condition, is_array

_SAMPLES = 2000


def switches(
    domain: Domain, boundary: Sequence[Condition], constants: Mapping[str, str]
) -> tuple[Floats, Floats]:
    """The places and the normals there."""
    wheres = [entry.where for entry in boundary]
    if domain.dim == 3 or any(map(is_array, wheres)) or all(where is None for where in wheres):
        return np.empty((0, domain.dim)), np.empty((0, domain.dim))
    wheres = [written_out(own, constants) if isinstance(own, str) else own for own in wheres]

    def first_entry(side: Side, t: Floats) -> Indices:
        points, normals = (
            np.vstack([side.curve.at(t), domain.bounds]),
            side.curve.normal(np.r_[t, 0, 1]),
        )
        found = np.full(len(t), -1)
        for index in reversed(range(len(boundary))):
            if boundary[index].part in (None, side.part or domain.name):
                where = wheres[index]
                found[
                    slice(None)
                    if where is None
                    else select(where, points, name="'where'", normals=normals)[:-2]
                ] = index
        return found

    places, normals = [np.empty((0, 2))], [np.empty((0, 2))]
    for side in (side for loop in domain.loops() for side in loop):
        grid = np.linspace(0, 1, 3 + round(_SAMPLES * side.curve.length / domain.boundary_measure))
        grid = (grid[1:] + grid[:-1]) / 2
        entries = first_entry(side, grid)
        first = np.flatnonzero(entries[1:] != entries[:-1])
        low, high = grid[first], grid[first + 1]
        for _ in range(5 * bool(len(first))):
            trial = np.linspace(low, high, 257, axis=1)
            same = first_entry(side, trial.ravel()).reshape(trial.shape) == entries[first, None]
            low, high = trial[np.arange(len(first)), same.argmin(axis=1) + np.array([[-1], [0]])]
        # The node belongs to the earlier entry, which is the one that names the place.
        ends = np.where(entries[first] < entries[first + 1], low, high)
        places.append(side.curve.at(ends))
        normals.append(side.curve.normal(ends))
    return np.vstack(places), np.vstack(normals)


def move_onto(nodes: Nodes, places: Floats, normals: Floats, regions: Sequence[Domain]) -> None:
    """Slide the nearest boundary node to each place, unless it marks a corner or an interface."""
    rim = np.flatnonzero(nodes.on_boundary)
    taken = set(nodes.creases.nodes.tolist())
    for point, normal in zip(places, normals, strict=True):
        node = int(rim[((nodes.points[rim] - point) ** 2).sum(axis=1).argmin()])
        here = nodes.points[node]
        sides = (
            here
            + np.outer([-1, 1], point - here) / 100
            - 1e-4 * np.linalg.norm(point - here) * normal
        )
        between = any(np.ptp(region.contains(sides).astype(int)) for region in regions)
        if node not in taken and not between and nodes.normals[node] @ normal > 0.9:
            nodes.points[node], nodes.normals[node] = point, normal
            taken.add(node)

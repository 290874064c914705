"""Evaluate nodal values, and their derivatives, between the nodes."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Indices, as_points
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.cover import Cover
from drbfpu.cover.ghosts import bounded_cloud
from drbfpu.errors import InputError, place
from drbfpu.formula.operator import parse_operator
from drbfpu.geometry.leaves import split_into_leaves
from drbfpu.geometry.neighbours import PointTree
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.local.terms import coefficient_table
from drbfpu.methods.discretise import discretise, node_cover
from drbfpu.methods.matrix import Assembler
from drbfpu.methods.settings import Settings
from drbfpu.methods.tasks import Functionals
from drbfpu.model.method import Method
from drbfpu.runtime import report

_WEIGHTS_AT_ONCE = 10_000_000


class Interpolant:
    """D-RBF-PU on the nodes and their ghosts, with the nearest weight."""

    def __init__(
        self, nodes: Nodes, owners: Indices, ghosts: Floats, values: Floats, method: Settings
    ) -> None:
        self._nodes, self._owners, self._ghosts, self._values = nodes, owners, ghosts, values
        self.names: tuple[str, ...] = ("u",)
        self.values, self.simplices = values[: len(nodes), None], None
        self._method = Method("d-rbf-pu", "robust", method.kernel, method.degree).resolved(
            nodes.dim
        )

    @cached_property
    def _cloud(self) -> Cloud:
        bare = bounded_cloud(self._nodes.points, self._nodes.normals)
        sites = np.vstack([bare.sites, bare.sites[self._owners]])
        return Cloud(np.vstack([self._nodes.points, self._ghosts]), sites, bare.walls)

    @cached_property
    def _cover(self) -> Cover:
        return node_cover(self._cloud, len(self._nodes), self._method)

    @cached_property
    def _tree(self) -> PointTree:
        return PointTree(self._nodes.points)

    def derived(self, points: Floats | None, time: float | None) -> dict[str, Floats]:
        return {}

    def to_arrays(self) -> dict[str, Any]:
        ghosts = self._owners, self._ghosts, self._values[len(self._nodes) :]
        return dict(zip(("ghost_owners", "ghost_points", "ghost_values"), ghosts, strict=True))

    def _require_inside(self, points: Floats) -> None:
        """Refuse to extrapolate by more than about a node spacing.

        Only the nodes are consulted, so that a solution from a file behaves as it did before.
        """
        nodes = self._nodes
        distance, node = self._tree.closest(points)
        distinct, inverse = np.unique(node, return_inverse=True)
        spacing = self._tree.nearest(nodes.points[distinct], 3 * nodes.dim + 1)[0][inverse, -1]
        height = np.einsum("ij,ij->i", points - nodes.points[node], nodes.normals[node])
        if len(outside := np.flatnonzero((height > 0.5 * spacing) | (distance > 20 * spacing))):
            raise InputError(
                f"{len(outside)} of the {len(points)} points lie outside the domain, the first at "
                f"{place(points[outside[0]])}. Leave them out."
            )

    def __call__(self, points: ArrayLike | None, operator: str, time: float | None) -> Floats:
        dim, cloud = self._nodes.dim, self._cloud
        if points is None:
            at, normals = self._nodes.points, self._nodes.normals
        else:
            at, normals = as_points(points, "points", dim), None
            self._require_inside(at)
        parsed = parse_operator(operator, dim, boundary=normals is not None)
        result, done = np.empty(len(at)), 0
        # Compact pieces bound the memory, and seldom factor a patch twice.
        pieces = split_into_leaves(at, _WEIGHTS_AT_ONCE / self._method.neighbours)
        for piece in np.split(pieces.items, pieces.starts[1:-1]) if len(at) else ():
            here = at[piece]
            terms = parsed.coefficients(here, None if normals is None else normals[piece], time)
            sites = cloud.sites[piece] if points is None else cloud.sites_of(here)
            rows = Functionals(here, sites, coefficient_table(terms, len(here), dim))
            assembler = Assembler(cloud, self._method, {})
            matrix = discretise(assembler, rows, np.full(len(here), -1), self._cover)
            result[piece], done = matrix @ self._values, done + len(piece)
            report("evaluating", done, len(at))
        return result

"""GMRES, preconditioned by algebraic multigrid on a low-order operator."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.linalg.blocks import blocked
from drbfpu.linalg.cycle import VCycle
from drbfpu.linalg.direct import LU
from drbfpu.linalg.gmres import gmres_cycle
from drbfpu.linalg.low_order import EQUATION_ROW, LUMPED_ROW, low_order_operator
from drbfpu.linalg.system import System
from drbfpu.runtime import clock

_RESTART = 100
_STRIP_WIDTH = 2.0  # in boundary spacings


def _roles(system: System) -> Indices:
    roles = np.where(system.rows.of_equation, EQUATION_ROW, LUMPED_ROW)
    roles[system.node_count :] = system.rows.nodes[system.node_count :]
    return roles


class _Strip:
    """An exact solve on the nodes next to derivative conditions that have no ghosts.

    No M-matrix resembles such one-sided rows, so multigrid sees Dirichlet rows in their place.
    """

    def __init__(self, matrix: csr_array, scale: Floats, points: Floats, rows: Indices) -> None:
        tree = KDTree(points[rows])
        spacing = np.median(tree.query(points[rows], [2])[0]) if len(rows) > 1 else 0.0
        reach = _STRIP_WIDTH * spacing + 1e-300
        self.nodes = np.flatnonzero(tree.query(points, distance_upper_bound=reach)[0] < np.inf)
        self.rows = diags_array(scale[self.nodes]) @ matrix[self.nodes]
        self.factors = LU(self.rows[:, self.nodes], np.ones(len(self.nodes)), 2)


class MultigridGmres:
    """Solves with diag(scale) @ matrix, whose rows are laid out as those of the system."""

    def __init__(
        self, matrix: csr_array, scale: Floats, system: System, seconds: dict[str, float]
    ) -> None:
        with clock(seconds, "reorder"):
            self._blocks, self._order = blocked(matrix, scale, system.points)
            self._rank = np.empty_like(self._order)
            self._rank[self._order] = np.arange(len(self._order))
        with clock(seconds, "low order"):
            roles = _roles(system)
            one_sided = np.flatnonzero((roles == LUMPED_ROW) & (np.diff(matrix.indptr) > 1))
            roles = np.where(roles >= 0, self._rank[np.maximum(roles, 0)], roles)[self._order]
            points = system.points.take(self._order, axis=0)
            low, self._factors = low_order_operator(self._blocks, points, roles)
        with clock(seconds, "multigrid"):
            self._cycle = VCycle(low)
            self._strip = (
                _Strip(matrix, scale, system.points, one_sided) if len(one_sided) else None
            )

    def _precondition(self, residual: Floats) -> Floats:
        x = self._cycle(self._factors * residual)
        if strip := self._strip:
            nodes = self._rank[strip.nodes]
            x[nodes] += strip.factors.solve(residual[nodes] - strip.rows @ x[self._rank])
        return x

    def _precondition_transposed(self, residual: Floats) -> Floats:
        if not (strip := self._strip):
            return self._factors * self._cycle(residual, transposed=True)
        nodes = self._rank[strip.nodes]
        local = strip.factors.solve(residual[nodes], transposed=True)
        x = self._factors * self._cycle(residual - (local @ strip.rows)[self._order], True)
        x[nodes] += local
        return x

    def correction(self, residual: Floats, target: float, transposed: bool) -> tuple[Floats, int]:
        product = self._blocks.transposed_times if transposed else self._blocks.times
        precondition = self._precondition_transposed if transposed else self._precondition
        x, steps = gmres_cycle(product, precondition, residual[self._order], target, _RESTART)
        return x[self._rank], steps

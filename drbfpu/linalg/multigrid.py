"""GMRES, preconditioned by algebraic multigrid on a low-order operator."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.linalg.blocks import blocked
from drbfpu.linalg.cycle import VCycle
from drbfpu.linalg.direct import LU
from drbfpu.linalg.gmres import Correction, Goal, gmres_cycle
from drbfpu.linalg.low_order import EQUATION_ROW, LUMPED_ROW, low_order_operator
from drbfpu.linalg.system import System
from drbfpu.runtime import clock

_RESTART = 80
_STRIP_WIDTH = 2.0  # in node spacings


def _roles(system: System) -> Indices:
    roles = np.where(system.rows.of_equation, EQUATION_ROW, LUMPED_ROW)
    roles[system.node_count :] = system.rows.nodes[system.node_count :]
    return roles


def _effort(points: Floats) -> tuple[int, int]:
    """The neighbours of a low-order row, and the final sweeps of a cycle, for these sorted points.

    On irregular nodes the high-order rows turn any roughness that a cycle leaves into a smooth
    source, the more so the finer the nodes. There the cycle has to leave very little.
    """
    count, dim = points.shape
    sample = points[(np.arange(count) // 100) % max(count // 800, 1) == 0]
    distance = KDTree(sample).query(sample, [2, 2 * dim])[0]
    if np.mean(distance[:, 0] < 0.4 * distance[:, 1]) < 0.02:
        return (10, 1) if dim == 2 else (20, 1)
    return (20, max(2, round(np.sqrt(count) / 80))) if dim == 2 else (36, 3)


class _Strip:
    """An exact solve on the nodes next to derivative conditions that have no ghosts.

    No M-matrix resembles such one-sided rows, so multigrid sees Dirichlet rows in their place.
    """

    def __init__(self, matrix: csr_array, scale: Floats, points: Floats, rows: Indices) -> None:
        tree = KDTree(points[rows])
        reach = _STRIP_WIDTH * np.median(KDTree(points).query(points[rows], [3])[0])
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
            neighbours, sweeps = _effort(points)
            low, self._factors = low_order_operator(self._blocks, points, roles, neighbours)
        with clock(seconds, "multigrid"):
            self._cycle = VCycle(low, points.shape[1] == 2, sweeps)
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

    def correction(self, residual: Floats, goal: Goal, transposed: bool) -> Correction:
        product = self._blocks.transposed_times if transposed else self._blocks.times
        precondition = self._precondition_transposed if transposed else self._precondition
        found = gmres_cycle(product, precondition, residual[self._order], goal, _RESTART)
        if found.steps == _RESTART:
            self._cycle.sweeps *= 2
        return found._replace(change=found.change[self._rank])

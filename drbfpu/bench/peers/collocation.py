"""Poisson's equation from a peer's differentiation weights, with ghost nodes."""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np
import scipy.sparse as sparse
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.bench.peers.competitors import Answer, Phases, Rates, Settings
from drbfpu.bench.peers.problems import Poisson
from drbfpu.bench.peers.solvers import solve_constrained
from drbfpu.differentiation import differentiation_matrix

# (test points, nodes, normals) -> the normal derivative's rows; without normals, the Laplacian's
Weights = Callable[[Floats, Floats, Floats | None], Any]
# Until rounding stops it, dense collocation converges faster than any fixed order.
DENSE_RATES = Rates(order=14, time_power=2.6)


@dataclass(frozen=True)
class Cloud:
    """The nodes that all meshfree competitors share, then ghosts."""

    points: Floats
    normals: Floats  # of the nodes
    spacing: float
    dirichlet: Indices
    neumann: Indices
    collocated: Indices  # where the PDE is imposed


def stencil_size(settings: Settings, dim: int) -> int:
    """`neighbours`, or `stencil` times the number of polynomials."""
    polynomials = comb(settings["degree"] + dim, dim)
    return settings.get("neighbours") or round(settings.get("stencil", 2) * polynomials)


def build_cloud(problem: Poisson, size: int, settings: Settings) -> Cloud:
    """Ghosts stand `ghost_distance` times the gap to the nearest node outside the boundary:
    at Neumann nodes, and with `ghosts: all` at Dirichlet nodes too."""
    nodes = problem.nodes(size)
    assert nodes.spacing is not None
    tree = KDTree(nodes.points)
    order = tree.indices  # near in space, near in memory
    points, normals, boundary = nodes.points[order], nodes.normals[order], nodes.on_boundary[order]
    neumann = boundary & problem.is_neumann(points)
    ghosted = boundary if settings.get("ghosts") == "all" else neumann
    gaps = tree.query(points[ghosted], 2)[0][:, 1:]
    ghosts = points[ghosted] + settings.get("ghost_distance", 0.5) * gaps * normals[ghosted]
    dirichlet = boundary & ~neumann
    # Rows line up with the unknowns, for a strong diagonal: a ghost takes the PDE row of its
    # Dirichlet node, or the boundary row of its Neumann node.
    kinds = neumann[ghosted]
    return Cloud(
        np.vstack([points, ghosts[~kinds], ghosts[kinds]]),
        normals,
        nodes.spacing,
        np.flatnonzero(dirichlet),
        np.flatnonzero(neumann),
        np.r_[np.flatnonzero(~dirichlet), np.flatnonzero(dirichlet & ghosted)],
    )


def collocate(
    problem: Poisson, cloud: Cloud, weights: Weights, solver: str, settings: Settings
) -> Answer:
    tolerance = settings.get("tolerance", 1e-10)
    phases, points, count = Phases(), cloud.points, len(cloud.normals)
    inside, edge = points[cloud.collocated], points[cloud.neumann]
    normals = cloud.normals[cloud.neumann]
    with phases.timing("setup: local"):
        blocks = [weights(inside, points, None)]
        if len(edge):
            blocks.append(weights(edge, points, normals))
    with phases.timing("setup: matrix"):
        matrix = sparse.vstack([sparse.csr_matrix(block) for block in blocks], format="csr")
        rhs = np.r_[-problem.source(*inside.T), problem.flux(*edge.T, *normals.T)]
        values, free = np.zeros(len(points)), np.ones(len(points), dtype=bool)
        values[cloud.dirichlet] = problem.exact(*points[cloud.dirichlet].T)
        free[cloud.dirichlet] = False
    with phases.timing("solve"):
        values = solve_constrained(
            matrix, rhs, values, free, solver, symmetric=False, tolerance=tolerance
        )

    def evaluate(at: Floats) -> Floats:
        """RBF-FD gives nodal values only. They are interpolated as those of our own RBF-FD are."""
        return differentiation_matrix(points, "u", points=at, degree=settings["degree"]) @ values

    return Answer(evaluate, count, matrix.nnz, phases)

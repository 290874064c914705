"""treverhines-rbf's other documented method: dense collocation with multiquadrics.

Settings: shape (ε times the node spacing), ghosts, ghost_distance.
"""

import numpy as np
from rbf.basis import mq
from scipy.linalg import lu_factor, lu_solve

from drbfpu.bench.peers.collocation import DENSE_RATES, Cloud, build_cloud
from drbfpu.bench.peers.competitors import Answer, Phases, Rates, Settings
from drbfpu.bench.peers.problems import Poisson

_ROWS = 32  # worked on at once, so that temporaries stay in cache


def rates(settings: Settings) -> Rates:
    return DENSE_RATES


prepare = build_cloud


def solve(problem: Poisson, cloud: Cloud, settings: Settings, solver: str) -> Answer:
    phases, centres, count = Phases(), cloud.points, len(cloud.normals)
    eps = settings["shape"] / cloud.spacing
    inside, fixed, edge = (centres[i] for i in (cloud.collocated, cloud.dirichlet, cloud.neumann))
    normals = cloud.normals[cloud.neumann]
    blocks = [slice(row, row + _ROWS) for row in range(0, len(centres), _ROWS)]
    with phases.timing("setup: matrix"):
        # The derivatives follow from the values, which is faster than the library's code for them.
        matrix = mq(np.vstack([inside, fixed, edge]), centres, eps=eps)
        equation, flux = matrix[: len(inside)], matrix[len(inside) + len(fixed) :]
        for block in blocks:
            inverse = -1 / equation[block]  # the library's multiquadric is negative
            equation[block] = inverse * (problem.dim - 1 + inverse * inverse)
        flux[:] = ((edge * normals).sum(axis=1, keepdims=True) - normals @ centres.T) / flux
        rhs = np.r_[
            problem.source(*inside.T) / eps**2,
            problem.exact(*fixed.T),
            problem.flux(*edge.T, *normals.T) / eps**2,
        ]
    with phases.timing("solve"):
        factors = lu_factor(matrix.T, overwrite_a=True, check_finite=False)
        weights = lu_solve(factors, rhs, trans=1, check_finite=False)
    return Answer(lambda at: mq(at, centres, eps=eps) @ weights, count, matrix.size, phases)

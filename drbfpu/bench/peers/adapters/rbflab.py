"""rbflab on its NumPy backend.

With `shape` (ε times the node spacing): dense symmetric collocation, with the kernel imq or
gaussian. Otherwise RBF-FD, with the settings of treverhines-rbf.
"""

from functools import partial
from typing import Any

import numpy as np
import rbflab
import scipy.sparse as sparse
from rbflab.assembly import functional_matrix

from drbfpu.arrays import Floats
from drbfpu.bench.peers.collocation import DENSE_RATES, Cloud, build_cloud, collocate, stencil_size
from drbfpu.bench.peers.competitors import Answer, Phases, Rates, Settings
from drbfpu.bench.peers.problems import Poisson
from drbfpu.errors import require_choice

_KERNELS = {"imq": rbflab.IMQ, "gaussian": rbflab.Gaussian}


def _weights(settings: Settings, points: Floats, nodes: Floats, normals: Floats | None) -> Any:
    dim = nodes.shape[1]
    method = rbflab.RBFFD(
        rbflab.PHS(int(settings["kernel"].removeprefix("phs"))),
        stencil_size(settings, dim),
        polynomial_degree=settings["degree"],
        local_backend=rbflab.PythonBackend(compute_condition=False),
    )
    build = partial(method.operators, source=nodes, targets=points)
    if normals is None:
        return build(operators={"laplacian": rbflab.Laplacian(dim)})["laplacian"].matrix
    gradient = build(operators={f"d{axis}": rbflab.Derivative(axis, dim) for axis in range(dim)})
    return sum(sparse.diags(n) @ gradient[f"d{axis}"].matrix for axis, n in enumerate(normals.T))


def _collocate_densely(problem: Poisson, cloud: Cloud, settings: Settings) -> Answer:
    """What GlobalCollocation does, less the singular values that it computes for a diagnostic.

    With `ghosts: all` the equation holds at boundary nodes too; this scheme needs no ghosts.
    """
    require_choice("kernel", settings["kernel"], _KERNELS)
    phases, nodes = Phases(), cloud.points[: len(cloud.normals)]
    kernel = _KERNELS[settings["kernel"]]((settings["shape"] / cloud.spacing) ** 2)
    inside, fixed, edge = (nodes[i] for i in (cloud.collocated, cloud.dirichlet, cloud.neumann))
    normals, identity = cloud.normals[cloud.neumann], rbflab.Identity(problem.dim)
    with phases.timing("setup: matrix"):
        centres = np.vstack([inside, fixed, edge])
        operators = [rbflab.Laplacian(problem.dim)] * len(inside) + [identity] * len(fixed)
        operators += [rbflab.NormalDerivative().at(normal) for normal in normals]
        matrix = functional_matrix(kernel, centres, operators, centres, operators)
        rhs = np.r_[
            -problem.source(*inside.T), problem.exact(*fixed.T), problem.flux(*edge.T, *normals.T)
        ]
    with phases.timing("solve"):
        scale = np.diag(matrix) ** -0.5
        weights = scale * np.linalg.solve(scale[:, None] * matrix * scale, scale * rhs)

    def evaluate(at: Floats) -> Floats:
        return functional_matrix(kernel, at, [identity] * len(at), centres, operators) @ weights

    return Answer(evaluate, len(nodes), matrix.size, phases)


def rates(settings: Settings) -> Rates:
    return DENSE_RATES if "shape" in settings else Rates(settings["degree"])


prepare = build_cloud


def solve(problem: Poisson, cloud: Cloud, settings: Settings, solver: str) -> Answer:
    if "shape" in settings:
        return _collocate_densely(problem, cloud, settings)
    return collocate(problem, cloud, partial(_weights, settings), solver, settings)

"""The one place where a method's name selects its code."""

from math import comb

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.cover import Cover
from drbfpu.cover.density import density_cover
from drbfpu.errors import InputError, NumericalError, PatchError
from drbfpu.local.terms import multi_indices
from drbfpu.methods import d_rbf_pu, rbf_fd, rbf_pu
from drbfpu.methods.matrix import Assembler
from drbfpu.methods.settings import Settings
from drbfpu.methods.tasks import Functionals
from drbfpu.runtime import clock

_PU_PLANS = {"d-rbf-pu": d_rbf_pu.plan, "rbf-pu": rbf_pu.plan}


def require_carrier(count: int, dim: int, method: Settings, order: int) -> None:
    """Refuse too few nodes for the degree, and too low a degree for the operator."""
    if count < (needed := comb(method.degree + dim, dim)):
        raise PatchError(
            f"{count} nodes are too few for polynomials of degree {method.degree} in {dim}D, "
            f"which need at least {needed}. Use more nodes, or lower the degree."
        )
    if method.degree < order:
        raise InputError(
            f"Derivatives of order {order} do not converge with polynomials of degree "
            f"{method.degree}. Use degree {order} or more."
        )


def node_cover(
    cloud: Cloud, node_count: int, method: Settings, grading: Floats | None = None
) -> Cover:
    """The robust recipe's cover, sized for this method."""
    leaf = method.leaf or method.neighbours
    return density_cover(cloud, node_count, method.neighbours, leaf, grading)


def discretise(
    assembler: Assembler,
    rows: Functionals,
    nodal: Indices,
    cover: Cover | None,
    stencil_radii: rbf_fd.StencilRadii | None = None,
) -> csr_array:
    """Row r is the value at node `nodal[r]`; where that is -1 come the functionals in order."""
    cloud, method = assembler.cloud, assembler.method
    if method.custom:
        return _custom_matrix(cloud, rows, method, nodal)
    with clock(assembler.seconds, "cover"):
        if method.name in _PU_PLANS:
            assert cover is not None
            tasks = _PU_PLANS[method.name](cloud, rows, method, cover)
        else:
            tasks = rbf_fd.plan(cloud, rows, method, stencil_radii)
    return assembler.matrix(rows.points, tasks, nodal)


def _custom_matrix(cloud: Cloud, rows: Functionals, method: Settings, nodal: Indices) -> csr_array:
    from scipy.sparse import eye_array, vstack

    assert method.custom is not None
    columns = zip(multi_indices(rows.points.shape[1]), rows.coefficients.T, strict=True)
    terms = {alpha: column.copy() for alpha, column in columns if column.any()}
    matrix = csr_array(method.custom(cloud.points.copy(), rows.points.copy(), terms, method.degree))
    if matrix.shape != (shape := (len(rows.points), len(cloud.points))):
        raise InputError(
            f"The method '{method.name}' returned a matrix of shape {matrix.shape}. "
            f"Return one of shape {shape}: a row for each point, a column for each node."
        )
    if not np.isfinite(matrix.data).all():
        raise NumericalError(f"The method '{method.name}' returned weights that are not finite.")
    source = np.where(nodal < 0, np.cumsum(nodal < 0) - 1, shape[0] + nodal)
    return vstack([matrix, eye_array(shape[1])], format="csr")[source]

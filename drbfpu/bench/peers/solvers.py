"""The linear solvers that the peers may choose from, each set up for speed."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import scipy.sparse as sparse
from scipy.sparse import linalg

from drbfpu.arrays import Floats
from drbfpu.bench.peers.distributions import version
from drbfpu.errors import NumericalError, require_choice

_MAX_ITERATIONS = 3000
# Far above rounding: this catches breakdown, and the error against the truth judges the rest.
_WORST_RESIDUAL = 1e-3


def _superlu(matrix: Any, rhs: Floats, symmetric: bool, tolerance: float) -> Floats:
    # The transpose of a CSR matrix is CSC at no cost.
    factors = linalg.splu(
        matrix.T,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0 if symmetric else 0.001,
        options={"SymmetricMode": True},
    )
    return factors.solve(rhs, trans="T")


@cache
def _pardiso_handle() -> Any:
    from pypardiso import ps  # made at import, which searches the disk for MKL

    return ps


def _pardiso(matrix: Any, rhs: Floats, symmetric: bool, tolerance: float, order: int = 2) -> Floats:
    solver = _pardiso_handle()
    solver.set_matrix_type(2 if symmetric else 11)  # 2: Cholesky, from the upper triangle
    solver.iparm[:] = 0
    # Own options; the ordering; pivots perturbed at 1e-13. No scaling or matching: both cost
    # time, and the diagonal is strong.
    for option, value in ((1, 1), (2, order), (10, 13)):
        solver.set_iparm(option, value)
    try:
        return solver.solve(sparse.triu(matrix, format="csr") if symmetric else matrix, rhs)
    finally:
        solver.free_memory(everything=True)


def _pardiso_amd(matrix: Any, rhs: Floats, symmetric: bool, tolerance: float) -> Floats:
    return _pardiso(matrix, rhs, symmetric, tolerance, order=0)


def _krylov(matrix: Any, rhs: Floats, symmetric: bool, tolerance: float, inverse: Any) -> Floats:
    method = linalg.cg if symmetric else linalg.bicgstab
    values, failed = method(matrix, rhs, rtol=tolerance, maxiter=_MAX_ITERATIONS, M=inverse)
    if failed:
        raise NumericalError(f"{method.__name__} did not converge.")
    return values


def _jacobi(matrix: Any, rhs: Floats, symmetric: bool, tolerance: float) -> Floats:
    # Unsymmetric rows arrive scaled already.
    inverse = sparse.diags_array(1 / matrix.diagonal()) if symmetric else None
    return _krylov(matrix, rhs, symmetric, tolerance, inverse)


def _amg(matrix: Any, rhs: Floats, symmetric: bool, tolerance: float) -> Floats:
    from pyamg import smoothed_aggregation_solver

    hierarchy = smoothed_aggregation_solver(
        matrix,
        smooth=("jacobi", {"weighting": "local"}),  # spares an eigenvalue estimate
        improve_candidates=None,
        presmoother=("gauss_seidel", {"sweep": "forward"}),
        postsmoother=("gauss_seidel", {"sweep": "backward"}),
        max_coarse=500,
        coarse_solver="splu",
    )
    return _krylov(matrix, rhs, symmetric, tolerance, hierarchy.aspreconditioner())


def _ilu_gmres(matrix: Any, rhs: Floats, symmetric: bool, tolerance: float) -> Floats:
    from rbf.linalg import GMRESSolver

    options = {"restart": 100, "maxiter": 10, "callback_type": "pr_norm"}  # ten restarts
    return GMRESSolver(matrix).solve(rhs, rtol=tolerance, **options)


# Each with the distribution that it needs.
SOLVERS: dict[str, tuple[Callable[[Any, Floats, bool, float], Floats], str]] = {
    "superlu": (_superlu, "scipy"),
    "pardiso": (_pardiso, "pypardiso"),
    "pardiso-amd": (_pardiso_amd, "pypardiso"),
    "jacobi": (_jacobi, "scipy"),
    "amg": (_amg, "pyamg"),
    "ilu-gmres": (_ilu_gmres, "treverhines-rbf"),
}


def usable(solvers: list[str]) -> list[str]:
    """The names, less those of peers' solvers that are not installed."""
    return [name for name in solvers if name not in SOLVERS or version(SOLVERS[name][1])]


def solve_constrained(
    rows: Any,
    rhs: Floats,
    values: Floats,
    free: Any,
    solver: str,
    *,
    symmetric: bool,
    tolerance: float,
) -> Floats:
    """Fill values[free], which are zero on entry, so that rows @ values = rhs."""
    require_choice("solver", solver, SOLVERS)
    rhs = rhs - rows @ values
    matrix = sparse.csr_matrix(rows[:, free])
    if not symmetric:
        scale = 1 / np.add.reduceat(np.abs(matrix.data), matrix.indptr[:-1])
        scale *= np.where(matrix.diagonal() < 0, -1, 1)
        matrix.data *= np.repeat(scale, np.diff(matrix.indptr))
        rhs = rhs * scale
    try:
        solution = SOLVERS[solver][0](matrix, rhs, symmetric, tolerance)
    except RuntimeError as error:  # SuperLU's word for a singular factor
        raise NumericalError(f"{solver}: {error}") from error
    if not np.linalg.norm(matrix @ solution - rhs) <= _WORST_RESIDUAL * np.linalg.norm(rhs):
        raise NumericalError(f"{solver} left a large residual.")
    values[free] = solution
    return values

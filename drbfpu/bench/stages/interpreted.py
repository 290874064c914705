"""The local systems as the paper writes them: one dense LU each, in an interpreted loop.

Each pass of the loop is vectorised, as a MATLAB program's would be. Only multiples of the
Laplacian are handled, since the paper times only those.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import PatchError
from drbfpu.local.terms import multi_indices
from drbfpu.methods.csr import group_by
from drbfpu.methods.tasks import Tasks


def _kernel(squares: Floats, power: int) -> Floats:
    """r^power, times log r if the power is even, from r²."""
    values = np.sqrt(squares) if power % 2 else 0.5 * np.log(squares + 1e-300)
    for _ in range(power // 2):
        values *= squares
    return values


def _kernel_laplacian(squares: Floats, power: int, dim: int) -> Floats:
    values = power * (power + dim - 2) * _kernel(squares, power - 2)
    if power % 2 == 0:
        values += (2 * power + dim - 2) * squares ** (power // 2 - 1)
    return values


def _monomials(points: Floats, exponents: Indices) -> Floats:
    values = np.ones((len(points), len(exponents)))
    for x, powers in zip(points.T, exponents.T, strict=True):
        values *= np.vander(x, powers.max() + 1, increasing=True)[:, powers]
    return values


def _laplacian_of_monomials(exponents: Indices) -> Floats:
    """Column j holds the Laplacian of monomial j, in the same monomials."""
    gaps = exponents[None] - exponents[:, None]
    lowered = (gaps == 2) & (np.abs(gaps).sum(axis=2, keepdims=True) == 2)
    return (lowered * exponents * (exponents - 1.0)).sum(axis=2)


def laplacian_rows(
    nodes: Floats, points: Floats, tasks: Tasks, power: int, degree: int
) -> csr_array:
    """The matrix of the tasks, each of which is a multiple of the Laplacian at its row's point."""
    dim = nodes.shape[1]
    exponents = np.array(multi_indices(dim, degree))
    laplacian, factors = _laplacian_of_monomials(exponents), tasks.coefficients[:, 1 + dim]
    served = group_by(tasks.patches, len(tasks.centres))
    weights, columns = [], []
    for patch in np.flatnonzero(served.sizes):
        members = tasks.members.items[tasks.members.starts[patch] : tasks.members.starts[patch + 1]]
        own = served.items[served.starts[patch] : served.starts[patch + 1]]
        x, k = nodes[members] - tasks.centres[patch], len(members)
        scale = np.abs(x).max()
        x, y = x / scale, (points[tasks.rows[own]] - tasks.centres[patch]) / scale
        matrix = np.zeros((k + len(exponents),) * 2)
        matrix[:k, :k] = _kernel(cdist(x, x, "sqeuclidean"), power)
        matrix[:k, k:] = _monomials(x, exponents)
        matrix[k:, :k] = matrix[:k, k:].T
        radial = _kernel_laplacian(cdist(x, y, "sqeuclidean"), power, dim)
        rhs = np.vstack([radial, (_monomials(y, exponents) @ laplacian).T])
        try:
            local = np.linalg.solve(matrix, rhs)[:k]
        except np.linalg.LinAlgError:
            raise PatchError("A local system is singular. Use larger patches.") from None
        weights.append((local * (factors[own] / scale**2)).T.ravel())
        columns.append(np.tile(members, len(own)))
    sizes = tasks.members.sizes[tasks.patches[served.items]]
    rows = np.repeat(tasks.rows[served.items].astype(np.int32), sizes)
    entries = np.concatenate(weights), (rows, np.concatenate(columns))
    return csr_array(entries, shape=(len(points), len(nodes)))

"""scikit-fem. Settings: cell, degree, quadrature (its order), tolerance, batched."""

from typing import Any

import numpy as np
import scipy.sparse as sparse
import skfem
from skfem.helpers import dot
from skfem.quadrature import get_quadrature

from drbfpu.arrays import Floats, Indices
from drbfpu.bench.peers.competitors import Answer, Phases, Rates, Settings
from drbfpu.bench.peers.elements import Space, build_space, interpolate, tabulate
from drbfpu.bench.peers.problems import Poisson
from drbfpu.bench.peers.solvers import solve_constrained

_CHUNK = 16_000  # quadrature points assembled at once, so that the arrays stay in cache
_LAPLACE = skfem.BilinearForm(lambda u, v, _: dot(u.grad, v.grad))


class _Mapping(skfem.MappingIsoparametric):
    """The map of some cells at fixed points. The stock one inverts its Jacobians anew for
    every basis function."""

    def __init__(self, geometry: Floats, values: Floats, gradients: Floats) -> None:
        self.dim = len(geometry)
        self.points = geometry @ values
        self.jacobian = [[x @ gradients[:, j] for j in range(self.dim)] for x in geometry]
        self.inverse = super().invDF(None)

    def F(self, X: Any, tind: Any = None) -> Floats:
        return self.points

    def J(self, i: int, j: int, X: Any, tind: Any = None) -> Floats:
        return self.jacobian[i][j]

    def invDF(self, X: Any, tind: Any = None) -> Floats:
        return self.inverse


def _basis(space: Space, cells: Indices, quadrature: Any, table: tuple[Floats, Floats]) -> Any:
    return skfem.CellBasis(
        space.mesh,
        space.element,
        _Mapping(space.geometry[:, cells], *table),
        elements=cells,
        quadrature=quadrature,
        dofs=space.dofs,
        disable_doflocs=True,
    )


def _load(basis: Any, density: Floats) -> Floats:
    return skfem.LinearForm(lambda v, _: density * v).assemble(basis)


def _batched_stiffness(basis: Any) -> Floats:
    """Cell matrices by one matrix product a cell, in place of scikit-fem's loop over pairs."""
    gradients = np.array([field.grad for (field,) in basis.basis]).transpose(2, 0, 1, 3)
    rows = gradients.reshape(basis.nelems, basis.Nbfun, -1)
    return (rows * np.tile(basis.dx, gradients.shape[2])[:, None]) @ rows.transpose(0, 2, 1)


def _neumann_load(problem: Poisson, space: Space, order: int) -> Floats:
    """FacetBasis knows curved facets up to degree 2 only, so this integrates from the cells."""
    reference, load = space.element.refdom, np.zeros(space.dofs.N)
    along, weights = get_quadrature(reference.brefdom, order)
    for side, corners in enumerate(reference.facets):
        cells = np.flatnonzero(np.isin(space.mesh.t2f[side], space.neumann))
        if len(cells) == 0:
            continue
        origin = reference.p[:, corners[:1]]
        edges = reference.p[:, [corners[1], corners[-1]][: len(along)]] - origin
        points = origin + edges @ along
        area = np.sqrt(np.linalg.det(edges.T @ edges))
        table = tabulate(space.element, points, len(space.vandermonde))
        basis = _basis(space, cells, (points, area * weights), table)
        outward = reference.normals[side] / np.linalg.norm(reference.normals[side])
        # Nanson's formula; the flux is linear in the normal, whose length scales the area.
        normals = np.einsum("ijkl,i->jkl", basis.mapping.inverse, outward)
        load += _load(basis, problem.flux(*basis.mapping.points, *normals))
    return load


def rates(settings: Settings) -> Rates:
    return Rates(settings["degree"] + 1)


def prepare(problem: Poisson, size: int, settings: Settings) -> Space:
    return build_space(problem, size, settings["cell"], settings["degree"])


def solve(problem: Poisson, space: Space, settings: Settings, solver: str) -> Answer:
    phases, degree, numbers = Phases(), settings["degree"], space.dofs.element_dofs.T
    # The least order that keeps the convergence rate; the library's default is far higher.
    order = settings.get("quadrature", 2 * degree - 2 * space.simplex)
    count, functions = space.dofs.N, numbers.shape[1]
    with phases.timing("setup: basis"):
        quadrature = get_quadrature(space.element.refdom, order)
        table = tabulate(space.element, quadrature[0], functions)
    blocks, load = np.empty((len(numbers), functions, functions)), np.zeros(count)
    chunks = max(1, round(len(numbers) * len(quadrature[1]) / _CHUNK))
    for cells in np.array_split(np.arange(len(numbers)), chunks):
        with phases.timing("setup: basis"):
            basis = _basis(space, cells, quadrature, table)
        with phases.timing("setup: forms"):
            if settings.get("batched"):
                blocks[cells] = _batched_stiffness(basis)
            else:
                blocks[cells] = _LAPLACE.elemental(basis).tolocal()
            load += _load(basis, problem.source(*basis.mapping.points))
    with phases.timing("setup: matrix"):
        rows, columns = np.repeat(numbers, functions), np.tile(numbers, functions).ravel()
        matrix = sparse.csr_matrix((blocks.ravel(), (rows, columns)), shape=(count, count))
        # On rectangles most entries of the hierarchical element vanish but for rounding.
        matrix.data[np.abs(matrix.data) < 1e-14 * matrix.data.max()] = 0
        matrix.eliminate_zeros()
    with phases.timing("setup: boundary"):
        if len(space.neumann):
            load += _neumann_load(problem, space, 2 * degree)
        cells = space.mesh.f2t[0, space.dirichlet]
        data = problem.exact(*space.points[:, cells])
        values, free = np.zeros(count), np.ones(count, dtype=bool)
        values[numbers[cells]] = np.linalg.solve(space.vandermonde, data.T).T
        free[space.dofs.get_facet_dofs(space.dirichlet).flatten()] = False
        values[free] = 0
    with phases.timing("solve"):
        tolerance = settings.get("tolerance", 1e-10)
        values = solve_constrained(
            matrix[free], load[free], values, free, solver, symmetric=True, tolerance=tolerance
        )

    def evaluate(at: Floats) -> Floats:
        return interpolate(space, values[numbers] @ space.vandermonde.T, at)

    return Answer(evaluate, int(count), matrix.nnz, phases)
